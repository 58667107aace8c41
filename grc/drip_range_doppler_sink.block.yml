# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_range_doppler_sink
label: DRIP QT GUI Range-Doppler
category: '[DRIP]/Screens'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Range and speed, hide: part}
- {id: low_db, label: Darkest (dB), dtype: real, default: '0', hide: part}
- {id: high_db, label: Brightest (dB), dtype: real, default: '60', hide: part}
- {id: update_s, label: Update period (s), dtype: real, default: '0.1', hide: part}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {id: picture, domain: message, optional: true}

asserts:
- ${ low_db < high_db }
- ${ 0.01 <= update_s <= 60 }

templates:
  imports: from gnuradio.drip import qtgui as drip_qtgui
  make: |-
    drip_qtgui.range_doppler_sink(title=${title}, levels_db=(${low_db}, ${high_db}), update_s=${update_s})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
  Echo strength over speed and range, with the tracks. Connect a DRIP Radar Receiver's
  picture. Each reflector is drawn without its sidelobes, over what the fit left.

file_format: 1
