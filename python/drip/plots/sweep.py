# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's figures against its first key, with a curve for each value of the others."""

from typing import Any, Mapping, Optional, Sequence

import numpy as np
from matplotlib.figure import Figure

from .style import COLORS, panels
from .tables import Rows, column, groups

_SIMULATED = {"sum_rate": "Sum rate (bit/s/Hz)", "evm_db": "EVM without noise (dB)",
              "sinr_db": "SINR of the weakest target (dB)",
              "papr_db": "Highest PAPR (dB)", "similarity": "Distance to the reference",
              "feasible_share": "Share of blocks within all constraints"}
_MEASURED = {"goodput_mbps": "Goodput of all users (Mbit/s)",
             "sinr_db": "Radar SINR of the weakest target (dB)",
             "peak_db": "Peak level before the amplifier (dB)",
             "frame_error_rate": "Frame error rate", "evm_db": "EVM at the users (dB)",
             "feasible_share": "Share of blocks within all constraints"}
_NAMES = {"radio.tx_gain_db": "Transmit gain (dB)", "waveform.method": "Waveform",
          "waveform.papr_db": "PAPR limit (dB)", "waveform.epsilon": "Similarity limit ε",
          "fast": "DRIP", "zf": "Zero forcing", "clipped_zf": "Clipped zero forcing"}
_MARKERS = "os^v"


def draw_sweep(rows: Rows, keys: Sequence[str]) -> Figure:
    return _draw(rows, keys, _SIMULATED)


def draw_measured_sweep(rows: Rows, keys: Sequence[str]) -> Figure:
    """Of a sweep on a radio. The bars are the rows' confidence intervals."""
    return _draw(rows, keys, _MEASURED)


def _draw(rows: Rows, keys: Sequence[str], titles: Mapping[str, str]) -> Figure:
    curves = groups(rows, *keys[1:])
    with panels(2, 3, (4.4, 3.4)) as (figure, axes):
        for panel, (name, title) in zip(axes, titles.items()):
            for i, (_, curve) in enumerate(curves):
                part = [row for row in curve if row[name] is not None]
                x = [row[keys[0]] for row in part]
                style: dict[str, Any] = {
                    "color": COLORS[i % len(COLORS)], "ms": 4, "elinewidth": 1,
                    "capsize": 2, "marker": _MARKERS[i // len(COLORS) % len(_MARKERS)]}
                if any(isinstance(row[keys[0]], str) for row in rows):
                    x, style["ls"] = [_literal(_named(value)) for value in x], ""
                panel.errorbar(
                    x, column(part, name).astype(float), _error_bars(part, name),
                    label=_literal(", ".join(_named(curve[0][key]) for key in keys[1:])),
                    **style)
            panel.set(title=title, xlabel=_named(keys[0]))
            if all(row[name] is None for row in rows):
                panel.text(0.5, 0.5, "not measured", ha="center",
                           transform=panel.transAxes)
                panel.set(xticks=[], yticks=[])
            low, high = panel.get_ylim()
            if name == "frame_error_rate":
                panel.set_ylim(0, high)
            elif high - low < 0.1:  # else rounding noise fills the panel
                panel.set_ylim(low - 0.05, high + 0.05)
        if 1 < len(curves) <= len(COLORS) * len(_MARKERS):
            # The last panel is mostly 0 or 1, and so has room.
            axes[-1].legend(title=", ".join(map(_named, keys[1:])),
                            title_fontsize="small")
    return figure


def _error_bars(rows: Rows, name: str) -> Optional[np.ndarray]:
    def values(ending: str) -> np.ndarray:
        return column(rows, name + ending).astype(float)

    if not rows:
        return None
    if f"{name}_low" in rows[0]:
        return np.nan_to_num(np.abs([values("_low"), values("_high")] - values("")))
    return np.nan_to_num(values("_stderr")) if f"{name}_stderr" in rows[0] else None


def _named(key_or_value: object) -> str:
    return _NAMES.get(str(key_or_value), str(key_or_value))


def _literal(value: object) -> str:
    """Matplotlib reads what lies between dollar signs as a formula."""
    return str(value).replace("$", r"\$")
