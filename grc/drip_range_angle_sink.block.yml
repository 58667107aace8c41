# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_range_angle_sink
label: DRIP QT GUI Range-Angle
category: '[DRIP]/Screens'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Range and angle, hide: part}
- {id: room_m, label: 'Room (width, depth in m)', dtype: raw, default: None,
   hide: "${ 'none' if room_m else 'part' }"}
- {id: low_db, label: Darkest (dB), dtype: real, default: '0', hide: part}
- {id: high_db, label: Brightest (dB), dtype: real, default: '60', hide: part}
- {id: update_s, label: Update period (s), dtype: real, default: '0.1', hide: part}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {id: picture, domain: message, optional: true}

outputs:
- {id: pin, domain: message, optional: true}
- {id: chosen, domain: message, optional: true, hide: '${ not room_m }'}

asserts:
- ${ low_db < high_db }
- ${ 0.01 <= update_s <= 60 }

templates:
  imports: from gnuradio.drip import qtgui as drip_qtgui
  make: |-
    drip_qtgui.range_angle_sink(title=${title}, levels_db=(${low_db}, ${high_db}), update_s=${update_s}, room_m=${room_m})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
  The scene from above. Circles are targets and squares clutter. Connect a DRIP Radar
  Receiver's picture.

  With pin connected back to the receiver, a click on a track pins it as the other kind,
  marked by a star. Another click frees it.

  With a Room it is a floor plan, with the antennas in the middle of the near wall. An arrow
  ends where a person will be in a second. The right button then pins, and the left names
  a person on chosen, for a DRIP QT GUI Micro-Doppler.

file_format: 1
