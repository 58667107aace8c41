# SPDX-License-Identifier: GPL-3.0-or-later
# Scenario keys that `--device NAME` sets. None of these has been tried on hardware.
# Each rate divides its device's master clock by an even number.
b210:
  array.n_tx: 2
  array.n_rx: 2
  users.count: 1  # two would leave the antennas no freedom to meet the limits
  waveform.pulse: true
  radio.args: type=b200,master_clock_rate=16e6
  radio.samp_rate: 2000000
  radio.tx_subdev: A:A A:B
  radio.rx_subdev: A:A A:B
  radio.tx_antenna: TX/RX
  radio.rx_antenna: RX2
  radio.tx_gain_db: 0
  radio.rx_gain_db: 20

two-x310:
  array.n_tx: 4
  array.n_rx: 4
  waveform.pulse: true
  radio.args: type=x300,addr0=192.168.40.2,addr1=192.168.50.2
  radio.samp_rate: 2000000
  radio.clock_source: external
  radio.time_source: external
  radio.tx_subdev: A:0 B:0
  radio.rx_subdev: A:0 B:0
  radio.tx_antenna: TX/RX
  radio.rx_antenna: RX2
  radio.tx_gain_db: 0
  radio.rx_gain_db: 10

n310:
  array.n_tx: 4
  array.n_rx: 4
  waveform.pulse: true
  radio.args: type=n3xx,addr=192.168.10.2,master_clock_rate=125e6
  radio.samp_rate: 2500000
  radio.tx_subdev: A:0 A:1 B:0 B:1
  radio.rx_subdev: A:0 A:1 B:0 B:1
  radio.tx_antenna: TX/RX
  radio.rx_antenna: RX2
  radio.tx_gain_db: 0
  radio.rx_gain_db: 30

x410:
  array.n_tx: 4
  array.n_rx: 4
  waveform.pulse: true
  radio.args: type=x4xx,addr=192.168.10.2,master_clock_rate=250e6
  radio.samp_rate: 2500000
  radio.tx_subdev: A:0 A:1 B:0 B:1
  radio.rx_subdev: A:0 A:1 B:0 B:1
  radio.tx_antenna: TX/RX0
  radio.rx_antenna: RX1
  radio.tx_gain_db: 0
  radio.rx_gain_db: 20
