version: 1
seed: 7
array:
  n_tx: 2
  n_rx: 2
  tx_spacing: 0.5
  rx_spacing: 0.5
waveform:
  block_len: 64
  subcarriers: [-26..-1, 1..26]
  prefix_len: 16
  crossfade_len: null
  stop_evm_db: null
  papr_db: 3
  papr_mode: "array"
  papr_weight: 0
  pulse: false
  epsilon: 1.4
  constellation: "16qam"
  code_rate: ""
  objective: "mui"
  method: "fast"
  bccd_iterations: 20
  bccd_updates: 50
  gain: null
  snr_db: null
  reference: "chirp"
  reference_variable: ""
  reference_layout: ""
  threads: 1
users:
  count: 1
  snr_db: 28
  channel: "given"
  channel_variable: ""
  channel_layout: ""
  matrix: [[1+0j, 0+2j]]
  taps: []
  delay_spread_s: 0
  k_factor_db: 3
  reflection_db: -10
  angles_deg: []
  correlation: 0
  fade_s: 0
  clock_offset_ppm: []
  speed_mps: 0
  positions_m: []
  response_interval_s: 0.008
radar:
  noise_db: -40
radio:
  freq_hz: 5.8e+09
  samp_rate: 2500000
  sps: 2
  rolloff: 0.25
  frame_len: 2048
  burst_rate_hz: 1000
  blocks_per_burst: 16
  args: ""
  tx_gain_db: 0
  rx_gain_db: 0
  clock_source: ""
  time_source: ""
  tx_subdev: ""
  rx_subdev: ""
  tx_antenna: ""
  rx_antenna: ""
simulation:
  delay_samples: 40.3
  leakage_db: -40
  gain_error_db: 1
  phase_error_deg: 180
  delay_skew_samples: 0
  phase_noise_deg: 0
  drift_deg: 0
  image_db: -300
  carrier_db: -300
  dc_db: -300
amplifier:
  model: "none"
  file: ""
  level_db: 3
  smoothness: 2
room:
  width_m: 14
  depth_m: 16
  furniture: 10
  furniture_rcs_m2: 0.1
  furniture_spread_db: 8
  objects: []
  wall_reflection_db: -8
  wall_bounces: false
  tx_power_dbm: 0
  antenna_gain_dbi: 5
  noise_figure_db: 8
  min_sinr_db: -200
  people:
    - path_m: [[2, 6], [4, 12]]
      pauses_s: []
      speed_mps: 1.2
      rcs_m2: 0.5
      limbs: false
      swing_m: 0.15
      swing_hz: 1
tx_array:
  positions: []
  table: ""
  table_variable: ""
  table_layout: ""
  angles_deg: []
  response: []
rx_array:
  positions: []
  table: ""
  table_variable: ""
  table_layout: ""
  angles_deg: []
  response: []
