# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_sinr_estimator
label: DRIP SINR Estimator
category: '[DRIP]/Meters'
flags: [python]

parameters:
-   id: n_targets
    label: Targets
    dtype: int
    default: '2'
-   id: n_tx
    label: TX Antennas
    dtype: int
    default: '12'
-   id: n_rx
    label: RX Antennas
    dtype: int
    default: '7'
-   id: block_len
    label: Block Length
    dtype: int
    default: '7'
    hide: part
-   id: prefix_len
    label: Prefix Length
    dtype: int
    default: '0'
    hide: part
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: 'samp_rate'
    hide: part
-   id: freq_hz
    label: Carrier (Hz)
    dtype: real
    default: '5.8e9'
    hide: part
-   id: tx_spacing
    label: TX Spacing (wavelengths)
    category: Array
    dtype: real
    default: '0.5'
    hide: part
-   id: rx_spacing
    label: RX Spacing (wavelengths)
    category: Array
    dtype: real
    default: '0.5'
    hide: part
-   id: tx_array
    label: TX Array
    dtype: raw
    default: None
    category: Array
    hide: part
-   id: rx_array
    label: RX Array
    dtype: raw
    default: None
    category: Array
    hide: part
-   id: delay_samples
    label: Fixed Delay (samples)
    category: Array
    dtype: real
    default: '0'
    hide: part
-   id: rolloff
    label: Roll-off (0 without a radio)
    category: Array
    dtype: real
    default: '0'
    hide: part
-   id: max_delay_samples
    label: Longest Delay (samples)
    category: Array
    dtype: int
    default: '4096'
    hide: part
-   id: scene
    label: Initial Scene
    dtype: raw
    default: 'None'
    hide: part
-   id: follow_scene_tags
    label: Follow Scene Tags
    dtype: bool
    default: 'False'
-   id: interval
    label: Interval (samples)
    dtype: int
    default: '70000'
    hide: part
-   id: false_alarm_probability
    label: False Alarm Probability
    dtype: real
    default: '1e-6'
    hide: part
-   id: vector_ports
    label: Vector Ports
    dtype: bool
    default: 'False'
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector_ports else n_rx }
    vlen: ${ n_rx if vector_ports else 1 }
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector_ports else n_tx }
    vlen: ${ n_tx if vector_ports else 1 }
-   domain: message
    id: scene
    optional: true

outputs:
-   label: sinr
    domain: stream
    dtype: float
    multiplicity: ${ n_targets }
    optional: true
-   label: pred
    domain: stream
    dtype: float
    multiplicity: ${ n_targets }
    optional: true
-   label: pd
    domain: stream
    dtype: float
    multiplicity: ${ n_targets }
    optional: true
-   domain: message
    id: metrics
    optional: true

asserts:
- ${ 1 <= n_targets <= 32 }
- ${ 1 <= n_tx <= 64 }
- ${ 1 <= n_rx <= 64 }
- ${ 1 <= block_len <= 4096 }
- ${ 0 <= prefix_len <= block_len }
- ${ samp_rate > 0 and freq_hz > 0 }
- ${ tx_spacing > 0 and rx_spacing > 0 }
- ${ 0 <= delay_samples <= max_delay_samples }
- ${ interval >= 2 * (prefix_len + block_len) }
- ${ 1e-15 <= false_alarm_probability <= 0.5 }
- ${ tx_array is None or tx_array.n_elements == n_tx }
- ${ rx_array is None or rx_array.n_elements == n_rx }

templates:
    imports: from gnuradio import drip
    make: |-
        drip.sinr_estimator(
            n_targets=${n_targets},
            n_tx=${n_tx},
            n_rx=${n_rx},
            block_len=${block_len},
            prefix_len=${prefix_len},
            samp_rate=${samp_rate},
            freq_hz=${freq_hz},
            tx_spacing=${tx_spacing},
            rx_spacing=${rx_spacing},
            tx_array=${tx_array}, rx_array=${rx_array},
            delay_samples=${delay_samples},
            rolloff=${rolloff},
            max_delay_samples=${max_delay_samples},
            scene=${scene},
            follow_scene_tags=${follow_scene_tags},
            interval=${interval},
            false_alarm_probability=${false_alarm_probability},
            vector_ports=${vector_ports})
    callbacks:
    - ${ '' if str(scene) == 'None' else 'set_scene(%s)' % scene }

documentation: |-
    SINR per target behind the MVDR beamformer, measured from the received samples (sinr,
    dB), beside what the scene predicts (pred, dB) and the probability of detection in one
    block (pd). Each interval gives one item per output and a metrics message. Connect
    outputs from the top, without gaps.

    Connect the received streams to rx and the transmitted ones, in step with them, to tx.
    The scene says where to look. It comes from Initial Scene (a drip.scene), from the
    scene port, or with Follow Scene Tags from a Radar Scene block's tags: the paper's
    perfectly known angles, exact to the sample. Sample Rate and Carrier turn its ranges
    and velocities into delay and Doppler.

    Echoes must keep their phase over an interval, so shorten it when the velocities are
    rough.

    Prefix Length: that of a wideband generator. Those samples are left out.

    Vector ports: one wire of vectors per array, in place of a wire per antenna or user.

    TX array, RX array: a DRIP Antenna Array's ID, in place of the spacing.

file_format: 1
