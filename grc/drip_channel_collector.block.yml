# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_channel_collector
label: DRIP Channel Collector
category: '[DRIP]/Link'
flags: [python]

parameters:
- {id: n_users, label: Users, dtype: int, default: '2'}
- {id: frame, label: Frame (needed if wideband), dtype: raw, default: None, hide: part}
- {id: n_tx, label: TX antennas, dtype: int, default: '4', hide: "${ 'none' if frame is None else 'all' }"}
- {id: timeout_frames, label: Silent after (frames), dtype: int, default: '250'}
- {id: min_change_db, label: Least change (dB), dtype: real, default: '-33', hide: part}

inputs:
- {id: reports, domain: message}
- {id: frames, domain: message}

outputs:
- {id: channel, domain: message}

asserts:
- ${ 1 <= n_users <= 32 and 1 <= n_tx <= 64 }
- ${ timeout_frames >= 2 }
- ${ min_change_db <= 0 }

templates:
  imports: from gnuradio import drip
  make: |-
    % if str(frame) == 'None':
    drip.channel_collector(${n_users}, ${n_tx}, ${timeout_frames}, ${min_change_db})
    % else:
    drip.channel_collector(${frame}, ${n_users}, ${timeout_frames}, ${min_change_db})
    % endif

documentation: |-
  Builds the channel message from the users' reports. A DRIP Transmitter has one inside; use
  this one, with the transmitter set to Channel port, to see or change the matrix on its way.

  The transmitter's frames port is its clock. A late user keeps its last row; a silent one
  gets a row of zeros until it reports again. A matrix is published when a row has changed
  by Least change, relative to its power. A wideband channel is published on every report.

file_format: 1
