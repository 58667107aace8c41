# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_transmitter
label: DRIP Transmitter
category: '[DRIP]/Link'
flags: [python]

parameters:
- {id: frame, label: Frame, dtype: raw, default: drip.frame_layout(), hide: part}
- {id: n_users, label: Users, dtype: int, default: '2'}
- id: constellation
  label: Constellation
  dtype: enum
  options: [qpsk, bpsk, 8psk, 16psk, 32psk, 64psk, 16qam, 64qam, 256qam, auto]
- id: code_rate
  label: Code rate
  dtype: enum
  options: ["''", "'none'", "'1/2'", "'2/3'", "'3/4'", "'5/6'"]
  option_labels: ['Usual (3/4 if wideband, else no code)', No code, 1/2, 2/3, 3/4, 5/6]
  hide: ${ 'all' if constellation == 'auto' else 'part' if str(code_rate) == "''" else 'none' }
- {id: papr_db, label: PAPR limit (dB), dtype: real, default: '3'}
- {id: pulse, label: Limit holds after the pulse, dtype: bool, default: 'True',
   hide: "${ 'all' if frame.is_wideband else 'part' }"}
- {id: epsilon, label: Epsilon, dtype: real, default: '1.3'}
- id: kind
  label: Channel from
  dtype: enum
  options: [transmitter, frame_transmitter]
  option_labels: [Users' reports, Channel port]
  hide: part
- id: feedback
  label: Listen for reports on
  dtype: string
  default: ''
  hide: ${ 'all' if kind != 'transmitter' else 'none' if feedback else 'part' }
- {id: repeat_lost, label: Repeat lost data, dtype: bool, default: 'True', hide: part}
- {id: take_turns, label: Users may take turns, dtype: bool, default: 'True',
   hide: "${ 'part' if frame.is_wideband else 'all' }"}
- {id: scene, label: First scene, dtype: raw, default: drip.scene(), hide: part}
- {id: amplitude, label: Amplitude (RMS), dtype: real, default: '0.25', hide: part, category: Radio}
- {id: start_time_s, label: First burst (s), dtype: real, default: '0.2', hide: part, category: Radio}
- {id: lead_s, label: Lead after a restart (s), dtype: real, default: '0.25', hide: part, category: Radio}
- {id: queue_s, label: 'Make frames ahead (s, None is usual)', dtype: raw, default: None, hide: part,
   category: Radio}
- id: method
  label: Method
  dtype: enum
  options: [fast, zf, clipped_zf]
  option_labels: [DRIP, Zero forcing, Clipped zero forcing]
  hide: ${ 'part' if method == 'fast' else 'none' }
  category: Design
- {id: design, label: Own design function, dtype: raw, default: None,
   hide: "${ 'part' if design is None else 'none' }", category: Design}
- {id: n_rx, label: RX antennas, dtype: int, default: '4', hide: part, category: Design}
- {id: snr_db, label: User SNR for the gain (dB), dtype: real, default: '25', hide: part, category: Design}
- {id: reference, label: Reference, dtype: raw, default: "'chirp'", hide: part, category: Design}
- {id: tx_spacing, label: TX spacing (wavelengths), dtype: real, default: '0.5', hide: part, category: Design}
- {id: rx_spacing, label: RX spacing (wavelengths), dtype: real, default: '0.5', hide: part, category: Design}
- {id: tx_array, label: TX array, dtype: raw, default: None, hide: part, category: Design}
- {id: rx_array, label: RX array, dtype: raw, default: None, hide: part, category: Design}
- {id: threads, label: Threads, dtype: int, default: '1', hide: part, category: Design}
- {id: vector_ports, label: Vector ports, dtype: bool, default: 'False', hide: part}
- id: priority
  label: Priority
  dtype: enum
  options: ["''", "'users'", "'radar'"]
  option_labels: ['Usual (users if wideband)', Users, Radar]
  hide: ${ 'part' if str(priority) == "''" else 'none' }
  category: Design
- {id: max_evm_db, label: 'Floors give way at EVM (dB, None never)', dtype: raw, default: None, hide: part,
   category: Design}

inputs:
- {id: data, domain: message, optional: true, multiplicity: '${ n_users }'}
- {id: reports, domain: message, optional: true}
- {id: channel, domain: message, optional: true, hide: "${ kind == 'transmitter' }"}
- {id: scene, domain: message, optional: true}
- {id: cmd, domain: message, optional: true}
- {id: sound, domain: message, optional: true}
- {id: calibration, domain: message, optional: true}
- {id: async_msgs, domain: message, optional: true}

outputs:
- {label: tx, domain: stream, dtype: complex,
   multiplicity: '${ 1 if vector_ports else frame.n_tx }',
   vlen: '${ frame.n_tx if vector_ports else 1 }'}
- {label: sent, domain: stream, dtype: complex, vlen: '${ frame.n_tx }', optional: true}
- {id: frames, domain: message, optional: true, hide: "${ kind == 'transmitter' }"}
- {id: metrics, domain: message, optional: true}

asserts:
- ${ 1 <= n_users <= 32 }
- ${ 1 <= n_rx <= 64 }
- ${ papr_db >= 0 and epsilon >= 0 }
- ${ 0 < amplitude <= 1 }
- ${ max_evm_db is None or -100 <= max_evm_db <= 0 }
- ${ start_time_s >= 0 and lead_s >= 0 }
- ${ tx_array is None or tx_array.n_elements == frame.n_tx }
- ${ rx_array is None or rx_array.n_elements == n_rx }

templates:
  imports: from gnuradio import drip
  make: |-
    drip.${kind}(
        ${frame}, ${n_users}, constellation='${constellation}',
        % if str(kind) == 'transmitter':
        feedback=${feedback},
        % endif
        code_rate=${code_rate}, take_turns=${take_turns}, queue_s=${queue_s},
        method='${method}', design=${design},
        papr_db=${papr_db}, epsilon=${epsilon}, scene=${scene},
        repeat_lost=${repeat_lost}, amplitude=${amplitude},
        start_time_s=${start_time_s}, lead_s=${lead_s}, n_rx=${n_rx}, snr_db=${snr_db},
        reference=${reference}, tx_spacing=${tx_spacing}, rx_spacing=${rx_spacing},
        tx_array=${tx_array}, rx_array=${rx_array},
        pulse=(drip.pulse(${frame}.sps, ${frame}.rolloff)
               if ${pulse} and not ${frame}.is_wideband else None),
        threads=${threads}, priority=${priority}, max_evm_db=${max_evm_db},
        vector_ports=${vector_ports})
  callbacks:
  - set_papr_db(${papr_db})
  - set_epsilon(${epsilon})
  - set_scene(${scene})
  - set_priority(${priority})
  - set_max_evm_db(${max_evm_db})

documentation: |-
  Sends each user's PDUs as DRIP frames, in timed bursts. Until a user reports its channel
  the frames only sound; without data they go on, for the radar.

  Connect tx to a DRIP Radio, or to a USRP Sink whose TSB tag name is packet_len, and its
  async_msgs back here. Connect sent to a DRIP Radar Front End, and its calibration back here.

  Constellation auto: picks each user's constellation and code rate from its reports.
  Users may take turns: serves them in different frames when they cannot be separated.
  Priority: with Users, SINR floors rise only as far as the users' modes allow. With Radar,
  any floor within reach is held, whatever the users lose.
  Floors give way at EVM: a limit on the users' error that holds under either priority.
  Make frames ahead: a wideband frame is made 4 ms before its time, for the newest channel.
  With 0, or without async_msgs, frames are made as fast as they are taken.
  Own design function: x, gain = f(H, S), such as one from a Python Module block.
  Limit holds after the pulse: the amplifier then sees no higher peaks than the PAPR limit.
  Without it they are about 3.5 dB higher, but the block is several times faster.
  Channel from: the users' reports, or your own messages and DRIP Channel Collector.
  Listen for reports on: a port (loopback only) or HOST:PORT, for users in other processes.
  Empty opens no socket. Users in this flowgraph connect to the reports port.
  Repeat lost data: keeps data until a report acknowledges them. Turn it off if there is no
  way back from the users.
  Amplitude: per channel, with full scale at 1. It is lowered if a peak could clip.
  First burst: on the radio's clock. If that is past, the block catches up.

  The cmd port takes a dict with papr_db, epsilon, gain or max_evm_db. The sound port takes
  {frames: N}.

  Vector ports: tx is one wire of vectors. Leave it off in front of a USRP Sink.

  TX array, RX array: a DRIP Antenna Array's ID, in place of the spacing.

file_format: 1
