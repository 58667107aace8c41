# SPDX-License-Identifier: GPL-3.0-or-later
# Wideband blocks over indoor multipath, for design, demo and sweep.
version: 1
seed: 1

array: {n_tx: 4, n_rx: 4}

waveform:
  constellation: 16qam
  block_len: 256
  subcarriers: -104..104 without 0
  prefix_len: 32
  papr_db: 3
  epsilon: 1.3

radio: {freq_hz: 5.8e9, samp_rate: 50e6}

users: {count: 2, channel: rayleigh, delay_spread_s: 30e-9, snr_db: 25}

radar:
  noise_db: -40
  targets:
    - {angle_deg: -25, range_m: 6, velocity_mps: 1, power_db: -10, min_sinr_db: 20}
    - {angle_deg: 20, range_m: 14, velocity_mps: -1, power_db: -10, min_sinr_db: 20}
  interferers:
    - {angle_deg: 50, range_m: 9, power_db: 0}
