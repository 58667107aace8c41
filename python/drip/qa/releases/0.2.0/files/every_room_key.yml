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
  code_rate: "3/4"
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
  channel: "room"
  channel_variable: ""
  channel_layout: ""
  matrix: []
  taps: []
  delay_spread_s: 3e-08
  k_factor_db: -6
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
  phase_noise_deg: 1.5
  drift_deg: 1
  image_db: -35
  carrier_db: -40
  dc_db: -50
amplifier:
  model: "rapp"
  file: ""
  level_db: 12
  smoothness: 2
room:
  width_m: 14
  depth_m: 16
  furniture: 150
  furniture_rcs_m2: 0.1
  furniture_spread_db: 8
  objects: []
  wall_reflection_db: -8
  wall_bounces: false
  tx_power_dbm: 0
  antenna_gain_dbi: 5
  noise_figure_db: 8
  min_sinr_db: 15
  people:
    - path_m: [[-4.5, 7.5], [-5, 12.5], [0.5, 13.5], [-1.5, 9]]
      pauses_s: [0, 0, 2, 0]
      speed_mps: 1
      rcs_m2: 0.5
      limbs: true
      swing_m: 0.15
      swing_hz: 1
    - path_m: [[3, 12], [0.5, 4], [-1, 9.5]]
      pauses_s: []
      speed_mps: 1.2
      rcs_m2: 0.5
      limbs: true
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
