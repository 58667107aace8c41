# SPDX-License-Identifier: GPL-3.0-or-later
"""Wideband blocks keep the limits, and their status is true, also in every corner."""

from collections import Counter

import numpy as np
from design_oracle import db, rayleigh, symbols
from gnuradio import drip, gr_unittest
from hypothesis import given, settings
from hypothesis import strategies as st
from long_tests import LONG
from wideband_oracle import (ROOM_SUBCARRIERS, check_evm, check_result, chirp_spectrum,
                             designer, multipath, samples_of, spectrum_of, zf_gain)


def random_problem(seed):
    rng = np.random.default_rng(seed)

    def size(most):
        return int(np.exp(rng.uniform(0, np.log(most + 1))))

    shares = np.r_[30, 25, 18, 11, 8, 4, 2, 1, 1] / 100
    length = 2 ** int(rng.choice(np.arange(4, 13), p=shares))
    n_tx = size(min(64, 8192 // length))
    n_users, n_rx = size(min(32, n_tx + 1)), size(8)
    half = length // 2
    edge = int(rng.uniform(0.3, 1) * half)
    k = [np.r_[-edge:0, 1:edge], np.arange(-half, half), np.arange(size(half)),
         rng.choice(np.arange(-half, half), size(length), replace=False)][
             rng.choice(4, p=[0.55, 0.15, 0.1, 0.2])]
    response = multipath(rng, k, length, n_users, n_tx) * 10 ** rng.uniform(-6, 4)
    gain = zf_gain(response) * 10 ** rng.uniform(-1, 0.3)

    noise_db = rng.uniform(-50, -10)
    powers = rng.uniform(-15, 10, size(5) - 1)
    # From far under the most that the arrays can give, to beyond it.
    floors = powers - noise_db + db(n_tx * n_rx) - rng.uniform(0, 6, len(powers)) ** 2
    scene = drip.scene(
        [drip.target(rng.uniform(-80, 80), *pair) for pair in zip(powers, floors)],
        [drip.interferer(rng.uniform(-80, 80), rng.uniform(-10, 20))
         for _ in range(size(4) - 1)], noise_db, resolved=seed % 7 == 3)
    own = samples_of(rayleigh(rng, n_tx, len(k)), k, length)
    stray = 0.2 * np.std(own) * rayleigh(rng, n_tx, length)
    made = designer(
        response, k, scene, n_rx=n_rx, block_len=length,
        papr_db=rng.choice([0, rng.uniform(0, 1), *rng.uniform(1, 8, 12)]),
        epsilon=rng.choice([0, 10 ** rng.uniform(-4, -1), 2, *rng.uniform(0.1, 1.6, 12)]),
        objective=rng.choice(["mui", "mui", "zf_distance"]),
        papr_mode=rng.choice(["array"] * 7 + ["per_antenna"]),
        gain=None if seed % 16 == 0 else gain,
        stop_evm_db=-np.inf if seed % 23 == 0 else rng.uniform(-40, -10),
        reference=[None, None, "orthogonal_lfm", own, own + stray][seed % 5])
    blocks = symbols(rng, rng.choice(["bpsk", "qpsk", "64qam"]), 1, n_users, len(k))
    if seed % 2 and made.options().objective == "mui":
        made.set_max_evm_db(rng.uniform(-30, -3))
    return made, blocks


class qa_wideband_limits(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(1)
        self.k = ROOM_SUBCARRIERS
        self.response = multipath(self.rng, self.k, 256, 2, 4)
        self.symbols = symbols(self.rng, "16qam", 3, 2, len(self.k))

    def checked(self, response=None, scene=None, block_symbols=None, **options):
        block_symbols = self.symbols if block_symbols is None else block_symbols
        made = designer(self.response if response is None else response, self.k, scene,
                        **options)
        result = made.design(block_symbols)
        check_result(made, block_symbols, result)
        return result

    def check_random_problems(self, seeds):
        statuses = Counter()
        for seed in seeds:
            with self.subTest(seed=seed):
                made, block_symbols = random_problem(seed)
                result = made.design(block_symbols)
                check_result(made, block_symbols, result)
                if made.options().max_evm_db is not None:
                    check_evm(made, block_symbols, result)
                statuses.update(result.status)
        return statuses

    def test_random_problems(self):
        count = 10000 if LONG else 300
        # The last is a search for the optimum whose floors must give way altogether.
        statuses = self.check_random_problems([*range(count), 8165])
        print(dict(statuses))
        self.assertGreater(statuses["ok"], count / 3)
        self.assertGreater(min(statuses["sinr_relaxed"], statuses["similarity_relaxed"]),
                           count / 50)

    def test_the_rooms_setting(self):
        result = self.checked(gain=zf_gain(self.response) * 10 ** (-2 / 20))
        self.assertLess(result.evm_db.max(), -25)

    @settings(max_examples=25, deadline=None, derandomize=True, database=None)
    @given(st.lists(st.integers(-16, 15), min_size=1, unique=True), st.floats(0, 10),
           st.floats(0, 2))
    def test_any_set_of_subcarriers(self, k, papr_db, epsilon):
        rng = np.random.default_rng(len(k))
        made = designer(multipath(rng, k, 32, 2, 3), k, block_len=32, papr_db=papr_db,
                        epsilon=epsilon)
        block_symbols = symbols(rng, "qpsk", 2, 2, len(k))
        check_result(made, block_symbols, made.design(block_symbols))

    def test_the_largest_sizes(self):
        for n_tx, n_users, length in ((64, 32, 32), (2, 1, 4096)):
            k = np.arange(-length * 3 // 8, length * 3 // 8)
            response = multipath(self.rng, k, length, n_users, n_tx)
            made = designer(response, k, block_len=length, papr_db=5,
                            gain=zf_gain(response) / 1.5)
            block_symbols = symbols(self.rng, "qpsk", 1, n_users, len(k))
            result = made.design(block_symbols)
            check_result(made, block_symbols, result)
            self.assertLess(result.evm_db[0], -25)

    def test_channels_that_lack_rank(self):
        twins = self.response[:, [0, 0]]
        for response in (twins, self.response * [[1], [0]], 0 * twins, twins * 1e-25):
            for objective in ("mui", "zf_distance"):
                result = self.checked(response, objective=objective)
                self.assertTrue(result.feasible.all())

    def test_symbols_of_any_size(self):
        for scale in (0, 1e-20, 1e6):
            for objective in ("mui", "zf_distance"):
                self.checked(block_symbols=scale * self.symbols, objective=objective)
        self.symbols[1, 0, 5] = np.nan
        with self.assertRaisesRegex(ValueError, "block 1 hold NaN"):
            self.checked()

    def test_without_limits_spare_power_does_not_reach_the_users(self):
        result = self.checked(papr_db=30, epsilon=2, gain=zf_gain(self.response) / 2)
        self.assertLess(result.evm_db.max(), -25)

    def test_the_order_of_giving_way(self):
        beyond_reach = drip.scene([drip.target(10, 0, 70)], [], -40)
        self.assertEqual({*self.checked(scene=beyond_reach).status}, {"sinr_relaxed"})
        result = self.checked(scene=beyond_reach, papr_db=1, epsilon=0.01)
        self.assertEqual({*result.status}, {"similarity_relaxed"})

    def test_epsilon_0_sends_the_reference(self):
        result = self.checked(papr_db=6, epsilon=0)
        self.assertTrue(result.feasible.all())
        np.testing.assert_allclose(spectrum_of(result.x[0], self.k),
                                   chirp_spectrum(4, self.k), atol=1e-6)

    def test_a_reference_may_be_given_on_the_subcarriers(self):
        spectrum = rayleigh(self.rng, 4, len(self.k))
        made = designer(self.response, self.k, reference=spectrum)
        np.testing.assert_allclose(spectrum_of(made.reference(), self.k),
                                   spectrum / np.linalg.norm(spectrum), atol=1e-12)
        delayed = drip.orthogonal_lfm_reference(4, 256, self.k)
        np.testing.assert_allclose(delayed @ delayed.conj().T, np.eye(4) / 4, atol=0.01)

    def test_what_does_not_fit_is_named(self):
        off_band = np.tile((-1.0) ** np.arange(256), (4, 1))
        for options, cause in (
                ({"subcarriers": [1, 2, 1]}, "holds 1 twice"),
                ({"subcarriers": [0, 128]}, "holds 128.*from -128 to 127"),
                ({"subcarriers": [0.5]}, "whole number"),
                ({"subcarriers": []}, "number of subcarriers"),
                ({"block_len": 240}, "power of two"),
                ({"block_len": 8, "subcarriers": [1]}, "block_len"),
                *(({"method": name}, f"with subcarriers, method.*{name}")
                  for name in ("bccd", "srip", "bnb", "sqr_bs")),
                ({"pulse": drip.pulse()}, "no pulse"),
                ({"papr_weight": 1}, "papr_weight"),
                ({"stop_evm_db": np.nan}, "stop_evm_db"),
                ({"stop_evm_db": -20, "subcarriers": None}, "wideband blocks only"),
                ({"reference": off_band}, "lies on the subcarriers")):
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                drip.designer(**{"n_tx": 4, "block_len": 256, "subcarriers": self.k,
                                 **options})

        made = designer(self.response, self.k)
        damaged = self.response.copy()
        damaged[7, 1, 2] = np.nan
        for response, cause in ((self.response[1:], "207 matrices.*208 subcarriers"),
                                (self.response[..., :3], "n_tx = 4"),
                                (self.response[None], "shape"),
                                (damaged, "matrix 7.*finite")):
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                made.set_channel(response)
        np.testing.assert_array_equal(made.channel(), self.response)
        with self.assertRaisesRegex(ValueError, r"len\(subcarriers\) 208"):
            made.design(np.ones((1, 2, 256)))
        with self.assertRaisesRegex(ValueError, "without subcarriers"):
            drip.designer(n_tx=4).set_channel(self.response)


if __name__ == "__main__":
    gr_unittest.run(qa_wideband_limits)
