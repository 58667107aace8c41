# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_frame_layout
label: DRIP Frame Layout
category: '[DRIP]/Link'
flags: [show_id, python]

parameters:
- {id: n_tx, label: TX antennas, dtype: int, default: '4'}
- {id: block_len, label: Block length, dtype: int, default: '64'}
- {id: frame_len, label: Frame length (symbols), dtype: int, default: '2048'}
- {id: sps, label: Samples per symbol, dtype: int, default: '2'}
- {id: rolloff, label: Roll-off, dtype: real, default: '0.25'}
- {id: samp_rate, label: Sample rate, dtype: real, default: samp_rate}

value: ${ drip.frame_layout(n_tx, block_len, frame_len, sps, rolloff, samp_rate) }

asserts:
- ${ 1 <= n_tx <= 64 }
- ${ 1 <= block_len <= 4096 }
- ${ 256 <= frame_len <= 32768 }
- ${ 2 <= sps <= 16 }
- ${ 0.1 <= rolloff <= 1 }

templates:
  imports: from gnuradio import drip
  var_make: |-
    self.${id} = ${id} = drip.frame_layout(
        ${n_tx}, ${block_len}, ${frame_len}, ${sps}, ${rolloff}, ${samp_rate})

documentation: |-
  What the transmitter, the users and the radar front end must agree on. Enter this block's
  ID as their Frame. Users in other flowgraphs need the same values.

  The frame length is rounded to whole blocks; ID.frame_len is the result. Shorter frames
  follow a changing channel sooner and carry less data.

file_format: 1
