# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_multiuser_channel
label: DRIP Multi-User Channel
category: '[DRIP]/Simulation'
flags: [python]

parameters:
-   id: n_users
    label: Users
    dtype: int
    default: '4'
-   id: n_tx
    label: TX Antennas
    dtype: int
    default: '12'
-   id: model
    label: Model
    dtype: enum
    default: 'rayleigh'
    options: [rayleigh, rician, given]
    option_labels: [Rayleigh, Rician, Given]
-   id: channel
    label: Matrix or Response
    dtype: raw
    default: 'None'
    hide: ${ 'none' if model == 'given' else 'all' }
-   id: taps
    label: Or Taps
    dtype: raw
    default: None
    hide: ${ 'part' if model == 'given' else 'all' }
-   id: delay_spread_s
    label: Delay Spread (s)
    dtype: real
    default: '0'
    hide: ${ 'all' if model == 'given' else 'none' if delay_spread_s else 'part' }
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: '0'
    hide: ${ 'part' if model != 'given' and delay_spread_s else 'all' }
-   id: subcarriers
    label: Subcarriers
    dtype: raw
    default: None
    hide: part
-   id: block_len
    label: Block Length
    dtype: int
    default: '256'
    hide: ${ 'all' if subcarriers is None else 'part' }
-   id: snr_db
    label: SNR (dB)
    dtype: raw
    default: '30'
-   id: fade_len
    label: Fade Length (samples)
    dtype: int
    default: '0'
    hide: ${ 'all' if model == 'given' else 'none' }
-   id: correlation
    label: Fade Correlation
    dtype: real
    default: '0'
    hide: ${ 'all' if model == 'given' else 'part' }
-   id: k_factor_db
    label: K Factor (dB)
    dtype: real
    default: '3'
    hide: ${ 'part' if model == 'rician' else 'all' }
-   id: reflection_db
    label: Reflected Paths (dB)
    dtype: real
    default: '-10'
    hide: ${ 'part' if model == 'rician' else 'all' }
-   id: user_angles_deg
    label: User Angles (deg)
    dtype: real_vector
    default: '[]'
    hide: ${ 'part' if model == 'rician' else 'all' }
-   id: tx_spacing
    label: TX Spacing (wavelengths)
    dtype: real
    default: '0.5'
    hide: ${ 'part' if model == 'rician' else 'all' }
-   id: tx_array
    label: TX Array
    dtype: raw
    default: None
    hide: ${ 'part' if model == 'rician' else 'all' }
-   id: perfect_csi
    label: Perfect CSI
    dtype: bool
    default: 'True'
    hide: part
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
    id: channel
    optional: true
-   domain: message
    id: scene
    optional: true

outputs:
-   label: user
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector_ports else n_users }
    vlen: ${ n_users if vector_ports else 1 }
-   domain: message
    id: channel
    optional: true

asserts:
- ${ 1 <= n_users <= 32 }
- ${ 1 <= n_tx <= 64 }
- ${ model != 'given' or (channel is None) != (taps is None) }
- ${ model == 'given' or delay_spread_s == 0 or (delay_spread_s > 0 and samp_rate > 0) }
- ${ snr_db is None or -100 <= snr_db <= 300 }
- ${ fade_len >= 0 }
- ${ 0 <= correlation <= 1 }
- ${ len(user_angles_deg) in (0, n_users) }
- ${ seed >= 0 }
- ${ tx_array is None or tx_array.n_elements == n_tx }

templates:
    imports: from gnuradio import drip
    make: |-
        drip.multiuser_channel(
            n_users=${n_users},
            n_tx=${n_tx},
            model='${model}',
            channel=${ channel if model == 'given' else None },
            taps=${ taps if model == 'given' else None },
            delay_spread_s=${ 0 if model == 'given' else delay_spread_s },
            samp_rate=${samp_rate},
            % if str(subcarriers) != 'None':
            subcarriers=${subcarriers},
            block_len=${block_len},
            % endif
            snr_db=${snr_db},
            fade_len=${fade_len},
            correlation=${correlation},
            k_factor_db=${k_factor_db},
            reflection_db=${reflection_db},
            user_angles_deg=${user_angles_deg},
            tx_spacing=${tx_spacing},
            tx_array=${tx_array},
            perfect_csi=${perfect_csi},
            seed=${seed},
            vector_ports=${vector_ports})
    callbacks:
    - set_snr_db(${snr_db})
    - set_fade_len(${fade_len})
    - ${ 'set_channel(%s)' % channel if model == 'given' and str(channel) != 'None' else '' }
    - ${ 'set_taps(%s)' % taps if model == 'given' and str(taps) != 'None' else '' }

documentation: |-
    The downlink from the antennas to the users. Connect its channel output to the
    sequence generator: it carries H at the start and at each change.

    SNR is TX Antennas times the mean of |H|^2 over the noise power; None adds no noise. H
    is drawn anew every Fade Length samples (0 for never), keeping Fade Correlation of its
    scattered part.

    The Rician model adds a path through each reflector that the scene input names, at the
    reflector's power plus Reflected Paths. Without User Angles the users are placed at
    random. A matrix on the channel input replaces the model.

    Multipath is a Delay Spread (rms, with an exponential profile), Taps (delays by users
    by antennas, a sample apart) or a measured Response (subcarriers by users by antennas).
    Give a wideband generator's Subcarriers and Block Length, and H is published for each;
    the SNR then counts the noise on those subcarriers only.

    With Perfect CSI, a new H holds from the first sample that the generator designed for
    it. Without, it holds at once, and the samples already buffered meet the wrong
    channel.

    Vector ports: one wire of vectors per array, in place of a wire per antenna or user.

    TX array: a DRIP Antenna Array's ID, in place of the spacing.

file_format: 1
