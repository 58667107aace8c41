# SPDX-License-Identifier: GPL-3.0-or-later
"""The detector against theory, on echoes made in NumPy."""

import numpy as np
from detection_theory import (angle_bound_deg, marcum_loss_db, marcum_snr_db,
                              pair_of_angles_deg, resolves)
from gnuradio import drip, gr_unittest
from hypothesis import given, settings
from hypothesis import strategies as st
from sensing_rig import CELL_M, N, at_snr, detector, drip_stream, echo, is_near, steering
from stream_rig import gaussian
from long_tests import LONG, note

LEN = 4096
SENT = drip_stream(LEN)
NEAR = dict(max_range_m=8 * CELL_M)


def noise(seed):
    return gaussian(seed, N, LEN)


def find(finder, received, sent=SENT):
    finder.forget()
    return finder.detect(received, sent).detections


class qa_detection(gr_unittest.TestCase):
    def test_false_alarms_come_at_the_rate_set(self):
        runs = ((1e-4, 400), (1e-5, 1000), (1e-6, 6000)) if LONG else ((1e-4, 60),)
        for probability, n_intervals in runs:
            finder = detector(LEN, false_alarm_probability=probability)
            alarms = sum(len(find(finder, noise(seed))) for seed in range(n_intervals))
            ratio = alarms / (n_intervals * finder.coverage().n_cells * probability)
            note(f"P_FA {probability:g}: {alarms} alarms, {ratio:.2f} times those set")
            self.assertTrue(0.5 < ratio < 2, ratio)

    def test_a_false_alarm_does_not_recur(self):
        """Not even in a beam with more noise, as strong clutter's phase noise gives."""
        finder = detector(LEN, false_alarm_probability=1e-4, **NEAR)
        alarms = [finder.detect(noise(seed) + 3 * np.outer(
            steering(50), gaussian(1000 + seed, LEN)), SENT).detections
            for seed in range(120)]
        n_alarms = sum(map(len, alarms))
        recurring = sum(any(is_near(each, before, 25, CELL_M, 6.3) for before in earlier)
                        for earlier, later in zip(alarms, alarms[1:]) for each in later)
        note(f"{recurring} of {n_alarms} false alarms recur")
        self.assertGreater(n_alarms, 10)
        self.assertLess(recurring, 0.1 * n_alarms)

    def test_detection_follows_the_marcum_curve(self):
        finder = detector(LEN, false_alarm_probability=1e-6, **NEAR)
        rng = np.random.default_rng(1)
        n_trials = 1000 if LONG else 300
        for expected in (0.1, 0.3, 0.5, 0.7, 0.9, 0.98) if LONG else (0.5,):
            snr_db, hits = marcum_snr_db(expected, 1e-6), 0
            for _ in range(n_trials):
                place = rng.uniform((-60, 2 * CELL_M, -40), (60, 7 * CELL_M, 40))
                true = drip.interferer(place[0], 0, *place[1:])
                received = at_snr(echo(SENT, *place), snr_db) + noise(rng)
                hits += any(is_near(each, true, 25, CELL_M, 6.3)
                            for each in find(finder, received))
            loss_db = marcum_loss_db(snr_db, hits / n_trials, 1e-6)
            note(f"{snr_db:.1f} dB: P_D {hits / n_trials:.3f} for {expected}, "
                 f"{loss_db:+.2f} dB off the curve")
            self.assertLess(abs(loss_db), 1.0)

    def test_the_angle_error_is_near_the_cramer_rao_bound(self):
        finder = detector(LEN, **NEAR)
        place = np.array([23.0, 640.0, -11.0])
        signal = echo(SENT, *place)
        for snr_db in (17, 20, 30, 40, 50, 60) if LONG else (20, 50):
            found = [find(finder, at_snr(signal, snr_db) + noise(seed))[0]
                     for seed in range(400 if LONG else 60)]
            error = np.sqrt(np.mean([(each.angle_deg - place[0]) ** 2 for each in found]))
            bound = angle_bound_deg(SENT, place, snr_db)
            note(f"{snr_db} dB: {error:.4f} deg, {20 * np.log10(error / bound):+.2f} dB "
                 "over the bound")
            self.assertLess(abs(20 * np.log10(error / bound)), 3.0)
            stated = np.median([each.angle_std_deg for each in found])
            self.assertAlmostEqual(stated / bound, 1, delta=0.15)

    def test_two_targets_half_a_beamwidth_apart_in_one_cell(self):
        finder = detector(LEN, **NEAR)
        rng = np.random.default_rng(2)
        n_trials = 200 if LONG else 25
        # 30 dB in one block, as SINR is stated everywhere; and in the whole interval.
        for snr_db, least_share in ((30 + 10 * np.log10(LEN / 64), 1.0), (30, 0.8)):
            resolved = 0
            for _ in range(n_trials):
                angles = pair_of_angles_deg(rng)
                received = noise(rng) + sum(
                    at_snr(echo(SENT, angle, 700, 9), snr_db) * np.exp(7j * rng.random())
                    for angle in angles)
                found = [each.angle_deg for each in find(finder, received)]
                resolved += resolves(found, angles)
            note(f"{snr_db:.0f} dB per interval: {resolved} of {n_trials} pairs resolved")
            self.assertGreaterEqual(resolved / n_trials, least_share)

    def test_power_noise_and_sinr_are_as_a_scene_states_them(self):
        scene = drip.scene([drip.target(10, -10)], [drip.interferer(30, 5)], noise_db=-40)
        received = noise(1) * np.sqrt(1e-4 * N * 64) + sum(
            10 ** (each.power_db / 20) * echo(SENT, each.angle_deg, 3 * CELL_M, 0)
            for each in (*scene.targets, *scene.interferers))
        report = detector(LEN).detect(received, SENT)
        self.assertAlmostEqual(report.noise_db, -40, delta=0.1)
        np.testing.assert_allclose([d.power_db for d in report.detections], [5, -10],
                                   atol=0.1)
        array = drip.array_geometry(N, N)
        sinr = [10 ** (drip.sinr_db(array, scene, block / 16)[0] / 10)
                for block in np.split(SENT, LEN // 64, axis=1)]
        self.assertAlmostEqual(report.detections[1].sinr_db, 10 * np.log10(np.mean(sinr)),
                               delta=0.3)

    def test_a_weak_mover_beside_strong_clutter_and_leakage(self):
        leakage = 0.05 * gaussian(3, N, N) @ SENT
        received = leakage + echo(SENT, 40, 500, 0) + 1e-3 * echo(SENT, -10, 560, 30)
        found = find(detector(LEN), received + 0.01 * noise(1))
        self.assertEqual(len(found), 2)
        self.assertTrue(is_near(found[0], drip.interferer(40, 0, 500, 0)))
        self.assertTrue(is_near(found[1], drip.interferer(-10, 0, 560, 30), 1.5))

    def test_a_room_is_one_range_cell_that_holds_the_leakage_too(self):
        places = [(-35, 4, 0), (5, 9, 0), (30, 6, 12)]
        received = 0.01 * gaussian(3, N, N) @ SENT + 0.1 * noise(1) + sum(
            gain * echo(SENT, *place) for gain, place in zip((1, 0.7j, 0.1), places))
        found = find(detector(LEN), received)
        self.assertEqual(len(found), 3)
        for angle_deg, *rest in places:
            true = drip.interferer(angle_deg, 0, *rest)
            self.assertTrue(any(is_near(each, true, range_m=2) for each in found))

    def test_the_reference_s_repetitions_raise_no_ghosts(self):
        for block_len, cells in ((7, 17.3), (64, 69.6), (64, 197.2)):
            sent = drip_stream(LEN, epsilon=0.4, block_len=block_len)
            received = at_snr(echo(sent, 5, cells * CELL_M, 20), 55) + noise(1)
            found = find(detector(LEN, block_len=block_len), received, sent)
            self.assertEqual([round(each.range_m / CELL_M, 1) for each in found], [cells])

    def test_errors_of_the_array_raise_no_ghosts(self):
        for seed in range(10):
            errors = np.exp(np.radians(1) * gaussian(seed, 2, N, 1))
            received = errors[0] * at_snr(echo(errors[1] * SENT, 20, 800, 0), 70)
            self.assertEqual(len(find(detector(LEN), received + noise(seed))), 1)

    def test_the_picture_s_axes(self):
        finder = detector(LEN)
        finder.detect(at_snr(echo(SENT, -30, 10 * CELL_M, 25), 40) + noise(1), SENT)
        picture, covered = finder.picture(), finder.coverage()
        n_speeds = picture.range_doppler_db.shape[1]
        speeds = covered.max_speed_mps * np.linspace(-1, 1, n_speeds)
        row, column = divmod(picture.range_doppler_db.argmax(), len(speeds))
        self.assertEqual(row, 20)
        self.assertAlmostEqual(speeds[column], 25, delta=covered.speed_cell_mps / 4)
        self.assertEqual(divmod(picture.range_angle_db.argmax(), 181), (20, 60))
        self.assertAlmostEqual(picture.range_angle_db.max(), 40, delta=0.5)
        expected = 10 * np.log10(drip.beampattern(SENT, np.arange(-90.0, 91)))
        np.testing.assert_allclose(picture.beampattern_db, expected, atol=0.2)

    def test_bad_settings_and_samples(self):
        for name, value in dict(max_range_m=1e9, max_speed_mps=-1, max_detections=0,
                                false_alarm_probability=0, leakage_db=np.nan).items():
            with self.assertRaisesRegex(ValueError, name):
                detector(LEN, **{name: value})
        with self.assertRaisesRegex(TypeError, "max_rang"):
            detector(LEN, max_rang=1)
        finder = detector(LEN)
        with self.assertRaisesRegex(ValueError, "columns of received"):
            finder.detect(SENT[:, 1:], SENT)
        for rx_gain, tx_gain in ((np.nan, 1), (1, 0), (1e30, 1)):
            self.assertFalse(finder.detect(rx_gain * SENT, tx_gain * SENT).valid)
        self.assertEqual(finder.detect(0 * SENT, SENT).detections, [])

    @settings(max_examples=300 if LONG else 40, deadline=None, derandomize=True,
              database=None)
    @given(st.integers(1, 5), st.integers(1, 5), st.integers(256, 700),
           st.integers(0, 40), st.sampled_from([0, 0.25, 1]),
           st.sampled_from([0, 50, 1e4]), st.sampled_from([0, 1e-12, 1, 1e5]),
           st.booleans())
    def test_any_shape_gives_finite_figures(self, n_tx, n_rx, length, history, rolloff,
                                            speed, gain, constant):
        sent = np.ones((n_tx, length)) if constant else gaussian(1, n_tx, length)
        finder = detector(length, n_tx=n_tx, n_rx=n_rx, max_delay_samples=history,
                          delay_samples=history / 3, rolloff=rolloff, max_speed_mps=speed,
                          max_detections=3)
        received = gain * gaussian(2, n_rx, n_tx) @ np.roll(sent, history // 2, axis=1)
        report = finder.detect(received, sent)
        figures = [list(each.to_dict().values()) for each in report.detections]
        self.assertLessEqual(len(figures), 3)
        self.assertTrue(np.isfinite(figures).all() and np.isfinite(report.noise_db))
        self.assertTrue(np.isfinite(finder.picture().range_angle_db).all())


if __name__ == "__main__":
    gr_unittest.run(qa_detection)
