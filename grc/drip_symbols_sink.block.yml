# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_symbols_sink
label: DRIP QT GUI Constellations
category: '[DRIP]/Screens'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Users, hide: part}
- {id: n_users, label: Users, dtype: int, default: '2'}
- {id: update_s, label: Update period (s), dtype: real, default: '0.1', hide: part}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {id: symbols, domain: message, optional: true, multiplicity: '${ n_users }'}

asserts:
- ${ 1 <= n_users <= 32 }
- ${ 0.01 <= update_s <= 60 }

templates:
  imports: from gnuradio.drip import qtgui as drip_qtgui
  make: |-
    drip_qtgui.symbols_sink(title=${title}, n_users=${n_users}, update_s=${update_s})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
  The users' received symbols in one plot, a colour each. Connect each DRIP User
  Receiver's symbols.

file_format: 1
