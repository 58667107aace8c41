# SPDX-License-Identifier: GPL-3.0-or-later
"""Rooms and bursts that several tests share."""

import numpy as np
from gnuradio import drip
from stream_rig import gaussian

LIGHT_MPS, FREQ_HZ, RATE, BLOCK_LEN = 299792458.0, 5.8e9, 50e6, 256
WAVELENGTH_M = LIGHT_MPS / FREQ_HZ
K = np.r_[-104:0, 1:105]
GAIN = 10 ** 0.5  # 5 dBi
FLAWLESS = {"simulation.phase_noise_deg": 0, "simulation.drift_deg": 0,
            "simulation.image_db": -300, "simulation.carrier_db": -300,
            "simulation.dc_db": -300, "amplifier.model": "none",
            "room.noise_figure_db": -200}
BARE = {**FLAWLESS, "room.furniture": 0, "room.people": [], "simulation.leakage_db": -300,
        "room.wall_reflection_db": -300}


def room(base=None, **changes):
    keys = {key.replace("__", "."): value for key, value in changes.items()}
    return drip.load_scenario("room", {**(base or {}), **keys})


def error_db(found, expected):
    return 10 * np.log10(np.sum(np.abs(found - expected) ** 2)
                         / np.sum(np.abs(expected) ** 2) + 1e-30)


def ofdm(seed, n_blocks, n_tx=4):
    """One block of unit power, repeated, and its spectrum."""
    spectrum = np.zeros((n_tx, BLOCK_LEN), complex)
    spectrum[:, K] = np.exp(1j * np.angle(gaussian(seed, n_tx, len(K))))
    block = np.fft.ifft(spectrum) * BLOCK_LEN / np.sqrt(len(K))
    return np.tile(block, n_blocks), np.fft.fft(block)[:, K]
