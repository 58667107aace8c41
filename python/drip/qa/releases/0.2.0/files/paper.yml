# SPDX-License-Identifier: GPL-3.0-or-later
# The setting of most results in the DRIP paper. All reflectors share one range-Doppler cell.
version: 1
seed: 1

array:
  n_tx: 12
  n_rx: 7
  tx_spacing: 0.5  # wavelengths
  rx_spacing: 0.5

waveform:
  constellation: 16qam
  block_len: 7
  papr_db: 2.5
  epsilon: 1.3367  # 0 sends the radar's chirp; 2 leaves the waveform free

users:
  count: 4
  channel: rayleigh
  snr_db: 30

radar:
  noise_db: -40
  targets:
    - angle_deg: 10
      power_db: 0
      min_sinr_db: 20
    - angle_deg: 30
      power_db: 0
      min_sinr_db: 20
  interferers:
    - angle_deg: -50
      power_db: 0
