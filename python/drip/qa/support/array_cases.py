# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays other than a uniform line, in plain NumPy."""

import numpy as np
from gnuradio import drip


def ring_xy(count, radius=0.7):
    around = 2 * np.pi * np.arange(count) / count
    return radius * np.c_[np.sin(around), np.cos(around)]


def line_xy(count, spacing=0.5):
    return np.c_[spacing * np.arange(count), np.zeros(count)]


def isotropic(xy):
    """The response as a function of angles; elements are the last axis."""
    def response(angles_deg):
        angles = np.radians(angles_deg)
        return np.exp(2j * np.pi * np.stack([np.sin(angles), np.cos(angles)], -1) @ xy.T)
    return response


def coupled(xy, seed=0):
    """Elements that face ahead, on unequal cables, and hear neighbours at -10 dB."""
    rng = np.random.default_rng(seed)
    apart = np.linalg.norm(xy[:, None] - xy, axis=2) + np.eye(len(xy))
    coupling = 0.16 / apart * np.exp(-2j * np.pi * apart)
    np.fill_diagonal(coupling, 1)
    cables = rng.uniform(0.8, 1.2, len(xy)) * np.exp(2j * np.pi * rng.random(len(xy)))

    def response(angles_deg):
        pattern = 1 + 0.7 * np.cos(np.radians(angles_deg))
        return pattern[..., None] * isotropic(xy)(angles_deg) @ coupling * cables
    return response


def measured(response, first_deg=-60, last_deg=60, step_deg=5):
    angles = np.arange(first_deg, last_deg + step_deg / 2, step_deg)
    return drip.antenna_array(angles_deg=angles, response=response(angles))


def error_db(found, true, any_phase=False):
    """Of the worst row; with any_phase, after the best turn of each row."""
    if any_phase:
        found = found * np.exp(1j * np.angle(np.sum(true * found.conj(), -1)))[..., None]
    shares = np.sum(abs(found - true) ** 2, -1) / np.sum(abs(true) ** 2, -1)
    return 10 * np.log10(np.max(shares) + 1e-30)
