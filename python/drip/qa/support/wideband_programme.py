# SPDX-License-Identifier: GPL-3.0-or-later
"""One wideband block as a dense nonlinear programme, for SciPy's SLSQP."""

import numpy as np
from design_oracle import steering
from scipy.optimize import minimize
from wideband_oracle import chirp_spectrum, errors_of, samples_of

POINTS = 8


def real_vector(values):
    return np.concatenate([values.real, values.imag], axis=-1)


class Programme:
    """The samples keep papr_db, and the points between them `between_db` more."""

    def __init__(self, made, symbols, between_db):
        self.options, self.scene = made.options(), made.scene()
        k, n_tx = self.options.subcarriers, self.options.n_tx
        self.response, self.wanted = made.channel(), made.gain() * symbols
        self.reference = chirp_spectrum(n_tx, k)
        self.shape = self.reference.shape
        length = self.options.block_len
        to_points = samples_of(np.eye(len(k)), k, length, POINTS).T
        is_between = np.arange(len(to_points)) % POINTS > 0
        limits_db = self.options.papr_db + between_db * is_between
        to_points *= np.sqrt(n_tx * length / 10 ** (limits_db / 10))[:, None]
        self.to_points = np.kron(np.eye(n_tx), to_points)
        self.goal = np.einsum("knp,pk->nk", np.linalg.pinv(self.response), symbols)
        self.goal /= np.linalg.norm(self.goal)
        self.echo_maps = [
            10 ** ((each.power_db - self.scene.noise_db) / 20)
            * np.kron(np.outer(steering(self.options.n_rx, each.angle_deg),
                               steering(n_tx, each.angle_deg)), np.eye(len(k)))
            for each in [*self.scene.targets, *self.scene.interferers]]

    def evm(self, spectrum):
        errors = errors_of(self.response, spectrum, self.wanted)
        return np.linalg.norm(errors) ** 2 / np.linalg.norm(self.wanted) ** 2

    def unpack(self, values):
        return values[:len(values) // 2] + 1j * values[len(values) // 2:]

    def cost(self, values):
        x = self.unpack(values).reshape(self.shape)
        if self.options.objective == "zf_distance":
            offset = real_vector((x - self.goal).ravel())
            return offset @ offset, 2 * offset
        errors = errors_of(self.response, x, self.wanted)
        slope = np.einsum("kpn,pk->nk", self.response.conj(), errors).ravel()
        return self.evm(x), 2 * real_vector(slope) / np.linalg.norm(self.wanted) ** 2

    def margins(self, values):
        """The inequalities, each at least 0, and their gradients."""
        x = self.unpack(values)
        points = self.to_points @ x
        reference = self.reference.ravel()
        margins = [1 - np.abs(points) ** 2,
                   [np.vdot(reference, x).real - 1 + self.options.epsilon**2 / 2]]
        slopes = [-2 * points[:, None] * self.to_points.conj(), [reference]]
        echoes = np.array([each @ x for each in self.echo_maps])
        for q, target in enumerate(self.scene.targets):
            others = np.delete(echoes, q, axis=0)
            covariance = others.T @ others.conj() + np.eye(echoes.shape[1])
            filtered = np.linalg.solve(covariance, echoes[q])
            weights = -(echoes.conj() @ filtered)
            weights[q] = 1
            slope = sum(weight.conjugate() * each.conj().T @ filtered
                        for weight, each in zip(weights, self.echo_maps))
            floor = 10 ** (target.min_sinr_db / 10)
            margins.append([np.vdot(echoes[q], filtered).real / floor - 1])
            slopes.append([2 * slope / floor])
        return np.concatenate(margins), real_vector(np.concatenate(slopes))

    def solve(self):
        """The spectrum, from zero forcing; None if SLSQP ends outside the limits."""
        start = self.goal + 0.3 * self.reference
        found = minimize(
            self.cost, real_vector(start.ravel()) / np.linalg.norm(start), jac=True,
            method="SLSQP", options={"maxiter": 600, "ftol": 1e-8},
            constraints=[{"type": "eq", "fun": lambda v: v @ v - 1,
                          "jac": lambda v: 2 * v},
                         {"type": "ineq", "fun": lambda v: self.margins(v)[0],
                          "jac": lambda v: self.margins(v)[1]}]).x
        if self.margins(found)[0].min() < -1e-4 or abs(found @ found - 1) > 1e-4:
            return None
        return self.unpack(found).reshape(self.shape)
