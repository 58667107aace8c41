# SPDX-License-Identifier: GPL-3.0-or-later
"""Mean MUI against the PAPR limit, for several epsilon."""

from itertools import product

from matplotlib.figure import Figure

from ..plots.style import panels
from ..plots.tables import Rows, groups
from ._draw import ETA, TITLES, curves, finish, share_y
from ._trials import COSTS, EPSILONS, Run, decibels


def compute(run: Run) -> Rows:
    trials = run.trials(150)
    return [{"method": method, "epsilon": epsilon, "papr_limit_db": papr_db,
             "mui_db": decibels(trials.design(method, epsilon, papr_db).mui.mean())}
            for method, epsilon, papr_db in product(COSTS, EPSILONS[3:], range(10))]


def draw(rows: Rows) -> Figure:
    with panels(1, 2) as (figure, axes):
        for panel, (method, part) in zip(axes, groups(rows, "method")):
            curves(panel, part, "papr_limit_db", "mui_db", "epsilon", "ε = {:.2f}")
            finish(panel, TITLES[method], ETA, "Mean MUI (dB)", loc="lower left")
        share_y(axes)
    return figure
