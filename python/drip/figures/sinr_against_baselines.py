# SPDX-License-Identifier: GPL-3.0-or-later
"""The weaker target's SINR against epsilon, beside the baselines."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

from ..plots.style import LIMIT, panels
from ..plots.tables import Rows, groups
from ._draw import EPSILON, finish, method_curves, share_y
from ._trials import COSTS, EPSILONS, Run, mean_db, paper_scene


def compute(run: Run) -> Rows:
    trials = run.trials(60, fade_len=1)
    rows = []
    for method, epsilon in product((*COSTS, "srip", "bnb", "sqr_bs"), EPSILONS):
        weaker = None
        for floor_db in (20, 50):
            if weaker is None or method in COSTS:  # the baselines ignore floors
                scene = paper_scene(min_sinr_db=floor_db)
                weaker = trials.design(method, epsilon, 2.5, scene).sinr_db.min(axis=1)
            rows.append({"min_sinr_db": floor_db, "method": method, "epsilon": epsilon,
                         "sinr_db": mean_db(weaker),
                         "floors_met": np.mean(weaker >= floor_db - 0.01)})
    return rows


def draw(rows: Rows) -> Figure:
    with panels(1, 2) as (figure, axes):
        for panel, (floor_db, part) in zip(axes, groups(rows, "min_sinr_db")):
            method_curves(panel, part, "epsilon", "sinr_db")
            panel.axhline(floor_db, color=LIMIT, ls=":", label="Floor")
            finish(panel, f"Floors of {floor_db} dB", EPSILON,
                   "SINR of the weaker target (dB)")
        share_y(axes)
    return figure
