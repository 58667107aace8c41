# SPDX-License-Identifier: GPL-3.0-or-later
"""Each block's MUI against the PAPR that it reached."""

from itertools import product

from matplotlib.figure import Figure

from ..plots.style import panels
from ..plots.tables import Rows, groups
from ._draw import MUI, TITLES, curves, finish, share_y
from ._trials import COSTS, Run, decibels


def compute(run: Run) -> Rows:
    trials = run.trials(300, fade_len=1)
    rows = []
    for method, limit_db in product(COSTS, (0, 1, 2, 3, 6, 9)):
        designs = trials.design(method, 2, limit_db)
        rows += [{"method": method, "papr_limit_db": limit_db, "papr_db": papr_db,
                  "mui_db": mui_db}
                 for papr_db, mui_db in zip(designs.papr_db, decibels(designs.mui))]
    return rows


def draw(rows: Rows) -> Figure:
    with panels(1, 2) as (figure, axes):
        for panel, (method, part) in zip(axes, groups(rows, "method")):
            curves(panel, part, "papr_db", "mui_db", "papr_limit_db", "η = {} dB", ls="",
                   marker=".", ms=3)
            finish(panel, TITLES[method], "PAPR (dB)", MUI, markerscale=3)
        share_y(axes)
    return figure
