# SPDX-License-Identifier: GPL-3.0-or-later
"""The wideband problems that the benchmarks solve, and how blocks are judged."""

from dataclasses import dataclass, replace
from typing import Any, Callable, Optional, Sequence

import numpy as np

from .. import drip_python as drip
from .workload import seconds

SAMP_RATE = 50e6
DELAY_SPREAD_S = 30e-9
N_TAPS = 16
BACKOFF_DB = 2.0
LEVEL_POINTS_PER_SAMPLE = 8
LEVEL_SHARE = 1e-4


def two_targets(floor_db: float) -> Any:
    return drip.scene([drip.target(angle, 0, floor_db) for angle in (10, -30)],
                      [drip.interferer(50, 0)], noise_db=-40)


@dataclass(frozen=True)
class WidebandWorkload:
    """By default an office: 208 of 256 subcarriers, and Rayleigh paths."""

    n_tx: int = 4
    n_users: int = 2
    block_len: int = 256
    floor_db: Optional[float] = None
    seed: int = 1

    def on_channels(self, count: int) -> list["WidebandWorkload"]:
        return [replace(self, seed=seed) for seed in range(1, count + 1)]

    def subcarriers(self) -> np.ndarray:
        edge = 104 * self.block_len // 256
        return np.r_[-edge:0, 1:edge + 1]

    def channel(self) -> np.ndarray:
        delays = np.arange(N_TAPS)
        powers = np.exp(-delays / (DELAY_SPREAD_S * SAMP_RATE))
        parts = np.random.default_rng(self.seed).normal(
            size=(2, self.n_users, self.n_tx, N_TAPS))
        taps = (parts[0] + 1j * parts[1]) * np.sqrt(powers / powers.sum() / 2)
        turns = np.outer(self.subcarriers(), delays) / self.block_len
        return np.einsum("kt,pnt->kpn", np.exp(-2j * np.pi * turns), taps)

    def gain(self) -> float:
        return drip.zf_gain(self.channel()) * 10 ** (-BACKOFF_DB / 20)

    def symbols(self, n_blocks: int) -> np.ndarray:
        shape = (n_blocks, self.n_users, len(self.subcarriers()))
        return np.random.default_rng([self.seed, 1]).choice(
            drip.constellation("16qam").points, shape).astype(np.complex64)

    def designer(self, **changes: Any) -> Any:
        designer = drip.designer(**{
            "n_tx": self.n_tx, "n_rx": 4, "block_len": self.block_len, "papr_db": 3,
            "epsilon": 1.3, "subcarriers": self.subcarriers(), "gain": self.gain(),
            **changes})
        designer.set_channel(self.channel())
        if self.floor_db is not None:
            designer.set_scene(two_targets(self.floor_db))
        return designer

    def spectrum(self, x: np.ndarray) -> np.ndarray:
        return np.fft.fft(x, norm="ortho")[..., self.subcarriers()]

    def received(self, x: np.ndarray) -> np.ndarray:
        return np.einsum("kpn,bnk->bpk", self.channel(), self.spectrum(x))

    def interpolated_power(self, x: np.ndarray) -> np.ndarray:
        """Over the mean power per antenna of a block of unit norm."""
        n_points = LEVEL_POINTS_PER_SAMPLE * self.block_len
        bins = np.zeros((*x.shape[:-1], n_points), complex)
        bins[..., self.subcarriers()] = self.spectrum(x)
        return self.n_tx * np.abs(np.fft.ifft(bins, norm="forward")) ** 2


def level_db(workloads: Sequence[WidebandWorkload],
             blocks: Sequence[np.ndarray]) -> float:
    """The level that is exceeded once in 10,000 points."""
    powers = [each.interpolated_power(x) for each, x in zip(workloads, blocks)]
    return float(10 * np.log10(np.quantile(powers, 1 - LEVEL_SHARE)))


def mean_db(values_db: Any) -> float:
    return float(10 * np.log10(np.mean(10 ** (np.asarray(values_db) / 10))))


def block_timer(designers: Sequence[Any],
                symbols: Sequence[np.ndarray]) -> Callable[[], float]:
    """Seconds per block of design(), reports included, over all the designers."""
    def design_all() -> None:
        for designer, blocks in zip(designers, symbols):
            designer.design(blocks)

    design_all()
    return lambda: seconds(design_all) / sum(map(len, symbols))
