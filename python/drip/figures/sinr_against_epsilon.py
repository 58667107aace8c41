# SPDX-License-Identifier: GPL-3.0-or-later
"""Each target's SINR against epsilon, for QAM and PSK."""

from itertools import product

from matplotlib.figure import Figure

from ..plots.style import LIMIT, panels
from ..plots.tables import Rows, groups
from ._draw import EPSILON, SINR, TITLES, curves, finish, share_y
from ._trials import COSTS, EPSILONS, Run, mean_db


def compute(run: Run) -> Rows:
    rows = []
    for constellation in ("16qam", "16psk"):
        trials = run.trials(400, constellation=constellation)
        for method, epsilon in product(COSTS, EPSILONS):
            first, second = mean_db(trials.design(method, epsilon, 2.5).sinr_db)
            rows.append({"method": method, "constellation": constellation,
                         "epsilon": epsilon, "sinr_10_deg_db": first,
                         "sinr_30_deg_db": second})
    return rows


def draw(rows: Rows) -> Figure:
    with panels(1, 2) as (figure, axes):
        for panel, (method, part) in zip(axes, groups(rows, "method")):
            for angle_deg, line in ((10, "-"), (30, "--")):
                curves(panel, part, "epsilon", f"sinr_{angle_deg}_deg_db",
                       "constellation", f"{{}}, target at {angle_deg}°", ls=line)
            panel.axhline(20, color=LIMIT, ls=":", label="Floor")
            for qam in panel.lines[0:4:2]:  # else PSK hides QAM
                qam.set(marker="o", mfc="none")
            finish(panel, TITLES[method], EPSILON, SINR)
        share_y(axes)
    return figure
