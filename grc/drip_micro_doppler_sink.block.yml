# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_micro_doppler_sink
label: DRIP QT GUI Micro-Doppler
category: '[DRIP]/Screens'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Micro-Doppler, hide: part}
- {id: low_db, label: Darkest (dB), dtype: real, default: '0', hide: part}
- {id: high_db, label: Brightest (dB), dtype: real, default: '60', hide: part}
- {id: span_s, label: Time shown (s), dtype: real, default: '5', hide: part}
- {id: update_s, label: Update period (s), dtype: real, default: '0.1', hide: part}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {id: tracks, domain: message, optional: true}
- {id: chosen, domain: message, optional: true}

asserts:
- ${ low_db < high_db }
- ${ 0 < span_s < 1e6 }
- ${ 0.01 <= update_s <= 60 }

templates:
  imports: from gnuradio.drip import qtgui as drip_qtgui
  make: |-
    drip_qtgui.micro_doppler_sink(title=${title}, levels_db=(${low_db}, ${high_db}), span_s=${span_s}, update_s=${update_s})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
  One person's echo over time and speed: the torso is a bright line, and the limbs swing
  around it. Connect a wideband DRIP Radar Receiver's tracks.

  It shows the oldest track. Connect a floor plan's chosen port to pick one with a click.

file_format: 1
