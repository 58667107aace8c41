# SPDX-License-Identifier: GPL-3.0-or-later
"""One DRIP block as a nonlinear programme, for SciPy's SLSQP and for Ipopt."""

from typing import Any

import numpy as np
from scipy.optimize import minimize


class Programme:
    """Shares no mathematics with the designer; both start from zero forcing."""

    def __init__(self, designer: Any, symbols: np.ndarray) -> None:
        self.options, self.scene = designer.options(), designer.scene()
        self.channel, self.reference = designer.channel(), designer.reference()
        self.wanted = designer.gain() * symbols.astype(complex)
        self.peak_power = 10 ** (self.options.papr_db / 10) / self.reference.size
        self.start = np.linalg.pinv(self.channel) @ self.wanted
        self.start /= np.linalg.norm(self.start)

        # Both costs are x^H cost x - 2 Re(pull^H x), up to a constant, and of size 1.
        if self.options.objective == "mui":
            scaled = self.channel.conj().T / np.linalg.norm(self.wanted) ** 2
            self.cost, self.pull = scaled @ self.channel, scaled @ self.wanted
        else:
            self.cost, self.pull = np.eye(self.options.n_tx), self.start

        reflectors = [*self.scene.targets, *self.scene.interferers]
        sines = np.sin(np.radians([each.angle_deg for each in reflectors]))
        gains = 10 ** (
            (np.array([each.power_db for each in reflectors]) - self.scene.noise_db) / 20
        )
        self.steering = _steering(sines, self.options.n_tx, self.options.tx_spacing)
        echoes = gains[:, None] * _steering(
            sines, self.options.n_rx, self.options.rx_spacing
        )
        self.coupling = echoes.conj() @ echoes.T
        self.floors = 10 ** (np.array([q.min_sinr_db for q in self.scene.targets]) / 10)

    def mui(self, x: np.ndarray) -> float:
        return float(np.linalg.norm(self.channel @ x - self.wanted) ** 2)

    def is_feasible(self, x: np.ndarray) -> bool:
        """To the designer's promise: 1e-4, and 0.01 dB of SINR."""
        return bool(
            abs(np.linalg.norm(x) ** 2 - 1) <= 1e-4
            and np.max(np.abs(x) ** 2) <= self.peak_power * (1 + 1e-4)
            and np.linalg.norm(x - self.reference) <= self.options.epsilon + 1e-4
            and np.all(self._margins(x)[0] >= 10**-0.001)
        )

    def slsqp(self, tolerance: float) -> np.ndarray:
        size = self.reference.size
        alignment = 1 - self.options.epsilon**2 / 2
        peak_slots = np.repeat(np.eye(size), 2, axis=1)

        def objective(v: np.ndarray) -> tuple[float, np.ndarray]:
            x = self._block(v)
            slope = self.cost @ x - self.pull
            return np.vdot(x, slope - self.pull).real, 2 * _variables(slope)

        def limits(v: np.ndarray) -> np.ndarray:
            x = self._block(v)
            return np.concatenate(
                [
                    [np.vdot(self.reference, x).real - alignment],
                    self._margins(x)[0] - 1,
                    size * (self.peak_power - np.abs(x.ravel()) ** 2),
                ]
            )

        def limit_slopes(v: np.ndarray) -> np.ndarray:
            return np.vstack(
                [
                    _variables(self.reference),
                    *self._margins(self._block(v))[1],
                    -2 * size * peak_slots * v,
                ]
            )

        return self._block(
            minimize(
                objective,
                _variables(self.start),
                jac=True,
                method="SLSQP",
                constraints=[
                    {"type": "eq", "fun": lambda v: v @ v - 1, "jac": lambda v: 2 * v},
                    {"type": "ineq", "fun": limits, "jac": limit_slopes},
                ],
                options={"ftol": tolerance, "maxiter": 500},
            ).x
        )

    def ipopt(self, tolerance: float) -> np.ndarray:
        from . import ipopt_peer  # type: ignore

        return ipopt_peer.solve(
            self.cost,
            self.pull,
            self.reference,
            self.peak_power,
            self.options.epsilon,
            self.options,
            self.scene,
            self.start,
            tolerance,
        )

    def _block(self, v: np.ndarray) -> np.ndarray:
        return np.array(v).view(complex).reshape(self.reference.shape)

    def _margins(self, x: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        """SINR over floor for each target, and its gradient."""
        beams = self.steering @ x
        inverse = np.linalg.inv(
            np.eye(len(beams)) + self.coupling * (beams.conj() @ beams.T)
        )
        slopes = []
        for q, floor in enumerate(self.floors):
            weights = inverse[:, q] / inverse[q, q]
            form = weights.conj()[:, None] * self.coupling * weights
            slopes.append(_variables(self.steering.conj().T @ form @ beams) * 2 / floor)
        return (1 / inverse.diagonal().real[: len(self.floors)] - 1) / self.floors, slopes


def _steering(sines: np.ndarray, count: int, spacing: float) -> np.ndarray:
    return np.exp(2j * np.pi * spacing * np.outer(sines, np.arange(count)))


def _variables(x: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(x, complex).ravel().view(float)
