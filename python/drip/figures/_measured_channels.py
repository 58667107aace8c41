# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels of the wideband figure: measured if there is a file, else simulated."""

import dataclasses
import logging
import os
from pathlib import Path
from typing import Any, Optional

import numpy as np

from .. import files
from ..scenarios import inputs, load_scenario

_log = logging.getLogger(__name__)

N_USERS, N_TX = 2, 4
WIFI_SPACING_HZ = 312.5e3
_SIMULATED_FADES = 93
_UBILOCATE_CREDIT = "UbiLocate (Blanco Pizarro et al., IMDEA Networks, MIT licence)"
_UBILOCATE_RAW = "ubilocate_wideband_4x4.mat"
_UBILOCATE_FILES = (_UBILOCATE_RAW, "ubilocate_csi_4x4.mat")
# 802.11ac at 80 MHz: the data subcarriers, and what the sender does to its preamble.
_WIFI_DATA = [k for k in range(-122, 123) if abs(k) not in (0, 1, 11, 39, 75, 103)]
_WIFI_NEGATED_BELOW = -64
_WIFI_CYCLIC_SHIFTS_S = (0, -400e-9, -200e-9, -600e-9)


@dataclasses.dataclass
class Band:
    channels: np.ndarray  # (n, len(subcarriers), N_USERS, N_TX)
    subcarriers: np.ndarray
    spacing_hz: float
    source: str

    def part(self, channels: Any = slice(None), subcarriers: Any = slice(None)) -> "Band":
        return Band(self.channels[channels][:, subcarriers],
                    self.subcarriers[subcarriers], self.spacing_hz, self.source)


def band_of(seed: int, path: Optional[str] = None, variable: str = "", layout: str = "",
            spacing_hz: float = WIFI_SPACING_HZ) -> Band:
    """From `path`, or else from the folder DRIP_TEST_DATA, or else simulated."""
    if path is None and (folder := os.environ.get("DRIP_TEST_DATA")):
        if Path(folder, _UBILOCATE_RAW).is_file():
            path = os.path.join(folder, _UBILOCATE_RAW)
    if path is None:
        _log.warning("wideband: no measured channels, so they are simulated; give "
                     "--channel, or put %s in the folder DRIP_TEST_DATA", _UBILOCATE_RAW)
        return _simulated(seed)
    name = Path(path).name
    if name not in _UBILOCATE_FILES:
        found = files.read_responses(path, N_USERS, N_TX, variable=variable,
                                     layout=layout)
        return Band(found.channels, found.subcarriers, spacing_hz, f"Channels of {name}")
    channels, numbers, _ = files.read_responses(
        path, None, N_TX, _WIFI_DATA, variable=variable, layout=layout or "centred")
    channels = channels[:, :, :N_USERS]
    if name == _UBILOCATE_RAW:
        # Left in, these would pass for multipath, and be unfair to a flat design.
        turns = np.exp(2j * np.pi * WIFI_SPACING_HZ
                       * np.outer(numbers, _WIFI_CYCLIC_SHIFTS_S))
        turns[numbers < _WIFI_NEGATED_BELOW] *= -1
        channels = channels * turns[:, np.newaxis]
    return Band(channels, numbers, spacing_hz, f"Measured by {_UBILOCATE_CREDIT}")


def _simulated(seed: int) -> Band:
    office = load_scenario("office", {"seed": seed})
    channels, _ = inputs.channels(office, _SIMULATED_FADES)
    return Band(channels, np.array(office.waveform.subcarriers),
                office.radio.samp_rate / office.waveform.block_len,
                f"Simulated multipath, {office.users.delay_spread_s * 1e9:g} ns of delay "
                "spread (no measured channels)")
