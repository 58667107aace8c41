version: 1
seed: 7
array:
  n_tx: 2
  n_rx: 2
  tx_spacing: 0.45
  rx_spacing: 0.5
waveform:
  block_len: 16
  papr_db: 3
  papr_mode: "array"
  papr_weight: 0
  pulse: true
  epsilon: 1.4
  constellation: "qpsk"
  objective: "mui"
  method: "fast"
  bccd_iterations: 20
  bccd_updates: 50
  gain: null
  snr_db: null
  reference: "orthogonal_lfm"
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
  k_factor_db: 3
  reflection_db: -10
  angles_deg: []
  correlation: 0
  fade_s: 0
  clock_offset_ppm: []
radar:
  noise_db: -40
  targets:
    - angle_deg: 15
      power_db: 0
      range_m: 450
      velocity_mps: 3
      angle_rate_deg_per_s: 0
      min_sinr_db: 12
      angle_tolerance_deg: 0
  interferers:
    - angle_deg: -40
      power_db: -3
      range_m: 0
      velocity_mps: 0
      angle_rate_deg_per_s: 0
radio:
  freq_hz: 5.8e+09
  samp_rate: 2e+05
  sps: 2
  rolloff: 0.25
  frame_len: 256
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
amplifier:
  model: "table"
  file: "swept.json"
  level_db: 3
  smoothness: 2
