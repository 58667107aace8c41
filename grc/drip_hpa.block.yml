# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_hpa
label: DRIP HPA
category: '[DRIP]/Simulation'
flags: [python]

parameters:
-   id: n_channels
    label: Channels
    dtype: int
    default: '12'
-   id: model
    label: Model
    dtype: enum
    default: 'clip'
    options: [clip, rapp, saleh, table, memory_polynomial]
    option_labels: [Clipper, Rapp, Saleh, Measured table, Memory polynomial]
-   id: file
    label: File
    dtype: file_open
    default: ''
    hide: ${ 'none' if model in ('table', 'memory_polynomial') else 'all' }
-   id: level_db
    label: Level (dB)
    dtype: real
    default: '3'
-   id: smoothness
    label: Smoothness
    dtype: real
    default: '2'
    hide: ${ 'none' if model == 'rapp' else 'all' }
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
-   label: in
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector_ports else n_channels }
    vlen: ${ n_channels if vector_ports else 1 }

outputs:
-   label: out
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector_ports else n_channels }
    vlen: ${ n_channels if vector_ports else 1 }
-   domain: message
    id: metrics
    optional: true

asserts:
- ${ 1 <= n_channels <= 1024 }
- ${ -100 <= level_db <= 100 }
- ${ 0.1 <= smoothness <= 100 }
- ${ interval >= 0 }
- ${ len(file) > 0 or model not in ('table', 'memory_polynomial') }

templates:
    imports: from gnuradio import drip
    make: |-
        drip.hpa(
            n_channels=${n_channels},
            model='${model}',
            level_db=${level_db},
            smoothness=${smoothness},
            % if model in ('table', 'memory_polynomial'):
            file=${file},
            % endif
            interval=${interval},
            vector_ports=${vector_ports})
    callbacks:
    - set_level_db(${level_db})

documentation: |-
    A high-power amplifier on each stream, with unit gain.

    Level is the saturated output power above unit power, which is the mean power of the
    sequence generator's streams. The clipper at or above the generator's PAPR limit
    changes no sample. Rapp compresses softly (a smoothness of 2 suits solid state); Saleh
    also turns the phase.

    The two measured models read a file that gr_drip fit-hpa wrote, with its nominal gain
    divided out. They saturate beyond what was measured. The table suits any sample rate.
    The memory polynomial's taps are one sample apart, so give it a signal oversampled at
    least as much as the capture was; it delays the stream and its tags by a few samples.

    The metrics port gives clipped_share, the share of samples above the level, once per
    interval (0 for never). A Function Probe can read clipped_share too.

    Vector ports: one wire of vectors per array, in place of a wire per antenna or user.

file_format: 1
