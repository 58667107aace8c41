# SPDX-License-Identifier: GPL-3.0-or-later
# Four antennas each way, as an N310 has, serving two users while two targets move.
version: 1
seed: 1

array:
  n_tx: 4
  n_rx: 4

waveform:
  constellation: qpsk
  block_len: 64
  papr_db: 3
  epsilon: 1.3

radio:
  freq_hz: 5.8e9
  samp_rate: 2e6
  sps: 2
  rolloff: 0.25

# The virtual radio plays the world below.
users:
  count: 2
  channel: rician
  k_factor_db: 3
  snr_db: 25

radar:
  noise_db: -40
  targets:
    - angle_deg: -25
      range_m: 600
      velocity_mps: 14
      power_db: -10
      min_sinr_db: 20
    - angle_deg: 20
      range_m: 1500
      velocity_mps: -22
      power_db: -10
      min_sinr_db: 20
  interferers:
    - angle_deg: 50
      range_m: 300
      power_db: 5
