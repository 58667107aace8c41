# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import scipy.linalg
from design_cases import Case, gaussian
from gnuradio import drip, gr_unittest
from numpy.testing import assert_allclose, assert_array_less
from scipy.optimize import minimize


def general_capacity(channel, power, noise_power):
    """max log2 det(I + H R H^H / noise) over all R = F F^H of that trace, by BFGS."""
    n_users, n_tx = channel.shape

    def loss(v):
        through = channel @ (v / np.linalg.norm(v)).view(complex).reshape(n_tx, n_tx)
        gram = through @ through.conj().T * power / noise_power
        return -np.linalg.slogdet(np.eye(n_users) + gram)[1] / np.log(2)

    return -minimize(loss, np.random.default_rng(0).normal(size=2 * n_tx ** 2)).fun


class qa_bounds(gr_unittest.TestCase):
    def test_certificate_is_never_above_a_general_solver(self):
        for seed, objective, epsilon, papr_db, mode in itertools.product(
                range(2), ("mui", "zf_distance"), (0.3, 1.025, 2), (0.5, 3),
                ("array", "per_antenna")):
            setting = {"objective": objective, "epsilon": epsilon, "papr_db": papr_db,
                       "papr_mode": mode}
            with self.subTest(seed=seed, **setting):
                case = Case(seed, 3, 2, 3)
                result = case.design(certify=True, **setting)
                best = case.general_solution(**setting)
                cost = getattr(case, objective)(result.x)
                assert_allclose(result.cost, cost, atol=1e-6)
                self.assertLess(result.lower_bound[0], best + 1e-6)
                if objective == "zf_distance" or epsilon < 0.5:  # the relaxation is exact
                    self.assertGreater(result.lower_bound[0], best - 1e-3)

    def test_certificate_of_a_baseline_holds_for_the_best_waveform(self):
        case = Case(2, 4, 2, 7, n_blocks=20)
        for method, objective in (("sqr_bs", "mui"), ("srip", "zf_distance")):
            limits = {"epsilon": 1.025, "papr_db": 1}
            best = getattr(case, objective)(case.design(objective=objective, **limits).x)
            bounds = case.design(method=method, certify=True, **limits).lower_bound
            # In single precision the best may overstep epsilon a little, and gain by it.
            assert_array_less(bounds, best + 1e-4)

    def test_zf_distance_has_no_gap_with_slack_floors(self):
        scene = drip.scene([drip.target(10, 0, 20), drip.target(30, 0, 20)],
                           [drip.interferer(-50)], -40)
        for seed, epsilon, papr_db in itertools.product(
                range(3), (0.23, 0.45, 1.115, 1.3367, 2), (0, 1, 2.5, 9)):
            case = Case(seed, 12, 4, 7, n_blocks=32)
            result = case.design(scene, True, objective="zf_distance", epsilon=epsilon,
                                 papr_db=papr_db)
            self.assertGreater(result.sinr_db.min(), 20.1)
            assert_allclose(case.zf_distance(result.x), result.lower_bound, rtol=0,
                            atol=1e-4)

    def test_capacity_bound_matches_a_general_solver(self):
        random = np.random.default_rng(4)
        for channel, epsilon, noise_power in itertools.product(
                (gaussian(random, 2, 3), gaussian(random, 3, 2), np.ones((2, 3))),
                (0.1, 0.7, 2), (1e-3, 0.3)):
            power = min(epsilon ** 2, 1) / 7
            assert_allclose(drip.capacity_bound(channel, 7, epsilon, noise_power),
                            general_capacity(channel, power, noise_power), atol=1e-4)
        self.assertEqual(drip.capacity_bound(np.ones((2, 3)), 7, 0, 0.1), 0)
        self.assertEqual(drip.capacity_bound(np.zeros((2, 3)), 7, 1, 0.1), 0)

    def test_mui_bounds_follow_their_definitions(self):
        random = np.random.default_rng(6)
        for n_users, rank in itertools.product((2, 6), (1, 3)):
            channel, symbols = gaussian(random, n_users, 4), gaussian(random, n_users, 5)
            ideal = 0.3 * np.linalg.pinv(channel) @ symbols
            offset = gaussian(random, 4, rank) @ gaussian(random, rank, 5)
            unreachable = np.linalg.norm(channel @ ideal - 0.3 * symbols) ** 2
            gains = np.array([np.linalg.norm(channel),
                              np.linalg.norm(channel @ scipy.linalg.orth(offset), 2)])
            bounds = drip.mui_upper_bounds(channel, ideal + offset, symbols, 0.3)
            assert_allclose(bounds, (gains * np.linalg.norm(offset)) ** 2 + unreachable)
            mui = np.linalg.norm(channel @ (ideal + offset) - 0.3 * symbols) ** 2
            if rank == 1:
                assert_allclose(bounds[1], mui)
            else:
                self.assertLess(mui, bounds[1])

    def test_only_per_antenna_mode_bounds_each_antenna(self):
        case = Case(7, 12, 4, 7, n_blocks=32)
        for objective, mode in itertools.product(("mui", "zf_distance"),
                                                 ("array", "per_antenna")):
            result = case.design(objective=objective, papr_mode=mode, papr_db=2.5)
            power = abs(result.x) ** 2
            own_db = 10 * np.log10(power.max(axis=2) / power.mean(axis=2))
            assert_allclose(result.antenna_papr_db, own_db.max(axis=1), atol=1e-3)
            assert_allclose(drip.antenna_papr_db(result.x[0]), own_db[0], atol=1e-3)
            if mode == "array":
                self.assertGreater(own_db.max(), 3.5)
            else:
                self.assertLess(own_db.max(), 2.501)
                assert_allclose(power.sum(axis=2), 1 / 12, rtol=1e-4)

    def test_sum_rate_follows_its_definition(self):
        random = np.random.default_rng(8)
        channel, x, symbols = (gaussian(random, *shape)
                               for shape in ((2, 4), (4, 7), (2, 7)))
        errors = np.mean(abs(channel @ x / 3 - symbols) ** 2, axis=1)
        assert_allclose(drip.sum_rate(channel, x, symbols, 3, 0.2),
                        np.log2(1 + 1 / (errors + 0.2 / 9)).sum())


if __name__ == "__main__":
    gr_unittest.run(qa_bounds)
