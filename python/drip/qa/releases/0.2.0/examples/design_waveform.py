#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The designer alone: data for four users in a waveform that also lights a target."""

import numpy as np
from gnuradio import drip

random = np.random.default_rng(1)
channel = (random.normal(size=(4, 12)) + 1j * random.normal(size=(4, 12))) / np.sqrt(2)
symbols = random.choice(drip.constellation("16qam").points, (100, 4, 7))

designer = drip.designer(n_tx=12, n_rx=7, block_len=7, papr_db=2.5, epsilon=1.3)
designer.set_channel(channel)
designer.set_scene(drip.scene(targets=[drip.target(angle_deg=10, min_sinr_db=20)],
                              interferers=[drip.interferer(angle_deg=-50)]))
result = designer.design(symbols)

received = channel @ result.x / result.gain
evm_db = 20 * np.log10(np.linalg.norm(received - symbols) / np.linalg.norm(symbols))
print(f"{result.feasible.sum()} of {len(symbols)} blocks meet every limit")
print(f"worst PAPR {result.papr_db.max():.2f} dB")
print(f"worst SINR {result.sinr_db.min():.2f} dB")
print(f"EVM {evm_db:.2f} dB")
