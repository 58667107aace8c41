# SPDX-License-Identifier: GPL-3.0-or-later
"""Rate per user against SNR, aiming at the ZF or at the MMSE precoder's output."""

import dataclasses
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from ..plots.style import panels
from ..plots.tables import Rows, groups, select
from ._draw import TITLES, curves, finish, share_y
from ._trials import BLOCK_LEN, COSTS, Run, Trials


def compute(run: Run) -> Rows:
    trials = run.trials(100)
    n_users = trials.symbols.shape[1]
    rows = []
    for snr_db in range(-10, 31, 2):
        noise_power = 10 ** (-snr_db / 10)
        aims = {"zf": (trials, trials.gains), "mmse": _mmse(trials, noise_power)}
        for method, papr_db, precoder in product(COSTS, (0, 1, 3), aims):
            aim, gains = aims[precoder]
            rate = trials.sum_rate(aim.design(method, 1, papr_db).x, noise_power, gains)
            rows.append({"method": method, "precoder": precoder, "papr_limit_db": papr_db,
                         "snr_db": snr_db, "user_rate": rate / n_users})
    return rows


def _mmse(trials: Trials, noise_power: float) -> tuple[Trials, np.ndarray]:
    """Trials whose symbols are what MMSE delivers, and the gains that leave no bias."""
    n_users = trials.symbols.shape[1]
    gram = trials.channels @ trials.channels.conj().swapaxes(1, 2)
    fade_gains = np.mean(trials.gains.reshape(-1, trials.fade_len) ** 2, axis=1)
    loading = n_users * BLOCK_LEN * noise_power * fade_gains.repeat(trials.fade_len)
    through = gram @ np.linalg.inv(gram + loading[:, None, None] * np.eye(n_users))
    aim = dataclasses.replace(trials, symbols=through @ trials.symbols)
    return aim, aim.gains * np.trace(through, axis1=1, axis2=2).real / n_users


def draw(rows: Rows) -> Figure:
    with panels(1, 2) as (figure, axes):
        for panel, (method, part) in zip(axes, groups(rows, "method")):
            for precoder, line in (("zf", "-"), ("mmse", "--")):
                curves(panel, select(part, precoder=precoder), "snr_db", "user_rate",
                       "papr_limit_db", precoder.upper() + ", η = {} dB", ls=line)
            finish(panel, TITLES[method], "1 / noise power (dB)",
                   "Rate per user (bit/s/Hz)")
        share_y(axes)
    return figure
