# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_aclr_meter
label: DRIP ACLR Meter
category: '[DRIP]/Meters'
flags: [python]

parameters:
- {id: n_channels, label: Channels, dtype: int, default: '1'}
- {id: samp_rate, label: Sample rate, dtype: real, default: samp_rate}
- {id: bandwidth_hz, label: Bandwidth (Hz), dtype: real, default: samp_rate / 4 * 1.25}
- {id: spacing_hz, label: 'Spacing (Hz, 0: bandwidth)', dtype: real, default: '0', hide: part}
- {id: interpolation, label: Interpolation, dtype: int, default: '1', hide: part}
- {id: interval, label: Interval (samples), dtype: int, default: '70000', hide: part}
- {id: vector_ports, label: Vector ports, dtype: bool, default: 'False', hide: part}

inputs:
- {label: in, domain: stream, dtype: complex,
   multiplicity: '${ 1 if vector_ports else n_channels }',
   vlen: '${ n_channels if vector_ports else 1 }'}

outputs:
- {label: leakage, domain: stream, dtype: float, optional: true}
- {label: peak, domain: stream, dtype: float, optional: true}
- {label: ccdf, domain: stream, dtype: float, vlen: 128, optional: true}
- {id: metrics, domain: message, optional: true}

asserts:
- ${ 1 <= n_channels <= 64 }
- ${ 1 <= interpolation <= 16 }
- ${ bandwidth_hz >= interpolation * samp_rate / 64 > 0 }
- ${ spacing_hz == 0 or spacing_hz >= bandwidth_hz }
- ${ 2 * (spacing_hz or bandwidth_hz) + bandwidth_hz <= interpolation * samp_rate * (1 + 1e-9) }
- ${ interval >= 1024 }

templates:
    imports: from gnuradio import drip
    make: |-
        drip.aclr_meter(
            n_channels=${n_channels},
            samp_rate=${samp_rate},
            bandwidth_hz=${bandwidth_hz},
            spacing_hz=(${spacing_hz}) or None,
            interpolation=${interpolation},
            interval=${interval},
            vector_ports=${vector_ports})

documentation: |-
    Adjacent-channel leakage and peaks of pulse-shaped streams, all taken together. Put it
    behind the HPA for the leakage, and before it for the peaks that the amplifier sees.

    Bandwidth is the symbol rate times 1 + roll-off. The channel and one on each side must
    fit in the sample rate: 4 samples per symbol or more at a roll-off of 0.25.

    A wideband generator's streams are not oversampled. Interpolation 4 or 8 measures them
    behind a filter that stands for the DAC's, so the peak counts what lies between samples.

    Each interval gives the leakage (the power in the worse adjacent channel over that in
    our own, in dB), the peak (the level over the mean power that 1 sample in 10,000
    exceeds, in dB), and the CCDF: the share of samples above each of 128 levels, from the
    mean power in steps of 0.1 dB. Connect outputs from the top, without gaps.

    Vector ports: one wire of vectors per array, in place of a wire per antenna or user.

file_format: 1
