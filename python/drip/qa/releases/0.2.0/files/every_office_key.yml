version: 1
seed: 1
array:
  n_tx: 4
  n_rx: 4
  tx_spacing: 0.5
  rx_spacing: 0.5
waveform:
  block_len: 256
  subcarriers: [-104..-1, 1..104]
  prefix_len: 32
  crossfade_len: null
  stop_evm_db: null
  papr_db: 3
  papr_mode: "array"
  papr_weight: 0
  pulse: false
  epsilon: 1.3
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
  count: 2
  snr_db: 25
  channel: "given"
  channel_variable: ""
  channel_layout: ""
  matrix: []
  taps: [[[1+0j, 0+1j, 0+0j, 1+0j], [0+0j, 1+0j, 2+0j, 1+0j]], [[1+0j, 0+0j, 0+0j, 0+0j], [0+0j, 0+0j, 1+0j, 0+0j]]]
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
  targets:
    - angle_deg: -25
      power_db: -10
      range_m: 6
      velocity_mps: 1
      angle_rate_deg_per_s: 0
      min_sinr_db: 20
      angle_tolerance_deg: 0
    - angle_deg: 20
      power_db: -10
      range_m: 14
      velocity_mps: -1
      angle_rate_deg_per_s: 0
      min_sinr_db: 20
      angle_tolerance_deg: 0
  interferers:
    - angle_deg: 50
      power_db: 0
      range_m: 9
      velocity_mps: 0
      angle_rate_deg_per_s: 0
radio:
  freq_hz: 5.8e+09
  samp_rate: 5e+07
  sps: 2
  rolloff: 0.25
  frame_len: 2048
  burst_rate_hz: 500
  blocks_per_burst: 8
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
  width_m: 0
  depth_m: 0
  furniture: 150
  furniture_rcs_m2: 0.1
  furniture_spread_db: 8
  objects: []
  wall_reflection_db: -8
  wall_bounces: false
  tx_power_dbm: 0
  antenna_gain_dbi: 5
  noise_figure_db: 8
  min_sinr_db: -200
tx_array:
  positions: [[0, 0], [0.5, 0], [1, 0.1], [1.5, 0]]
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
