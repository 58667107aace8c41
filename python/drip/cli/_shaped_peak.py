# SPDX-License-Identifier: GPL-3.0-or-later
"""The peak that a waveform reaches behind GNU Radio's root-raised-cosine filter."""

import math

import numpy as np

_POINTS_PER_SYMBOL = 6
_SYMBOLS_PER_STEP = 1 << 16


def shaped_peak_db(streams: np.ndarray, rolloff: float) -> float:
    """Over the mean power. `streams` is (antennas, symbols), with silence around it."""
    from gnuradio.filter import firdes

    # The filter and the points of the designer's shaping_plan, so that the figures agree.
    sps, span = _POINTS_PER_SYMBOL, 2 * min(max(math.ceil(1.5 / rolloff), 4), 24)
    taps = np.array(
        firdes.root_raised_cosine(1, 2 * sps, 1, rolloff, 2 * sps * span + 1))[1::2]
    taps *= np.sqrt(sps / np.sum(taps ** 2))
    peak = 0.0
    for stream in streams:
        padded = np.pad(stream, span + 1)
        for first in range(0, len(padded) - span, _SYMBOLS_PER_STEP):
            part = padded[first:first + _SYMBOLS_PER_STEP + span]
            for phase in range(sps):
                shaped = np.convolve(part, taps[phase::sps], "valid")
                peak = max(peak, np.abs(shaped).max())
    return float(10 * np.log10(peak ** 2 / np.mean(np.abs(streams) ** 2)))
