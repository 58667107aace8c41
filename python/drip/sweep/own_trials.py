# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's design function in the designer's place, for a sweep in simulation."""

import types
from typing import Any

import numpy as np

from .. import drip_python as drip
from .. import spectra
from ..own_design import DesignFile

# How far a block may pass a constraint and still count as feasible, as in the designer.
_POWER_TOLERANCE = _SIMILARITY_TOLERANCE = 1e-4
_TOLERANCE_DB = 0.01
_INTERPOLATED_MARGIN_DB = 0.3


class OwnDesigner:
    """Measures the function's blocks against the constraints, and changes nothing."""

    def __init__(self, design: DesignFile, options: drip.designer_options):
        self._design = design
        self._function = design.load()
        self._options = options
        self._reference = drip.designer(options=options).reference()

    def set_scene(self, scene: drip.scene) -> None:
        self._scene = scene

    def set_channel(self, channel: np.ndarray) -> None:
        self._channel = channel

    def design(self, symbols: np.ndarray) -> Any:
        """Those fields of a design_result that a sweep reads."""
        x, gain = self._call(symbols)
        options, power = self._options, np.abs(x) ** 2
        # Peaks count against the mean power of a block of unit norm, as they do on air.
        scale = options.n_tx * options.block_len
        papr_db = _decibels(scale * power.max(axis=(1, 2)))
        similarity = np.linalg.norm(x - self._reference, axis=(1, 2))
        feasible = ((power.sum(axis=(1, 2)) <= 1 + _POWER_TOLERANCE)
                    & (papr_db <= options.papr_db + _TOLERANCE_DB)
                    & (similarity <= options.epsilon + _SIMILARITY_TOLERANCE))
        if options.is_wideband:
            peaks = scale * (np.abs(spectra.interpolated(x)) ** 2).max(axis=(1, 2))
            feasible &= _decibels(peaks) <= options.papr_db + _INTERPOLATED_MARGIN_DB
        if floors := [target.min_sinr_db for target in self._scene.targets]:
            sinr_db = np.array([drip.sinr_db(options, self._scene, each) for each in x])
            feasible &= np.all(sinr_db >= np.array(floors) - _TOLERANCE_DB, axis=1)
        return types.SimpleNamespace(
            x=x, gain=gain, papr_db=papr_db, similarity=similarity, feasible=feasible,
            antenna_papr_db=np.array([max(drip.antenna_papr_db(each)) for each in x]))

    def _call(self, symbols: np.ndarray) -> tuple[np.ndarray, float]:
        name = self._design.name
        try:
            result = self._function(self._channel.copy(), symbols.copy())
        except (Exception, SystemExit) as error:
            raise ValueError(self._design.describe(error)) from error
        try:
            if not isinstance(result, (tuple, list)):
                raise TypeError
            x, gain = result
            x, gain = np.asarray(x, np.complex64), float(gain)
        except (TypeError, ValueError):
            raise ValueError(f"{name}: must return x, gain: an array and a "
                             "number") from None
        shape = (len(symbols), self._options.n_tx, self._options.block_len)
        if x.shape != shape:
            raise ValueError(f"{name}: x has shape {x.shape}; it must be (n_blocks, "
                             f"n_tx, block_len), here {shape}")
        if not (np.isfinite(x).all() and 0 < gain < np.inf):
            raise ValueError(f"{name}: x must be finite, and gain finite and above 0")
        return x, gain


def _decibels(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(power, np.finfo(np.float32).tiny))
