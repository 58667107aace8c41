# SPDX-License-Identifier: GPL-3.0-or-later
"""An array as a stack of matrices of a known size, if it fits in one way only."""

import contextlib
from typing import Optional

import numpy as np

from . import parts
from .layout import PARTS, advice
from .text import Table

_REARRANGEMENTS = ("transposed", "stack_last", "stacked_rows", "first_rows", "row_major",
                   "column_major")


def shown(shape: tuple) -> str:
    return "x".join("any" if length is None else str(length) for length in shape)


def as_stack(table: Table, n_rows: Optional[int], n_columns: Optional[int],
             words: frozenset[str], axes: str, spare_rows: bool = False) -> np.ndarray:
    """The values as (n, rows, n_columns), or an error with the layouts that would fit."""
    matrices = as_matrices(table, n_rows, n_columns, words, axes, spare_rows)
    return matrices.reshape(-1, *matrices.shape[-2:])


def as_matrices(table: Table, n_rows: Optional[int], n_columns: Optional[int],
                words: frozenset[str], axes: str, spare_rows: bool = False) -> np.ndarray:
    """As as_stack, but the axes that count the matrices stay apart."""
    array = np.atleast_2d(table.values)

    def arranged(values: np.ndarray, *more: str) -> Optional[np.ndarray]:
        chosen = words | set(more)
        stack = _arrange(values, n_rows, n_columns, chosen)
        if stack is None or n_columns not in (None, stack.shape[-1]):
            return None
        rows = stack.shape[-2]
        # A tall table is more likely a stack, or transposed, than users to spare.
        may_cut = spare_rows and (rows <= stack.shape[-1] or "first_rows" in chosen)
        fits = n_rows is None or rows == n_rows or (rows > n_rows and may_cut)
        return stack if fits else None

    def fits_joined(word: str) -> bool:
        with contextlib.suppress(ValueError):
            values = parts.joined(array, frozenset([word]))
            return arranged(values) is not None or (
                "matlab" in words and values.ndim > 2
                and arranged(values, "stack_last") is not None)
        return False

    stack = arranged(array)
    # MATLAB users stack along the last axis about as often as along the first.
    if array.ndim > 2 and "matlab" in words and n_columns is not None \
            and not words & {"stack_first", "stack_last"}:
        other = arranged(array, "stack_last")
        if stack is not None and other is not None:
            raise ValueError(f"has shape {shown(array.shape)}, which fits in two ways; "
                             + advice("stack_first", "stack_last"))
        stack = other if stack is None else stack
    joins = [word for word in _open_joins(array, n_rows, n_columns, words)
             if fits_joined(word)]

    if stack is None:
        remedies = [word for word in _REARRANGEMENTS if arranged(array, word) is not None]
        if not joins and np.isrealobj(array) and array.shape[-1] in (
                2, 2 * (n_columns or 0)):
            joins = ["pairs", "halves"] if array.shape[-1] > 2 else ["pairs"]
        remedies += joins + ["no_header"] * table.lost_a_row
        raise ValueError(
            f"has shape {shown(array.shape)}, but {axes} is {shown((n_rows, n_columns))}"
            + ("; " + advice(*remedies) if remedies else ""))
    if table.is_text and n_rows is not None and stack.shape[-2] > n_rows \
            and _counts_up(array[0]) and not words & {"header", "no_header"}:
        raise ValueError("its first row counts up, as a header does; "
                         + advice("header", "no_header"))
    if joins:
        raise ValueError(f"holds real numbers in shape {shown(array.shape)}, which may "
                         "be the parts of complex ones; " + advice(*joins, "real"))
    return stack


def _counts_up(row: np.ndarray) -> bool:
    return row[0] in (0, 1) and np.array_equal(row, row[0] + np.arange(len(row)))


def _open_joins(array: np.ndarray, n_rows: Optional[int], n_columns: Optional[int],
                words: frozenset[str]) -> list[str]:
    """The ways to hold two parts that the layout leaves open and the sizes can reveal."""
    if np.iscomplexobj(array) or "real" in words:
        return []
    found = set()
    if n_rows is not None and not words & {"first_rows", "stacked_rows"}:
        found |= {"row_halves", "row_pairs"}
    if array.ndim > 2 and array.shape[-1] == 2:
        found |= set() if words & {"stack_first", "stack_last"} else {"pairs"}
    elif n_columns is not None:
        found |= {"pairs", "halves"}
    if not words & {"stack_first", "stack_last"}:
        found.add("planes")
    return [word for word in PARTS if word in found]


def _arrange(array: np.ndarray, n_rows: Optional[int], n_columns: Optional[int],
             words: frozenset[str]) -> Optional[np.ndarray]:
    if words & {"row_major", "column_major"}:
        if not n_rows or not n_columns or array.size % (n_rows * n_columns) \
                or array.ndim > 2 or not (1 in array.shape
                                          or array.shape[1] == n_rows * n_columns):
            return None
        if "row_major" in words:
            return array.reshape(-1, n_rows, n_columns)
        return array.reshape(-1, n_columns, n_rows).swapaxes(1, 2)
    if "stack_last" in words:
        # Reversed, so that the matrices come in the order of MATLAB's H(:, :, k).
        array = array.T.swapaxes(-1, -2)
    if "transposed" in words:
        array = array.swapaxes(-1, -2)
    if "stacked_rows" in words:
        if not n_rows or array.ndim > 2 or len(array) % n_rows:
            return None
        return array.reshape(-1, n_rows, array.shape[1])
    return array
