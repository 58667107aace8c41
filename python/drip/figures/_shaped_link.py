# SPDX-License-Identifier: GPL-3.0-or-later
"""Waveforms sent through a pulse, an amplifier and a matched filter, without noise."""

from typing import Any, Optional

import numpy as np
from gnuradio.filter import firdes
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .. import drip_python as drip
from ._trials import ARRAY, BLOCK_LEN, Run, decibels, paper_scene

ROLLOFF = 0.25
_HALF_SPAN = 16  # of the pulse, in symbols
_EDGE = 2 * BLOCK_LEN  # symbols left out at each end of a burst
_EQUALISER_TAPS = 9


class ShapedLink:
    """One burst per channel. Signals have the axes channel, antenna and time."""

    def __init__(self, run: Run, sps: int) -> None:
        n_channels, n_blocks = (1, 30) if run.quick else (8, 100)
        trials = Run(run.seed).trials(n_channels, n_blocks)
        self.sps, self.heartbeat = sps, run.heartbeat
        self.channels = trials.channels[::n_blocks]
        self.blocks = trials.symbols.reshape(n_channels, n_blocks, -1, BLOCK_LEN)
        self.symbols = _joined(self.blocks)
        self.zf_gains = np.array([drip.zf_gain(h, BLOCK_LEN) for h in self.channels])
        self.n_symbols = n_blocks * BLOCK_LEN
        # Filters are circular, over a burst and enough silence to keep its ends apart.
        n_samples = sps * fft.next_fast_len(self.n_symbols + 2 * _HALF_SPAN)
        taps = firdes.root_raised_cosine(1, sps, 1, ROLLOFF, 2 * _HALF_SPAN * sps + 1)
        self.response = np.abs(fft.fft(taps, n_samples)).astype(np.float32)
        self.inner = slice(_EDGE * sps, (self.n_symbols - _EDGE) * sps)

    def zero_forcing(self) -> np.ndarray:
        """At one gain per channel, as a QAM receiver needs."""
        return self._shaped(np.linalg.pinv(self.channels) @ self.symbols)

    def clipped_and_filtered(self, clip_db: float, rounds: int) -> np.ndarray:
        """Each round clips the shaped signal and removes what left the channel."""
        in_channel = abs(fft.fftfreq(len(self.response))) * self.sps < (1 + ROLLOFF) / 2
        signal = self.zero_forcing()
        for _ in range(rounds):
            signal = fft.ifft(fft.fft(drip.amplify(signal, "clip", clip_db)) * in_channel)
        return self._at_unit_power(signal)

    def designed(self, papr_db: float, gain_db: Optional[float],
                 shaped: bool) -> np.ndarray:
        """`gain_db` is g over g_zf; None is the paper's cost, which has no gain."""
        designer = drip.designer(
            n_tx=ARRAY.n_tx, n_rx=ARRAY.n_rx, block_len=BLOCK_LEN, papr_db=papr_db,
            epsilon=2, objective="zf_distance" if gain_db is None else "mui", gain=1,
            pulse=drip.pulse(rolloff=ROLLOFF) if shaped else None)
        designer.set_scene(paper_scene())
        bursts = []
        for channel, zf_gain, blocks in zip(self.channels, self.zf_gains, self.blocks):
            designer.set_gain(zf_gain * 10 ** ((gain_db or 0) / 20))
            designer.set_channel(channel)
            bursts.append(designer.design(blocks).x)
        return self._shaped(_joined(np.array(bursts)))

    def measure(self, signal: np.ndarray, amplifier: dict[str, Any],
                drive_db: float) -> dict[str, float]:
        """Powers are relative to the amplifier's saturated output."""
        self.heartbeat()
        sent = drip.amplify(signal * 10 ** (drive_db / 20), level_db=0, **amplifier)
        reading = drip.measure_aclr(sent[..., self.inner], self.sps, 1 + ROLLOFF)
        folded = (fft.fft(sent) * self.response).reshape(*sent.shape[:2], self.sps, -1)
        x = fft.ifft(folded.mean(axis=2))[..., :self.n_symbols]
        # Back in the designer's units: a block at the saturated power has unit norm.
        x /= (ARRAY.n_tx * BLOCK_LEN) ** 0.5
        evm_db, user_db = self._at_the_users(self.channels @ x)
        scene = paper_scene()
        sinr_db = [drip.sinr_db(ARRAY, scene, burst[:, first:first + BLOCK_LEN]).min()
                   for burst in x
                   for first in range(_EDGE, self.n_symbols - _EDGE, 5 * BLOCK_LEN)]
        return {"drive_db": drive_db, "output_db": reading.mean_power_db,
                "user_db": user_db, "evm_db": evm_db, "adjacent_db": reading.adjacent_db,
                "sinr_db": float(np.mean(sinr_db))}

    def _at_the_users(self, heard: np.ndarray) -> tuple[float, float]:
        """EVM behind a linear equaliser, and the power that linear ZF would need to
        bring the symbols as strongly."""
        wanted = self.symbols[..., _EDGE:-_EDGE, None]
        half = _EQUALISER_TAPS // 2
        delayed = sliding_window_view(heard[..., _EDGE - half:half - _EDGE],
                                      _EQUALISER_TAPS, axis=-1).copy()
        adjoint = delayed.conj().swapaxes(-1, -2)
        cross = adjoint @ wanted
        energy = np.sum(np.abs(wanted) ** 2, axis=(2, 3))
        errors = delayed @ np.linalg.solve(adjoint @ delayed, cross) - wanted
        share = np.sum(np.abs(errors) ** 2, axis=(2, 3)) / energy
        gains = np.abs(cross[..., half, 0]) / energy / self.zf_gains[:, None]
        # Least squares shrinks the symbols; the ratio undoes that.
        return decibels(np.mean(share / (1 - share))), decibels(np.mean(gains ** 2))

    def _shaped(self, x: np.ndarray) -> np.ndarray:
        spectrum = fft.fft(x, len(self.response) // self.sps)
        return self._at_unit_power(fft.ifft(np.tile(spectrum, self.sps) * self.response))

    def _at_unit_power(self, signal: np.ndarray) -> np.ndarray:
        power = np.mean(np.abs(signal[..., self.inner]) ** 2, axis=(1, 2), keepdims=True)
        return (signal / np.sqrt(power)).astype(np.complex64)


def _joined(blocks: np.ndarray) -> np.ndarray:
    """From channel, block, row and time to channel, row and time."""
    return blocks.swapaxes(1, 2).reshape(len(blocks), blocks.shape[2], -1)
