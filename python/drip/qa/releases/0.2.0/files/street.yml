# SPDX-License-Identifier: GPL-3.0-or-later
# The dashboard's world: three weak movers among strong clutter, with floors that bind.
version: 1
seed: 1

array: {n_tx: 4, n_rx: 4}
waveform: {constellation: 16qam, block_len: 64, papr_db: 4, epsilon: 1.4}
radio: {freq_hz: 5.8e9, samp_rate: 2e6, sps: 2, rolloff: 0.25}

# The virtual radio plays the world below.
users: {count: 2, channel: rician, k_factor_db: 6, angles_deg: [-50, 45], snr_db: 32}

radar:
  noise_db: -40
  targets:
    - {angle_deg: -38, angle_rate_deg_per_s: 1.5, range_m: 2300, velocity_mps: 14,
       power_db: -23, min_sinr_db: 20, angle_tolerance_deg: 2}
    - {angle_deg: 28, angle_rate_deg_per_s: -1, range_m: 3500, velocity_mps: -22,
       power_db: -23, min_sinr_db: 20, angle_tolerance_deg: 2}
    - {angle_deg: 5, angle_rate_deg_per_s: 1, range_m: 1500, velocity_mps: 31,
       power_db: -21, min_sinr_db: 20, angle_tolerance_deg: 2}
  interferers:
    - {angle_deg: 55, range_m: 2600, power_db: -8}
    - {angle_deg: -58, range_m: 1000, power_db: -12}
    - {angle_deg: -15, range_m: 4000, power_db: -18}
