# SPDX-License-Identifier: GPL-3.0-or-later
"""The look that all of the module's figures share."""

import contextlib
from typing import Any, Iterator

import matplotlib
import numpy as np
from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLORS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
TARGET = "#009E73"
CLUTTER = "#D55E00"
LIMIT = "#000000"
BASELINE = "#888888"

_SETTINGS = {
    "axes.prop_cycle": matplotlib.cycler(color=COLORS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "font.size": 9.5,
    "grid.color": "#E4E4E4",
    "legend.fontsize": 8.5,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "lines.linewidth": 1.6,
}


def decibels(power: Any) -> np.ndarray:
    """Finite even for no power, so that it can be drawn."""
    return 10 * np.log10(np.maximum(power, 1e-20))


@contextlib.contextmanager
def panels(n_rows: int = 1, n_columns: int = 1,
           inches: tuple[float, float] = (5.2, 3.8)) -> Iterator[tuple[Figure, Any]]:
    """Yields a figure and a flat array of its axes. Draw inside the `with`."""
    with matplotlib.rc_context(_SETTINGS):
        figure = Figure((inches[0] * n_columns, inches[1] * n_rows), dpi=120,
                        layout="constrained")
        yield figure, figure.subplots(n_rows, n_columns, squeeze=False).ravel()
