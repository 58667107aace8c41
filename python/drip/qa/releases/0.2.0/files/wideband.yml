seed: 7
array: {n_tx: 2, n_rx: 2}
waveform: {block_len: 64, subcarriers: +-1..26, prefix_len: 16, papr_db: 3, epsilon: 1.4}
users: {count: 1, channel: room, delay_spread_s: 30e-9, snr_db: 28}
radio: {samp_rate: 20e6, blocks_per_burst: 16}
room:
  width_m: 14
  depth_m: 16
  furniture: 10
  people:
    - {path_m: [[2, 6], [4, 12]], speed_mps: 1.2, limbs: false}
