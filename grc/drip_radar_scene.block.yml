# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_radar_scene
label: DRIP Radar Scene
category: '[DRIP]/Simulation'
flags: [python]

parameters:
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
-   id: target_angles_deg
    label: Target Angles (deg)
    category: Scene
    dtype: real_vector
    default: '[10, 30]'
-   id: target_powers_db
    label: Target Powers (dB)
    category: Scene
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: min_sinr_db
    label: SINR Floors (dB)
    category: Scene
    dtype: real_vector
    default: '[20]'
-   id: target_ranges_m
    label: Target Ranges (m)
    category: Scene
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: target_velocities_mps
    label: Target Velocities (m/s)
    category: Scene
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: interferer_angles_deg
    label: Clutter Angles (deg)
    category: Scene
    dtype: real_vector
    default: '[-50]'
-   id: interferer_powers_db
    label: Clutter Powers (dB)
    category: Scene
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: interferer_ranges_m
    label: Clutter Ranges (m)
    category: Scene
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: interferer_velocities_mps
    label: Clutter Velocities (m/s)
    category: Scene
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: noise_db
    label: Noise (dB)
    category: Scene
    dtype: real
    default: '-40'
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part
-   id: vector_ports
    label: Vector Ports
    dtype: bool
    default: 'False'
    hide: part

inputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector_ports else n_tx }
    vlen: ${ n_tx if vector_ports else 1 }
-   domain: message
    id: scene
    optional: true

outputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector_ports else n_rx }
    vlen: ${ n_rx if vector_ports else 1 }
-   domain: message
    id: scene
    optional: true

asserts:
- ${ 1 <= n_tx <= 64 }
- ${ 1 <= n_rx <= 64 }
- ${ 1 <= block_len <= 4096 }
- ${ samp_rate > 0 and freq_hz > 0 }
- ${ tx_spacing > 0 and rx_spacing > 0 }
- ${ 0 <= delay_samples <= max_delay_samples }
- ${ len(target_angles_deg) + len(interferer_angles_deg) <= 32 }
- ${ all(abs(angle) <= (90 if tx_array is None or rx_array is None else 180) for angle in target_angles_deg) }
- ${ all(abs(angle) <= (90 if tx_array is None or rx_array is None else 180) for angle in interferer_angles_deg) }
- ${ len(target_powers_db) in (1, len(target_angles_deg)) }
- ${ len(min_sinr_db) in (1, len(target_angles_deg)) }
- ${ len(target_ranges_m) in (1, len(target_angles_deg)) }
- ${ len(target_velocities_mps) in (1, len(target_angles_deg)) }
- ${ len(interferer_powers_db) in (1, len(interferer_angles_deg)) }
- ${ len(interferer_ranges_m) in (1, len(interferer_angles_deg)) }
- ${ len(interferer_velocities_mps) in (1, len(interferer_angles_deg)) }
- ${ 0 <= rolloff <= 1 }
- ${ seed >= 0 }
- ${ tx_array is None or tx_array.n_elements == n_tx }
- ${ rx_array is None or rx_array.n_elements == n_rx }

templates:
    imports: |-
        from gnuradio import drip
        import gnuradio.drip.grc_support
    make: |-
        drip.radar_scene(
            n_tx=${n_tx},
            n_rx=${n_rx},
            block_len=${block_len},
            samp_rate=${samp_rate},
            freq_hz=${freq_hz},
            tx_spacing=${tx_spacing},
            rx_spacing=${rx_spacing},
            tx_array=${tx_array}, rx_array=${rx_array},
            delay_samples=${delay_samples},
            rolloff=${rolloff},
            max_delay_samples=${max_delay_samples},
            seed=${seed},
            vector_ports=${vector_ports},
            scene=drip.grc_support.scene_from_columns(
                {'angle_deg': ${target_angles_deg}, 'power_db': ${target_powers_db},
                 'range_m': ${target_ranges_m}, 'velocity_mps': ${target_velocities_mps},
                 'min_sinr_db': ${min_sinr_db}},
                {'angle_deg': ${interferer_angles_deg}, 'power_db': ${interferer_powers_db},
                 'range_m': ${interferer_ranges_m},
                 'velocity_mps': ${interferer_velocities_mps}},
                ${noise_db}))
    callbacks:
    - |-
        set_scene(drip.grc_support.scene_from_columns(
            {'angle_deg': ${target_angles_deg}, 'power_db': ${target_powers_db},
             'range_m': ${target_ranges_m}, 'velocity_mps': ${target_velocities_mps},
             'min_sinr_db': ${min_sinr_db}},
            {'angle_deg': ${interferer_angles_deg}, 'power_db': ${interferer_powers_db},
             'range_m': ${interferer_ranges_m},
             'velocity_mps': ${interferer_velocities_mps}},
            ${noise_db}))

documentation: |-
    Echoes of targets and clutter at the receive array, with delay, Doppler and noise.

    The angles, from broadside, set how many targets and clutter reflectors there are.
    Every other list has one value for all of them, or one each. Positive velocity is away
    from the array. Noise is per sample for blocks of unit norm, as in the designer. On
    the streams it is TX Antennas times Block Length as strong.

    Sliders or the scene input change the scene while running, without phase jumps. The
    scene output carries it at the start and at each change, and a drip_scene tag marks
    its first sample.

    Fixed Delay is added to every echo. Make it 15 or more for exact fractional delays at
    short range, and give the receivers the same. A Roll-off above 0 makes the echoes
    raised cosines, as they are behind a Radar Front End; the receivers need that too.

    Vector ports: one wire of vectors per array, in place of a wire per antenna or user.

    TX array, RX array: a DRIP Antenna Array's ID, in place of the spacing.

file_format: 1
