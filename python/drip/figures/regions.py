# SPDX-License-Identifier: GPL-3.0-or-later
"""The distance reached against its limit: the sensing and communication regions."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

from ..plots.style import BASELINE, LIMIT, panels
from ..plots.tables import Rows
from ._draw import method_curves
from ._trials import COSTS, EPSILONS, Run, paper_scene


def compute(run: Run) -> Rows:
    draws = [run.trials(20, constellation=name)
             for name in ("qpsk", "16qam", "64qam", "16psk", "64psk")]
    scenes = [paper_scene(min_sinr_db=floor_db) for floor_db in (10, 20)]
    rows = []
    for method, epsilon in product(COSTS, sorted((*EPSILONS, 1.2, 1.3, 1.4142, 1.48))):
        distances = np.concatenate([
            trials.design(method, epsilon, papr_db, scene).similarity
            for trials, papr_db, scene in product(draws, (0, 3, 9), scenes)])
        rows.append({"method": method, "epsilon_squared": epsilon ** 2,
                     "distance_squared": np.mean(distances ** 2),
                     "share_at_limit": np.mean(distances > epsilon - 1e-3)})
    return rows


def draw(rows: Rows) -> Figure:
    with panels(1, 2) as (figure, axes):
        axes[0].plot([0, 2.5], [0, 2.5], color=LIMIT, ls=":", label="The limit")
        for panel, y, label in ((axes[0], "distance_squared", "Mean |x - x₀|²"),
                                (axes[1], "share_at_limit", "Share of blocks")):
            method_curves(panel, rows, "epsilon_squared", y)
            panel.axvline(1.78, color=BASELINE, ls="--", label="The paper's border")
            panel.set(xlabel="ε²", ylabel=label)
        axes[0].set_title("S region on the limit, C region below it")
        axes[1].set_title("Blocks held by the similarity limit")
        axes[0].legend(loc="lower right")
    return figure
