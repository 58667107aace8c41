# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
from design_cases import Case, gaussian
from gnuradio import drip, gr_unittest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_less


def half_width(epsilon):
    return 2 * np.arcsin(min(epsilon / 2, 1))


def exhaustive_mui(case, epsilon, n_phases):
    """The least MUI of the first block on a grid of each antenna's arc, refined once."""
    n_tx, width = len(case.chirp), half_width(epsilon)
    offsets = np.array(list(itertools.product(np.linspace(-1, 1, n_phases), repeat=n_tx)))
    total = 0
    for reference, wanted in zip(case.chirp.T, case.wanted[0].T):
        best = np.zeros(n_tx)
        for span in (width, 4 * width / n_phases):
            phases = np.clip(best + span * offsets, -width, width)
            received = reference * np.exp(1j * phases) @ case.channel.T
            costs = np.sum(abs(received - wanted) ** 2, axis=1)
            best = phases[costs.argmin()]
        total += costs.min()
    return total


def paper_scene(floor_db):
    return drip.scene([drip.target(10, 0, floor_db), drip.target(30, 0, floor_db)],
                      [drip.interferer(-50)], -40)


def dense_sinr_db(x):
    """Both targets' SINR in the paper's scene, from the full covariance matrix."""
    def steering(count, angle_deg):
        return np.exp(1j * np.pi * np.arange(count) * np.sin(np.radians(angle_deg)))

    echoes = [np.outer(steering(7, angle), steering(12, angle) @ x).ravel()
              for angle in (10, 30, -50)]
    sinr = []
    for q in range(2):
        covariance = 1e-4 * np.eye(49) + sum(
            np.outer(echo, echo.conj()) for k, echo in enumerate(echoes) if k != q)
        sinr.append(np.vdot(echoes[q], np.linalg.solve(covariance, echoes[q])).real)
    return 10 * np.log10(sinr)


class qa_baselines(gr_unittest.TestCase):
    def test_bnb_matches_exhaustive_search(self):
        for seed, (n_tx, n_users, n_phases), epsilon in itertools.product(
                range(4), ((1, 1, 401), (2, 2, 151), (3, 2, 41)), (0.3, 1.025, 1.6, 2)):
            with self.subTest(seed=seed, n_tx=n_tx, epsilon=epsilon):
                case = Case(seed, n_tx, n_users, 3)
                found = case.mui(case.design(method="bnb", epsilon=epsilon).x)[0]
                searched = exhaustive_mui(case, epsilon, n_phases)
                self.assertLess(found, searched * (1 + 1e-3) + 1e-6)  # its stated gap
                self.assertGreater(found, searched * (1 - 1e-2) - 1e-4)  # the grid's step

    def test_constant_modulus_within_the_arcs_and_bnb_is_best(self):
        for seed, epsilon in itertools.product(range(3), (0, 0.05, 1.025, 1.6, 2, 3)):
            case = Case(seed, 4, 2, 7, n_blocks=6)
            mui = {}
            for method in ("bnb", "sqr_bs"):
                turn = case.design(method=method, epsilon=epsilon).x / case.chirp
                assert_allclose(abs(turn), 1, atol=1e-5)
                assert_array_less(abs(np.angle(turn)), half_width(epsilon) + 1e-5)
                mui[method] = case.mui(turn * case.chirp)
            assert_array_less(mui["bnb"], mui["sqr_bs"] * (1 + 1e-3) + 1e-6)
            # Halving without going back costs little.
            self.assertLess(np.mean(mui["sqr_bs"] - mui["bnb"]),
                            0.03 * np.mean(case.mui(0 * case.chirp)))

    def test_srip_and_bccd_match_a_general_solver(self):
        for seed, epsilon, papr_db, mode in itertools.product(
                range(2), (0.4, 1.025, 2), (1, 4), ("array", "per_antenna")):
            case = Case(seed, 3, 2, 3)
            limits = {"epsilon": epsilon, "papr_db": papr_db, "papr_mode": mode}
            best = case.general_solution("zf_distance", **limits)
            for method in ("srip", "bccd"):
                with self.subTest(seed=seed, method=method, **limits):
                    cost = case.zf_distance(case.design(method=method, **limits).x)
                    assert_allclose(cost, best, atol=3e-4)

    def test_srip_matches_the_exact_projection_at_full_size(self):
        case = Case(3, 12, 4, 7, n_blocks=8)
        for epsilon, papr_db in itertools.product((0.01, 0.05, 0.45, 1.115, 2),
                                                  (0, 0.2, 2.5, 9)):
            with self.subTest(epsilon=epsilon, papr_db=papr_db):
                limits = {"epsilon": epsilon, "papr_db": papr_db}
                exact = case.design(objective="zf_distance", **limits)
                assert_allclose(case.zf_distance(case.design(method="srip", **limits).x),
                                case.zf_distance(exact.x), atol=3e-4)

    def test_bccd_meets_floors_that_bind(self):
        case = Case(0, 12, 4, 7)
        for floor_db in (50, 52, 54):
            with self.subTest(floor_db=floor_db):
                setting = {"scene": paper_scene(floor_db), "epsilon": 1.3367}
                result = case.design(method="bccd", bccd_iterations=6, **setting)
                self.assertTrue(result.feasible[0])
                self.assertAlmostEqual(dense_sinr_db(result.x[0]).min(), floor_db,
                                       delta=0.05)
                costs = [record.cost for record in result.history[0]]
                assert_array_less(np.diff(costs), 1e-4)
                fast = case.design(objective="zf_distance", **setting)
                assert_array_less(case.zf_distance(fast.x), case.zf_distance(result.x))

    def test_bccd_reports_a_floor_out_of_reach(self):
        # The most that any waveform gives is 12 * 7 / 1e-4, or 59.2 dB.
        result = Case(0, 12, 4, 7).design(paper_scene(60), method="bccd", epsilon=1,
                                          bccd_iterations=2)
        self.assertEqual(result.status[0], "sinr_relaxed")
        assert_allclose(result.sinr_db[0], dense_sinr_db(result.x[0]), atol=0.01)

    def test_weighted_problem_matches_a_scan(self):
        case = Case(5, 6, 3, 7, n_blocks=6)
        scan = [case.design(papr_db=limit, epsilon=1.2).x
                for limit in np.linspace(0, 6, 301)]
        for weight in (0.003, 0.05, 0.5, 20):
            def cost(x):
                return case.mui(x) + weight * 42 * np.max(abs(x) ** 2, axis=(1, 2))

            found = case.design(papr_db=6, epsilon=1.2, papr_weight=weight)
            assert_allclose(cost(found.x), np.min([cost(x) for x in scan], axis=0),
                            rtol=5e-3)

    def test_reference_points(self):
        case = Case(1, 5, 2, 7)
        ideal = case.ideal[0]
        assert_allclose(drip.chirp_reference(5, 7), case.chirp, atol=1e-12)
        assert_allclose(drip.zf_waveform(case.channel, 3 * case.wanted[0]), ideal,
                        atol=1e-12)
        level = np.sqrt(10 ** 0.1 / 35)
        assert_allclose(drip.clipped_zf_waveform(case.channel, case.wanted[0], 1),
                        ideal * np.minimum(1, level / abs(ideal)), atol=1e-12)

    @settings(max_examples=150, derandomize=True, database=None, deadline=None)
    @given(st.integers(0, 999), st.integers(1, 4), st.integers(1, 3), st.integers(1, 5),
           st.sampled_from(["fast", "bccd", "srip", "bnb", "sqr_bs"]),
           st.sampled_from(["array", "per_antenna"]), st.floats(0, 2.5), st.floats(0, 8),
           st.sampled_from(["plain", "dead_antenna", "no_channel", "silence", "loud"]))
    def test_every_method_keeps_the_limits(self, seed, n_tx, n_users, block_len, method,
                                           mode, epsilon, papr_db, corner):
        case = Case(seed, n_tx, n_users, block_len)
        case.channel[:, :{"dead_antenna": 1, "no_channel": n_tx}.get(corner, 0)] = 0
        case.wanted *= {"silence": 0, "loud": 1e6}.get(corner, 1)
        reference = np.exp(1j * np.angle(
            gaussian(np.random.default_rng(seed), n_tx, block_len)))
        x = case.design(method=method, papr_mode=mode, epsilon=epsilon, papr_db=papr_db,
                        reference=reference, bccd_iterations=2).x[0]
        power = abs(x.astype(complex)) ** 2
        self.assertAlmostEqual(power.sum(), 1, delta=1e-4)
        mean = power.mean(axis=1 if mode == "per_antenna" else None, keepdims=True)
        self.assertLess(np.max(power / mean), 10 ** (papr_db / 10) * (1 + 1e-4))
        self.assertLess(np.linalg.norm(x - reference / np.sqrt(x.size)), epsilon + 1e-4)


if __name__ == "__main__":
    gr_unittest.run(qa_baselines)
