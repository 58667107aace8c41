# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels with a subcarrier axis."""

import logging
from typing import NamedTuple, Optional, Sequence

import numpy as np

from .arrays import blame
from .atomic import PathLike
from .layout import NUMBERINGS, advice, layout_words
from .matrices import read_channel_matrices, warn_of_unreached_users
from .stacks import shown

_log = logging.getLogger(__name__)
# A receiver reports its noise on the subcarriers that carry nothing.
_NOISE_UNDER_MEDIAN_DB = 20
_MOST_NAMED = 24


class Responses(NamedTuple):
    channels: np.ndarray  # (n, len(subcarriers), n_users, n_tx)
    subcarriers: np.ndarray
    skipped: int  # channels that lack one of these subcarriers


def read_responses(path: PathLike, n_users: Optional[int] = None,
                   n_tx: Optional[int] = None,
                   subcarriers: Optional[Sequence[int]] = None,
                   block_len: Optional[int] = None, *, variable: str = "",
                   layout: str = "") -> Responses:
    """The channels on those of `subcarriers` that the file has; by default, on all.

    A matrix that holds NaN or infinity, or only zeros, marks an unused subcarrier. The
    layout says how the axis is numbered: centred, fft_order or listed; or flat.
    """
    words = layout_words(layout)
    with blame(path):
        matrices = read_channel_matrices(path, n_users, n_tx, variable, layout)
        wanted = None if subcarriers is None else np.asarray(subcarriers, int)
        is_flat = "flat" in words or (matrices[..., 0, 0].size == 1
                                      and not words.intersection(NUMBERINGS))
        if not is_flat:
            channels, numbers = _numbered(path, matrices, words, wanted, block_len)
        elif wanted is None:
            raise ValueError("has no subcarrier axis")
        else:
            channels, numbers = matrices.reshape(-1, 1, *matrices.shape[-2:]), wanted
        is_used, is_whole = _in_use(channels)
    channels = np.ascontiguousarray(channels[is_whole][:, is_used], complex)
    if not is_flat:
        if wanted is not None and not is_used.all():
            _log.warning("%s: leaving out the subcarriers that it marks as unused: %s",
                         path, _named(numbers[~is_used]))
        numbers = numbers[is_used]
        _warn_of_noise(path, channels, numbers)
    warn_of_unreached_users(str(path), channels)
    shape = (len(channels), len(numbers), *channels.shape[2:])
    return Responses(np.broadcast_to(channels, shape) if is_flat else channels, numbers,
                     int(np.sum(~is_whole)))


def _numbered(path: PathLike, matrices: np.ndarray, words: frozenset[str],
              wanted: Optional[np.ndarray],
              block_len: Optional[int]) -> tuple[np.ndarray, np.ndarray]:
    """(n, len(numbers), n_users, n_tx), and the subcarriers' numbers."""
    matrices = matrices[np.newaxis]
    counts = matrices.shape[:-2]
    n_wanted = None if wanted is None else len(wanted)
    numbering = next((word for word in NUMBERINGS if word in words), None)
    if numbering is None:
        if n_wanted not in counts or block_len in counts:
            raise ValueError(
                f"holds {shown(counts[1:])} matrices, and does not say which subcarrier "
                "each is for; " + advice("centred", "fft_order",
                                         *["listed"] * (n_wanted in counts), "flat"))
        numbering = "listed"
    usual_length = n_wanted if numbering == "listed" else block_len
    axes = [axis for axis, count in enumerate(counts) if count == usual_length]
    if len(axes) > 1 and usual_length != 1:
        _log.warning("%s: several axes have %d entries; taking the one beside the "
                     "matrices for the subcarriers", path, usual_length)
    axes = axes or [axis for axis, count in enumerate(counts) if count > 1] or [0]
    length = counts[axes[-1]]
    channels = np.moveaxis(matrices, axes[-1], -3).reshape(-1, length,
                                                           *matrices.shape[-2:])
    if numbering == "listed":
        if wanted is None or length != n_wanted:
            raise ValueError(f"holds {shown(counts[1:] or (1,))} matrices; the layout "
                             f"'listed' needs one for each of {n_wanted or 'the'} "
                             "subcarriers")
        return channels, wanted

    low, high = -(length // 2), (length - 1) // 2
    numbers = np.arange(low, high + 1) if wanted is None else wanted
    outside = numbers[(numbers < low) | (numbers > high)]
    if len(outside):
        raise ValueError(f"its axis of {length} holds the subcarriers {low} to {high}, "
                         f"so it lacks {_named(outside)}")
    if block_len not in (None, length):
        _log.warning("%s: its axis of %d is taken as the subcarriers %d to %d, at the "
                     "spacing of blocks of %d", path, length, low, high, block_len)
    return channels[:, numbers - low if numbering == "centred" else numbers], numbers


def _in_use(channels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which subcarriers to use, and which channels have them all."""
    is_there = np.isfinite(channels).all(axis=(2, 3)) & channels.any(axis=(2, 3))
    heard = is_there[is_there.any(axis=1)]
    if not len(heard):
        raise ValueError("every matrix that is wanted holds NaN or infinity, or is zero")
    # A few damaged channels are skipped, rather than narrowing the band of all.
    for is_used in (heard.mean(axis=0) > 0.5, heard.all(axis=0)):
        is_whole = is_there[:, is_used].all(axis=1)
        if is_used.any() and is_whole.any():
            return is_used, is_whole
    raise ValueError("its channels have no used subcarrier in common")


def _warn_of_noise(path: PathLike, channels: np.ndarray, numbers: np.ndarray) -> None:
    sizes = np.abs(channels).mean(axis=(0, 2, 3))
    is_faint = sizes < np.median(sizes) * 10 ** (-_NOISE_UNDER_MEDIAN_DB / 20)
    if is_faint.any():
        _log.warning("%s: the subcarriers %s are over %d dB under the median; if they "
                     "hold only noise, leave them out", path, _named(numbers[is_faint]),
                     _NOISE_UNDER_MEDIAN_DB)


def _named(numbers: np.ndarray) -> str:
    more = len(numbers) - _MOST_NAMED
    return ", ".join(map(str, numbers[:_MOST_NAMED])) + f" and {more} more" * (more > 0)
