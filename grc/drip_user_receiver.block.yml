# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_user_receiver
label: DRIP User Receiver
category: '[DRIP]/Link'
flags: [python]

parameters:
- {id: frame, label: Frame, dtype: raw, default: drip.frame_layout(), hide: part}
- {id: user, label: User, dtype: int, default: '0'}
- {id: feedback, label: Send reports to, dtype: string, default: '', hide: "${ 'none' if feedback else 'part' }"}

inputs:
- {domain: stream, dtype: complex}

outputs:
- {id: data, domain: message, optional: true}
- {id: reports, domain: message, optional: true}
- {id: symbols, domain: message, optional: true}
- {id: metrics, domain: message, optional: true}

asserts:
- ${ 0 <= user < 32 }

templates:
  imports: from gnuradio import drip
  make: drip.user_receiver(${frame}, ${user}, feedback=${feedback})

documentation: |-
  Receives one user's PDUs from one antenna, with no clock in common with the transmitter.
  PDUs come out in order, and only if their checksums hold.

  User: counts from 0.
  Send reports to: the transmitter's HOST:PORT, or a port on this host. In one flowgraph,
  leave it empty and connect the reports ports.

  symbols suits a QT GUI Constellation Sink of type Complex Message. metrics has each frame's
  EVM, SNR, SINR, carrier offset, constellation and code rate.

file_format: 1
