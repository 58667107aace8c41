# SPDX-License-Identifier: GPL-3.0-or-later
"""An amplifier's power sweep, as a network analyser gives it."""

import numpy as np

from .arrays import blame, read_array
from .atomic import PathLike


def read_power_sweep(path: PathLike, *, variable: str = "",
                     layout: str = "") -> np.ndarray:
    """Three rows, by rising input: input in dB, output in dB, and phase in degrees."""
    table = read_array(path, variable=variable, layout=layout)
    with blame(path):
        if np.iscomplexobj(table) or table.ndim != 2 or table.shape[1] not in (2, 3) \
                or len(table) < 2:
            raise ValueError(f"has shape {table.shape}; a power sweep has rows of "
                             "input (dB), output (dB) and, optionally, phase (deg)")
        if not np.isfinite(table).all():
            raise ValueError("holds NaN or infinity")
        table = np.pad(table, ((0, 0), (0, 3 - table.shape[1])))[np.argsort(table[:, 0])]
        # The lowest third of a sweep is nearly linear; of a column of gains, flat.
        rise_in, rise_out, _ = table[max(1, len(table) // 3)] - table[0]
        if not 0.3 * rise_in < rise_out < 2 * rise_in:
            raise ValueError("its second column does not rise with its first; they must "
                             "be input and output power in dB, not gain or frequency")
    return table.T
