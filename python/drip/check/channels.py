# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the figures of the paths into those of the channels at their ends.

A path is as bad as the worse of its two channels, and the room can only make it worse. So
a channel is judged by its best path, which blames it for no fault at the other end.
"""

import dataclasses
from typing import Callable, Collection, Optional

import numpy as np

from .findings import channel_name
from .survey import Survey

# Least margins of a path. Noise alone has 4 dB; at 20 dB it adds 4 degrees, which the
# meter takes off; at 30 dB a level is good to 0.1 dB.
HEARD_DB, CLEAR_DB, EXACT_DB = 10.0, 20.0, 30.0


@dataclasses.dataclass
class Channel:
    """A figure is None if it could not be measured, or does not apply."""

    way: str
    index: int
    heard: bool
    level_dbfs: Optional[float]  # an upper bound, if not heard
    snr_db: Optional[float]
    delay_samples: Optional[float]
    delay_rms_samples: Optional[float]
    phase_rms_deg: Optional[float]
    compression_db: Optional[float]
    noise_dbfs: Optional[float] = None
    dc_dbfs: Optional[float] = None
    clipped: bool = False

    @property
    def name(self) -> str:
        return channel_name(self.way, self.index)


def channels_of(survey: Survey, left_out: Collection[str] = ()) -> list[Channel]:
    """The transmit and then the receive channels, without the paths of `left_out`."""
    paths = {**survey.paths,
             "snr_db": survey.paths["level_dbfs"] - survey.noise_dbfs[:, None]}
    n_rx, n_tx = paths["snr_db"].shape
    paths["counts"] = np.outer(
        [channel_name("rx", rx) not in left_out for rx in range(n_rx)],
        [channel_name("tx", tx) not in left_out for tx in range(n_tx)])
    found = [_channel("tx", tx, {name: each[:, tx] for name, each in paths.items()})
             for tx in range(n_tx)]
    for rx in range(n_rx):
        found.append(dataclasses.replace(
            _channel("rx", rx, {name: each[rx] for name, each in paths.items()}),
            noise_dbfs=float(survey.noise_dbfs[rx]), dc_dbfs=float(survey.dc_dbfs[rx]),
            clipped=bool(survey.clipped[rx])))
    return found


def _channel(way: str, index: int, paths: dict[str, np.ndarray]) -> Channel:
    def best(choose: Callable, name: str, among: np.ndarray) -> Optional[float]:
        return float(choose(paths[name][among])) if among.any() else None

    counts = paths["counts"]
    heard = counts & (paths["margin_db"] >= HEARD_DB)
    clear = counts & (paths["margin_db"] >= CLEAR_DB)
    exact = counts & (paths["soft_margin_db"] >= EXACT_DB)
    levels = heard if heard.any() else counts
    return Channel(way, index, bool(heard.any()), best(max, "level_dbfs", levels),
                   best(max, "snr_db", levels), best(min, "delay_samples", heard),
                   best(min, "delay_rms_samples", clear),
                   best(min, "phase_rms_deg", clear), best(min, "compression_db", exact))
