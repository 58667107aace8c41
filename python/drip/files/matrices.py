# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels, symbols and references: arrays brought to the shape that they must have."""

import logging
from pathlib import Path
from typing import Optional

import numpy as np

from .arrays import blame, read_array
from .atomic import PathLike
from .layout import advice, layout_words

_log = logging.getLogger(__name__)


def read_channels(path: PathLike, n_users: Optional[int] = None,
                  n_tx: Optional[int] = None, *, variable: str = "",
                  layout: str = "") -> tuple[np.ndarray, int]:
    """Returns a stack (n, n_users, n_tx), and how many matrices were skipped.

    A matrix with NaN or infinity is skipped. One with more rows than users gives its
    first rows. Give the sizes if you know them: they reveal a transposed file.
    """
    array = read_array(path, variable=variable, layout=layout)
    with blame(path):
        stack = _as_stack(array, n_users, n_tx, _words(path, layout), "users by antennas",
                          spare_rows=True)
        if n_users is not None and stack.shape[1] > n_users:
            _log.warning("%s: using the first %d of %d rows", path, n_users,
                         stack.shape[1])
            stack = stack[:, :n_users]
        finite = np.isfinite(stack).all(axis=(1, 2))
        if not finite.any():
            raise ValueError("every matrix in it holds NaN or infinity")
    return np.ascontiguousarray(stack[finite], complex), int(np.sum(~finite))


def read_symbols(path: PathLike, n_users: int, block_len: int, *, variable: str = "",
                 layout: str = "") -> np.ndarray:
    """Returns (n_blocks, n_users, block_len), from blocks or from a row per user."""
    array = read_array(path, variable=variable, layout=layout)
    words = _words(path, layout)
    with blame(path):
        _check_finite(array)
        if np.isrealobj(array) and "real" not in words and array.shape[-1:] != (1,) \
                and array.ndim <= 2 and array.size % (2 * n_users * block_len) == 0:
            raise ValueError("holds only real numbers; "
                             + advice("pairs", "halves", "real"))
        n_columns = block_len
        if array.ndim <= 2 and not words & {"stacked_rows", "row_major", "column_major"}:
            n_columns, left_over = divmod(array.size, n_users)
            if left_over or n_columns % block_len:
                raise ValueError(f"has shape {_shown(array.shape)}, which is not a whole "
                                 f"number of blocks of {block_len} for {n_users} users")
        stack = _as_stack(array, n_users, n_columns, words, "users by symbols")
    blocks = stack.reshape(len(stack), n_users, -1, block_len).swapaxes(1, 2)
    power = np.mean(np.abs(blocks) ** 2)
    if not 0.25 <= power <= 1.9:
        _log.warning("%s: the symbols' mean power is %.3g; the gain assumes 1", path,
                     power)
    return np.ascontiguousarray(blocks, complex).reshape(-1, n_users, block_len)


def read_reference(path: PathLike, n_tx: int, block_len: int, *, variable: str = "",
                   layout: str = "") -> np.ndarray:
    """Returns (n_tx, block_len), at the file's scale."""
    array = read_array(path, variable=variable, layout=layout)
    with blame(path):
        _check_finite(array)
        stack = _as_stack(array, n_tx, block_len, _words(path, layout),
                          "antennas by samples")
        if len(stack) != 1:
            raise ValueError(f"holds {len(stack)} matrices; a reference is one")
        if not stack.any():
            raise ValueError("is all zeros; a reference needs power")
    return np.ascontiguousarray(stack[0], complex)


def _words(path: PathLike, layout: str) -> frozenset[str]:
    from_matlab = Path(path).suffix.lower() == ".mat"
    return layout_words(layout) | ({"matlab"} if from_matlab else set())


def _shown(shape: tuple) -> str:
    return "x".join("any" if length is None else str(length) for length in shape)


def _check_finite(array: np.ndarray) -> None:
    if not np.isfinite(array).all():
        where = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise ValueError(f"entry {where} (from 0) is NaN or infinite")


def _as_stack(array: np.ndarray, n_rows: Optional[int], n_columns: Optional[int],
              words: frozenset[str], axes: str, spare_rows: bool = False) -> np.ndarray:
    """The array as (n, rows, n_columns), or an error with the layouts that would fit."""
    array = np.atleast_2d(array)

    def arranged(*more: str) -> Optional[np.ndarray]:
        chosen = words | set(more)
        stack = _arrange(array, n_rows, n_columns, chosen)
        if stack is None or n_columns not in (None, stack.shape[2]):
            return None
        rows = stack.shape[1]
        # A tall table is more likely a stack, or transposed, than users to spare.
        may_cut = spare_rows and (rows <= stack.shape[2] or "first_rows" in chosen)
        fits = n_rows is None or rows == n_rows or (rows > n_rows and may_cut)
        return stack if fits else None

    stack = arranged()
    # MATLAB users stack along the last axis about as often as along the first.
    if array.ndim > 2 and "matlab" in words and n_columns is not None \
            and not words & {"stack_first", "stack_last"}:
        other = arranged("stack_last")
        if stack is not None and other is not None:
            raise ValueError(f"has shape {_shown(array.shape)}, which fits in two ways; "
                             + advice("stack_first", "stack_last"))
        stack = other if stack is None else stack
    if stack is not None:
        return stack

    remedies = [word for word in ("transposed", "stack_last", "stacked_rows",
                                  "first_rows", "row_major", "column_major")
                if arranged(word) is not None]
    if np.isrealobj(array) and array.shape[-1] in (2, 2 * (n_columns or 0)):
        remedies += ["pairs", "halves"] if array.shape[-1] > 2 else ["pairs"]
    raise ValueError(
        f"has shape {_shown(array.shape)}, but {axes} is {_shown((n_rows, n_columns))}"
        + ("; " + advice(*remedies) if remedies else ""))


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
    return array.reshape(-1, *array.shape[-2:])
