# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_link_meter
label: DRIP Link Meter
category: '[DRIP]/Meters'
flags: [python]

parameters:
-   id: n_users
    label: Users
    dtype: int
    default: '4'
-   id: constellation
    label: Constellation
    dtype: string
    default: '16qam'
    options: [16qam, bpsk, qpsk, 8psk, 16psk, 32psk, 64psk, 64qam, 256qam]
-   id: interval
    label: Interval (samples)
    dtype: int
    default: '70000'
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
    multiplicity: ${ 1 if vector_ports else n_users }
    vlen: ${ n_users if vector_ports else 1 }
-   label: sent
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector_ports else n_users }
    vlen: ${ n_users if vector_ports else 1 }

outputs:
-   label: evm
    domain: stream
    dtype: float
    optional: true
-   label: ser
    domain: stream
    dtype: float
    optional: true
-   label: rate
    domain: stream
    dtype: float
    optional: true
-   domain: message
    id: metrics
    optional: true

asserts:
- ${ 1 <= n_users <= 32 }
- ${ interval >= 1 }

templates:
    imports: from gnuradio import drip
    make: |-
        drip.link_meter(
            n_users=${n_users},
            constellation=${constellation},
            interval=${interval},
            vector_ports=${vector_ports})

documentation: |-
    Compares the users' equalised symbols (rx) with those sent. Each interval gives the
    EVM in dB, the symbol error rate, and the sum rate in bits per symbol time; the
    metrics message also has them per user. Connect outputs from the top, without gaps.

    The symbols must be the points of drip.constellation(name).

    Vector ports: one wire of vectors per array, in place of a wire per antenna or user.

file_format: 1
