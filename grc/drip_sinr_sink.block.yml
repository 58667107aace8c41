# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_sinr_sink
label: DRIP QT GUI SINR
category: '[DRIP]/Screens'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Radar SINR, hide: part}
- {id: span_s, label: Time shown (s), dtype: real, default: '5', hide: part}
- {id: update_s, label: Update period (s), dtype: real, default: '0.1', hide: part}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {id: picture, domain: message, optional: true}
- {id: metrics, domain: message, optional: true}

asserts:
- ${ 0 < span_s < 1e6 }
- ${ 0.01 <= update_s <= 60 }

templates:
  imports: from gnuradio.drip import qtgui as drip_qtgui
  make: |-
    drip_qtgui.sinr_sink(title=${title}, span_s=${span_s}, update_s=${update_s})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
  Each target's SINR per block over the radio's time, against the floor. Connect a DRIP
  Radar Receiver's picture or tracks. A DRIP Transmitter's metrics add the floor that can
  be had.

file_format: 1
