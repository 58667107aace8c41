# SPDX-License-Identifier: GPL-3.0-or-later
"""Wideband floors hold up to their reach, give way to max_evm_db, and follow updates."""

import numpy as np
from design_oracle import crowd, db, symbols
from gnuradio import drip, gr_unittest
from long_tests import LONG, note
from wideband_oracle import (ROOM_SUBCARRIERS, check_evm, check_result, designer,
                             multipath, sinr_db, worst_sinr_db, zf_gain)

K = ROOM_SUBCARRIERS
ANGLES_DEG = (10, -30)


def two_targets(floor_db):
    return drip.scene([drip.target(angle, 0, floor_db) for angle in ANGLES_DEG],
                      [drip.interferer(50, 0)], -40)


class qa_wideband_floors(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(3)

    def draw(self, n_blocks):
        response = multipath(self.rng, K, 256, 2, 4)
        return (response, zf_gain(response) * 10 ** (-2 / 20),
                symbols(self.rng, "16qam", n_blocks, 2, len(K)))

    def test_floors_hold_up_to_0_3_db_from_their_reach(self):
        for under_db in (2.5, 1.5, 1, 0.6, 0.3):
            held = []
            for _ in range(25 if LONG else 4):
                response, gain, blocks = self.draw(40 if LONG else 25)
                made = designer(response, K, two_targets(0), gain=gain)
                floor_db = made.reachable_sinr_db().min() - under_db
                made.set_scene(two_targets(floor_db))
                held += [sinr_db(x, made.scene(), 4).min() >= floor_db - 1e-4
                         for x in made.design(blocks).x.astype(complex)]
            note(f"{under_db} dB under: {np.mean(held):.2%} of {len(held)} hold")
            self.assertGreaterEqual(np.mean(held), 0.99, under_db)

    def test_mild_floors_are_not_overshot_with_spare_power(self):
        for backoff_db in (0, 3):
            response, gain, blocks = self.draw(8)
            for floor_db in 40 + db(16) - np.array([4.5, 3.5, 2.5, 1.5]):
                scene = drip.scene([drip.target(20, 0, floor_db)], [], -40)
                made = designer(response, K, scene, gain=gain * 10 ** (-backoff_db / 20))
                over_db = np.mean([sinr_db(x, scene, 4) - floor_db
                                   for x in made.design(blocks).x.astype(complex)])
                self.assertTrue(0 <= over_db < 0.5, (backoff_db, floor_db, over_db))

    def test_the_reach_has_its_closed_form(self):
        response, gain, _ = self.draw(1)
        whole_db = 40 + db(16)
        # Beams at 0 and 30 degrees are orthogonal, so they share the power.
        for targets, expected_db in (
                ([drip.target(20, -3, 10)], [whole_db - 3]),
                ([drip.target(20, -3)], [whole_db - 3]),
                ([drip.target(0, 0, 0), drip.target(30, 0, 0)], [whole_db - db(2)] * 2),
                ([drip.target(0, 0, 60), drip.target(30, 0, 60 + db(3))],
                 whole_db + db(np.array([0.25, 0.75])))):
            made = designer(response, K, drip.scene(targets, [], -40), epsilon=2,
                            gain=gain)
            np.testing.assert_allclose(made.reachable_sinr_db(), expected_db, atol=0.05)
        made.set_scene(drip.scene())
        self.assertEqual(len(made.reachable_sinr_db()), 0)

    def test_floors_give_way_only_as_far_as_they_must(self):
        # The search for the optimum, which qa_wideband_quality holds to SLSQP, cannot
        # give 0.5 dB more within the same EVM.
        for most_db in (-10, -15, -20, -25):
            beaten = []
            for _ in range(20 if LONG else 3):
                response, gain, blocks = self.draw(2)
                made = designer(response, K, two_targets(60), gain=gain,
                                max_evm_db=most_db)
                result = made.design(blocks)
                check_result(made, blocks, result)
                check_evm(made, blocks, result)
                self.assertLess(np.ptp(result.sinr_db, axis=1).max(), 0.2)
                self.assertAlmostEqual(made.reachable_sinr_db()[0], result.sinr_db.mean(),
                                       delta=0.3)
                for block, ours_db in zip(blocks, result.sinr_db.min(axis=1)):
                    best = designer(response, K, two_targets(ours_db + 0.5), gain=gain,
                                    stop_evm_db=-np.inf).design(block)
                    beaten.append(best.feasible[0] and best.evm_db[0] <= most_db)
            note(f"{most_db} dB: {sum(beaten)} of {len(beaten)} could have 0.5 dB more")
            self.assertLessEqual(np.mean(beaten), 0.2, most_db)

    def test_max_evm_db_leaves_floors_within_its_reach_alone(self):
        response, gain, blocks = self.draw(20)
        made = designer(response, K, two_targets(0), gain=gain, max_evm_db=-15)
        made.set_scene(two_targets(made.reachable_sinr_db().min() - 0.5))
        result = made.design(blocks)
        check_result(made, blocks, result)
        self.assertTrue(result.feasible.all())
        self.assertLess(result.evm_db.max(), -15)

    def test_crowds_with_tolerances(self):
        response, gain, blocks = self.draw(2)
        for count, tolerance_deg, resolved in ((2, 5, False), (4, 3, False),
                                               (16, 7, False), (16, 7, True)):
            with self.subTest(count=count, resolved=resolved):
                made = designer(response, K, crowd(count, 0, tolerance_deg, resolved),
                                gain=gain, max_evm_db=-15)
                reach_db = made.reachable_sinr_db().min()
                for offset_db, status in ((-1.5, "ok"), (3, "sinr_relaxed")):
                    made.set_scene(
                        crowd(count, reach_db + offset_db, tolerance_deg, resolved))
                    result = made.design(blocks)
                    check_result(made, blocks, result)
                    check_evm(made, blocks, result)
                    self.assertEqual({*result.status}, {status})
                for x in result.x.astype(complex):
                    self.assertGreater(worst_sinr_db(x, made.scene(), 4).min(),
                                       reach_db - 1.5)

    def test_updates_in_place_equal_a_new_designer_on_any_threads(self):
        response, gain, _ = self.draw(1)
        updated = designer(response, K, gain=gain, threads=3)
        for n_users, scene, most_db in (
                (2, two_targets(48), None), (2, two_targets(48), -25),
                (2, crowd(16, 45, 7, True), -18), (1, crowd(8, 15, 5), -18),
                (2, drip.scene(), None), (2, two_targets(56), None)):
            response, gain, blocks = self.draw(5)
            response, blocks = response[:, :n_users], blocks[:, :n_users]
            updated.set_channel(response.astype(np.complex64))
            updated.set_scene(scene)
            updated.set_gain(gain)
            updated.set_max_evm_db(most_db)
            updated.reachable_sinr_db()
            fresh = designer(response, K, scene, gain=gain, max_evm_db=most_db)
            backwards = [fresh.design(block).x[0] for block in blocks[::-1]]
            np.testing.assert_array_equal(updated.design(blocks).x, backwards[::-1])
            np.testing.assert_allclose(updated.channel(), response, rtol=1e-6)

    def test_a_bad_single_precision_channel_changes_nothing(self):
        response, gain, blocks = self.draw(1)
        made = designer(response, K, gain=gain)
        before = made.design(blocks).x
        damaged = response.astype(np.complex64)
        damaged[7, 1, 2] = np.nan
        for channel, cause in (
                (damaged, "matrix 7.*finite"), (damaged[8:], "200 matrices"),
                (damaged[..., :2], "n_tx = 4"), (damaged[:, :0], "n_users")):
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                made.set_channel(channel)
        with self.assertRaisesRegex(ValueError, "max_evm_db"):
            made.set_max_evm_db(np.nan)
        np.testing.assert_array_equal(made.design(blocks).x, before)


if __name__ == "__main__":
    gr_unittest.run(qa_wideband_floors)
