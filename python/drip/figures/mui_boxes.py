# SPDX-License-Identifier: GPL-3.0-or-later
"""The spread of MUI at each epsilon. Whiskers reach 1.5 interquartile ranges."""

from itertools import product

from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure

from ..plots.style import panels
from ..plots.tables import Rows, groups
from ._draw import EPSILON, MUI, TITLES, finish, share_y
from ._trials import COSTS, EPSILONS, Run, decibels

# Matplotlib's name of each statistic, and the table's.
STATISTICS = {"whislo": "lower_whisker_db", "q1": "lower_quartile_db", "med": "median_db",
              "q3": "upper_quartile_db", "whishi": "upper_whisker_db"}


def compute(run: Run) -> Rows:
    trials = run.trials(200)
    rows = []
    for papr_db, method, epsilon in product((2.5, 6), COSTS, EPSILONS):
        box, = boxplot_stats(decibels(trials.design(method, epsilon, papr_db).mui))
        rows.append({"papr_limit_db": papr_db, "method": method, "epsilon": epsilon,
                     **{name: box[key] for key, name in STATISTICS.items()}})
    return rows


def draw(rows: Rows) -> Figure:
    with panels(2, 2) as (figure, axes):
        cases = groups(rows, "papr_limit_db", "method")
        for panel, ((papr_db, method), part) in zip(axes, cases):
            panel.bxp([{"label": f"{row['epsilon']:.2f}",
                        **{key: row[name] for key, name in STATISTICS.items()}}
                       for row in part], showfliers=False, medianprops={"lw": 2})
            finish(panel, f"{TITLES[method]}, η = {papr_db} dB", EPSILON, MUI)
        share_y(axes)
    return figure
