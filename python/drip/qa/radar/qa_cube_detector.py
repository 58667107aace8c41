# SPDX-License-Identifier: GPL-3.0-or-later
"""The plain classes of the room's radar, on cubes of channel estimates made in NumPy."""

import os
from pathlib import Path

import numpy as np
from gnuradio import drip, gr_unittest
from hypothesis import given, settings
from hypothesis import strategies as st
from long_tests import LONG
from numpy_room import WAVELENGTH, C, Person, Room, crossing, line, polar
from stream_rig import gaussian
from track_scores import Score, targets_of

OFFSETS_HZ = np.arange(-102, 104, 4) * 50e6 / 256
RATE_HZ = 500
TURNS = np.arange(8) * np.pi / 4
RING = 0.6 * np.c_[np.sin(TURNS), np.cos(TURNS)]
# Transmit and receive positions, and the widest angle.
ARRAYS = {"lines": (line(4), line(4), 60), "wide": (line(4, 2.0), line(4), 60),
          "unequal": (line(2), line(6), 60), "rings": (RING[::2], RING, 180)}


def detector(tx=line(4), rx=line(4), **keywords):
    return drip.cube_detector(OFFSETS_HZ, RATE_HZ, n_tx=len(tx), n_rx=len(rx), **{
        "tx_array": drip.antenna_array(positions=tx),
        "rx_array": drip.antenna_array(positions=rx), **keywords})


def point(range_m, angle_deg, speed_mps, tx=line(4), rx=line(4), first=0):
    """64 bursts of a plane wave of unit gain."""
    def steering(positions):
        return np.exp(2j * np.pi * positions @ polar(1, angle_deg))

    times = (first + np.arange(64)) / RATE_HZ
    return np.einsum("t,k,m,n->tkmn",
                     np.exp(-4j * np.pi * speed_mps * times / WAVELENGTH),
                     np.exp(-4j * np.pi * OFFSETS_HZ * range_m / C), steering(rx),
                     steering(tx))


def background(seed, n_tx=4, n_rx=4):
    """Noise at -10 dB, and leakage at 40 dB."""
    return (0.3 * gaussian(seed, 64, len(OFFSETS_HZ), n_rx, n_tx)
            + 100 * gaussian(0, n_rx, n_tx))


def movers(report):
    return [each for each in report.detections if not each.is_static]


def thinned(cube, steps):
    """Keeps the bursts that lie these steps apart, in turn."""
    kept = np.cumsum([0, *np.resize(steps, len(cube))])
    return np.where(np.isin(range(len(cube)), kept)[:, None, None, None], cube, np.nan)


def follow(room, seconds, change=lambda cube: cube):
    """What the tracker reports each half interval, in the form of `tracks` messages."""
    radar = detector(room.tx_positions, room.rx_positions)
    tracker = drip.tracker(in_room=True)
    cube = change(room.cube(np.arange(round(seconds * RATE_HZ)) / RATE_HZ, OFFSETS_HZ,
                            np.random.default_rng(1)))
    reports = []
    for end in range(32, len(cube) + 1, 32):
        found, time_s = radar.detect(cube[end - 32:end]), (end - 32.5) / RATE_HZ
        if not found.valid:
            continue
        tracks = tracker.update(found.detections, radar.coverage(), time_s, 0.128)
        reports.append({
            "time_s": time_s, "tracks": tracks, "ids": [each.id for each in tracks],
            "is_target": [each.kind == "target" for each in tracks],
            **{key.replace("_", "s_"): [getattr(each, key) for each in tracks]
               for key in ("x_m", "y_m", "vx_mps", "vy_mps")}})
    return reports


class qa_cube_detector(gr_unittest.TestCase):
    @settings(max_examples=200 if LONG else 25, deadline=None, derandomize=True,
              database=None)
    @given(st.sampled_from(list(ARRAYS)), st.floats(3, 24), st.floats(-1, 1),
           st.floats(0.5, 3.8), st.sampled_from([-1, 1]))
    def test_a_point_is_found_where_it_is(self, arrays, range_m, side, speed_mps, sign):
        tx, rx, widest_deg = ARRAYS[arrays]
        cube = point(range_m, side * widest_deg, sign * speed_mps, tx, rx)
        found, = movers(detector(tx, rx).detect(cube + background(1, len(tx), len(rx))))
        self.assertAlmostEqual(found.range_m, range_m, delta=0.15)
        self.assertLess(abs((found.angle_deg - side * widest_deg + 180) % 360 - 180), 1)
        self.assertAlmostEqual(found.velocity_mps, sign * speed_mps, delta=0.02)
        self.assertAlmostEqual(found.power_db, 0, delta=0.4)

    def test_a_measured_array_keeps_to_its_sector(self):
        angles = np.arange(-50, 51, 2.0)
        gains = np.cos(np.radians(angles))[:, None]
        table = drip.antenna_array(angles_deg=angles, response=gains * np.exp(
            2j * np.pi * np.outer(np.sin(np.radians(angles)), line(4)[:, 0])))
        radar = detector(rx_array=table)
        cube = np.cos(np.radians(41)) * point(8, 41, 1) + background(2)
        found, = movers(radar.detect(cube))
        np.testing.assert_allclose([found.angle_deg, found.power_db], [41, 0], atol=0.4)
        self.assertEqual(radar.coverage().max_angle_deg, 50)

    def test_spaced_transmitters_give_the_whole_virtual_aperture(self):
        def angles(tx):
            cube = point(9, 10, 1, tx) + 1j * point(9, 17, 1, tx) + background(3)
            return sorted(each.angle_deg for each in movers(detector(tx).detect(cube)))

        np.testing.assert_allclose(angles(line(4, 2.0)), [10, 17], atol=0.5)
        self.assertEqual(len(angles(line(4))), 1)

    def test_a_far_mover_shows_beside_a_near_one_of_its_speed(self):
        cube = 25 * point(3, -20, 1) + point(15, -20, 1) + background(4)
        ranges = [each.range_m for each in movers(detector().detect(cube))]
        np.testing.assert_allclose(ranges, [3, 15], atol=0.3)

    def test_false_alarms_follow_the_setting(self):
        def count(probability, scale):
            radar = detector(false_alarm_probability=probability, room_rejection_db=200)
            found = sum(len(movers(radar.detect(scale * background(seed))))
                        for seed in range(40))
            return found / (40 * radar.coverage().n_cells * probability)

        # Neighbouring cells count once, and the outer ranges not at all.
        shares = [count(1e-4, 1), count(1e-4, 1e-4), count(2e-5, 1)]
        self.assertAlmostEqual(shares[0], shares[1], delta=0.05)
        self.assertTrue(all(0.05 < share < 1.0 for share in shares), shares)

    def test_the_strongest_static_echoes_are_reported(self):
        room = 10 * point(7, -30, 0) + 5 * point(13, 25, 0) + 0.5 * point(20, 0, 0)
        report = detector(static_echoes=2).detect(room + background(5))
        self.assertEqual(movers(report), [])
        np.testing.assert_allclose(
            [(each.range_m, each.angle_deg, each.power_db) for each in report.detections],
            [(7, -30, 20), (13, 25, 14)], atol=0.6)

    def test_micro_doppler_shows_a_limb_at_its_own_speed(self):
        radar = detector()
        cube = point(6, 10, 1.0) + 0.25 * point(6.1, 11, 2.0) + point(12, -40, -2)
        found = min(movers(radar.detect(cube + background(6))), key=lambda d: d.range_m)
        limit = radar.coverage().max_speed_mps
        speeds = np.linspace(-limit, limit, len(found.micro_doppler_db))
        torso, limb, other = np.interp([1, 2, -2], speeds, found.micro_doppler_db)
        self.assertAlmostEqual(torso - limb, 12, delta=1)
        self.assertLess(other, torso - 35)

    def test_detections_are_bounded_in_a_crowd(self):
        rng = np.random.default_rng(7)
        cube = background(7) + sum(point(*rng.uniform((3, -60, -3), (24, 60, 3)))
                                   for _ in range(20))
        self.assertEqual(len(movers(detector(max_detections=5).detect(cube))), 5)

    def test_missing_bursts(self):
        cube = point(9, 20, -1) + background(8)
        cube[20:23], cube[40] = np.nan, 0
        found, = movers(detector().detect(cube))
        self.assertAlmostEqual(found.velocity_mps, -1, delta=0.05)
        cube[10:50] = np.inf
        self.assertFalse(detector().detect(cube).valid)

    def test_bad_input_is_named(self):
        with self.assertRaisesRegex(ValueError, r"\(64, 4, 4, 52\).*bursts, 52, 4, 4"):
            detector().detect(np.zeros((64, 4, 4, 52)))
        for keywords in ({"max_range_m": 200}, {"max_speed_mps": 7}, {"min_range_m": 30},
                         {"room_memory_s": 0}, {"max_detections": 29}):
            with self.assertRaisesRegex(ValueError, next(iter(keywords))):
                detector(**keywords)
        for offsets in ([0, 1e6], [1e6] * 20, [np.nan] * 20):
            with self.assertRaisesRegex(ValueError, "offsets_hz"):
                drip.cube_detector(offsets, 500)

    def test_two_movers_in_a_measured_frame(self):
        """PreSenseRadar's OpenRadar. Its chirp's slope and period here only set units.

        Its array is not calibrated, so a direct echo cannot be told from a bounce.
        """
        path = Path(os.environ.get("DRIP_TEST_DATA", ""), "openradar_two_movers.npy")
        if not path.exists():
            self.skipTest("DRIP_TEST_DATA does not name the measured data")
        raw = np.load(path)
        samples = raw.real.astype(np.int16) + 1j * raw.imag.astype(np.int16)
        # A dechirped signal turns the other way, in range and in speed: its conjugate
        # is the channel.
        cube = samples.conj().reshape(128, 2, 4, 128).transpose(0, 3, 2, 1)
        radar = drip.cube_detector(
            np.arange(-64, 64) * 20e6, 5000, n_tx=2, n_rx=4, tx_spacing=2, freq_hz=77e9,
            interval_bursts=128, min_range_m=0.3, reject_bounces=False)
        cell = radar.coverage()
        bins = [(each.range_m / cell.range_cell_m,
                 each.velocity_mps / cell.speed_cell_mps)
                for each in movers(radar.detect(cube))]
        if LONG:
            print("OpenRadar, by strength:", np.round(bins, 2).tolist())
        np.testing.assert_allclose(sorted(bins[:2]), [(60, 7), (61, -6)], atol=1)


class qa_people(gr_unittest.TestCase):
    def assert_one_track(self, room, seconds):
        score = Score()
        ids = score.add(follow(room, seconds), room.truth)
        self.assertEqual((len(set(ids[0])), score.false), (1, 0), score)
        self.assertGreater(score.good_share, 0.95, score)

    def test_a_sideways_crossing_keeps_the_track(self):
        for range_m in (4, 13):
            walker = Person([-2, range_m], [(4.5, 1, 0)], np.random.default_rng(range_m))
            self.assert_one_track(Room(range_m, [walker]), 4)

    def test_a_stop_keeps_the_track_and_leaves_nothing_behind(self):
        walker = Person([2, 7], [(1, 0, 1), (4, 0, 0), (3, -1, 0.3)],
                        np.random.default_rng(1))
        self.assert_one_track(Room(1, [walker]), 7.5)

    def test_new_furniture_and_a_gain_step_are_nobody(self):
        def change(cube):
            cube[300:] += 1e-4 * point(7, 15, 0)[0]
            cube[600:, :, 1] *= 2j
            return cube

        reports = follow(Room(2), 2, change)
        self.assertEqual(sum(len(targets_of(each)[0]) for each in reports), 0)
        self.assertGreater(len(reports[-1]["ids"]), 0, "no static echo is tracked")

    def test_two_who_cross_keep_their_ids(self):
        n_runs, kept = 50 if LONG else 4, 0
        for seed in range(n_runs):
            rng = np.random.default_rng(seed)
            room = Room(seed, [Person(start, [(5, *velocity)], rng)
                               for start, velocity in zip(*crossing(seed))])
            ids = Score().add(follow(room, 4), room.truth)
            kept += len(ids) == 2 and all(each[0] == each[-1] for each in ids.values())
        if LONG:
            print(f"crossings: {kept} of {n_runs} kept")
        self.assertGreaterEqual(kept, 0.9 * n_runs)

    def test_wall_bounces_are_not_people(self):
        score = Score()
        for seed in range(3):
            room = Room.random(seed, 1.5, bounces=True)
            score.add(follow(room, 1.5), room.truth)
        self.assertGreater(score.good_share, 0.95, score)
        self.assertLess(score.false_per_report, 0.5, score)


class qa_frame_steps(gr_unittest.TestCase):
    def test_a_point_is_found_once_at_its_speed_or_its_alias(self):
        for step in (2, 3, 4, 5, 8):
            limit_mps = WAVELENGTH * RATE_HZ / step / 4
            for share in (-0.98, -0.5, 0.4, 0.97, 1.4):
                with self.subTest(step=step, share=share):
                    radar, cube = detector(), point(9, 20, share * limit_mps)
                    report = radar.detect(thinned(cube + background(1), step))
                    found, = movers(report)
                    self.assertAlmostEqual(found.velocity_mps / limit_mps,
                                           (share + 1) % 2 - 1, delta=0.01)
                    np.testing.assert_allclose(
                        [found.range_m, found.angle_deg, found.power_db], [9, 20, 0],
                        atol=0.4)
                    self.assertAlmostEqual(report.noise_db, 20 * np.log10(0.3), delta=1.5)
                    self.assertEqual(radar.coverage().frame_step, step)
                    self.assertAlmostEqual(radar.coverage().unambiguous_speed_mps,
                                           limit_mps)

    def test_uneven_steps_leave_no_ghost_and_hide_nobody(self):
        rng = np.random.default_rng(2)
        cube = 10 * point(4, -20, 1.1) + point(14, 25, -0.7) + background(2)
        for steps in ([1, 2], [2, 3], [1, 1, 3], [1] * 30 + [3] * 12, [3] * 10 + [2] * 17,
                      [2] * 12 + [9], *rng.integers(1, 4, (6, 64))):
            with self.subTest(steps=steps[:30]):
                found = movers(detector().detect(thinned(cube, steps)))
                np.testing.assert_allclose(
                    [(each.range_m, each.angle_deg / 5, each.velocity_mps * 3)
                     for each in found], [(4, -4, 3.3), (14, 5, -2.1)], atol=0.3)

    def test_fewer_than_eight_bursts_are_not_searched(self):
        self.assertFalse(detector().detect(thinned(background(1), 9)).valid)

    def test_false_alarms_stay_under_the_setting(self):
        for step in (2, 3, 8):
            radar = detector(false_alarm_probability=1e-4, room_rejection_db=200)
            found = sum(len(movers(radar.detect(thinned(background(seed), step))))
                        for seed in range(20))
            self.assertLess(found, 20 * radar.coverage().n_cells * 1e-4)

    def test_people_keep_their_ids_while_the_step_changes(self):
        steps = [1] * 300 + [2] * 150 + [3] * 100 + [2, 3, 3, 2, 4] * 20 + [1] * 300
        room, score = Room.random(2, 3), Score()
        ids = score.add(follow(room, 3, lambda cube: thinned(cube, steps)), room.truth)
        self.assertEqual([len(set(each)) for each in ids.values()], [1, 1, 1])
        self.assertEqual((score.reports, score.false), (38, 0))
        self.assertGreater(score.good_share, 0.95, score)

    def test_random_rooms(self):
        for steps in (2, 3, 5, 8, np.random.default_rng(1).integers(1, 5, 999)):
            score = Score()
            for seed in range(30) if LONG else [1]:
                room = Room.random(seed, 1.5)
                score.add(follow(room, 1.5, lambda cube: thinned(cube, steps)),
                          room.truth)
            if LONG:
                print(f"steps of {np.unique(steps)}: {score}")
            self.assertGreater(score.good_share, 0.9, score)
            self.assertLess(score.false_per_report, 0.1, score)

    def test_a_runner_beyond_the_unambiguous_speed_gets_the_true_one(self):
        """One frame in 3 allows 2.15 m/s, so 3 m/s is detected as -1.3."""
        room, score = Room(3, [Person(polar(5, 10), [(2, *polar(3, 10))],
                                      np.random.default_rng(1))]), Score()
        score.add(follow(room, 1.5, lambda cube: thinned(cube, 3)), room.truth)
        self.assertEqual((score.good_share, score.false), (1, 0), score)

    def test_a_track_coasts_and_is_lost_after_its_usual_misses(self):
        radar, tracker = detector(), drip.tracker(in_room=True)
        for i in range(3):
            cube = point(9 + 0.128 * i, 0, 1, first=64 * i) + background(i)
            tracker.update(movers(radar.detect(cube)), radar.coverage(), 0.128 * i, 0.128)
        coasting, = tracker.coast(radar.coverage(), 1.256, 0.128, n_intervals=7)
        self.assertEqual(coasting.misses, 7)
        self.assertAlmostEqual(coasting.range_m, 10.256, delta=0.1)
        self.assertEqual(tracker.coast(radar.coverage(), 1.32, 0.128), [])


if __name__ == "__main__":
    gr_unittest.main()
