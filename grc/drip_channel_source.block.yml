# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_channel_source
label: DRIP Channel Source
category: '[DRIP]/Messages'
flags: [python]

parameters:
-   id: origin
    label: From
    dtype: enum
    default: 'matrix'
    options: [matrix, file]
    option_labels: [Matrix, File]
-   id: channels
    label: Matrix or Stack
    dtype: raw
    default: '[[1, 0, 1j, 0], [0, 1, 0, -1j]]'
    hide: ${ 'all' if origin == 'file' else 'none' }
-   id: path
    label: File
    dtype: file_open
    default: ''
    hide: ${ 'none' if origin == 'file' else 'all' }
-   id: n_users
    label: Users (0 for all rows)
    dtype: int
    default: '0'
    hide: ${ 'none' if origin == 'file' else 'all' }
-   id: n_tx
    label: TX Antennas (0 for any)
    dtype: int
    default: '0'
    hide: ${ 'none' if origin == 'file' else 'all' }
-   id: variable
    label: Variable
    dtype: string
    default: ''
    hide: ${ 'part' if origin == 'file' else 'all' }
-   id: layout
    label: Layout
    dtype: string
    default: ''
    hide: ${ 'part' if origin == 'file' else 'all' }
-   id: repeat
    label: Repeat
    dtype: bool
    default: 'True'

inputs:
-   domain: message
    id: next
    optional: true

outputs:
-   domain: message
    id: channel

asserts:
- ${ origin != 'file' or len(path) > 0 }
- ${ 0 <= n_users <= 32 }
- ${ 0 <= n_tx <= 64 }

templates:
    imports: |-
        from gnuradio import drip
        import gnuradio.drip.grc_support
    make: |-
        drip.channel_source(
            channels=${ ('drip.grc_support.channels_from_file(%s, %s, %s, %s, %s)' %
                (path, n_users, n_tx, variable, layout) if origin == 'file' else channels) },
            repeat=${repeat})
    callbacks:
    - |-
        % if origin == 'matrix':
        set_channels(${channels})
        % endif

documentation: |-
    Publishes H, users by antennas, as a channel message: at the start, and whenever a
    variable in the matrix changes. A file is read once.

    A stack of matrices is run through in turn, one step for each message on next (from a
    Message Strobe or a button). Files are .npy, .mat or .csv; matrices that hold NaN are
    skipped with a count. Give Users and TX Antennas to have the shape checked. If a file
    is ambiguous, the error says what to put in Variable or Layout.

    Matrix or Stack also takes four axes: channels, subcarriers, users and antennas.

    Like every block without streams, it keeps a flowgraph running until it is stopped.

file_format: 1
