# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels, symbols and references: arrays brought to the shape that they must have."""

import logging
from pathlib import Path
from typing import Optional

import numpy as np

from . import headers, parts
from .arrays import blame, read_as_stored
from .atomic import PathLike
from .containers import Variable, Wanted
from .layout import NUMBERINGS, PARTS, advice, layout_words
from .stacks import as_matrices, as_stack, shown
from .text import Table

_log = logging.getLogger(__name__)
_FAINTEST_ROW = 1e-4  # in amplitude, under the strongest user's


def read_channels(path: PathLike, n_users: Optional[int] = None,
                  n_tx: Optional[int] = None, *, variable: str = "",
                  layout: str = "") -> tuple[np.ndarray, int]:
    """Returns a stack (n, n_users, n_tx), and how many matrices were skipped.

    A matrix with NaN or infinity is skipped. One with more rows than users gives its
    first rows. Give the sizes if you know them: they reveal a transposed file.
    """
    words = layout_words(layout)
    with blame(path):
        for word in words.intersection(NUMBERINGS):
            raise ValueError(f"the layout '{word}' is for a wideband scenario; set "
                             "waveform.subcarriers, or leave the layout out")
        matrices = read_channel_matrices(path, n_users, n_tx, variable, layout)
        stack = matrices.reshape(-1, *matrices.shape[-2:])
        finite = np.isfinite(stack).all(axis=(1, 2))
        if not finite.any():
            raise ValueError("every matrix in it holds NaN or infinity")
    warn_of_unreached_users(str(path), stack[finite])
    return np.ascontiguousarray(stack[finite], complex), int(np.sum(~finite))


def read_channel_matrices(path: PathLike, n_users: Optional[int], n_tx: Optional[int],
                          variable: str, layout: str) -> np.ndarray:
    """(..., n_users, n_tx), with the file's other axes and its NaNs."""
    words = _words(path, layout)
    table = _read(path, variable, words, n_users, n_tx, "h")
    matrices = as_matrices(table, n_users, n_tx, words, "users by antennas",
                           spare_rows=True)
    if n_users is not None and matrices.shape[-2] > n_users:
        _log.warning("%s: using the first %d of %d rows", path, n_users,
                     matrices.shape[-2])
    return matrices[..., :n_users, :]


def warn_of_unreached_users(source: str, stack: np.ndarray) -> None:
    """Names each user whose row is zero, or nearly so, in a stack of channels.

    A channel with a subcarrier axis reaches a user if any of its subcarriers does.
    """
    peaks = np.abs(stack).max(axis=(*range(1, stack.ndim - 2), -1))
    unreached = peaks <= _FAINTEST_ROW * peaks.max(axis=1, keepdims=True)
    items = "matrices" if stack.ndim == 3 else "channels"
    for user in np.flatnonzero(unreached.any(axis=0)):
        count = unreached[:, user].sum()
        _log.warning("%s: user %d (counted from 0) receives nothing: its row is zero, or "
                     "%.0f dB under another%s", source, user,
                     -20 * np.log10(_FAINTEST_ROW),
                     f", in {count} of {len(stack)} {items}" if len(stack) > 1 else "")


def read_symbols(path: PathLike, n_users: int, block_len: int, *, variable: str = "",
                 layout: str = "") -> np.ndarray:
    """Returns (n_blocks, n_users, block_len), from blocks or from a row per user."""
    words = _words(path, layout)
    with blame(path):
        table = _read(path, variable, words, n_users, block_len, "s")
        array = table.values
        _check_finite(array)
        if np.isrealobj(array) and "real" not in words and array.shape[-1:] != (1,) \
                and array.ndim <= 2 and array.size % (2 * n_users * block_len) == 0:
            raise ValueError("holds only real numbers; "
                             + advice("pairs", "halves", "row_halves", "real"))
        n_columns = block_len
        if array.ndim <= 2 and not words & {"stacked_rows", "row_major", "column_major"}:
            n_columns, left_over = divmod(array.size, n_users)
            if left_over or n_columns % block_len:
                raise ValueError(f"has shape {shown(array.shape)}, which is not a whole "
                                 f"number of blocks of {block_len} for {n_users} users")
        stack = as_stack(table, n_users, n_columns, words, "users by symbols")
    blocks = stack.reshape(len(stack), n_users, -1, block_len).swapaxes(1, 2)
    power = np.mean(np.abs(blocks) ** 2)
    if not 0.25 <= power <= 1.9:
        _log.warning("%s: the symbols' mean power is %.3g; the gain assumes 1", path,
                     power)
    return np.ascontiguousarray(blocks, complex).reshape(-1, n_users, block_len)


def read_reference(path: PathLike, n_tx: int, block_len: int, *, variable: str = "",
                   layout: str = "") -> np.ndarray:
    """Returns (n_tx, block_len), at the file's scale."""
    words = _words(path, layout)
    with blame(path):
        table = _read(path, variable, words, n_tx, block_len, "x0")
        _check_finite(table.values)
        stack = as_stack(table, n_tx, block_len, words, "antennas by samples")
        if len(stack) != 1:
            raise ValueError(f"holds {len(stack)} matrices; a reference is one")
        if not stack.any():
            raise ValueError("is all zeros; a reference needs power")
    return np.ascontiguousarray(stack[0], complex)


def _words(path: PathLike, layout: str) -> frozenset[str]:
    from_matlab = Path(path).suffix.lower() == ".mat"
    return layout_words(layout) | ({"matlab"} if from_matlab else set())


def _read(path: PathLike, variable: str, words: frozenset[str], n_rows: Optional[int],
          n_columns: Optional[int], usual_name: str) -> Table:
    """The numbers, complex wherever the header or the layout says how."""
    def lengths(shape: tuple) -> list[int]:
        return sorted(length for length in shape if length not in (1, None))

    def could_be(item: Variable) -> bool:
        return item.name.rpartition(".")[2].lower() == usual_name or (
            n_columns is not None and lengths(item.shape) == lengths((n_rows, n_columns)))

    table = read_as_stored(path, Wanted(variable, could_be), words)
    for names in table.headers:
        values = headers.join_polar(table.values, names, words)
        if np.iscomplexobj(values):
            return table._replace(values=values)
        if headers.numbers_columns_twice(names) and not words & {*PARTS, "real"}:
            raise ValueError("its header gives each number to two columns; "
                             + advice("pairs", "halves", "real"))
    if words & {"degrees", "radians"}:
        raise ValueError("has no columns named as magnitude and phase, such as mag1 and "
                         "phase1, which its layout needs")
    return table._replace(values=parts.joined(table.values, words))


def _check_finite(array: np.ndarray) -> None:
    if not np.isfinite(array).all():
        where = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise ValueError(f"entry {where} (from 0) is NaN or infinite")
