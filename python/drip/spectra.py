# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring wideband blocks: arrays (..., n_tx, block_len), with no prefix."""

from typing import Sequence, Union

import numpy as np

Subcarriers = Union[Sequence[int], np.ndarray]

POINTS_PER_SAMPLE = 8
_SAMPLES_PER_STEP = 1 << 16


def received(response: np.ndarray, x: np.ndarray, subcarriers: Subcarriers) -> np.ndarray:
    """What the users find on their subcarriers: (..., n_users, len(subcarriers))."""
    return np.einsum("kpn,...nk->...pk", response,
                     np.fft.fft(x, norm="ortho")[..., subcarriers])


def zero_forced(response: np.ndarray, symbols: np.ndarray, subcarriers: Subcarriers,
                block_len: int) -> np.ndarray:
    """The blocks that give the users `symbols` exactly, at whatever power that takes."""
    bins = np.zeros((len(symbols), response.shape[-1], block_len), complex)
    bins[..., subcarriers] = np.einsum("knp,bpk->bnk", np.linalg.pinv(response), symbols)
    return np.fft.ifft(bins, norm="ortho")


def interpolated(x: np.ndarray, points: int = POINTS_PER_SAMPLE) -> np.ndarray:
    """Each block as an ideal converter plays it, at `points` per sample."""
    length = x.shape[-1]
    bins = np.zeros((*x.shape[:-1], points * length), complex)
    bins[..., _bin_numbers(length)] = np.fft.fft(x)
    return np.fft.ifft(bins) * points


def decimated(x: np.ndarray, points: int = POINTS_PER_SAMPLE) -> np.ndarray:
    """The samples of interpolated blocks, behind a filter as wide as the sample rate."""
    return np.fft.ifft(np.fft.fft(x)[..., _bin_numbers(x.shape[-1] // points)]) / points


def interpolated_peak_db(x: np.ndarray) -> float:
    """The highest peak of any block, between the samples too, over its mean power."""
    step = max(1, _SAMPLES_PER_STEP // x[0].size)
    powers = (np.abs(interpolated(x[first:first + step])) ** 2
              for first in range(0, len(x), step))
    return float(10 * np.log10(max(
        np.max(power.max(axis=(1, 2)) / power.mean(axis=(1, 2))) for power in powers)))


def _bin_numbers(length: int) -> np.ndarray:
    return np.fft.ifftshift(np.arange(length) - length // 2)
