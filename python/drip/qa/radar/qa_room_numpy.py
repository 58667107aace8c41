# SPDX-License-Identifier: GPL-3.0-or-later
"""The front end and the radar receiver, in rooms and on radios written in NumPy."""

import tempfile
from pathlib import Path

import numpy as np
from gnuradio import drip, gr_unittest
from gnuradio.drip.sensing.estimates import EstimateRecorder, offsets_hz
from link_rig import dicts, listen
from long_tests import LONG, note
from numpy_radio import NOISE_MW, RX_GAIN, Bursts, Radio, Station, room_frame
from numpy_room import ANTENNA_GAIN, WAVELENGTH, Person, Room, line, polar
from scipy.io import loadmat
from track_scores import Score


def station(room, numbers, seed=1, radio=None, **keywords):
    radio = radio or Radio(room, room_frame(len(room.tx_positions)), seed)
    return Station(radio, Bursts(radio.frame, seed), numbers, **keywords)


def recorded(graph, frame, max_bursts=2000):
    recorder = EstimateRecorder(frame, 5.8e9, max_bursts)
    graph.msg_connect(graph.radar, "estimates", recorder, "estimates")
    graph.play(lambda: recorder.latest_number() == graph.numbers[-1])
    return recorder


class qa_rooms(gr_unittest.TestCase):
    def score(self, seeds, seconds, samp_rate=50e6, **keywords):
        score = Score()
        for seed in seeds:
            room = Room.random(seed, seconds, **keywords)
            radio = Radio(room, room_frame(len(room.tx_positions), samp_rate), seed)
            score.add(station(room, range(round(500 * seconds)), seed, radio).play(),
                      room.truth)
        note(f"{self.id().split('.')[-1]}: {score}")
        return score

    def test_random_rooms(self):
        score = self.score(range(30), 3) if LONG else self.score([1, 2], 1)
        self.assertGreaterEqual(score.good_share, 0.95, score)
        self.assertLessEqual(score.false_per_report, 0.1, score)

    def test_wall_bounces(self):
        score = self.score(*(range(30), 1.5) if LONG else ([1], 1), bounces=True)
        self.assertGreater(score.pairs, 0)
        self.assertLessEqual(score.false_per_report, 0.5, score)

    def test_two_by_two(self):
        score = self.score(*(range(30), 1.5) if LONG else ([3], 1), 30.72e6, tx=line(2),
                           rx=line(2))
        self.assertGreater(len(score.errors), 0.9 * score.pairs, score)

    def test_an_empty_room(self):
        reports = station(Room(7), range(30000 if LONG else 600)).play()
        self.assertGreater(len(reports), 15)
        self.assertEqual(sum(each["is_target"].sum() for each in reports), 0)
        note(f"empty room: no target in {len(reports)} reports")


class qa_streams(gr_unittest.TestCase):
    def test_estimates_are_the_rooms_channel_and_can_be_saved(self):
        room, frame = Room(3), room_frame()
        radio = Radio(room, frame, 1)
        recorder = recorded(station(room, [*range(5, 30), *range(32, 45)], radio=radio),
                            frame, 30)
        times, cube = recorder.cube()
        np.testing.assert_allclose(times, np.arange(15, 45) / 500)
        self.assertEqual(np.flatnonzero(np.isnan(cube[:, 0, 0, 0])).tolist(), [15, 16])
        # The chains' gains and phases are the radio's own, so each path may have any.
        true = radio.static_response()
        gains = np.sum(cube[-1] * true.conj(), 0) / np.sum(np.abs(true) ** 2, 0)
        np.testing.assert_allclose(np.abs(gains), RX_GAIN, rtol=0.06)
        self.assertLess(np.linalg.norm(cube[-1] - gains * true),
                        0.01 * np.linalg.norm(cube[-1]))
        with tempfile.TemporaryDirectory() as folder:
            for name in ("h.npy", "h.mat"):
                recorder.save(Path(folder, name))
            np.testing.assert_array_equal(np.load(Path(folder, "h.npy")), cube)
            saved = loadmat(Path(folder, "h.mat"))
            np.testing.assert_array_equal(saved["H"], cube)
            np.testing.assert_array_equal(saved["offsets_hz"][0], offsets_hz(frame))
            with self.assertRaisesRegex(ValueError, r"\.npy"):
                recorder.save(Path(folder, "h.csv"))

    def test_a_continuous_stream_gives_what_windows_give(self):
        room, frame = Room(4), room_frame(burst_rate_hz=5000)
        cubes = [recorded(station(room, range(1, 21), radio=Radio(room, frame, 1),
                                  continuous=continuous), frame).cube()[1][1:]
                 for continuous in (False, True)]
        self.assertEqual(cubes[0].shape, (19, 208, 4, 4))
        np.testing.assert_allclose(*cubes, atol=1e-6)

    def test_the_radios_faults_are_cancelled(self):
        """Uncancelled, each of them would lie 15 dB or more over the noise."""
        room, frame = Room(5), room_frame()
        thermal_db = 10 * np.log10(NOISE_MW * 50e6 * RX_GAIN ** 2 / (4 * 256))
        for sharing, phase_noise_deg, most_db in ((4, 0, 1.5), (4, 1.5, 14), (1, 1, 11)):
            radio = Radio(room, frame, 1, sharing, phase_noise_deg)
            excess_db = station(room, range(96), radio=radio).play()[-1][
                "noise_db"] - thermal_db
            note(f"{phase_noise_deg} deg, {sharing} channels to an oscillator: "
                 f"{excess_db:.1f} dB over thermal noise")
            self.assertTrue(-0.5 < excess_db < most_db, excess_db)

    def steady_reflector(self, scene=None, **keywords):
        """Its SNR over an interval, its measured SINR, and that SINR in theory."""
        walker = Person(polar(12, 20), [(2, *polar(0.5, 20))], np.random.default_rng(1),
                        limbs=False)
        room, frame = Room(6, [walker]), room_frame()
        radio, bursts = Radio(room, frame, 1, 4, 0, -200), Bursts(frame, 1, scene)
        graph = Station(radio, bursts, range(250), **keywords)
        store = listen(graph, graph.radar.detector, "detections")
        graph.play()
        snr_db, sinr_db = np.mean([(each["snr_db"][0], each["sinr_db"][0])
                                   for each in dicts(store)[2:]], axis=0)
        towards = np.exp(2j * np.pi * line(4) @ polar(1, 20))
        energy = np.mean(np.sum(np.abs(towards @ bursts.pool(0)[4:]) ** 2, axis=-1))
        echo = ANTENNA_GAIN ** 2 * WAVELENGTH ** 2 * 0.5 / (4 * np.pi) ** 3 / 12.15 ** 4
        return snr_db, sinr_db, 10 * np.log10(4 * echo * energy / (NOISE_MW * 50e6))

    def test_sinr_and_what_the_drip_blocks_add(self):
        pilots_db = self.steady_reflector(use_data=False)[0]
        free = self.steady_reflector()
        # Without a floor, this target would read 6 dB.
        beam = drip.scene([drip.target(20, 0, min_sinr_db=11)], noise_db=0)
        steered = self.steady_reflector(beam)
        for snr_db, sinr_db, expected_db in (free, steered):
            note(f"DRIP blocks add {snr_db - pilots_db:.1f} dB to the pilots' "
                 f"{pilots_db:.1f}; SINR {sinr_db:.1f} dB, in theory {expected_db:.1f}")
            # Compression and the faults' remains cost a little.
            self.assertAlmostEqual(sinr_db, expected_db - 0.75, delta=1.0)
        self.assertGreater(free[0], pilots_db + 1.5)
        self.assertGreater(steered[1], free[1] + 2)

    def test_the_messages_for_a_screen(self):
        room = Room(8, [Person(polar(8, -25), [(2, *polar(1.2, -25))],
                               np.random.default_rng(1))])
        graph = station(room, range(200), picture_rate_hz=1e9, min_sinr_db=12)
        pictures, scenes = (listen(graph, graph.radar, port)
                            for port in ("picture", "scene"))
        tracks = graph.play(
            lambda: pictures.num_messages() == scenes.num_messages() == 5)[-1]
        maps, scene = dicts(pictures)[-1]["maps"], dicts(scenes)[-1]
        person = tracks["is_target"].argmax()
        speeds = np.linspace(-1, 1, tracks["n_speeds"]) * tracks["max_speed_mps"]
        spectrum = tracks["micro_doppler_db"].reshape(-1, len(speeds))[person]
        self.assertAlmostEqual(speeds[spectrum.argmax()], 1.2, delta=0.15)
        ranges = np.linspace(0, maps["max_range_m"], maps["n_ranges"])
        for key, axis, expected, tolerance in (
                ("range_doppler_db", speeds, 1.2, 0.15),
                ("range_angle_db", range(-90, 91), -25, 4)):
            row, column = divmod(maps[key].argmax(), len(axis))
            self.assertAlmostEqual(ranges[row], 8.4, delta=0.6)
            self.assertAlmostEqual(axis[column], expected, delta=tolerance)
        self.assertTrue(2.5 < maps["papr_db"] < 3.01, maps["papr_db"])
        np.testing.assert_allclose(scene["target_angles_deg"], [-25], atol=1.5)
        self.assertEqual(scene["min_sinr_db"].tolist(), [12])
        self.assertEqual(len(scene["interferer_angles_deg"]), len(tracks["ids"]) - 1)
        self.assertGreater(len(tracks["ids"]), 1)
        graph.radar.reset()
        self.assertEqual(graph.radar.tracks(), [])

    def test_two_people_in_line_are_resolved_targets_to_the_designer(self):
        rng = np.random.default_rng(1)
        room = Room(9, [Person(polar(range_m, angle), [(2, *polar(speed, angle))], rng)
                        for range_m, angle, speed in ((5, 10, 1), (11, 13, 1.3))])
        graph = station(room, range(200))
        scenes = listen(graph, graph.radar, "scene")
        self.assertEqual(
            graph.play(lambda: scenes.num_messages() == 5)[-1]["is_target"].sum(), 2)
        scene = dicts(scenes)[-1]
        np.testing.assert_allclose(sorted(scene["target_angles_deg"]), [10, 13], atol=1.5)
        self.assertTrue(scene["resolved"])

    def test_bad_settings_are_named(self):
        with self.assertRaisesRegex(ValueError, "interval_s is 0.016; it must hold 16"):
            drip.radar_receiver(room_frame(), interval_s=0.016)
        with self.assertRaisesRegex(TypeError, "leakage_db"):
            drip.radar_receiver(room_frame(), leakage_db=-20)
        with self.assertRaisesRegex(ValueError, "wideband"):
            EstimateRecorder(drip.frame_layout(), 5.8e9)


if __name__ == "__main__":
    gr_unittest.main()
