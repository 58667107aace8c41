# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's figures against its first key, with a curve for each value of the others."""

from typing import Sequence

from matplotlib.figure import Figure

from .style import COLORS, panels
from .tables import Rows, column, groups

_PANELS = {"sum_rate": "Sum rate (bit/s/Hz)", "evm_db": "EVM without noise (dB)",
           "sinr_db": "SINR of the weakest target (dB)", "papr_db": "Highest PAPR (dB)",
           "similarity": "Distance to the reference",
           "feasible_share": "Share of blocks within all limits"}
_MARKERS = "os^v"


def draw_sweep(rows: Rows, keys: Sequence[str]) -> Figure:
    curves = groups(rows, *keys[1:])
    with panels(2, 3, (4.4, 3.4)) as (figure, axes):
        for panel, (name, title) in zip(axes, _PANELS.items()):
            for i, (_, part) in enumerate(curves):
                x = [row[keys[0]] for row in part]
                style = {"color": COLORS[i % len(COLORS)], "ms": 4,
                         "marker": _MARKERS[i // len(COLORS) % len(_MARKERS)]}
                if any(isinstance(row[keys[0]], str) for row in rows):
                    x, style["ls"] = [_literal(value) for value in x], ""
                errors = column(part, "sum_rate_stderr").astype(float)
                panel.errorbar(
                    x, column(part, name).astype(float),
                    errors if name == "sum_rate" and part[0]["trials"] > 1 else None,
                    label=_literal(", ".join(f"{key} = {part[0][key]}"
                                             for key in keys[1:])), **style)
            panel.set(title=title, xlabel=keys[0])
            low, high = panel.get_ylim()
            if high - low < 0.1:  # else rounding noise fills the panel
                panel.set_ylim(low - 0.05, high + 0.05)
        if 1 < len(curves) <= len(COLORS) * len(_MARKERS):
            axes[0].legend()
    return figure


def _literal(value: object) -> str:
    """Matplotlib reads what lies between dollar signs as a formula."""
    return str(value).replace("$", r"\$")
