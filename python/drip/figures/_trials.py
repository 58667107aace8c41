# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo trials in the paper's setting, with the scaling of docs/paper.md."""

import collections
import dataclasses
from typing import Any, Callable, Optional, Sequence

import numpy as np

from .. import drip_python as drip
from ._measured_channels import Band

BLOCK_LEN = 7
ARRAY = drip.array_geometry(n_tx=12, n_rx=7)
COSTS = ("zf_distance", "mui")
# The values of epsilon that the paper quotes, such as 0.45222 and 1.3367, lie on this.
EPSILONS = tuple(np.linspace(0.01, 2, 10).round(4).tolist())


def paper_scene(angles_deg: Sequence[float] = (10, 30),
                min_sinr_db: Optional[float] = 20) -> drip.scene:
    return drip.scene([drip.target(angle, 0, min_sinr_db) for angle in angles_deg],
                      [drip.interferer(-50)], noise_db=-40)


def decibels(power: Any) -> Any:
    """Held at -100 dB, below which single precision shows only rounding."""
    return 10 * np.log10(np.maximum(power, 1e-10))


def mean_db(values_db: np.ndarray) -> Any:
    """The mean power along the first axis."""
    return decibels(np.mean(10 ** (values_db / 10), axis=0))


@dataclasses.dataclass
class Designs:
    """One entry per block. MUI is |HX/g - S|^2."""
    x: np.ndarray
    mui: np.ndarray
    papr_db: np.ndarray
    antenna_papr_db: np.ndarray
    similarity: np.ndarray
    sinr_db: np.ndarray
    feasible: np.ndarray
    history: list
    cost: np.ndarray  # this and the bound are empty unless certified
    lower_bound: np.ndarray


@dataclasses.dataclass
class Trials:
    """One entry per block; each `fade_len` consecutive blocks share a channel."""
    channels: np.ndarray
    symbols: np.ndarray
    fade_len: int
    heartbeat: Callable[[], Any]

    def __post_init__(self) -> None:
        ideal = np.linalg.pinv(self.channels) @ self.symbols
        self.gains = 1 / np.linalg.norm(ideal, axis=(1, 2))
        self.zero_forcing = self.gains[:, None, None] * ideal

    def design(self, method: str, epsilon: float, papr_db: float,
               scene: Optional[drip.scene] = None, certify: bool = False,
               **options: Any) -> Designs:
        """`method` is one of the designer's, or an objective of the fast method."""
        choice = {"objective" if method in COSTS else "method": method}
        designer = drip.designer(
            n_tx=self.channels.shape[2], n_rx=ARRAY.n_rx, block_len=BLOCK_LEN,
            epsilon=epsilon, papr_db=papr_db, gain=1, **choice, **options)
        designer.set_scene(paper_scene() if scene is None else scene)
        wanted = self.gains[:, None, None] * self.symbols
        parts = collections.defaultdict(list)
        for first in range(0, len(wanted), self.fade_len):
            designer.set_channel(self.channels[first])
            result = designer.design(wanted[first:first + self.fade_len], certify)
            for field in dataclasses.fields(Designs):
                values = getattr(result, field.name)
                parts[field.name].append([] if values is None else values)
            self.heartbeat()
        history = [block for fade in parts.pop("history") for block in fade]
        designs = Designs(history=history, **{
            name: np.concatenate(values) for name, values in parts.items()})
        designs.mui /= self.gains ** 2
        return designs

    def sum_rate(self, x: np.ndarray, noise_power: float,
                 gains: Optional[np.ndarray] = None) -> float:
        """The mean over blocks; the noise is relative to S at the zero-forcing gain."""
        return float(np.mean(list(map(
            drip.sum_rate, self.channels, x, self.symbols,
            self.gains if gains is None else gains, noise_power * self.gains ** 2))))


@dataclasses.dataclass
class Run:
    """What every figure is given. `heartbeat` keeps the progress bar alive."""
    seed: int = 1
    quick: bool = False
    heartbeat: Callable[[], Any] = lambda: None
    amplifier: Optional[str] = None  # the path of a measured amplifier
    band: Optional[Band] = None  # the channels of the wideband figure

    def trials(self, n_channels: int, fade_len: int = 8, constellation: str = "16qam",
               n_users: int = 4, n_tx: int = ARRAY.n_tx) -> Trials:
        """Rayleigh channels and symbols. Equal arguments give equal draws."""
        if self.quick:
            n_channels, fade_len = max(2, n_channels // 100), min(fade_len, 2)
        fading, data = (np.random.default_rng([self.seed, stream]) for stream in (0, 1))
        channels = fading.normal(size=(n_channels, n_users, n_tx, 2)) @ [1, 1j] / 2 ** 0.5
        symbols = data.choice(drip.constellation(constellation).points,
                              (n_channels * fade_len, n_users, BLOCK_LEN))
        return Trials(channels.repeat(fade_len, axis=0), symbols.astype(complex),
                      fade_len, self.heartbeat)
