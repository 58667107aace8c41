# SPDX-License-Identifier: GPL-3.0-or-later
"""CCDFs of the PAPR over the array, and of the worst antenna's own."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

from ..plots.style import panels
from ..plots.tables import Rows, groups, select
from ._draw import curves, finish
from ._trials import COSTS, EPSILONS, Run

# Panel, constellation, epsilon, PAPR limit
CASES = [("ε = 0.01", name, 0.01, papr_db)
         for name, papr_db in (("16qam", 0.1), ("16qam", 3), ("16qam", 6), ("64qam", 6))]
CASES += [("η = 6 dB", "16qam", EPSILONS[i], 6) for i in (1, 2, 4, 9)]
CASES += [("ε = 2", "16qam", 2, papr_db) for papr_db in (1, 2.5, 6, 12)]


def compute(run: Run) -> Rows:
    shares = np.geomspace(1, 1e-3, 61)
    rows = []
    for panel, constellation, epsilon, papr_db in CASES:
        trials = run.trials(400, constellation=constellation)
        for method in COSTS:
            designs = trials.design(method, epsilon, papr_db)
            rows += [{"panel": panel, "method": method, "constellation": constellation,
                      "epsilon": epsilon, "papr_limit_db": papr_db, "ccdf": share,
                      "papr_db": np.quantile(designs.papr_db, 1 - share),
                      "antenna_papr_db": np.quantile(designs.antenna_papr_db, 1 - share)}
                     for share in shares]
    return rows


def draw(rows: Rows) -> Figure:
    labelled = [{**row, "case": "{constellation}, ε = {epsilon:.2g}, η = {papr_limit_db}"
                 .format(**row)} for row in rows]
    with panels(2, 3, (4.6, 3.6)) as (figure, axes):
        cases = product(COSTS, groups(labelled, "panel"))
        for panel, (method, (title, part)) in zip(axes, cases):
            part = select(part, method=method)
            curves(panel, part, "papr_db", "ccdf", "case")
            curves(panel, part, "antenna_papr_db", "ccdf", "case", "_", ls=":")
            panel.set(yscale="log", ylim=(1.5e-4, 1.3))
            finish(panel, f"{method}, {title}", "PAPR (dB)", "Share of blocks above",
                   loc="lower center", ncol=2, fontsize=7)
        figure.suptitle("Solid: over the array. Dotted: the worst antenna's own PAPR.")
    return figure
