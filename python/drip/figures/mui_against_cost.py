# SPDX-License-Identifier: GPL-3.0-or-later
"""MUI against the paper's cost, with its two upper bounds."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

from .. import drip_python as drip
from ..plots.style import panels
from ..plots.tables import Rows, column, groups
from ._draw import MUI, TITLES, finish, share_y
from ._trials import COSTS, Run, decibels


def compute(run: Run) -> Rows:
    trials = run.trials(100, fade_len=1)
    rows = []
    for method, papr_db in product(COSTS, (0, 1, 2, 3, 4)):
        designs = trials.design(method, 2, papr_db)
        for i, (x, gain) in enumerate(zip(designs.x, trials.gains)):
            bounds = drip.mui_upper_bounds(trials.channels[i], x, trials.symbols[i], gain)
            rows.append({
                "method": method, "papr_limit_db": papr_db,
                "cost_db": decibels(np.linalg.norm(x - trials.zero_forcing[i]) ** 2),
                "mui_db": decibels(designs.mui[i]),
                "frobenius_bound_db": decibels(bounds[0] / gain ** 2),
                "restricted_bound_db": decibels(bounds[1] / gain ** 2)})
    return rows


def draw(rows: Rows) -> Figure:
    with panels(1, 2) as (figure, axes):
        for panel, (method, part) in zip(axes, groups(rows, "method")):
            for name, label in (("frobenius_bound_db", "Frobenius bound"),
                                ("restricted_bound_db", "Tighter bound"),
                                ("mui_db", "MUI")):
                panel.plot(column(part, "cost_db"), column(part, name), ".", ms=3,
                           label=label)
            finish(panel, TITLES[method], "The paper's cost |X - X_zf|² (dB)", MUI,
                   markerscale=3)
        share_y(axes)
    return figure
