# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_radar_receiver
label: DRIP Radar Receiver
category: '[DRIP]/Sensing'
flags: [python]

parameters:
- id: behind
  label: Input from
  dtype: enum
  options: [frontend, streams]
  option_labels: [Radar Front End, Plain streams]
  hide: part
- {id: frame, label: Frame, dtype: raw, default: drip.frame_layout(), hide: "${ 'part' if behind == 'frontend' else 'all' }"}
- {id: n_tx, label: TX antennas, dtype: int, default: '4', hide: &plain "${ 'all' if behind == 'frontend' else 'part' }"}
- {id: block_len, label: Block length, dtype: int, default: '64', hide: *plain}
- {id: samp_rate, label: Sample rate, dtype: real, default: '1e6', hide: *plain}
- {id: delay_samples, label: Fixed delay (samples), dtype: real, default: '0', hide: *plain}
- {id: n_rx, label: RX antennas, dtype: int, default: '4', hide: part}
- {id: freq_hz, label: Frequency (Hz), dtype: real, default: '5.8e9'}
- {id: tx_spacing, label: TX spacing (wavelengths), dtype: real, default: '0.5', hide: part}
- {id: rx_spacing, label: RX spacing (wavelengths), dtype: real, default: '0.5', hide: part}
- {id: tx_array, label: TX array, dtype: raw, default: None, hide: part}
- {id: rx_array, label: RX array, dtype: raw, default: None, hide: part}
- {id: min_sinr_db, label: SINR floor (dB), dtype: real, default: '20'}
- {id: angle_tolerance_deg, label: Angle tolerance (deg), dtype: real, default: '0'}
- {id: drop_intervals, label: Skip intervals when slow, dtype: bool, default: 'True', hide: &narrow "${ 'all' if behind == 'frontend' and frame.is_wideband else 'part' }"}
- {id: interval_s, label: Interval (s), dtype: real, default: '0.016', hide: *narrow, category: Detection}
- {id: max_range_m, label: 'Range (m, 0 is 32 cells)', dtype: real, default: '0', hide: *narrow, category: Detection}
- {id: max_speed_mps, label: Speed (m/s), dtype: real, default: '50', hide: *narrow, category: Detection}
- {id: false_alarm_probability, label: False alarms per cell, dtype: real, default: '1e-7', hide: part, category: Detection}
- {id: dynamic_range_db, label: Dynamic range (dB), dtype: real, default: '30', hide: *narrow, category: Detection}
- {id: leakage_db, label: Leakage (dB), dtype: real, default: '-20', hide: *narrow, category: Detection}
- {id: max_detections, label: Most reflectors, dtype: int, default: '16', hide: part, category: Detection}
- {id: picture_rate_hz, label: Pictures per second, dtype: real, default: '15', hide: part, category: Detection}
- {id: speed_threshold_mps, label: Clutter under (m/s), dtype: real, default: '1', hide: "${ 'all' if behind == 'frontend' and frame.is_wideband else 'none' }", category: Tracking}
- {id: hits_to_confirm, label: Hits to confirm, dtype: int, default: '3', hide: part, category: Tracking}
- {id: misses_to_drop, label: Misses to drop, dtype: int, default: '5', hide: *narrow, category: Tracking}
- {id: acceleration_mps2, label: Acceleration (m/s^2), dtype: real, default: '10', hide: *narrow, category: Tracking}
- {id: angle_acceleration_deg_per_s2, label: Acceleration (deg/s^2), dtype: real, default: '50', hide: *narrow, category: Tracking}
- {id: initial_intervals, label: First sounding (intervals), dtype: int, default: '3', hide: *narrow, category: Tracking}
- {id: sounding_period_s, label: 'Sound every (s, 0 never)', dtype: real, default: '1', hide: *narrow, category: Tracking}
- {id: room_interval_s, label: Interval (s), dtype: real, default: '0.128', hide: &wide "${ 'part' if behind == 'frontend' and frame.is_wideband else 'all' }", category: Detection}
- {id: min_range_m, label: Nearest range (m), dtype: real, default: '2', hide: *wide, category: Detection}
- {id: room_max_range_m, label: 'Range (m, 0 is 25)', dtype: real, default: '0', hide: *wide, category: Detection}
- {id: room_max_speed_mps, label: 'Speed (m/s, 0 is 4)', dtype: real, default: '0', hide: *wide, category: Detection}
- {id: room_dynamic_range_db, label: Dynamic range (dB), dtype: real, default: '40', hide: *wide, category: Detection}
- {id: use_data, label: Sense with DRIP blocks, dtype: bool, default: 'True', hide: *wide, category: Detection}
- {id: reject_bounces, label: Reject wall bounces, dtype: bool, default: 'True', hide: *wide, category: Detection}
- {id: static_echoes, label: Static echoes reported, dtype: int, default: '4', hide: *wide, category: Detection}
- {id: room_memory_s, label: Room memory (s), dtype: real, default: '0.5', hide: *wide, category: Detection}
- {id: longest_stop_s, label: Longest stop (s), dtype: real, default: '10', hide: *wide, category: Tracking}
- {id: room_misses_to_drop, label: Misses to drop, dtype: int, default: '8', hide: *wide, category: Tracking}
- {id: room_acceleration_mps2, label: Acceleration (m/s^2), dtype: real, default: '2', hide: *wide, category: Tracking}
- {id: vector_ports, label: Vector ports, dtype: bool, default: 'False', hide: part}

inputs:
- {label: rx, domain: stream, dtype: complex,
   multiplicity: '${ 1 if vector_ports else n_rx }',
   vlen: '${ n_rx if vector_ports else 1 }'}
- {label: tx, domain: stream, dtype: complex,
   multiplicity: "${ 1 if vector_ports else (frame.n_tx if behind == 'frontend' else n_tx) }",
   vlen: "${ (frame.n_tx if behind == 'frontend' else n_tx) if vector_ports else 1 }"}
- {id: pin, domain: message, optional: true}
- {id: skipped, domain: message, optional: true}

outputs:
- {id: scene, domain: message, optional: true}
- {id: sound, domain: message, optional: true}
- {id: tracks, domain: message, optional: true}
- {id: picture, domain: message, optional: true}
- {id: estimates, domain: message, optional: true,
   hide: "${ not (behind == 'frontend' and frame.is_wideband) }"}

asserts:
- ${ 1 <= n_rx <= 64 and 1 <= n_tx <= 64 }
- ${ freq_hz > 0 and tx_spacing > 0 and rx_spacing > 0 }
- ${ 0 <= angle_tolerance_deg <= 20 }
- ${ interval_s > 0 and max_range_m >= 0 and max_speed_mps >= 0 }
- ${ 1e-15 <= false_alarm_probability <= 1e-2 }
- ${ 10 <= dynamic_range_db <= 100 }
- ${ 1 <= max_detections <= 32 }
- ${ speed_threshold_mps >= 0 and hits_to_confirm >= 1 and misses_to_drop >= 1 }
- ${ tx_array is None or tx_array.uniform_spacing is not None or (behind == 'frontend' and frame.is_wideband) }
- ${ rx_array is None or rx_array.uniform_spacing is not None or (behind == 'frontend' and frame.is_wideband) }
- ${ room_interval_s > 0 and min_range_m >= 0 and room_max_range_m >= 0 and room_max_speed_mps >= 0 }
- ${ 0 <= static_echoes <= 8 and room_memory_s > 0 and longest_stop_s >= 0 }

templates:
  imports: from gnuradio import drip
  make: |-
    drip.radar_receiver(
    % if behind == 'frontend':
        ${frame},
    % else:
        n_tx=${n_tx}, block_len=${block_len}, samp_rate=${samp_rate},
        delay_samples=${delay_samples},
    % endif
        n_rx=${n_rx}, freq_hz=${freq_hz}, tx_spacing=${tx_spacing},
        rx_spacing=${rx_spacing}, min_sinr_db=${min_sinr_db},
        tx_array=${tx_array}, rx_array=${rx_array},
        angle_tolerance_deg=${angle_tolerance_deg},
        false_alarm_probability=${false_alarm_probability},
        max_detections=${max_detections}, picture_rate_hz=${picture_rate_hz},
        hits_to_confirm=${hits_to_confirm},
    % if behind == 'frontend' and getattr(frame(), 'is_wideband', False):
        interval_s=${room_interval_s}, min_range_m=${min_range_m},
        max_range_m=${room_max_range_m}, max_speed_mps=${room_max_speed_mps},
        dynamic_range_db=${room_dynamic_range_db}, use_data=${use_data},
        reject_bounces=${reject_bounces}, static_echoes=${static_echoes},
        room_memory_s=${room_memory_s}, longest_stop_s=${longest_stop_s},
        misses_to_drop=${room_misses_to_drop},
        acceleration_mps2=${room_acceleration_mps2},
    % else:
        drop_intervals=${drop_intervals}, interval_s=${interval_s},
        max_range_m=${max_range_m}, max_speed_mps=${max_speed_mps},
        dynamic_range_db=${dynamic_range_db}, leakage_db=${leakage_db},
        speed_threshold_mps=${speed_threshold_mps},
        misses_to_drop=${misses_to_drop}, acceleration_mps2=${acceleration_mps2},
        angle_acceleration_deg_per_s2=${angle_acceleration_deg_per_s2},
        initial_intervals=${initial_intervals}, sounding_period_s=${sounding_period_s},
    % endif
        vector_ports=${vector_ports})
  callbacks:
  - set_min_sinr_db(${min_sinr_db})
  - set_angle_tolerance_deg(${angle_tolerance_deg})
  - set_speed_threshold_mps(${speed_threshold_mps})
  - set_false_alarm_probability(${false_alarm_probability})

documentation: |-
  Finds the reflectors in range, speed and angle, tracks them, classes them as targets or
  clutter by their speed, and tells the transmitter. Nobody has to type an angle.

  Connect a DRIP Radar Front End's outputs to the inputs, scene and sound to the DRIP
  Transmitter, and picture to the DRIP QT GUI sinks. The scene also suits a DRIP Receive
  Beamformer or SINR Estimator. In a simulation, choose Plain streams and connect a Radar
  Scene's outputs and its inputs.

  SINR floor: promised to every target, out to Angle tolerance on either side.
  Interval: a longer one resolves finer speeds and finds weaker echoes. 16 ms gives
  1.6 m/s at 5.8 GHz.
  Skip intervals when slow: keep it on with a radio, so that samples never wait.
  Dynamic range: lower it if a strong reflector has ghosts beside it.
  Leakage: raise it if a clutter track sits at zero range.
  pin: a dict of id and kind (target, clutter or auto) overrides a track's class.

  A wideband Frame gives it a room's settings. It then learns the static room, tracks
  people, and puts each burst's channel on estimates. 128 ms resolves 0.2 m/s.
  Room memory: the time in which moved furniture is learnt.
  Longest stop: a person who stands still for longer becomes a part of the room.

  Vector ports: one wire of vectors per array, in place of a wire per antenna or user.

  TX array, RX array: a DRIP Antenna Array's ID, in place of the spacing. A narrowband frame
  needs uniform lines.

file_format: 1
