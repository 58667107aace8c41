# SPDX-License-Identifier: GPL-3.0-or-later
"""One point's trials as a row of the table."""

from typing import Optional, Sequence

import numpy as np

from .trials import Measures

CONFIDENCE = 0.95
_LEVELS = ("evm_db", "user_sinr_db", "sinr_db", "peak_db")

Row = dict[str, Optional[float]]


def summarise(trials: Sequence[Measures]) -> Row:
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


def summarise_measured(trials: Sequence[Measures]) -> Row:
    """Of trials on a radio. NAME_low and NAME_high bound a figure's confidence interval.

    Frames that follow each other share their channel, so a trial is the unit of the
    statistics, and a frame is not.
    """
    def having(name: str) -> list[float]:
        return [trial[name] for trial in trials if name in trial]

    row: Row = {}
    goodput_mbps = [8e-6 * trial["bytes"] / trial["duration_s"] for trial in trials]
    for name, figures in (("goodput_mbps", _mean_interval(goodput_mbps, lowest=0.0)),
                          ("frame_error_rate", _error_rate_interval(trials)),
                          *((name, _mean_interval(having(name)))
                            for name in _LEVELS)):
        row.update(zip((name, f"{name}_low", f"{name}_high"), figures))
    row["highest_peak_db"] = max(having("highest_peak_db"), default=None)
    for name in ("feasible_share", "snr_db", "targets", "tx_gain_db"):
        row[name] = float(np.mean(having(name))) if having(name) else None
    return {**row, **{name: sum(having(name))
                      for name in ("frames", "frames_ok", "radar_frames_clipped")}}


Interval = tuple[Optional[float], Optional[float], Optional[float]]


def _mean_interval(values: Sequence[float], lowest: float = -np.inf) -> Interval:
    """The mean, with Student's interval. One value has no interval."""
    from scipy.special import stdtrit

    if len(values) < 2:
        return next(iter(values), None), None, None
    mean, error = np.mean(values), np.std(values, ddof=1) / len(values) ** 0.5
    reach = stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * error
    return float(mean), float(max(mean - reach, lowest)), float(mean + reach)


def _error_rate_interval(trials: Sequence[Measures]) -> Interval:
    """Clopper and Pearson's interval, widened to Student's if errors come in bursts."""
    from scipy.special import betaincinv

    trials = [trial for trial in trials if trial["frames"]]
    if not trials:
        return None, None, None
    n_ok = sum(trial["frames_ok"] for trial in trials)
    n_bad = sum(trial["frames"] for trial in trials) - n_ok
    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(n_bad, n_ok + 1, tail) if n_bad else 0.0
    high = betaincinv(n_bad + 1, n_ok, 1 - tail) if n_ok else 1.0
    _, burst_low, burst_high = _mean_interval(
        [1 - trial["frames_ok"] / trial["frames"] for trial in trials], lowest=0.0)
    if burst_low is not None and burst_high is not None:
        low, high = min(low, burst_low), min(max(high, burst_high), 1.0)
    return n_bad / (n_bad + n_ok), float(low), float(high)
