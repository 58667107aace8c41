# SPDX-License-Identifier: GPL-3.0-or-later
"""Not in the paper: how far each block's cost can be above the best possible."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

from ..plots.style import panels
from ..plots.tables import Rows, select
from ._draw import TITLES, curves, finish
from ._trials import COSTS, EPSILONS, Run

PERCENTILES = (0, 1, *range(5, 100, 5), 99, 100)


def compute(run: Run) -> Rows:
    trials = run.trials(500, fade_len=1)
    rows = []
    for method, epsilon in product(COSTS, (EPSILONS[2], EPSILONS[5], EPSILONS[6], 2)):
        designs = trials.design(method, epsilon, 2.5, certify=True)
        gaps = designs.cost - designs.lower_bound
        rows += [{"method": method, "epsilon": epsilon, "percentile": percentile,
                  "gap": np.percentile(gaps, percentile),
                  "gap_over_cost": np.percentile(gaps / designs.cost, percentile)}
                 for percentile in PERCENTILES]
    return rows


def draw(rows: Rows) -> Figure:
    with panels(1, 2) as (figure, axes):
        for panel, method, x, label in zip(axes, COSTS, ("gap", "gap_over_cost"),
                                           ("Cost - bound", "(Cost - bound) / cost")):
            curves(panel, select(rows, method=method), x, "percentile", "epsilon",
                   "ε = {}")
            if method == "mui":
                panel.set_xscale("symlog", linthresh=1e-5)
            finish(panel, TITLES[method], label, "Blocks below (%)")
    return figure
