# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_room_channel
label: DRIP Room
category: '[DRIP]/Simulation'
flags: [python]

parameters:
- {id: world, label: Scenario, dtype: string, default: room}
- {id: overrides, label: Overrides, dtype: raw, default: '{}',
   hide: "${ 'none' if overrides else 'part' }"}
- {id: n_tx, label: TX antennas, dtype: int, default: '4', hide: part}
- {id: n_rx, label: RX antennas, dtype: int, default: '4', hide: part}
- {id: n_users, label: Users, dtype: int, default: '2', hide: part}
- {id: samp_rate, label: Sample rate, dtype: real, default: '50e6', hide: part}
- {id: amplitude, label: Input RMS, dtype: real, default: '0.25', hide: part}
- {id: extra_samples, label: Window past the burst (samples), dtype: int, default: '256',
   hide: part}
- {id: vector_ports, label: Vector ports, dtype: bool, default: 'True', hide: part}

inputs:
- {label: tx, domain: stream, dtype: complex,
   multiplicity: '${ 1 if vector_ports else n_tx }',
   vlen: '${ n_tx if vector_ports else 1 }'}

outputs:
- {label: rx, domain: stream, dtype: complex,
   multiplicity: '${ 1 if vector_ports else n_rx }',
   vlen: '${ n_rx if vector_ports else 1 }'}
- {label: user, domain: stream, dtype: complex, multiplicity: '${ n_users }',
   optional: true}

asserts:
- ${ 1 <= n_tx <= 64 and 1 <= n_rx <= 64 and 1 <= n_users <= 32 }
- ${ samp_rate > 0 and amplitude > 0 and extra_samples >= 0 }

templates:
  imports: from gnuradio import drip
  make: |-
    drip.room_channel(
        drip.load_scenario(${world}, {
            **${overrides}, 'array.n_tx': ${n_tx}, 'array.n_rx': ${n_rx},
            'users.count': ${n_users}, 'radio.samp_rate': ${samp_rate}}),
        amplitude=${amplitude}, extra_samples=${extra_samples},
        vector_ports=${vector_ports})

documentation: |-
  A simulated room in place of a radio: walls, furniture, walking people, leakage, noise
  and the mixers' flaws. Each burst of a DRIP Transmitter gives one receive window.

  Connect rx to a DRIP Radar Front End that does not calibrate: this radio needs no
  calibration and has no delay. Connect each user output to a DRIP User Receiver, from
  user0 up, or leave them open. Set the transmitter to make frames 0 s ahead.

  Scenario: a name or a file, which must have a room section.
  Overrides: its keys with other values, such as {'room.wall_bounces': True}.
  TX antennas, RX antennas, Users, Sample rate: these replace the scenario's.
  Input RMS: the amplitude at which each antenna sends room.tx_power_dbm.

file_format: 1
