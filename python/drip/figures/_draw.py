# SPDX-License-Identifier: GPL-3.0-or-later
"""Drawing a table's rows."""

from typing import Any

from ..drip_python import design_methods
from ..plots.style import BASELINE, COLORS
from ..plots.tables import Rows, column, groups

EPSILON = "Similarity limit ε"
ETA = "PAPR limit η (dB)"
MUI = "MUI (dB)"
SINR = "Radar SINR (dB)"

TITLES = {"zf_distance": "zf_distance (the paper's cost)", "mui": "mui",
          **{name: method.label for name, method in design_methods().items()},
          "zf": "Plain ZF (no limits)", "clipped_zf": "Clipped ZF (no ε)",
          "chirp": "Chirp alone", "capacity": "Capacity bound C(ε)"}
_LOOKS: dict[str, dict[str, Any]] = {
    "zf_distance": {"color": COLORS[0], "lw": 1.3, "zorder": 3},
    "mui": {"color": COLORS[5], "lw": 3},
    "bccd": {"color": COLORS[0], "ls": "", "marker": "o", "mfc": "none"},
    "srip": {"color": COLORS[1], "ls": "", "marker": "x"},
    "bnb": {"color": COLORS[2]}, "sqr_bs": {"color": COLORS[3], "ls": "--"},
    "zf": {"color": BASELINE, "ls": "-."}, "clipped_zf": {"color": BASELINE, "ls": "--"},
    "chirp": {"color": BASELINE, "ls": ":"}, "capacity": {"color": "k", "lw": 0.8},
}


def curves(axes: Any, rows: Rows, x: str, y: str, by: str, label: str = "{}",
           **style: Any) -> None:
    """A curve for each value of the column `by`."""
    axes.set_prop_cycle(color=COLORS)
    for value, part in groups(rows, by):
        axes.plot(column(part, x), column(part, y), label=label.format(value), **style)


def method_curves(axes: Any, rows: Rows, x: str, y: str) -> None:
    """A curve for each method, which looks the same in every figure."""
    for method, part in groups(rows, "method"):
        axes.plot(column(part, x), column(part, y), label=TITLES[method],
                  **_LOOKS.get(method, {}))


def finish(axes: Any, title: str, x_label: str, y_label: str, **legend: Any) -> None:
    axes.set(title=title, xlabel=x_label, ylabel=y_label)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(**legend)


def share_y(axes: Any) -> None:
    lows, highs = zip(*(each.get_ylim() for each in axes))
    for each in axes:
        each.set_ylim(min(lows), max(highs))
