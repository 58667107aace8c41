# SPDX-License-Identifier: GPL-3.0-or-later
"""The limits hold, and the status is true, on random problems and in every corner."""

from collections import Counter

import numpy as np
from design_oracle import (
    check_evm,
    check_result,
    chirp,
    db,
    dense_sinr_db,
    designer,
    paper_scene,
    rayleigh,
    symbols,
    worst_sinr_db,
)
from gnuradio import drip, gr_unittest
from hypothesis import given, settings
from hypothesis import strategies as st


def random_problem(seed):
    rng = np.random.default_rng(seed)

    def size(most):
        return int(np.exp(rng.uniform(0, np.log(most + 1))))

    n_tx, length = size(64), size(96)
    n_rx = size(min(64, max(1, 96 // length)))
    n_users = size(min(32, n_tx + 1))
    channel = rayleigh(rng, n_users, n_tx) * 10 ** rng.uniform(-6, 4)
    noise_db = rng.uniform(-50, -10)
    n_targets, n_interferers = size(5) - 1, size(4) - 1
    if seed % 200 == 0:
        n_targets, n_interferers = 4, 28
    powers = rng.uniform(-15, 10, n_targets)
    # From far under the most that the arrays can give, to beyond it.
    floors = powers - noise_db + db(n_tx * n_rx) - rng.uniform(0, 6, n_targets) ** 2
    scene = drip.scene(
        [drip.target(rng.uniform(-80, 80), *pair) for pair in zip(powers, floors)],
        [
            drip.interferer(rng.uniform(-80, 80), rng.uniform(-10, 20))
            for _ in range(n_interferers)
        ],
        noise_db,
        resolved=seed % 7 == 1,
    )
    made = designer(
        channel,
        scene,
        n_rx=n_rx,
        block_len=length,
        papr_db=rng.choice([0, 0.05, *rng.uniform(0, 8, 6)]),
        epsilon=rng.choice([0, 10 ** rng.uniform(-4, -1), 2, *rng.uniform(0.1, 1.6, 9)]),
        objective=rng.choice(["mui", "zf_distance"]),
        papr_mode=rng.choice(["array"] * 5 + ["per_antenna"]),
        gain=drip.zf_gain(channel, length) * 10 ** rng.uniform(-1, 0.3),
        reference=[None, None, "orthogonal_lfm", rayleigh(rng, n_tx, length)][seed % 4],
    )
    return made, symbols(rng, rng.choice(["bpsk", "qpsk", "64qam"]), 1, n_users, length)


class qa_designer_limits(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(1)
        self.channel = rayleigh(self.rng, 4, 12)
        self.symbols = symbols(self.rng, "16qam", 3, 4, 7)

    def statuses(self, channel=None, scene=None, block_symbols=None, **options):
        """Checks every method's blocks, and returns the fast method's statuses."""
        channel = self.channel if channel is None else channel
        block_symbols = self.symbols if block_symbols is None else block_symbols
        seen = set()
        for method, objective in (
            ("fast", "mui"),
            ("fast", "zf_distance"),
            ("bccd", "mui"),
            ("srip", "mui"),
            ("sqr_bs", "mui"),
        ):
            made = designer(
                channel,
                scene or paper_scene(),
                method=method,
                objective=objective,
                bccd_iterations=2,
                bccd_updates=5,
                **options
            )
            result = made.design(block_symbols)
            check_result(made, block_symbols, result)
            seen.update(result.status if method == "fast" else [])
        return seen

    def test_ten_thousand_random_problems(self):
        statuses, under_evm = Counter(), Counter()
        for seed in range(10000):
            made, block_symbols = random_problem(seed)
            with self.subTest(seed=seed):
                result = made.design(block_symbols)
                check_result(made, block_symbols, result)
                statuses.update(result.status)
                if made.options().objective != "mui" or not made.scene().targets:
                    continue
                # From well under the EVM that the floors leave, to just over it.
                made.set_max_evm_db(np.clip(result.evm_db[0] + 1 - seed % 13, -100, 0))
                limited = made.design(block_symbols)
                check_result(made, block_symbols, limited)
                if check_evm(made, block_symbols, limited)[0]:
                    under_evm[result.status[0], limited.status[0]] += 1
        print(dict(statuses), dict(under_evm))
        self.assertGreater(statuses["ok"], 5000)
        self.assertGreater(
            min(statuses["sinr_relaxed"], statuses["similarity_relaxed"]), 200
        )
        for unlimited in ("ok", "sinr_relaxed"):
            self.assertGreater(under_evm[unlimited, "sinr_relaxed"], 50)

    @settings(max_examples=150, deadline=None, derandomize=True, database=None)
    @given(
        st.lists(st.sampled_from([0, 1, -1, 1j, 1e-20, 1e9]), min_size=6, max_size=6),
        st.sampled_from([0, 1e-3, 1, 30]),
        st.sampled_from([0, 1e-4, 0.5, 2**0.5, 2]),
        st.sampled_from(["mui", "zf_distance"]),
        st.sampled_from([None, 1e-12, 1, 1e12]),
    )
    def test_sparse_and_symmetric_symbols(
        self, values, papr_db, epsilon, objective, gain
    ):
        made = designer(
            np.eye(2),
            block_len=3,
            papr_db=papr_db,
            epsilon=epsilon,
            objective=objective,
            gain=gain,
            reference=np.ones((2, 3)),
        )
        block_symbols = np.reshape(values, (1, 2, 3)).astype(np.complex64)
        check_result(made, block_symbols, made.design(block_symbols))

    def test_degenerate_channels(self):
        repeated, silent = self.channel.copy(), self.channel.copy()
        repeated[1], silent[2] = repeated[0], 0
        for channel in (
            repeated,
            silent,
            0 * self.channel,
            1e-6 * self.channel,
            1e4 * self.channel,
        ):
            self.assertEqual(self.statuses(channel), {"ok"})
        self.assertEqual(self.statuses(self.channel[:, :2]), {"ok"})

    def test_all_zero_symbols_with_a_target_in_the_references_null(self):
        self.assertLess(dense_sinr_db(chirp(12, 7), paper_scene(), 7)[1], -100)
        self.assertEqual(self.statuses(block_symbols=0 * self.symbols), {"ok"})

    def test_symbols_opposite_to_the_reference(self):
        block_symbols = -chirp(4, 7)[None]
        made = designer(np.eye(4), objective="zf_distance", epsilon=0.7)
        result = made.design(block_symbols)
        check_result(made, block_symbols, result)
        self.assertAlmostEqual(result.similarity[0], 0.7, 3)

    def test_two_reflectors_at_one_angle_cannot_be_told_apart(self):
        for floor_db, status in ((20, "sinr_relaxed"), (-1, "ok")):
            scene = drip.scene(
                [drip.target(10, 0, floor_db)], [drip.interferer(10, 0)], -70
            )
            self.assertEqual(self.statuses(scene=scene), {status})

    def test_limits_give_way_in_order(self):
        self.assertEqual(self.statuses(scene=paper_scene(200)), {"sinr_relaxed"})
        self.assertEqual(self.statuses(epsilon=0), {"sinr_relaxed"})
        spike = np.zeros((12, 7))
        spike[0, 0] = 1
        self.assertEqual(
            self.statuses(reference=spike, epsilon=0.5), {"similarity_relaxed"}
        )

    def test_a_floor_out_of_reach_gets_the_full_array_gain(self):
        for objective in ("mui", "zf_distance"):
            scene = drip.scene([drip.target(25, 0, 70)], noise_db=-40)
            result = designer(self.channel, scene, epsilon=2, objective=objective).design(
                self.symbols
            )
            np.testing.assert_allclose(result.sinr_db, 40 + db(12 * 7), atol=0.02)

    def test_the_worst_margin_does_not_depend_on_how_far_out_of_reach(self):
        for epsilon, near_db in ((0.01, 20), (0.23, 46)):
            near, far = (
                designer(self.channel, paper_scene(floor_db), epsilon=epsilon)
                .design(self.symbols).sinr_db.min(axis=1) for floor_db in (near_db, 90))
            self.assertLess(near.max(), near_db)
            np.testing.assert_allclose(far, near, atol=0.05)

    def test_floors_hold_across_the_angle_tolerance(self):
        def worst_db(tolerance_deg):
            result = designer(
                self.channel, paper_scene(51, tolerance_deg), epsilon=1.34
            ).design(self.symbols)
            self.assertTrue(result.feasible.all())
            return np.min([worst_sinr_db(x, paper_scene(51, 3), 7, 25) for x in result.x])

        self.assertGreater(worst_db(3), 51 - 0.05)
        self.assertLess(worst_db(0), 51 - 0.5)

    def test_the_largest_problem(self):
        angles = np.linspace(-70, 70, 32)
        scene = drip.scene(
            [drip.target(angle, 0, 30) for angle in angles[::2]],
            [drip.interferer(angle) for angle in angles[1::2]],
        )
        made = designer(
            rayleigh(self.rng, 32, 64), scene, n_rx=64, block_len=4096, gain=0.01
        )
        block_symbols = symbols(self.rng, "qpsk", 1, 32, 4096)
        result = made.design(block_symbols)
        check_result(made, block_symbols, result, check_sinr=False)
        np.testing.assert_allclose(
            result.sinr_db[0], drip.sinr_db(made.options(), scene, result.x[0]), atol=0.01
        )

    def test_bad_arguments_name_the_cause(self):
        for name, value in (
            ("n_tx", 65),
            ("n_rx", 0),
            ("block_len", 4097),
            ("papr_db", -1),
            ("epsilon", np.nan),
            ("objective", "best"),
            ("method", "slow"),
            ("gain", 0),
            ("threads", 0),
            ("reference", np.ones((2, 2))),
            ("reference", np.zeros((12, 7))),
            ("reference", "sine"),
        ):
            with self.assertRaisesRegex(ValueError, name):
                drip.designer(**{name: value})
        with self.assertRaisesRegex(RuntimeError, "set_channel"):
            drip.designer().design(self.symbols)
        with self.assertRaisesRegex(ValueError, "reflectors.* 33"):
            drip.scene(interferers=[drip.interferer(0)] * 33)

    def test_a_refused_call_changes_nothing(self):
        made = designer(self.channel)
        before = made.design(self.symbols).x
        poisoned = self.symbols.copy()
        poisoned[1, 2, 3] = np.inf
        for call, value, cause in (
            (made.set_channel, self.channel * np.nan, "NaN"),
            (made.set_channel, self.channel.T, "n_tx"),
            (made.set_channel, np.ones((33, 12)), "n_users"),
            (made.set_papr_db, -3, "papr_db"),
            (made.design, poisoned, "block 1"),
            (made.design, self.symbols[:, :3], "shape"),
        ):
            with self.assertRaisesRegex(ValueError, cause):
                call(value)
        np.testing.assert_array_equal(made.design(self.symbols).x, before)


if __name__ == "__main__":
    gr_unittest.run(qa_designer_limits)
