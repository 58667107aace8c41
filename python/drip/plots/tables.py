# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables as lists of dicts with equal keys."""

from typing import Any

import numpy as np

Rows = list[dict[str, Any]]


def column(rows: Rows, name: str) -> np.ndarray:
    return np.array([row[name] for row in rows])


def select(rows: Rows, **wanted: Any) -> Rows:
    return [row for row in rows if all(row[key] == wanted[key] for key in wanted)]


def groups(rows: Rows, *names: str) -> list[tuple[Any, Rows]]:
    """The rows by their value in one column, or their tuple of values in several."""
    found: dict[Any, Rows] = {}
    for row in rows:
        values = tuple(row[name] for name in names)
        found.setdefault(values[0] if len(values) == 1 else values, []).append(row)
    return list(found.items())
