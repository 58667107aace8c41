# SPDX-License-Identifier: GPL-3.0-or-later
id: drip_radio
label: DRIP Radio
category: '[DRIP]/Link'
flags: [python, throttle]

parameters:
- id: preset
  label: Preset
  dtype: enum
  options: ["''", "'b210'", "'x310'", "'two-x310'", "'n310'", "'x410'", "'b210-wide'",
            "'x310-wide'", "'two-x310-wide'", "'n310-wide'", "'x410-wide'"]
  option_labels: [None, B210, X310, Two X310s, N310, X410, B210 wideband, X310 wideband,
                  Two X310s wideband, N310 wideband, X410 wideband]
- {id: args, label: Device arguments, dtype: string, default: ''}
- {id: n_tx, label: TX channels, dtype: int, default: '4'}
- {id: n_rx, label: RX channels, dtype: int, default: '4'}
- {id: freq_hz, label: Frequency (Hz), dtype: real, default: '5.8e9'}
- {id: samp_rate, label: Sample rate, dtype: raw, default: samp_rate}
- {id: tx_gain_db, label: TX gain (dB), dtype: real, default: '0',
   hide: "${ 'none' if n_tx else 'all' }"}
- {id: rx_gain_db, label: RX gain (dB), dtype: raw, default: None,
   hide: "${ 'part' if rx_gain_db is None else 'none' }"}
- id: windows
  label: Receive
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Continuously, One window per burst]
  hide: ${ 'none' if windows else 'part' }
- {id: window_extra_samples, label: Window past the burst (samples), dtype: int, default: '512',
   hide: "${ 'part' if windows else 'all' }"}
- {id: clock_source, label: Clock source, dtype: string, default: '', hide: part, category: Wiring}
- {id: time_source, label: Time source, dtype: string, default: '', hide: part, category: Wiring}
- {id: tx_subdev, label: TX subdevices, dtype: string, default: '', hide: part, category: Wiring}
- {id: rx_subdev, label: RX subdevices, dtype: string, default: '', hide: part, category: Wiring}
- {id: tx_antenna, label: TX port, dtype: string, default: '', hide: part, category: Wiring}
- {id: rx_antenna, label: RX port, dtype: string, default: '', hide: part, category: Wiring}

inputs:
- {label: tx, domain: stream, dtype: complex, vlen: '${ max(n_tx, 1) }',
   hide: '${ n_tx == 0 }'}
- {id: command, domain: message, optional: true}

outputs:
- {label: rx, domain: stream, dtype: complex, vlen: '${ n_rx }'}
- {id: async_msgs, domain: message, optional: true, hide: '${ n_tx == 0 }'}

asserts:
- ${ str(preset) != "''" or len(args.strip(', ')) > 0 }
- ${ 0 <= n_tx <= 64 and 1 <= n_rx <= 64 }
- ${ freq_hz > 0 and (samp_rate is None or samp_rate > 0) }
- ${ window_extra_samples >= 0 and (n_tx > 0 or not windows) }

templates:
  imports: from gnuradio import drip
  make: |-
    drip.radio(
        ${preset}, ${args}, n_tx=${n_tx}, n_rx=${n_rx}, freq_hz=${freq_hz},
        samp_rate=${samp_rate}, tx_gain_db=${tx_gain_db}, rx_gain_db=${rx_gain_db},
        windows=${windows}, window_extra_samples=${window_extra_samples},
        clock_source=${clock_source} or None, time_source=${time_source} or None,
        tx_subdev=${tx_subdev} or None, rx_subdev=${rx_subdev} or None,
        tx_antenna=${tx_antenna} or None, rx_antenna=${rx_antenna} or None)
  callbacks:
  - device.set_tx_gain(${tx_gain_db})
  - device.set_rx_gain(${rx_gain_db})
  - device.set_freq(${freq_hz})

documentation: |-
  Opens, clocks, tunes and starts a USRP, sends timed bursts, and receives. It has been
  verified on the virtual radio, and not yet on hardware.

  Connect a DRIP Transmitter with vector ports to tx, and async_msgs back to it: it then
  skips ahead as soon as a burst is late. Connect rx to a DRIP Radar Front End with vector
  ports. For a user, set TX channels to 0 and RX channels to 1.

  Preset: the device's address, master clock, ports, clocks, rate and receive gain. A field
  that is empty or None takes the preset's value.
  Device arguments: UHD's. They add to the preset's, so addr=192.168.20.2 keeps its master
  clock. Without a preset they must not be empty.
  Sample rate: must be the frame's. A rate that the device does not have is refused, and
  the error names the nearest.
  Receive: windows suit short bursts at a high rate. They must not overlap.

  The command port takes a dict with antenna, tx_gain_db, rx_gain_db or freq_hz.

file_format: 1
