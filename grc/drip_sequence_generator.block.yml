# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_sequence_generator
label: DRIP Sequence Generator
category: '[DRIP]/Design'
flags: [python]

parameters:
- {id: n_users, label: Users, dtype: int, default: '4', hide: part}
- {id: n_tx, label: TX antennas, dtype: int, default: '12', hide: part}
- {id: n_rx, label: RX antennas, dtype: int, default: '7', hide: part}
- {id: block_len, label: Block length, dtype: int, default: '7'}
- {id: papr_db, label: PAPR limit (dB), dtype: real, default: '2.5'}
- {id: epsilon, label: Epsilon, dtype: real, default: '1.115'}
- id: objective
  label: Objective
  dtype: enum
  options: [mui, zf_distance]
  option_labels: [MUI, ZF distance]
- id: method
  label: Method
  dtype: enum
  options: [fast, bccd, srip, bnb, sqr_bs]
  option_labels: [Fast, Algorithm 1, SRIP, BnB, SQR-BS]
  hide: ${ 'part' if method == 'fast' else 'none' }
- {id: pulse, label: Pulse, dtype: raw, default: None, hide: part}
- {id: gain, label: Gain (None chooses), dtype: raw, default: None, hide: part}
- {id: snr_db, label: User SNR for the gain (dB), dtype: real, default: '25', hide: part}
- {id: channel, label: First channel, dtype: raw, default: None, hide: part, category: Advanced}
- {id: scene, label: First scene, dtype: raw, default: drip.scene(), hide: part, category: Advanced}
- {id: reference, label: Reference, dtype: raw, default: "'chirp'", hide: part, category: Advanced}
- id: papr_mode
  label: PAPR mode
  dtype: enum
  options: [array, per_antenna]
  option_labels: [Array-wide, Per antenna]
  hide: part
  category: Advanced
- {id: papr_weight, label: PAPR weight, dtype: real, default: '0', hide: part, category: Advanced}
- {id: tx_spacing, label: TX spacing (wavelengths), dtype: real, default: '0.5', hide: part, category: Advanced}
- {id: rx_spacing, label: RX spacing (wavelengths), dtype: real, default: '0.5', hide: part, category: Advanced}
- {id: tx_array, label: TX array, dtype: raw, default: None, hide: part, category: Advanced}
- {id: rx_array, label: RX array, dtype: raw, default: None, hide: part, category: Advanced}
- {id: threads, label: Threads, dtype: int, default: '1', hide: part, category: Advanced}
- {id: metrics_interval, label: Blocks per metrics message, dtype: int, default: '10000', hide: part, category: Advanced}
- id: subcarriers
  label: Subcarriers
  dtype: raw
  default: None
  hide: ${ 'part' if subcarriers is None else 'none' }
  category: Wideband
- {id: prefix_len, label: Prefix (None is an eighth), dtype: raw, default: None, hide: part, category: Wideband}
- {id: crossfade_len, label: Crossfade (None is half), dtype: raw, default: None, hide: part, category: Wideband}
- {id: stop_evm_db, label: 'Stop at EVM (dB, None follows the SNR)', dtype: raw, default: None, hide: part, category: Wideband}
- {id: vector_ports, label: Vector ports, dtype: bool, default: 'False', hide: part}
- {id: max_evm_db, label: 'Floors give way at EVM (dB, None never)', dtype: raw, default: None, hide: part}

inputs:
- {label: user, domain: stream, dtype: complex,
   multiplicity: '${ 1 if vector_ports else n_users }',
   vlen: '${ n_users if vector_ports else 1 }'}
- {id: channel, domain: message, optional: true}
- {id: scene, domain: message, optional: true}
- {id: cmd, domain: message, optional: true}

outputs:
- {label: tx, domain: stream, dtype: complex,
   multiplicity: '${ 1 if vector_ports else n_tx }',
   vlen: '${ n_tx if vector_ports else 1 }'}
- {id: metrics, domain: message, optional: true}

asserts:
- ${ 1 <= n_users <= 32 }
- ${ 1 <= n_tx <= 64 }
- ${ 1 <= n_rx <= 64 }
- ${ 1 <= block_len <= 4096 }
- ${ papr_db >= 0 }
- ${ epsilon >= 0 }
- ${ gain is None or gain > 0 }
- ${ papr_weight >= 0 }
- ${ max_evm_db is None or (-100 <= max_evm_db <= 0 and method == 'fast' and objective == 'mui') }
- ${ pulse is None or (method == 'fast' and papr_weight == 0) }
- ${ subcarriers is None or (block_len >= 16 and block_len & (block_len - 1) == 0) }
- ${ subcarriers is None or (method == 'fast' and pulse is None and papr_weight == 0) }
- ${ subcarriers is not None or prefix_len is crossfade_len is stop_evm_db is None }
- ${ prefix_len is None or 0 <= prefix_len <= block_len }
- ${ threads >= 1 }
- ${ metrics_interval >= 0 }
- ${ tx_array is None or tx_array.n_elements == n_tx }
- ${ rx_array is None or rx_array.n_elements == n_rx }

templates:
  imports: from gnuradio import drip
  make: |-
    drip.sequence_generator(
        n_users=${n_users}, n_tx=${n_tx}, n_rx=${n_rx}, block_len=${block_len},
        papr_db=${papr_db}, epsilon=${epsilon}, objective='${objective}',
        method='${method}', gain=${gain}, snr_db=${snr_db}, reference=${reference},
        papr_mode='${papr_mode}', papr_weight=${papr_weight}, pulse=${pulse},
        tx_spacing=${tx_spacing}, rx_spacing=${rx_spacing}, threads=${threads},
        tx_array=${tx_array}, rx_array=${rx_array},
        metrics_interval=${metrics_interval}, channel=${channel}, scene=${scene},
        subcarriers=${subcarriers}, prefix_len=${prefix_len},
        crossfade_len=${crossfade_len}, stop_evm_db=${stop_evm_db},
        max_evm_db=${max_evm_db}, vector_ports=${vector_ports})
  callbacks:
  - set_papr_db(${papr_db})
  - set_epsilon(${epsilon})
  - set_gain(${gain})
  - set_stop_evm_db(${stop_evm_db})
  - set_max_evm_db(${max_evm_db})
  - set_channel(${channel})
  - set_scene(${scene})
  - set_metrics_interval(${metrics_interval})

documentation: |-
  Turns one symbol stream per user into one DRIP stream per antenna, one sample per
  symbol, with unit mean power per antenna.

  PAPR limit: no sample's power exceeds the mean by more. It always holds.
  Epsilon: how far a block may be from the radar reference. 0 sends the reference and no
  data; 2 is no limit. Start between 1.1 and 1.4.
  Objective: MUI gives the users the cleanest symbols. ZF distance is the paper's cost.
  Method: only Fast keeps up with a radio.
  Pulse: drip.pulse(sps=4, rolloff=0.25) also holds the PAPR limit after that root-raised-
  cosine filter, where the amplifier sees it. The output stays at one sample per symbol.
  Gain: g in |HX - gS|. None chooses the best sum rate at the stated user SNR.
  Floors give way at EVM: the SINR floors give way together before a block's error passes it.
  Reference: 'chirp', 'orthogonal_lfm', or a matrix of TX antennas by block length.
  PAPR mode: Per antenna also gives all antennas equal power.
  PAPR weight: above 0, trades MUI for a PAPR below the limit. About 50 times slower.

  The block waits until it has a channel, from the channel port or First channel. The scene
  port sets targets, interferers and SINR floors. The cmd port takes a dict with papr_db,
  epsilon, gain, stop_evm_db or max_evm_db. Each update is marked by a drip_update tag that
  carries the new gain. A block of symbols that holds NaN goes out as the reference.

  Subcarriers: a list, such as numpy.r_[-104:0, 1:105], makes the blocks wideband. Each
  then takes a symbol per user and subcarrier, and gives a cyclic prefix and Block length
  samples, which must be a power of two. The channel may differ per subcarrier.
  Crossfade: the first samples of the prefix, where the previous block fades out. It keeps
  the spectrum clean. Prefix less Crossfade must cover the spread of the channel's delays.

  Vector ports: one wire of vectors per array, in place of a wire per antenna or user.

  TX array, RX array: a DRIP Antenna Array's ID, in place of the spacing.

file_format: 1
