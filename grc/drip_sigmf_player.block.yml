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
  Plays a SigMF recording once, as fast as it is taken, with a DRIP SigMF Recorder's time
  and frame tags. Put it where the USRP Source or the transmitter's sent output was.

  File: either file of the pair, or an archive, as take.sigmf. If that holds several
  recordings, name one, as take.sigmf/radar. Integer samples are scaled to a full scale of 1.

file_format: 1
