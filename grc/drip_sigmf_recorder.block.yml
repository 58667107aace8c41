# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_sigmf_recorder
label: DRIP SigMF Recorder
category: '[DRIP]/Link'
flags: [python]

parameters:
- {id: path, label: File, dtype: file_save, default: ''}
- {id: n_channels, label: Channels, dtype: int, default: '4'}
- {id: samp_rate, label: Sample rate, dtype: real, default: samp_rate}
- {id: freq_hz, label: Frequency (Hz), dtype: real, default: '5.8e9'}
- {id: description, label: Description, dtype: string, default: '', hide: part}
- {id: real_time, label: Never wait for the disk, dtype: bool, default: 'False', hide: part}

inputs:
- {domain: stream, dtype: complex, vlen: '${ n_channels }'}

asserts:
- ${ len(path) > 0 }
- ${ 1 <= n_channels <= 64 }
- ${ samp_rate >= 1 and freq_hz >= 0 }

templates:
  imports: from gnuradio import drip
  make: |-
    drip.sigmf_recorder(${path}, ${n_channels}, ${samp_rate}, ${freq_hz}, ${description},
                        real_time=${real_time})

documentation: |-
  Records the transmitter's sent output (at the symbol rate), or a USRP Source's channels
  behind Streams to Vector. Times, frames, and each change of channel, scene and limits go
  into the metadata. A recording that is cut off still opens. An existing one is replaced.

  Never wait for the disk: turn it on beside a real radio. If the disk falls 512 MiB behind,
  the recording then ends with an error, and no burst is late.

file_format: 1
