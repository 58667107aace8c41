# SPDX-License-Identifier: GPL-3.0-or-later
"""Radar SINR and MUI over the outer iterations of Algorithm 1."""

import numpy as np
from matplotlib.figure import Figure

from ..plots.style import panels
from ..plots.tables import Rows, groups
from ._draw import MUI, curves, finish, share_y
from ._trials import COSTS, EPSILONS, Run, decibels, mean_db, paper_scene

N_ITERATIONS = 8
# Floor, constellation, epsilon, channels. Only the 50 dB floors bind, which is slow.
CASES = [(20, name, epsilon, 40) for name in ("16qam", "64qam")
         for epsilon in (EPSILONS[2], EPSILONS[4], EPSILONS[6])]
CASES.append((50, "16qam", EPSILONS[6], 12))


def compute(run: Run) -> Rows:
    rows = []
    for floor_db, constellation, epsilon, n_channels in CASES:
        trials = run.trials(n_channels, 1, constellation)
        setting = (epsilon, 2.5, paper_scene(min_sinr_db=floor_db))
        history = trials.design("bccd", *setting, bccd_iterations=N_ITERATIONS).history
        fast = {cost: trials.design(cost, *setting) for cost in COSTS}
        for k in range(N_ITERATIONS):
            # A block that has converged keeps its last value.
            records = [block[min(k, len(block) - 1)] for block in history]
            row = {
                "min_sinr_db": floor_db, "constellation": constellation,
                "epsilon": epsilon, "iteration": k + 1,
                "bccd_sinr_db": mean_db(np.array([each.sinr_db[0] for each in records])),
                "bccd_mui_db": decibels(
                    np.mean([each.mui for each in records] / trials.gains ** 2))}
            for cost, designs in fast.items():
                row[f"{cost}_sinr_db"] = mean_db(designs.sinr_db)[0]
                row[f"{cost}_mui_db"] = decibels(designs.mui.mean())
            rows.append(row)
    return rows


def draw(rows: Rows) -> Figure:
    with panels(2, 3, (4.6, 3.6)) as (figure, axes):
        cases = groups(rows, "min_sinr_db", "constellation")
        for i, ((floor_db, constellation), part) in enumerate(cases):
            for panel, y, label in ((axes[i], "sinr_db", "SINR at 10° (dB)"),
                                    (axes[3 + i], "mui_db", MUI)):
                curves(panel, part, "iteration", f"bccd_{y}", "epsilon", "ε = {}",
                       marker="o", ms=4)
                curves(panel, part, "iteration", f"zf_distance_{y}", "epsilon", "_",
                       ls=":")
                curves(panel, part, "iteration", f"mui_{y}", "epsilon", "_", ls="--")
                finish(panel, f"{constellation}, floors of {floor_db} dB",
                       "Outer iteration", label)
        share_y(axes[:3])
        share_y(axes[3:])
        figure.suptitle("Markers: Algorithm 1. The fast method's result: dotted for "
                        "zf_distance, dashed for mui.")
    return figure
