# SPDX-License-Identifier: GPL-3.0-or-later
"""Output power at equal EVM and leakage, and each against the amplifier's drive."""

import functools
import logging
import math
from itertools import product
from typing import Any, Callable, Iterator

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

from .. import drip_python as drip
from ..plots.style import BASELINE, COLORS, LIMIT, panels
from ..plots.tables import Rows, column, groups, select
from ._draw import SINR, finish
from ._shaped_link import ShapedLink
from ._trials import Run

_log = logging.getLogger(__name__)

LIMITS = ((-18, -30), (-25, -40))  # EVM and leakage in dB; the curves are for the first
GOALS = ("output_db", "user_db")
_DRIVES_DB = (-24, 4)
# Later settings must lead by this, or a gain far too low would win on a rounding.
_LEAST_LEAD_DB = 0.05
_SPS = (6, 32)
_WAVEFORMS = {
    "zf": ("ZF", BASELINE), "clipped_zf": ("ZF, clipped\nand filtered", COLORS[1]),
    "paper_drip": ("The paper's\nDRIP", COLORS[3]), "mui_drip": ("DRIP,\nmui", COLORS[0]),
    "shaped_drip": ("Shaped\nDRIP", COLORS[5])}
_AMPLIFIERS = {"rapp": "Rapp (closed form)", "clip": "Clipper (closed form)",
               "table": "Measured table", "memory_polynomial": "Measured, with memory"}

Point = dict[str, Any]
Measure = Callable[[float], Point]
Maker = Callable[[], np.ndarray]
Limits = tuple[int, int]


def compute(run: Run) -> Rows:
    amplifiers, sps = _amplifiers(run)
    link = ShapedLink(run, sps)
    best = _search(link, amplifiers, run.quick)
    if not best:
        raise ValueError("behind this amplifier no waveform meets the limits")
    rows = []
    for model, limits, goal, waveform in product(amplifiers, LIMITS, GOALS, _WAVEFORMS):
        if (model, limits, waveform) not in best:
            continue
        point, make = best[model, limits, waveform][goal]
        row = {"amplifier": model, "sps": sps, "evm_limit_db": limits[0],
               "adjacent_limit_db": limits[1], "best_for": goal, "waveform": waveform,
               "kind": "limit", **point}
        rows.append(row)
        if (limits, goal) == (LIMITS[0], GOALS[0]):
            measure = functools.partial(link.measure, make(), amplifiers[model])
            rows += [{**row, "kind": "curve", **measure(drive_db)}
                     for drive_db in range(-14, 4, 4 if run.quick else 1)]
    return rows


def _search(link: ShapedLink, amplifiers: dict[str, dict[str, Any]],
            quick: bool) -> dict[tuple, dict[str, tuple[Point, Maker]]]:
    """For each amplifier, limits and waveform: the settings that do best at each goal."""
    best: dict[tuple, dict[str, tuple[Point, Maker]]] = {}
    for waveform, settings, make in _candidates(link, quick):
        signal = make()
        for model, amplifier in amplifiers.items():
            measure = functools.cache(functools.partial(link.measure, signal, amplifier))
            for limits in LIMITS:
                leaders = best.get((model, limits, waveform), {})
                if leaders and all(_trails(measure, limits, goal, leaders[goal][0])
                                   for goal in GOALS):
                    continue
                point = hardest_drive(measure, limits)
                for goal in GOALS if point else ():
                    to_beat = leaders[goal][0][goal] if goal in leaders else -math.inf
                    if point[goal] > to_beat + _LEAST_LEAD_DB:
                        leaders[goal] = {"settings": settings, **point}, make
                        best[model, limits, waveform] = leaders
    return best


def _excess_db(point: Point, limits: Limits) -> float:
    return max(point["evm_db"] - limits[0], point["adjacent_db"] - limits[1])


def _trails(measure: Measure, limits: Limits, goal: str, leader: Point) -> bool:
    """A short cut: whether it breaks a limit before it has the leader's power."""
    point = measure(leader["drive_db"] - 0.3)
    return _excess_db(point, limits) > 0 and point[goal] <= leader[goal]


def hardest_drive(measure: Measure, limits: Limits) -> Point:
    """The measures where the first limit is reached; empty if no drive meets both."""
    def excess_db(drive_db: float) -> float:
        return _excess_db(measure(drive_db), limits)

    low, high = _DRIVES_DB
    if excess_db(low) > 0:
        return {}
    if excess_db(high) <= 0:
        return measure(high)
    return measure(brentq(excess_db, low, high, xtol=0.05))


def _amplifiers(run: Run) -> tuple[dict[str, dict[str, Any]], int]:
    """Their keywords by model, and the samples per symbol."""
    sps, most_sps = _SPS
    if run.amplifier is None:
        return {model: {"model": model} for model in ("rapp", "clip")}, sps
    measured = drip.read_amplifier(run.amplifier)
    models = ["table"] if len(measured.table.input_db) else []
    if measured.polynomial.coefficients is not None:
        # 99 % of the pulse's power lies within 1.1 symbol rates: keep that in the band
        # that was fitted.
        needed = math.ceil(1.1 / measured.polynomial.bandwidth_share)
        if needed <= most_sps:
            models.append("memory_polynomial")
            sps = max(sps, needed)
        else:
            _log.warning("leaving out the memory polynomial: it needs %d samples per "
                         "symbol, and the study stops at %d", needed, most_sps)
    return {model: {"model": model, "file": run.amplifier} for model in models}, sps


def _candidates(link: ShapedLink, quick: bool) -> Iterator[tuple[str, str, Maker]]:
    yield "zf", "", link.zero_forcing
    clips_db = [5] if quick else np.arange(3, 8.1, 0.5).tolist()
    for clip_db, rounds in product(clips_db, [2] if quick else [1, 3, 10]):
        yield ("clipped_zf", f"clip {clip_db:g} dB; rounds {rounds}",
               functools.partial(link.clipped_and_filtered, clip_db, rounds))
    for papr_db in [4] if quick else np.arange(0, 7.1, 0.5).tolist():
        yield ("paper_drip", f"papr {papr_db:g} dB",
               functools.partial(link.designed, papr_db, None, False))
    paprs_db = [3.0] if quick else [0, 0.5, 1, 1.5, 2, 3, 4, 5]
    gains_db = [-2] if quick else [0, -1, -2, -3, -4, -6]
    for shaped, papr_db, gain_db in product((False, True), paprs_db, gains_db):
        yield ("shaped_drip" if shaped else "mui_drip",
               f"papr {papr_db:g} dB; gain {gain_db} dB",
               functools.partial(link.designed, papr_db, gain_db, shaped))


def draw(rows: Rows) -> Figure:
    by_amplifier = groups(rows, "amplifier")
    with panels(5, len(by_amplifier), (5.8, 2.9)) as (figure, axes):
        for panel, (model, part) in zip(axes.reshape(5, -1).T, by_amplifier):
            for each, (evm_db, adjacent_db) in zip(panel, LIMITS):
                _draw_bars(each, select(part, kind="limit", evm_limit_db=evm_db))
                each.set(title=f"{_AMPLIFIERS[model]}: EVM {evm_db} dB, leakage "
                         f"{adjacent_db} dB", ylabel="Over ZF (dB)")
            panel[0].legend(loc="upper left")
            _draw_curves(panel[2:], select(part, kind="curve"))
    return figure


def _draw_bars(axes: Any, rows: Rows) -> None:
    """Each bar has the settings that are best for it."""
    for goal, offset, color, label in zip(GOALS, (-0.2, 0.2), (COLORS[2], COLORS[4]),
                                          ("Mean output power", "Symbols at the users")):
        found = {row["waveform"]: row[goal] for row in select(rows, best_for=goal)}
        if "zf" not in found:
            axes.set_xlabel("ZF misses these limits at every drive; see the CSV file")
            return
        others = list(_WAVEFORMS)[1:]
        bars = axes.bar(np.arange(len(others)) + offset,
                        [found.get(name, found["zf"]) - found["zf"] for name in others],
                        0.38, color=color, label=label)
        axes.bar_label(bars, [f"{bar.get_height():+.1f}" if name in found else "missed"
                              for bar, name in zip(bars, others)])
        axes.set_xticks(range(len(others)), [_WAVEFORMS[name][0] for name in others])
    axes.margins(y=0.45)
    axes.grid(False, axis="x")


def _draw_curves(panel: Any, rows: Rows) -> None:
    names = {"evm_db": "EVM (dB)", "adjacent_db": "Leakage (dB)", "sinr_db": SINR}
    for axes, (name, label), limit_db in zip(panel, names.items(), (*LIMITS[0], None)):
        for (waveform, settings), curve in groups(rows, "waveform", "settings"):
            title, color = _WAVEFORMS[waveform]
            legend = " ".join(title.split()) + (f": {settings}" if settings else "")
            axes.plot(column(curve, "drive_db"), column(curve, name), color=color,
                      label=legend if limit_db is None else None)
        if limit_db is not None:
            axes.axhline(limit_db, color=LIMIT, ls=":", lw=1)
            axes.set_ylim(bottom=max(axes.get_ylim()[0], limit_db - 25))
        finish(axes, "", "Drive: mean power over saturation, if linear (dB)", label)
