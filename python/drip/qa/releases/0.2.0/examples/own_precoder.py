# SPDX-License-Identifier: GPL-3.0-or-later
"""A wideband precoder of your own, for the `room` scenario; see docs/own-waveform.md.

  gr_drip run room --design own_precoder.py:null_space
"""

import numpy as np

SUBCARRIERS, BLOCK_LEN = np.r_[-104:0, 1:105], 256
CLIP_DB, ROUNDS = 2.0, 4


def null_space(H: np.ndarray, S: np.ndarray) -> tuple[np.ndarray, float]:
    """Zero forcing, whose peaks are cancelled by a signal that no user hears."""
    W = np.linalg.pinv(H)                      # (subcarriers, antennas, users)
    unheard = np.eye(H.shape[2]) - W @ H       # projects onto the null space of H
    X = np.zeros((len(S), H.shape[2], BLOCK_LEN), complex)
    X[..., SUBCARRIERS] = np.einsum("knp,bpk->bnk", W, S)
    for _ in range(ROUNDS):
        x = np.fft.ifft(X, norm="ortho")
        level = np.sqrt(10 ** (CLIP_DB / 10) * np.mean(abs(x) ** 2))
        excess = np.fft.fft(x - x * level / np.maximum(abs(x), level), norm="ortho")
        X[..., SUBCARRIERS] -= 2 * np.einsum("knm,bmk->bnk", unheard,
                                             excess[..., SUBCARRIERS])
    gain = float(np.sqrt(len(S)) / np.linalg.norm(X))  # for blocks of unit mean energy
    return gain * np.fft.ifft(X, norm="ortho"), gain
