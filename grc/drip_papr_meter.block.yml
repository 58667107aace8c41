# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_papr_meter
label: DRIP PAPR Meter
category: '[DRIP]/Meters'
flags: [python]

parameters:
-   id: n_tx
    label: TX Antennas
    dtype: int
    default: '12'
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
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector_ports else n_tx }
    vlen: ${ n_tx if vector_ports else 1 }

outputs:
-   label: papr
    domain: stream
    dtype: float
    optional: true
-   label: antenna
    domain: stream
    dtype: float
    optional: true
-   label: ccdf
    domain: stream
    dtype: float
    vlen: 128
    optional: true
-   domain: message
    id: metrics
    optional: true

asserts:
- ${ 1 <= n_tx <= 64 }
- ${ 1 <= block_len <= 4096 }
- ${ 0 <= prefix_len <= block_len }
- ${ interval >= prefix_len + block_len }

templates:
    imports: from gnuradio import drip
    make: |-
        drip.papr_meter(
            n_tx=${n_tx},
            block_len=${block_len},
            prefix_len=${prefix_len},
            interval=${interval},
            vector_ports=${vector_ports})

documentation: |-
    The PAPR of each block. Each interval gives the worst array-wide PAPR in dB (the
    figure that the generator limits), the worst of any one antenna over its own mean, and
    the CCDF. Connect outputs from the top, without gaps.

    The CCDF is the share of blocks above each of 128 levels, from 0 dB in steps of 0.1
    dB. Show it with Log10, Repeat by 2 and a QT GUI Vector Sink, which in GNU Radio
    3.10.5 draws nothing from single items.

    Prefix Length: that of a wideband generator. Those samples are left out.

    Vector ports: one wire of vectors per array, in place of a wire per antenna or user.

file_format: 1
