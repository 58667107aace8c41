# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_frame_layout
label: DRIP Frame Layout
category: '[DRIP]/Link'
flags: [show_id, python]

parameters:
- {id: n_tx, label: TX antennas, dtype: int, default: '4'}
- {id: block_len, label: Block length, dtype: int, default: '64'}
- {id: subcarriers, label: Subcarriers (None is narrowband), dtype: raw, default: None, hide: part}
- {id: frame_len, label: Frame length (symbols), dtype: int, default: '2048',
   hide: "${ 'none' if subcarriers is None else 'all' }"}
- {id: sps, label: Samples per symbol, dtype: int, default: '2',
   hide: "${ 'none' if subcarriers is None else 'all' }"}
- {id: rolloff, label: Roll-off, dtype: real, default: '0.25',
   hide: "${ 'none' if subcarriers is None else 'all' }"}
- {id: prefix_len, label: Prefix (None is an eighth), dtype: raw, default: None,
   hide: "${ 'all' if subcarriers is None else 'part' }"}
- {id: crossfade_len, label: Crossfade (None is half), dtype: raw, default: None,
   hide: "${ 'all' if subcarriers is None else 'part' }"}
- {id: burst_rate_hz, label: Bursts per second, dtype: real, default: '500',
   hide: "${ 'all' if subcarriers is None else 'none' }"}
- {id: blocks_per_burst, label: Blocks per burst, dtype: int, default: '8',
   hide: "${ 'all' if subcarriers is None else 'none' }"}
- {id: samp_rate, label: Sample rate, dtype: real, default: samp_rate}

value: >-
  ${ drip.frame_layout(n_tx, block_len, frame_len, sps, rolloff, samp_rate)
  if subcarriers is None else
  drip.frame_layout(n_tx, block_len, samp_rate=samp_rate, subcarriers=subcarriers,
  prefix_len=prefix_len, crossfade_len=crossfade_len, burst_rate_hz=burst_rate_hz,
  blocks_per_burst=blocks_per_burst) }

asserts:
- ${ 1 <= n_tx <= 64 }
- ${ 1 <= block_len <= 4096 }
- ${ 256 <= frame_len <= 32768 }
- ${ 2 <= sps <= 16 }
- ${ 0.1 <= rolloff <= 1 }
- ${ subcarriers is None or (block_len >= 32 and block_len & (block_len - 1) == 0) }
- ${ burst_rate_hz > 0 and blocks_per_burst >= 2 }

templates:
  imports: from gnuradio import drip
  var_make: |-
    self.${id} = ${id} = drip.frame_layout(
    % if str(subcarriers) == 'None':
        ${n_tx}, ${block_len}, ${frame_len}, ${sps}, ${rolloff}, ${samp_rate})
    % else:
        ${n_tx}, ${block_len}, samp_rate=${samp_rate}, subcarriers=${subcarriers},
        prefix_len=${prefix_len}, crossfade_len=${crossfade_len},
        burst_rate_hz=${burst_rate_hz}, blocks_per_burst=${blocks_per_burst})
    % endif

documentation: |-
  What the transmitter, the users and the radar front end must agree on. Enter this block's
  ID as their Frame. Users in other flowgraphs need the same values.

  The frame length is rounded to whole blocks; ID.frame_len is the result. Shorter frames
  follow a changing channel sooner and carry less data.

  Subcarriers: a list, such as [k for k in range(-104, 105) if k], makes the frame wideband.
  Block length must then be a power of two, such as 256.
  Prefix less Crossfade must cover the spread of the channel's delays, in samples.
  Bursts per second: above what fits, bursts follow each other without a gap.
  Blocks per burst: DRIP blocks, of which the header takes the first two or so.

file_format: 1
