# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's design function in the designer's place, for a sweep in simulation."""

import types
from typing import Any

import numpy as np

from .. import drip_python as drip
from ..own_design import DesignFile


class OwnDesigner:
    """Measures the function's blocks against the constraints, and changes nothing."""

    def __init__(self, design: DesignFile, options: drip.designer_options):
        self._design = design
        self._function = design.load()
        self._options = options

    def set_scene(self, scene: drip.scene) -> None:
        self._scene = scene

    def set_channel(self, channel: np.ndarray) -> None:
        self._channel = channel

    def design(self, symbols: np.ndarray) -> Any:
        """Those fields of a design_result that a sweep reads."""
        try:
            result = self._function(self._channel.copy(), symbols.copy())
        except (Exception, SystemExit) as error:
            raise ValueError(self._design.describe(error)) from error
        try:
            return types.SimpleNamespace(**drip._check_design(
                self._options, self._scene, self._channel, symbols, result))
        except ValueError as error:
            raise ValueError(f"{self._design.name}: {error}") from None
