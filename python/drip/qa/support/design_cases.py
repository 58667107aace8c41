# SPDX-License-Identifier: GPL-3.0-or-later
"""Random design problems, and a general solver for them, in plain NumPy and SciPy."""

import numpy as np
from gnuradio import drip
from scipy.optimize import minimize


def chirp(n_tx, block_len):
    row = np.exp(1j * np.pi * np.arange(block_len) ** 2 / block_len)
    return np.tile(row, (n_tx, 1)) / np.sqrt(n_tx * block_len)


def gaussian(random, *shape):
    return random.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


class Case:
    """A channel, and QPSK blocks scaled so that zero forcing has unit norm."""

    def __init__(self, seed, n_tx, n_users, block_len, n_blocks=1):
        random = np.random.default_rng(seed)
        self.channel = gaussian(random, n_users, n_tx)
        symbols = 1j ** (random.integers(4, size=(n_blocks, n_users, block_len)) + 0.5)
        ideal = np.linalg.pinv(self.channel) @ symbols
        norms = np.linalg.norm(ideal, axis=(1, 2), keepdims=True)
        self.wanted, self.ideal = symbols / norms, ideal / norms
        self.chirp = chirp(n_tx, block_len)

    def design(self, scene=None, certify=False, **options):
        n_tx, block_len = self.chirp.shape
        designer = drip.designer(n_tx=n_tx, block_len=block_len, gain=1, **options)
        designer.set_channel(self.channel)
        if scene:
            designer.set_scene(scene)
        return designer.design(self.wanted, certify=certify)

    def mui(self, x):
        return np.sum(abs(self.channel @ x - self.wanted) ** 2, axis=(-2, -1))

    def zf_distance(self, x):
        return np.sum(abs(x - self.ideal) ** 2, axis=(-2, -1))

    def general_solution(self, objective, epsilon, papr_db, papr_mode="array"):
        """The best cost of the first block that SLSQP finds, from two starts."""
        shape, size = self.chirp.shape, self.chirp.size
        n_groups = shape[0] if papr_mode == "per_antenna" else 1

        def block(v):
            return (v[:size] + 1j * v[size:]).reshape(shape)

        def powers(v):
            return np.sum(abs(block(v).reshape(n_groups, -1)) ** 2, axis=1) - 1 / n_groups

        def margins(v):
            return np.append(10 ** (papr_db / 10) / size - abs(block(v)) ** 2,
                             epsilon ** 2 - np.linalg.norm(block(v) - self.chirp) ** 2)

        ends = [minimize(lambda v: getattr(self, objective)(block(v))[0],
                         np.append(start.real, start.imag), method="SLSQP",
                         constraints=[{"type": "eq", "fun": powers},
                                      {"type": "ineq", "fun": margins}],
                         options={"ftol": 1e-12, "maxiter": 300})
                for start in (self.ideal[0], self.chirp + 0.1 * self.ideal[0])]
        return min(end.fun for end in ends
                   if abs(powers(end.x)).max() < 1e-7 and margins(end.x).min() > -1e-7)
