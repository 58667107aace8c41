# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_antenna_array
label: DRIP Antenna Array
category: '[DRIP]/Design'
flags: [show_id, python]

parameters:
- id: origin
  label: From
  dtype: enum
  options: [positions, file]
  option_labels: [Positions, Measured table]
- id: positions
  label: Positions (wavelengths)
  dtype: raw
  default: '[[0, 0], [0.5, 0], [1, 0], [1.5, 0]]'
  hide: ${ 'none' if origin == 'positions' else 'all' }
- id: path
  label: File
  dtype: file_open
  default: ''
  hide: ${ 'none' if origin == 'file' else 'all' }
- id: variable
  label: Variable
  dtype: string
  default: ''
  hide: ${ 'part' if origin == 'file' else 'all' }
- id: layout
  label: Layout
  dtype: string
  default: ''
  hide: ${ 'part' if origin == 'file' else 'all' }

value: >-
  ${ drip.antenna_array(positions) if origin == 'positions'
  else drip_files.read_antenna_array(path, variable=variable, layout=layout) }

asserts:
- ${ origin == 'file' or (1 <= len(positions) <= 64 and all(len(xy) == 2 for xy in positions)) }
- ${ origin == 'positions' or len(path) > 0 }

templates:
  imports: |-
    from gnuradio import drip
    from gnuradio.drip import files as drip_files
  var_make: |-
    % if origin == 'positions':
    self.${id} = ${id} = drip.antenna_array(${positions})
    % else:
    self.${id} = ${id} = drip_files.read_antenna_array(
        ${path}, variable=${variable}, layout=${layout})
    % endif

documentation: |-
  An array that is not a uniform line. Enter this block's ID as the TX array or RX array of
  the other blocks, and leave their spacing at 0.5. ID.n_elements counts its antennas.

  Positions: a pair [x, y] per element; x runs along the face, and y points ahead.
  File: .npy, .mat or CSV, with a row per angle: the angle in degrees, then each element's
  complex response. Variable and Layout settle an ambiguous file; the error names the word.

  Positive angles lie towards +x. Number both arrays the same way. The Radar Receiver takes
  uniform lines only.

file_format: 1
