# SPDX-License-Identifier: GPL-3.0-or-later
"""The mean SINR of a probe target at each angle, against the interferer and noise."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

from .. import drip_python as drip
from ..plots.style import LIMIT, panels
from ..plots.tables import Rows, groups, select
from ._draw import SINR, curves, finish
from ._trials import ARRAY, COSTS, EPSILONS, Run, mean_db, paper_scene

TARGET_PAIRS_DEG = ((10, 30), (-40, 20))


def compute(run: Run) -> Rows:
    trials = run.trials(60, 1, "64qam")
    probes = {angle: paper_scene([angle]) for angle in range(-90, 91)}
    rows = []
    for floor_db, targets_deg, method, epsilon in product(
            (20, 52), TARGET_PAIRS_DEG, COSTS, (EPSILONS[0], EPSILONS[2], EPSILONS[6])):
        designs = trials.design(method, epsilon, 2.5, paper_scene(targets_deg, floor_db))
        blocks = designs.x.astype(complex)
        for angle_deg, probe in probes.items():
            sinr_db = np.array([drip.sinr_db(ARRAY, probe, x)[0] for x in blocks])
            rows.append({"min_sinr_db": floor_db, "target_1_deg": targets_deg[0],
                         "target_2_deg": targets_deg[1], "method": method,
                         "epsilon": epsilon, "floors_met": designs.feasible.mean(),
                         "angle_deg": angle_deg, "sinr_db": mean_db(sinr_db)})
    return rows


def draw(rows: Rows) -> Figure:
    with panels(2, 2, (6, 3.8)) as (figure, axes):
        cases = groups(rows, "min_sinr_db", "target_1_deg", "target_2_deg")
        for panel, ((floor_db, *targets_deg), part) in zip(axes, cases):
            for method, label, line in (("zf_distance", "ε = {}", "-"),
                                        ("mui", "_", "--")):
                curves(panel, select(part, method=method), "angle_deg", "sinr_db",
                       "epsilon", label, ls=line, lw=1.2)
            for angle_deg in targets_deg:
                panel.axvline(angle_deg, color=LIMIT, ls=":")
            panel.set_ylim(10, 61)
            finish(panel, f"Floors of {floor_db} dB", "Angle (degrees)", SINR,
                   loc="upper left")
        figure.suptitle("Solid: zf_distance, the paper's cost. Dashed: mui. Dotted: the "
                        "targets. The interferer is at -50°.")
    return figure
