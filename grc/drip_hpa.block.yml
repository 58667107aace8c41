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
    options: [clip, rapp, saleh]
    option_labels: [Clipper, Rapp, Saleh]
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

inputs:
-   label: in
    domain: stream
    dtype: complex
    multiplicity: ${ n_channels }

outputs:
-   label: out
    domain: stream
    dtype: complex
    multiplicity: ${ n_channels }
-   domain: message
    id: metrics
    optional: true

asserts:
- ${ 1 <= n_channels <= 1024 }
- ${ -100 <= level_db <= 100 }
- ${ 0.1 <= smoothness <= 100 }
- ${ interval >= 0 }

templates:
    imports: from gnuradio import drip
    make: |-
        drip.hpa(
            n_channels=${n_channels},
            model='${model}',
            level_db=${level_db},
            smoothness=${smoothness},
            interval=${interval})
    callbacks:
    - set_level_db(${level_db})

documentation: |-
    A high-power amplifier on each stream, with unit gain for small signals.

    Level is the saturated output power above unit power, which is the mean power of the
    sequence generator's streams. The clipper at or above the generator's PAPR limit
    changes no sample. Rapp compresses softly (a smoothness of 2 suits solid state); Saleh
    also turns the phase.

    The metrics port gives clipped_share, the share of samples above the level, once per
    interval (0 for never). A Function Probe can read clipped_share too.

file_format: 1
