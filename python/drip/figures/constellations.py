# SPDX-License-Identifier: GPL-3.0-or-later
"""What five users receive without noise, against epsilon and the PAPR limit."""

from itertools import product

from matplotlib.figure import Figure

from ..plots.style import COLORS, panels
from ..plots.tables import Rows, column, groups
from ._trials import COSTS, EPSILONS, Run

LIMITS = ((EPSILONS[4], 6), (EPSILONS[5], 6), (EPSILONS[7], 6), (2, 0), (2, 1), (2, 4.5))


def compute(run: Run) -> Rows:
    rows = []
    for constellation in ("qpsk", "16psk"):
        trials = run.trials(20, 1, constellation, n_users=5)
        for method, (epsilon, papr_db) in product(COSTS, LIMITS):
            x = trials.design(method, epsilon, papr_db).x
            received = trials.channels @ x / trials.gains[:, None, None]
            rows += [{"constellation": constellation, "method": method,
                      "epsilon": epsilon, "papr_limit_db": papr_db,
                      "in_phase": point.real, "quadrature": point.imag}
                     for point in received.ravel()]
    return rows


def draw(rows: Rows) -> Figure:
    with panels(4, len(LIMITS), (2.2, 2.2)) as (figure, axes):
        cases = groups(rows, "constellation", "method", "epsilon", "papr_limit_db")
        for i, ((constellation, method, epsilon, papr_db), part) in enumerate(cases):
            axes[i].plot(column(part, "in_phase"), column(part, "quadrature"), ".", ms=2,
                         color=COLORS[5 if method == "mui" else 0])
            axes[i].set(xlim=(-2, 2), ylim=(-2, 2), aspect="equal")
            if i < len(LIMITS):
                axes[i].set_title(f"ε = {epsilon:.3g}, η = {papr_db} dB")
            if i % len(LIMITS) == 0:
                axes[i].set_ylabel(f"{constellation}, {method}")
        figure.supxlabel("HX / g: in-phase across, quadrature up")
    return figure
