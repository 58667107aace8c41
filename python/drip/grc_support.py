# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the fields of GRC's dialogs into the blocks' arguments."""

from collections.abc import Sequence
from typing import Any, Union

import numpy as np
from gnuradio import gr

from . import drip_python

Column = Union[float, Sequence[float]]


def _reflectors(kind: Any, columns: dict[str, Column]) -> list[Any]:
    count = np.size(columns["angle_deg"])
    filled = {}
    for name, column in columns.items():
        values = np.ravel(column)
        if count and values.size not in (1, count):
            raise ValueError(
                f"{kind.__name__} {name} has {values.size} values; "
                f"give one for all, or one per angle ({count})"
            )
        filled[name] = np.resize(values, count)
    return [kind(**{name: filled[name][k] for name in filled}) for k in range(count)]


def scene_from_columns(
    targets: dict[str, Column], interferers: dict[str, Column], noise_db: float
) -> Any:
    """A scene from a list per field. The angles set the count; one value serves all."""
    return drip_python.scene(
        _reflectors(drip_python.target, targets),
        _reflectors(drip_python.interferer, interferers),
        noise_db,
    )


def channels_from_file(
    path: str, n_users: int, n_tx: int, variable: str, layout: str
) -> np.ndarray:
    """A file's stack of channels. A size of 0 is left to the file."""
    from .files import read_channels  # loads SciPy, which other flowgraphs do without

    stack, skipped = read_channels(
        path, n_users or None, n_tx or None, variable=variable, layout=layout
    )
    if skipped:
        gr.logger("channel_source").warn(f"skipped {skipped} channels that hold NaN")
    return stack
