# SPDX-License-Identifier: GPL-3.0-or-later
"""Narrowband floors: under max_evm_db, at the edge of their reach, and in a crowd."""

import numpy as np
from design_oracle import (
    best_margin_db,
    check_evm,
    check_result,
    crowd,
    db,
    designer,
    paper_scene,
    rayleigh,
    symbols,
    worst_sinr_db,
    zf_gain,
)
from gnuradio import drip, gr_unittest
from long_tests import LONG

PULSE = drip.pulse(sps=4, rolloff=0.25)

# Antennas, users, block length, PAPR, epsilon, gain over g_zf in dB, max_evm_db, scene.
SETTINGS = [
    (12, 4, 7, 2.5, 1.34, -3, -20, paper_scene(70)),
    (4, 2, 7, 2, 1.3, -4, -25, paper_scene(70)),
    (4, 4, 5, 3, 1.7, -1, -8, paper_scene(54)),
    (4, 1, 8, 6, 2, -6, -45, paper_scene(200)),
    (6, 2, 4, 3, 1.5, -3, -15, crowd(16, 70)),
    (6, 2, 4, 3, 1.5, -3, -15, crowd(16, 70, resolved=True)),
]


class qa_designer_floors(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(4)
        self.channel = rayleigh(self.rng, 4, 12)
        self.blocks = symbols(self.rng, "16qam", 48, 4, 7)

    def designer(self, scene, **options):
        options = {"epsilon": 1.34, "gain": 0.7 * zf_gain(self.channel, 7), **options}
        return designer(self.channel, scene, **options)

    def test_floors_out_of_reach_end_within_0_5_db_of_slsqp(self):
        for n_tx, n_users, length, papr_db, epsilon, gain_db, evm_db, scene in SETTINGS:
            losses_db = []
            while len(losses_db) < (10 if LONG else 2):
                channel = rayleigh(self.rng, n_users, n_tx)
                made = designer(channel, scene, block_len=length, papr_db=papr_db,
                                epsilon=epsilon, max_evm_db=evm_db,
                                gain=zf_gain(channel, length) * 10 ** (gain_db / 20))
                block = symbols(self.rng, "16qam", 1, n_users, length)
                result = made.design(block)
                check_result(made, block, result)
                if check_evm(made, block, result)[0]:
                    ideal = np.linalg.pinv(channel) @ block[0]
                    best_db = best_margin_db(
                        made, block[0], [ideal / np.linalg.norm(ideal), result.x[0]])
                    margin_db = result.sinr_db.min() - scene.targets[0].min_sinr_db
                    losses_db.append(best_db - margin_db)
            print((n_tx, n_users, evm_db), f"up to {max(losses_db):.2f} dB under SLSQP")
            self.assertLess(np.abs(losses_db).max(), 0.5)

    def test_floors_give_way_together_and_no_further_than_they_must(self):
        def design(floors_db, **options):
            targets = [drip.target(angle, 0, each)
                       for angle, each in zip((10, 30), floors_db)]
            made = self.designer(drip.scene(targets, noise_db=-40), **options)
            return made, made.design(self.blocks)

        self.assertGreater(design((60, 58))[1].evm_db.min(), -10)
        made, result = design((60, 58), max_evm_db=-20)
        check_result(made, self.blocks, result)
        self.assertTrue(check_evm(made, self.blocks, result).all())
        self.assertGreater(result.evm_db.min(), -20.3)
        np.testing.assert_allclose(result.sinr_db @ [1, -1], 2, atol=0.05)

        reached_db = result.sinr_db.min(axis=0)
        self.assertTrue(design(reached_db - 0.1, max_evm_db=-20)[1].feasible.all())

    def test_the_evm_holds_with_a_pulse(self):
        for gain_db, epsilon in ((-3, 1.34), (-1, 1.2)):
            options = dict(pulse=PULSE, epsilon=epsilon,
                           gain=zf_gain(self.channel, 7) * 10 ** (gain_db / 20))
            made = self.designer(paper_scene(70), max_evm_db=-20, **options)
            result = made.design(self.blocks)
            check_result(made, self.blocks, result)
            under = check_evm(made, self.blocks, result)
            self.assertEqual(set(result.status), {"sinr_relaxed"})
            self.assertLess(result.shaped_papr_db.max(), 2.8)
            # Without the pulse's limit there is more freedom, so that is an upper bound.
            del options["pulse"]
            plain = self.designer(paper_scene(70), max_evm_db=-20, **options)
            loss_db = (plain.design(self.blocks).sinr_db - result.sinr_db)[under].mean()
            self.assertLess(loss_db, 0.5 if under.all() else 1.5)
        self.assertFalse(under.all())

    def test_the_evm_holds_across_the_windows_of_a_pulse(self):
        made = self.designer(paper_scene(70), max_evm_db=-18, pulse=PULSE)
        blocks = symbols(self.rng, "qpsk", 3 * made.windows().blocks, 4, 7)
        result = made.design(blocks)
        self.assertTrue(check_evm(made, blocks, result).all())
        self.assertGreater(result.evm_db.min(), -19)
        self.assertLess(result.shaped_papr_db.max(), 2.8)

    def test_reachable_sinr_of_one_target_is_the_array_gain(self):
        for floor_db in (-200, 10, 90):
            scene = drip.scene([drip.target(25, -7, floor_db)], noise_db=-40)
            reach_db = self.designer(scene, epsilon=2).reachable_sinr_db()
            np.testing.assert_allclose(reach_db, [db(12 * 7) - 7 + 40], atol=0.03)
        self.assertEqual(len(self.designer(None).reachable_sinr_db()), 0)

    def test_targets_in_orthogonal_beams_share_the_power(self):
        angles_deg = np.degrees(np.arcsin([-1 / 3, 0, 1 / 2]))
        floors_db = np.array([20, 23, 18])
        shares = 10 ** (floors_db / 10) / np.sum(10 ** (floors_db / 10))
        scene = drip.scene(
            [drip.target(angle, 0, each) for angle, each in zip(angles_deg, floors_db)],
            noise_db=-40)
        np.testing.assert_allclose(
            self.designer(scene, epsilon=2, papr_db=10).reachable_sinr_db(),
            db(12 * 7 * shares) + 40, atol=0.05)

    def test_only_a_resolved_radar_tells_two_echoes_from_one_angle_apart(self):
        for resolved, expected_db in ((False, 0), (True, db(12 * 7) + 40)):
            scene = drip.scene(
                [drip.target(10)], [drip.interferer(10)], -40, resolved=resolved)
            reach_db = self.designer(scene, epsilon=2).reachable_sinr_db()
            np.testing.assert_allclose(reach_db, [expected_db], atol=0.03)

    def test_floors_hold_just_under_the_reachable_sinr_and_not_just_over(self):
        # Under max_evm_db the reach depends on the symbols; long blocks scatter least.
        limited = dict(max_evm_db=-20, block_len=64, gain=0.7 * zf_gain(self.channel, 64))
        long_blocks = symbols(self.rng, "16qam", 16, 4, 64)
        for count, tolerance_deg, options in (
            (2, 0, {}),
            (16, 2, {}),
            (16, 7, {}),
            (16, 7, {"pulse": PULSE}),
            (2, 3, limited),
            (2, 0, {**limited, "pulse": PULSE}),
            (16, 0, limited),
        ):
            def made(floor_db):
                return self.designer(crowd(count, floor_db, tolerance_deg), **options)

            blocks = long_blocks if "block_len" in options else self.blocks
            with self.subTest((count, tolerance_deg, options)):
                reach_db = made(10).reachable_sinr_db()[0]
                under, over = (made(reach_db + off).design(blocks) for off in (-0.4, 0.4))
                self.assertGreater(under.feasible.mean(), 0.9)
                self.assertLess(over.feasible.mean(), 0.7)

    def test_a_target_beside_clutter_is_not_left_behind(self):
        for max_evm_db in (None, 0):
            made = self.designer(crowd(2, 70), max_evm_db=max_evm_db)
            sinr_db = made.design(self.blocks).sinr_db
            np.testing.assert_allclose(sinr_db[:, 0], sinr_db[:, 1], atol=0.2)

    def test_the_status_is_true_across_the_tolerances_of_a_crowd(self):
        for resolved in (False, True):
            made = self.designer(crowd(16, 0, 7, resolved), max_evm_db=-20)
            reach_db = made.reachable_sinr_db()[0]
            for off_db, status in ((-1, "ok"), (3, "sinr_relaxed")):
                floor_db = reach_db + off_db
                scene = crowd(16, floor_db, 7, resolved)
                made.set_scene(scene)
                result = made.design(self.blocks[:2])
                self.assertEqual(set(result.status), {status})
                for x in result.x:
                    worst_db = worst_sinr_db(x, scene, 7, 9).min()
                    self.assertEqual(worst_db > floor_db - 0.01, status == "ok")
                    self.assertGreater(worst_db, reach_db - 1.01)

    def test_in_a_crowd_no_block_depends_on_its_neighbours(self):
        for floor_db in (12, 70):
            made = self.designer(crowd(16, floor_db, 7), max_evm_db=-20)
            whole = made.design(self.blocks[:20]).x
            parts = [made.design(part).x for part in np.split(self.blocks[:20], [1, 7])]
            np.testing.assert_array_equal(np.concatenate(parts), whole)


if __name__ == "__main__":
    gr_unittest.run(qa_designer_floors)
