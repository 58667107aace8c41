# SPDX-License-Identifier: GPL-3.0-or-later
"""The closed loop in the module's own room, on the virtual radio, from a cold start."""

import numpy as np
from gnuradio import blocks, drip, gr_unittest
from link_rig import LinkTest
from long_tests import LONG
from numpy_room import crossing
from room_cases import FLAWLESS
from room_rig import RoomRun, preset
from track_scores import Score

DEVICE = "two-x310"  # four by four at 50 MS/s, with an oscillator for each channel
REFLECTOR = {"path_m": [[3, 10], [4.5, 15]], "limbs": False, "speed_mps": 0.2}


def people_of(message, key):
    return message[key][message["is_target"] > 0]


class qa_room_loop(LinkTest):
    def run_in(self, keys, seconds, device=DEVICE, **keywords):
        keys = {**(preset(device) if device else {}), **keys}
        scenario = drip.load_scenario("room", keys)
        return RoomRun(scenario, seconds, device, self.folder, **keywords)

    def score(self, seeds, seconds, device=DEVICE, users=False, **keys):
        score = Score()
        for seed in seeds:
            scenario = drip.random_room(seed, overrides={**preset(device), **keys})
            run = RoomRun(scenario, seconds, device, self.folder, users)
            run.add_to(score)
            self.assertEqual(run.testbed.frontend.reading().calibration_error, "")
        self.note(f"{self.id().split('.')[-1]}: {score}")
        return score

    def test_random_rooms(self):
        score = self.score(*(range(30), 3) if LONG else ([1], 0.9), users=True)
        self.assertGreaterEqual(score.good_share, 0.95, score)
        self.assertLessEqual(score.false_per_report, 0.1, score)

    def test_wall_bounces(self):
        if not LONG:
            self.skipTest("DRIP_LONG_TESTS is not set")
        score = self.score(range(30), 1.5, **{"room.wall_bounces": True})
        self.assertLessEqual(score.false_per_report, 0.5, score)

    def test_a_b210(self):
        score = self.score(*(range(30), 1.5) if LONG else ([1], 0.9), "b210")
        self.assertGreater(len(score.errors), 0.7 * score.pairs, score)

    def test_an_empty_room(self):
        seconds = 60 if LONG else 0.6
        reports = self.run_in({"room.people": []}, seconds, users=False).play()
        self.assertEqual(sum(each["is_target"].sum() for each in reports), 0)
        self.note(f"empty room: no target in {len(reports)} reports")

    def test_turns_and_stops_of_the_shipped_room(self):
        if not LONG:
            self.skipTest("DRIP_LONG_TESTS is not set")
        score = Score()
        ids = self.run_in({}, 20, users=False).add_to(score)
        self.note(f"shipped room: {score}; ids {[set(each) for each in ids.values()]}")
        self.assertGreaterEqual(score.good_share, 0.95, score)

    def test_two_who_cross_keep_their_ids(self):
        if not LONG:
            self.skipTest("DRIP_LONG_TESTS is not set")
        kept = 0
        for seed in range(10):
            people = [{"path_m": [start, start + 4.4 * velocity],
                       "speed_mps": np.linalg.norm(velocity)}
                      for start, velocity in zip(*crossing(seed))]
            ids = self.run_in({"room.people": people, "seed": seed}, 3.8,
                              users=False).add_to(Score())
            kept += len(ids) == 2 and all(each[0] == each[-1] for each in ids.values())
        self.note(f"crossings: {kept} of 10 kept")
        self.assertGreaterEqual(kept, 9)

    def test_a_floor_binds_and_holds(self):
        def sinr_db(floor_db, seconds):
            keys = {"room.people": [REFLECTOR], "room.min_sinr_db": floor_db}
            reports = self.run_in(keys, seconds, users=LONG).play()
            self.assertEqual({len(people_of(each, "ids")) for each in reports[7:]}, {1})
            return np.concatenate([people_of(each, "sinr_db") for each in reports[7:]])

        free_db = np.median(sinr_db(drip.no_floor_db, 1 if LONG else 0.7))
        floor_db = round(free_db + 2.5)
        errors_db = sinr_db(floor_db, 6 if LONG else 2.5) - floor_db
        held = np.mean(np.abs(errors_db) <= 1)
        self.note(f"a floor of {floor_db} dB, over {free_db:.1f} without: within 1 dB in "
                  f"{held:.1%} of {len(errors_db)}, "
                  f"median {np.median(errors_db):+.2f} dB")
        self.assertLess(abs(np.median(errors_db)), 1)
        self.assertGreaterEqual(held, 0.9)

    def test_a_beamformer_in_numpy_measures_the_same_sinr(self):
        """On the front end's samples. A flawless radio leaves NumPy nothing to cancel."""
        run = self.run_in({**FLAWLESS, "room.noise_figure_db": 8, "room.min_sinr_db": 33,
                           "room.people": [REFLECTOR]}, 0.8, None, users=False)
        frame, sinks = run.testbed.frame, [blocks.vector_sink_c(4) for _ in range(2)]
        first, count = 376, 24
        for port, sink in zip(run.testbed.radar_ports, sinks):
            run.testbed.connect(port, blocks.skiphead(32, first * frame.sent_len), sink)
        reports = run.play(lambda: all(
            sink.nitems_read(0) == count * frame.sent_len for sink in sinks))
        heard, sent = (
            np.fft.fft(np.reshape(sink.data(), (count, -1, 4))[:, 288:13 * 288].reshape(
                count, 12, 288, 4)[:, :, 28:284], axis=2)[:, :, frame.subcarriers]
            for sink in sinks)
        # The static room is what explains all bursts; the reflector is 55 dB under it.
        room = np.linalg.solve(np.einsum("tbkn,tbkj->knj", sent.conj(), sent),
                               np.einsum("tbkn,tbkm->knm", sent.conj(), heard))
        left = (heard - np.einsum("tbkn,knm->tbkm", sent, room))[:, 4:]
        report = min(reports, key=lambda each: abs(
            each["time_s"] - run.start_s - (first + count / 2) * frame.frame_s))
        true, = run.world.people(report["time_s"])
        a = np.exp(1j * np.pi * np.arange(4) * np.sin(np.radians(true.angle_deg)))
        echo = sent[:, 4:] @ a * np.exp(
            -4j * np.pi * np.array(frame.subcarriers) * 50e6 / 256 * true.range_m / 3e8)
        norms = np.linalg.norm(echo, axis=-1)
        outputs = np.sum(echo.conj() * (left @ a.conj()), axis=-1) / norms
        # One tone of known frequency, and the constant that the room's estimate took.
        tone = np.exp(-4j * np.pi * true.velocity_mps * 5.8e9 / 3e8 * frame.frame_s
                      * np.arange(count))[:, None]
        model = np.c_[(norms * tone).ravel(), norms.ravel()]
        (amplitude, _), (scatter,), *_ = np.linalg.lstsq(model, outputs.ravel(), None)
        sinr_db = 10 * np.log10(abs(amplitude) ** 2 * np.mean(norms ** 2)
                                / (scatter / (outputs.size - 2)))
        reported_db, = people_of(report, "sinr_db")
        self.note(f"a floor of 33 dB: reported {reported_db:.1f}, in NumPy {sinr_db:.1f}")
        self.assertAlmostEqual(sinr_db, reported_db, delta=1.2)


if __name__ == "__main__":
    gr_unittest.run(qa_room_loop)
