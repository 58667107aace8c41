# SPDX-License-Identifier: GPL-3.0-or-later
"""The wideband designer finds the optimum, stops where it may, and is repeatable."""

import numpy as np
from design_oracle import db, symbols
from gnuradio import drip, gr_unittest
from long_tests import LONG
from wideband_oracle import (ALLOWANCE_DB, ROOM_SUBCARRIERS, designer, errors_of,
                             multipath, samples_of, spectrum_of, zf_gain)
from wideband_programme import POINTS, Programme

SMALL = np.r_[-6:0, 1:7]
# What the points between the samples may have, if no instant is to pass the allowance.
BETWEEN_DB = ALLOWANCE_DB + 2 * db(np.cos(np.pi * 6 / (16 * POINTS)))
# Antennas, users, PAPR, epsilon, gain over g_zf in dB, and a floor's distance under the
# most that a target can get.
SETTINGS = [(3, 2, 3, 1.3, 0, 30), (3, 2, 3, 1.3, -2, 2), (2, 1, 2, 1.1, -1, 30),
            (2, 1, 3, 1.3, -1, 1), (4, 2, 2, 1.0, -1, 30), (4, 2, 3, 1.3, -2, 3),
            (3, 3, 4, 1.3, 0, 30), (3, 1, 3, 0.6, -3, 30)]


def small_problem(rng, setting, **options):
    n_tx, n_users, papr_db, epsilon, gain_db, under_db = setting
    response = multipath(rng, SMALL, 16, n_users, n_tx)
    scene = drip.scene([drip.target(10, 0, 20 + db(2 * n_tx) - under_db)],
                       [drip.interferer(-50, 0)], -20)
    made = designer(response, SMALL, scene, n_rx=2, block_len=16, papr_db=papr_db,
                    epsilon=epsilon, gain=zf_gain(response) * 10 ** (gain_db / 20),
                    **{"stop_evm_db": -np.inf, **options})
    return made, symbols(rng, "16qam", n_users, len(SMALL))


class qa_wideband_quality(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(2)
        self.k = ROOM_SUBCARRIERS
        self.response = multipath(self.rng, self.k, 256, 2, 4)
        self.gain = zf_gain(self.response) * 10 ** (-2 / 20)
        self.symbols = symbols(self.rng, "16qam", 12, 2, len(self.k))

    def test_mean_mui_is_within_0_3_db_of_slsqp(self):
        for setting in SETTINGS if LONG else SETTINGS[:4]:
            for objective in ("mui", "zf_distance"):
                pairs = []
                for _ in range(8 if LONG else 1):
                    made, block = small_problem(self.rng, setting, objective=objective)
                    programme = Programme(made, block, BETWEEN_DB)
                    best, result = programme.solve(), made.design(block)
                    self.assertTrue(best is not None and result.feasible[0])
                    pairs.append([max(programme.evm(each), 1e-5)
                                  for each in (spectrum_of(result.x[0], SMALL), best)])
                ours, theirs = np.transpose(pairs)
                excess_db = db(ours.mean() / theirs.mean())
                print(setting, objective, f"EVM {db(theirs.mean()):.1f} dB, mean "
                      f"{excess_db:+.3f} dB, worst {db(max(ours / theirs)):+.3f} dB")
                with self.subTest(setting=setting, objective=objective):
                    self.assertLess(excess_db, 0.3)

    def test_the_certificate_is_under_slsqp_and_near_it(self):
        for objective in ("mui", "zf_distance"):
            made, block = small_problem(self.rng, SETTINGS[0], objective=objective)
            result = made.design(block, certify=True)
            programme = Programme(made, block, ALLOWANCE_DB)

            def cost(x):
                if objective == "mui":
                    return programme.evm(x) * np.linalg.norm(programme.wanted) ** 2
                return np.linalg.norm(x - programme.goal) ** 2

            ours = cost(spectrum_of(result.x[0], SMALL))
            self.assertAlmostEqual(result.cost[0] / ours, 1, delta=1e-4)
            least = cost(programme.solve())
            self.assertLessEqual(result.lower_bound[0], least * (1 + 1e-4))
            self.assertGreater(result.lower_bound[0], 0.8 * least)

    def test_floors_out_of_reach_get_nearly_the_most_there_is(self):
        scene = drip.scene([drip.target(20, 0, 70)], [], -40)
        made = designer(self.response, self.k, scene, epsilon=2, gain=self.gain)
        sinr_db = made.design(self.symbols[:2]).sinr_db
        self.assertGreater(sinr_db.min(), 40 + db(16) - 0.05)

    def test_a_block_stops_at_the_evm_that_it_is_allowed(self):
        def evm_db(**options):
            made = designer(self.response, self.k, gain=self.gain, **options)
            return made.design(self.symbols).evm_db

        best_db = evm_db(stop_evm_db=-np.inf)
        for options, stop_db in (({}, -25), ({"snr_db": 32}, -32),
                                 ({"snr_db": 32, "stop_evm_db": -40}, -40)):
            can_reach = best_db < stop_db - 5
            reached_db = evm_db(**options)[can_reach]
            self.assertLessEqual(reached_db.max(), stop_db)
            self.assertGreater(np.median(reached_db), stop_db - 8)

    def test_threads_and_cuts_change_no_bit(self):
        self.symbols[5] = 0
        for objective in ("mui", "zf_distance"):
            for floor_db, mode in ((20, "array"), (50, "array"), (48, "per_antenna")):
                def make(threads):
                    return designer(self.response, self.k,
                                    drip.scene([drip.target(10, 0, floor_db)], [], -40),
                                    objective=objective, papr_mode=mode,
                                    threads=threads)

                whole = make(1).design(self.symbols).x
                np.testing.assert_array_equal(make(3).design(self.symbols).x, whole)
                made = make(1)
                backwards = np.split(self.symbols, [1, 7])[::-1]
                parts = [made.design(part).x for part in backwards]
                np.testing.assert_array_equal(np.concatenate(parts[::-1]), whole)

    def test_a_flat_channel_serves_every_subcarrier(self):
        flat = self.response[0]
        repeated = np.tile(flat, (len(self.k), 1, 1))
        self.assertAlmostEqual(drip.zf_gain(repeated) / zf_gain(repeated), 1)
        gain = 0.7 * zf_gain(repeated)
        blocks = [designer(each, self.k, gain=gain).design(self.symbols)
                  for each in (flat, repeated)]
        np.testing.assert_allclose(blocks[0].x, blocks[1].x, atol=1e-4)

    def test_without_limits_zf_distance_is_zero_forcing(self):
        expected = np.einsum("knp,bpk->bnk", np.linalg.pinv(self.response), self.symbols)
        expected /= np.linalg.norm(expected, axis=(1, 2), keepdims=True)
        made = designer(self.response, self.k, objective="zf_distance", papr_db=30,
                        epsilon=2)
        np.testing.assert_allclose(spectrum_of(made.design(self.symbols).x, self.k),
                                   expected, atol=1e-4)

    def sum_rate(self, made, snr_db, subcarriers=slice(None)):
        result = made.design(self.symbols)
        errors = errors_of(made.channel(), spectrum_of(result.x, self.k),
                           result.gain * self.symbols)[..., subcarriers]
        noise = np.mean(np.abs(self.response) ** 2) / len(self.k) / 10 ** (snr_db / 10)
        disturbance = np.mean(np.abs(errors) ** 2, axis=(0, 2)) + noise
        return np.log2(1 + result.gain**2 / disturbance).sum()

    def test_the_automatic_gain_is_near_the_best_sum_rate(self):
        for snr_db, epsilon in ((10, 1.3), (25, 1.3), (35, 1.3), (25, 0.7)):
            def rate(gain):
                return self.sum_rate(designer(self.response, self.k, gain=gain,
                                              snr_db=snr_db, epsilon=epsilon), snr_db)

            scan = zf_gain(self.response) * 10 ** (-np.arange(0, 10, 0.5) / 20)
            self.assertGreater(rate(None), 0.97 * max(map(rate, scan)))

    def test_a_deep_fade_does_not_starve_the_other_subcarriers(self):
        others = np.arange(len(self.k)) != 50
        for objective in ("mui", "zf_distance"):
            made = designer(self.response, self.k, objective=objective)
            clear = self.sum_rate(made, 25)
            for depth_db in (20, 30, 40, 60, 300):
                faded = self.response.copy()
                faded[50] *= 10 ** (-depth_db / 20)
                made.set_channel(faded)
                rate = self.sum_rate(made, 25, others)
                with self.subTest(objective=objective, depth_db=depth_db):
                    self.assertGreater(rate, 0.9 * clear)

    def test_the_baselines_equal_their_textbook_forms(self):
        blocks, limit = self.symbols[:2], np.sqrt(10 ** 0.25 / 1024)

        def clipped(spectrum):
            points = samples_of(spectrum, self.k, 256, 4)
            return spectrum_of(points * np.minimum(1, limit / np.abs(points)), self.k) / 2

        def at_unit_norm(spectrum):
            return spectrum / np.linalg.norm(spectrum, axis=(1, 2), keepdims=True)

        forced = np.einsum("knp,bpk->bnk", np.linalg.pinv(self.response), blocks)
        expected = at_unit_norm(clipped(at_unit_norm(clipped(at_unit_norm(forced)))))
        x = drip.clipped_filtered_zf(self.response, blocks, self.k, 256, 2.5, rounds=2)
        np.testing.assert_allclose(spectrum_of(x, self.k), expected, atol=1e-6)

        # Well under g_zf a block without MUI exists within the limit, and it finds one.
        gain = self.gain / 1.3
        x = drip.wideband_baselines(self.response, self.k, 256).accelerated_gradient(
            blocks, gain, 2.5, steps=200)
        spectrum = spectrum_of(x, self.k)
        self.assertLess(np.abs(errors_of(self.response, spectrum, gain * blocks)).max(),
                        0.01 * gain)
        self.assertLess(np.abs(samples_of(spectrum, self.k, 256, 4)).max(), 1.01 * limit)


if __name__ == "__main__":
    gr_unittest.run(qa_wideband_quality)
