# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_user_equalizer
label: DRIP User Equalizer
category: '[DRIP]/Link'
flags: [python]

parameters:
-   id: n_users
    label: Users
    dtype: int
    default: '4'
-   id: method
    label: Method
    dtype: enum
    default: 'zf'
    options: [zf, mmse]
    option_labels: [ZF, MMSE]
-   id: noise_power
    label: Noise Power
    dtype: real
    default: '0'
    hide: ${ 'none' if method == 'mmse' else 'all' }
-   id: stream_gain
    label: Initial Gain
    dtype: real
    default: '1'
    hide: part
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
-   id: prefix_len
    label: Prefix (None is an eighth)
    dtype: raw
    default: None
    hide: ${ 'all' if subcarriers is None else 'part' }
-   id: crossfade_len
    label: Crossfade (None is half)
    dtype: raw
    default: None
    hide: ${ 'all' if subcarriers is None else 'part' }
-   id: vector_ports
    label: Vector Ports
    dtype: bool
    default: 'False'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector_ports else n_users }
    vlen: ${ n_users if vector_ports else 1 }

outputs:
-   label: out
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector_ports else n_users }
    vlen: ${ n_users if vector_ports else 1 }

asserts:
- ${ 1 <= n_users <= 32 }
- ${ noise_power >= 0 }
- ${ stream_gain > 0 }

templates:
    imports: from gnuradio import drip
    make: |-
        drip.user_equalizer(
            n_users=${n_users},
            method='${method}',
            noise_power=${noise_power},
            stream_gain=${stream_gain},
            % if str(subcarriers) != 'None':
            subcarriers=${subcarriers},
            block_len=${block_len},
            prefix_len=${prefix_len},
            crossfade_len=${crossfade_len},
            % endif
            vector_ports=${vector_ports})
    callbacks:
    - set_noise_power(${noise_power})

documentation: |-
    Scales each user's samples back to symbols. It follows the gain g in the sequence
    generator's drip_update tags, and uses Initial Gain before the first.

    ZF divides by g. MMSE multiplies by g / (g^2 + Noise Power), where Noise Power is per
    received sample: about TX antennas / SNR on a channel of unit power.

    Behind a wideband generator, give its Subcarriers, Block Length, Prefix and Crossfade.
    The equalizer then drops each prefix, transforms, and gives a symbol per subcarrier.

    Vector ports: one wire of vectors per array, in place of a wire per antenna or user.

file_format: 1
