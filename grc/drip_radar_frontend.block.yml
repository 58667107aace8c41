# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_radar_frontend
label: DRIP Radar Front End
category: '[DRIP]/Link'
flags: [python]

parameters:
- {id: frame, label: Frame, dtype: raw, default: drip.frame_layout(), hide: part}
- {id: n_rx, label: RX antennas, dtype: int, default: '4', hide: part}
- {id: freq_hz, label: Frequency (Hz), dtype: real, default: '5.8e9'}
- {id: tx_spacing, label: TX spacing (wavelengths), dtype: real, default: '0.5', hide: part}
- {id: rx_spacing, label: RX spacing (wavelengths), dtype: real, default: '0.5', hide: part}
- {id: tx_array, label: TX array, dtype: raw, default: None, hide: part}
- {id: rx_array, label: RX array, dtype: raw, default: None, hide: part}
- {id: calibrate_at_start, label: Calibrate at start, dtype: bool, default: 'True'}
- {id: calibration_antenna, label: Reference port, dtype: string, default: CAL, category: Calibration}
- {id: radar_antenna, label: Radar port, dtype: string, default: RX2, hide: part, category: Calibration}
- {id: reference_angle_deg, label: Reference angle (deg), dtype: real, default: '0', hide: part, category: Calibration}
- {id: reference_range_m, label: Reference range (m), dtype: real, default: '0', hide: part, category: Calibration}
- {id: reference_power_db, label: Reference power (dB), dtype: real, default: '0', hide: part, category: Calibration}
- {id: settle_s, label: Switching time (s), dtype: real, default: '0.2', hide: part, category: Calibration}
- {id: device, label: Device name, dtype: string, default: '', hide: part, category: Calibration}
- {id: load_path, label: Load from, dtype: file_open, default: '', hide: part, category: Calibration}
- {id: save_path, label: Save to, dtype: file_save, default: '', hide: part, category: Calibration}
- {id: follow_echoes, label: Follow echoes, dtype: bool, default: 'True', hide: part, category: Calibration}
- {id: vector_ports, label: Vector ports, dtype: bool, default: 'False', hide: part}

inputs:
- {label: rx, domain: stream, dtype: complex,
   multiplicity: '${ 1 if vector_ports else n_rx }',
   vlen: '${ n_rx if vector_ports else 1 }'}
- {label: sent, domain: stream, dtype: complex, vlen: '${ frame.n_tx }'}
- {id: calibrate, domain: message, optional: true}

outputs:
- {label: rx, domain: stream, dtype: complex,
   multiplicity: '${ 1 if vector_ports else n_rx }',
   vlen: '${ n_rx if vector_ports else 1 }'}
- {label: tx, domain: stream, dtype: complex,
   multiplicity: '${ 1 if vector_ports else frame.n_tx }',
   vlen: '${ frame.n_tx if vector_ports else 1 }'}
- {id: calibration, domain: message, optional: true}
- {id: command, domain: message, optional: true}
- {id: skipped, domain: message, optional: true}

asserts:
- ${ 1 <= n_rx <= 64 }
- ${ freq_hz > 0 and tx_spacing > 0 and rx_spacing > 0 }
- ${ abs(reference_angle_deg) <= 180 and reference_range_m >= 0 }
- ${ 0 <= settle_s <= 60 }
- ${ tx_array is None or tx_array.n_elements == frame.n_tx }
- ${ rx_array is None or rx_array.n_elements == n_rx }

templates:
  imports: from gnuradio import drip
  make: |-
    drip.radar_frontend(
        ${frame}, ${n_rx}, freq_hz=${freq_hz}, tx_spacing=${tx_spacing},
        rx_spacing=${rx_spacing}, calibrate_at_start=${calibrate_at_start},
        tx_array=${tx_array}, rx_array=${rx_array},
        calibration_antenna=${calibration_antenna}, radar_antenna=${radar_antenna},
        reference_angle_deg=${reference_angle_deg}, reference_range_m=${reference_range_m},
        reference_power_db=${reference_power_db}, settle_s=${settle_s}, device=${device},
        load_path=${load_path}, save_path=${save_path}, follow_echoes=${follow_echoes},
        vector_ports=${vector_ports})

documentation: |-
  Lines up the USRP Source's channels with the frames that were sent, by the radio's clock,
  and calibrates each channel's delay, gain and phase. The outputs are whole frames at one
  sample per symbol, for a DRIP SINR Estimator or Receive Beamformer. Frames hit by an
  overflow, an underflow or a late burst are left out.

  Connect calibration to the transmitter, and command to the USRP Source. Any message on
  calibrate measures again.

  Reference port: the receive port to switch to while measuring; empty never switches. The
  virtual radio's is CAL. On a USRP, CAL does not join the channels: see docs/calibration.md.
  Reference angle and range: 0 for a combiner cabled to a splitter, or a reflector's.
  Reference power: what the reference reads afterwards. It sets the scale of all echoes.
  Load from: warns if the file names another device, frequency or rate.
  Follow echoes: finds the channels again from the leakage and the room's static echoes, after
  a restart, a gain change or a phase jump, and logs swapped cables and dead channels.

  Vector ports: one wire of vectors per array. Put Streams to Vector behind the USRP Source.

  TX array, RX array: a DRIP Antenna Array's ID, in place of the spacing.

file_format: 1
