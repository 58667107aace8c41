# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_sigmf_player
label: DRIP SigMF Player
category: '[DRIP]/Link'
flags: [python]

parameters:
- {id: path, label: File, dtype: file_open, default: ''}
- {id: n_channels, label: Channels, dtype: int, default: '4'}

outputs:
- {domain: stream, dtype: complex, vlen: '${ n_channels }'}

asserts:
- ${ len(path) > 0 }
- ${ 1 <= n_channels <= 64 }

templates:
  imports: from gnuradio import drip
  make: drip.sigmf_player(${path}, ${n_channels})

documentation: |-
  Plays a DRIP SigMF Recorder's file once, as fast as it is taken, with its time and frame
  tags. Put it where the USRP Source (through Vector to Streams) or the transmitter's sent
  output was.

file_format: 1
