# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_ccdf_sink
label: DRIP QT GUI PAPR CCDF
category: '[DRIP]/Screens'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: PAPR CCDF, hide: part}
- {id: update_s, label: Update period (s), dtype: real, default: '0.1', hide: part}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {id: picture, domain: message, optional: true}

asserts:
- ${ 0.01 <= update_s <= 60 }

templates:
  imports: from gnuradio.drip import qtgui as drip_qtgui
  make: |-
    drip_qtgui.ccdf_sink(title=${title}, update_s=${update_s})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
  The share of blocks whose PAPR exceeds each level. Connect a DRIP Radar Receiver's
  picture, or a DRIP PAPR Meter's metrics.

file_format: 1
