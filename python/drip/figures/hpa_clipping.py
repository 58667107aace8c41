# SPDX-License-Identifier: GPL-3.0-or-later
"""Rate per user against the PAPR limit, behind an amplifier that clips."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

from .. import drip_python as drip
from ..plots.style import panels
from ..plots.tables import Rows, column, groups
from ._draw import ETA, TITLES, finish, share_y
from ._trials import ARRAY, BLOCK_LEN, COSTS, Run

NOISE_POWER = 0.01


def compute(run: Run) -> Rows:
    trials = run.trials(150)
    n_users = trials.symbols.shape[1]
    to_unit_power = (ARRAY.n_tx * BLOCK_LEN) ** 0.5
    rows = []
    for method, papr_db in product(COSTS, np.arange(0, 6.1, 0.5).tolist()):
        x = trials.design(method, 2, papr_db).x
        for level_db in (None, 3, 2, 1, 0):
            sent = x if level_db is None else drip.amplify(
                x * to_unit_power, "clip", level_db) / to_unit_power
            rows.append({"method": method, "papr_limit_db": papr_db,
                         "clip_level_db": level_db,
                         "user_rate": trials.sum_rate(sent, NOISE_POWER) / n_users})
    return rows


def draw(rows: Rows) -> Figure:
    with panels(1, 2) as (figure, axes):
        for panel, (method, part) in zip(axes, groups(rows, "method")):
            for level_db, curve in groups(part, "clip_level_db"):
                label = "Unclipped" if level_db is None else f"Clipped at {level_db} dB"
                panel.plot(column(curve, "papr_limit_db"), column(curve, "user_rate"),
                           label=label)
            finish(panel, TITLES[method], ETA, "Rate per user (bit/s/Hz)")
        share_y(axes)
    return figure
