seed: 7
array: {n_tx: 2, n_rx: 2, tx_spacing: 0.45}
waveform: {block_len: 16, papr_db: 3, epsilon: 1.4, constellation: QPSK}
users: {count: 1, channel: channel.csv, snr_db: 28}
radio: {frame_len: 256, samp_rate: 2e5}
radar:
  targets:
    - {angle_deg: 15, min_sinr_db: 12, range_m: 450, velocity_mps: 3}
  interferers:
    - {angle_deg: -40, power_db: -3}
