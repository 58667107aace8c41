# SPDX-License-Identifier: GPL-3.0-or-later
"""One point's trials as a row of the table."""

from typing import Optional, Sequence

import numpy as np

from .trials import Measures


def summarise(trials: Sequence[Measures]) -> dict[str, Optional[float]]:
    """None stands for a figure that the point does not have."""
    values = {name: np.array([trial[name] for trial in trials]) for name in trials[0]}
    rates = values["sum_rate"]
    return {
        "sum_rate": rates.mean(),
        "sum_rate_stderr": (rates.std(ddof=1) / len(rates) ** 0.5 if len(rates) > 1
                            else None),
        "evm_db": 10 * np.log10(np.mean(10 ** (values["evm_db"] / 10))),
        "sinr_db": values["sinr_db"].mean() if "sinr_db" in values else None,
        "papr_db": values["papr_db"].max(),
        "antenna_papr_db": values["antenna_papr_db"].max(),
        "similarity": values["similarity"].mean(),
        "feasible_share": values["feasible_share"].mean(),
    }
