# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_goodput_sink
label: DRIP QT GUI Goodput
category: '[DRIP]/Screens'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Goodput, hide: part}
- {id: n_users, label: Users, dtype: int, default: '2'}
- {id: span_s, label: Time shown (s), dtype: real, default: '5', hide: part}
- {id: update_s, label: Update period (s), dtype: real, default: '0.1', hide: part}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {id: metrics, domain: message, optional: true, multiplicity: '${ n_users }'}

asserts:
- ${ 1 <= n_users <= 32 }
- ${ 0 < span_s < 1e6 }
- ${ 0.01 <= update_s <= 60 }

templates:
  imports: from gnuradio.drip import qtgui as drip_qtgui
  make: |-
    drip_qtgui.goodput_sink(title=${title}, n_users=${n_users}, span_s=${span_s}, update_s=${update_s})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
  The payload that each user's good frames carry, whether or not there are data to send,
  averaged over a quarter of a second. Connect each DRIP User Receiver's metrics.

file_format: 1
