# SPDX-License-Identifier: GPL-3.0-or-later
# A furnished room in which two people walk while two users get their data.
version: 1
seed: 1

array: {n_tx: 4, n_rx: 4}

waveform:
  constellation: 16qam
  code_rate: 3/4
  block_len: 256
  subcarriers: -104..104 without 0
  prefix_len: 32
  papr_db: 3
  epsilon: 1.3

radio: {freq_hz: 5.8e9, samp_rate: 50e6, burst_rate_hz: 500, blocks_per_burst: 8}

# The virtual radio plays the world below.
users: {count: 2, channel: room, delay_spread_s: 30e-9, k_factor_db: -6, snr_db: 25}

room:
  width_m: 14
  depth_m: 16
  furniture: 150
  min_sinr_db: 15
  people:  # they keep 2 m from the users
    - {path_m: [[-4.5, 7.5], [-5, 12.5], [0.5, 13.5], [-1.5, 9]], pauses_s: [0, 0, 2, 0]}
    - {path_m: [[3, 12], [0.5, 4], [-1, 9.5]], speed_mps: 1.2}

simulation:
  leakage_db: -40
  phase_noise_deg: 1.5
  drift_deg: 1
  image_db: -35
  carrier_db: -40
  dc_db: -50

amplifier: {model: rapp, level_db: 12}
