# SPDX-License-Identifier: GPL-3.0-or-later
"""Sum rate against similarity, with the baselines: 4 antennas, 2 users, QPSK."""

import numpy as np
from matplotlib.figure import Figure

from .. import drip_python as drip
from ..plots.style import panels
from ..plots.tables import Rows, groups
from ._draw import EPSILON, method_curves
from ._trials import BLOCK_LEN, COSTS, Run, Trials

NOISE_POWER = 0.1
SIMILARITY_LIMITS = (0.05, 0.25, 0.45, 0.65, 0.85, 1.025, 1.225, 1.4, 1.6, 1.8, 2.0)


def compute(run: Run) -> Rows:
    trials = run.trials(1000, 1, "qpsk", n_users=2, n_tx=4)
    rows = []
    for epsilon in SIMILARITY_LIMITS:
        # Constant modulus is within every PAPR limit, so once is enough.
        fixed = {method: trials.design(method, epsilon, 0).x
                 for method in ("bnb", "sqr_bs")}
        capacity = np.mean([
            drip.capacity_bound(channel, BLOCK_LEN, epsilon, NOISE_POWER * gain ** 2)
            for channel, gain in zip(trials.channels, trials.gains)])
        for papr_db in (1, 1.5, 4.5):
            # Algorithm 1 is slow, and one limit shows that it meets the exact curve.
            methods = (*COSTS, "srip", *(["bccd"] if papr_db == 1 else []))
            waveforms = {method: trials.design(method, epsilon, papr_db).x
                         for method in methods}
            waveforms.update(fixed, **_reference_points(trials, papr_db))
            rates = {name: trials.sum_rate(x, NOISE_POWER)
                     for name, x in waveforms.items()}
            rows += [{"method": name, "papr_limit_db": papr_db, "epsilon": epsilon,
                      "sum_rate": rate}
                     for name, rate in {**rates, "capacity": capacity}.items()]
    return rows


def _reference_points(trials: Trials, papr_db: float) -> dict[str, np.ndarray]:
    shape = trials.zero_forcing.shape
    return {"zf": trials.zero_forcing,
            "clipped_zf": np.array([drip.clipped_zf_waveform(*block, papr_db)
                                    for block in zip(trials.channels, trials.symbols)]),
            "chirp": np.broadcast_to(drip.chirp_reference(*shape[1:]), shape)}


def draw(rows: Rows) -> Figure:
    with panels(2, 2) as (figure, axes):
        for panel, (papr_db, part) in zip(axes, groups(rows, "papr_limit_db")):
            method_curves(panel, part, "epsilon", "sum_rate")
            panel.set(title=f"η = {papr_db} dB", xlabel=EPSILON,
                      ylabel="Sum rate (bit/s/Hz)")
        axes[3].legend(*axes[0].get_legend_handles_labels(), loc="center", fontsize=11)
        axes[3].set_axis_off()
    return figure
