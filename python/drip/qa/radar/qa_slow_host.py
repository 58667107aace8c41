# SPDX-License-Identifier: GPL-3.0-or-later
"""The radar behind a transmitter that sends only some of its frames, or none."""

import time

import numpy as np
import pmt
from command_rig import gr_drip
from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip.cli import _closed_loop
from gnuradio.drip.link.receivers import CalibrationPlan
from gnuradio.drip.link.testbed import running
from gnuradio.drip.sensing.closed_loop import ClosedLoop
from link_rig import LinkTest, dicts, listen
from numpy_radio import Bursts, Radio, Station, frame_tag, room_frame
from numpy_room import C, Person, Room, polar
from room_rig import preset
from sensing_rig import FREQ_HZ, drip_stream, echo
from stream_rig import gaussian, wait_until
from track_scores import Score, targets_of

WALKERS = [{"path_m": [[-3, 6], [-5, 14]], "speed_mps": 0.9},
           {"path_m": [[4, 12], [1, 4]], "speed_mps": 1.2}]


class SlowDesign:
    """Sends fixed blocks, and seeks the pause at which the transmitter takes `step`.

    The transmitter takes a step only after a late burst. So until it has, the function
    also stalls now and then, for longer than the bursts are queued.
    """

    def __init__(self, testbed):
        frame = testbed.frame
        self.frame_s, self.reading = frame.frame_s, testbed.transmitter.reading
        self.step, self.calls, self.pause_frames = 2, 0, 1.0
        shape = frame.blocks_per_burst, frame.n_tx, frame.block_len
        spectra = gaussian(1, *shape) * np.isin(
            range(frame.block_len), np.mod(frame.subcarriers, frame.block_len))
        self.blocks = np.fft.ifft(spectra) / np.sqrt(2 * frame.n_tx)

    def __call__(self, *_):
        self.calls += 1
        if self.calls % 6 == 0:
            taken = self.reading().frame_step
            self.pause_frames = np.clip(
                self.pause_frames + 0.25 * np.sign(self.step - taken), 0, self.step)
            time.sleep(0.2 * (taken == 1))
        time.sleep(self.pause_frames * self.frame_s)
        return self.blocks, 1.0


def settled(reports, step, truth_at):
    """Those at this step, after enough searches in a row to confirm a track, and while
    nobody turns: when these come depends on the host."""
    def is_straight(time_s):
        return np.allclose(truth_at(time_s - 0.4)[:, 2:], truth_at(time_s + 0.2)[:, 2:])

    return [report for i, report in enumerate(reports)
            if i >= 3 and report["frame_step"] == step and is_straight(report["time_s"])
            and not any(each["missed_intervals"] for each in reports[i - 3:i + 1])]


class qa_free_clock(LinkTest):
    def test_people_are_tracked_with_one_frame_in_two_and_in_three(self):
        # 200 bursts a second at 2.4 GHz allow about the speeds of `room`, in frames long
        # enough for a busy host to time. Its stalls only delay the end of the test.
        scenario = drip.load_scenario("room", {
            **preset("two-x310"), "radio.freq_hz": 2.4e9, "radio.burst_rate_hz": 200,
            "room.people": WALKERS})
        world, chains = self.folder / "room.yml", self.folder / "room.json"
        world.write_text(scenario.to_yaml())
        args = "type=drip_sim,device=x310,start_seed=1,patience=100"
        status, _, error = gr_drip(f"calibrate {world} --args {args} --out {chains}")
        self.assertEqual(status, 0, error)
        # People set off with the first stream, which the planted command also waits for.
        testbed = self.open(scenario, "device=x310,clock=free,speed=0.5,plant=repair@0",
                            2, calibration=CalibrationPlan(load_path=str(chains)),
                            open_loop=False, radio_block=True, user_args={}, queue_s=0.05)
        design = SlowDesign(testbed)
        testbed.transmitter.core.set_design(design)
        testbed.transmitter.core.set_channel(drip.user_multipath(scenario).response(0.0))
        loop = ClosedLoop(testbed, picture_rate_hz=0, interval_s=0.24)
        store = listen(testbed, loop.radar, "tracks")
        people = drip.room_echoes(scenario).people

        def truth_at(time_s):
            return np.array([[each.x_m, each.y_m, each.vx_mps, each.vy_mps]
                             for each in people(time_s - start_s)])

        with running(testbed):
            wait_until(store.num_messages, 120)
            (_, start_s), = self.truth()["events"]
            for design.step in (2, 3):
                while len(settled(reports := dicts(store), design.step, truth_at)) < 6:
                    wait_until(lambda: store.num_messages() > len(reports), 120)
                    self.assertLess(len(reports), 500, "the step was never reached")

        for step in (2, 3):
            score, chosen = Score(), settled(reports, step, truth_at)
            score.add(chosen, truth_at)
            self.note(f"one frame in {step}: {score}")
            self.assertGreaterEqual(score.good_share, 0.9, score)
            self.assertEqual(score.false, 0, score)
            self.assertAlmostEqual(chosen[0]["unambiguous_speed_mps"],
                                   C / 2.4e9 * 200 / step / 4)
        worst = loop.radar.detector.reading().largest_frame_step
        self.assertGreaterEqual(worst, 3)
        self.assertIn(f"one frame in {worst} came; speeds were unambiguous to "
                      f"{C / 2.4e9 * 200 / worst / 4:.1f} m/s",
                      "\n".join(_closed_loop.lines(loop.summary())))


class qa_gaps(gr_unittest.TestCase):
    """In the NumPy room, a report is due at frame 63 and after every 32 more."""

    def play(self, numbers, last_s, heard=lambda numbers: 1):
        room = Room(8, [Person(polar(8, -25), [(3, *polar(1.2, -25))],
                               np.random.default_rng(1))])
        radio = Radio(room, room_frame(), 1)
        graph = Station(radio, Bursts(radio.frame, 1), numbers, min_sinr_db=12)
        make = graph.sources[0].make
        graph.sources[0].make = lambda some: (make(some).T * heard(some)).T
        graph.msg_connect(graph.frontend, "skipped", graph.radar, "skipped")
        scenes = listen(graph, graph.radar, "scene")
        with running(graph):
            wait_until(lambda: graph.radar.reading().time_s > last_s
                       and graph.tracks.num_messages() == scenes.num_messages()
                       and dicts(graph.tracks)[-1]["time_s"] > last_s, 300)
        return graph.radar, dicts(graph.tracks), dicts(scenes)

    def test_a_near_person_leaves_no_ghost_in_the_phase_noise(self):
        room, score = Room.random(3, 1.5), Score()
        radio = Radio(room, room_frame(), 3, 1, 1.0)
        graph = Station(radio, Bursts(radio.frame, 3), range(0, 600, 3))
        score.add(graph.play(), room.truth)
        self.assertEqual((score.good_share, score.false), (1, 0), score)

    def assert_lost_after_eight_misses(self, reports, scenes):
        misses = np.cumsum([each["missed_intervals"] for each in reports])
        self.assertTrue(np.any((0 < misses) & (misses < 8)) and misses[-1] >= 8, misses)
        self.assertTrue(np.all(np.diff([each["time_s"] for each in reports]) > 0))
        for count, report, scene in list(zip(misses, reports, scenes))[2:]:
            _, targets = targets_of(report)
            self.assertEqual(len(targets), count < 8)
            self.assertEqual(len(scene["target_angles_deg"]), count < 8)
            for target in targets:
                np.testing.assert_allclose(
                    target[:2], polar(8 + 1.2 * report["time_s"], -25), atol=0.35)

    def test_tracks_age_while_bursts_are_too_few_to_search(self):
        radar, *messages = self.play([*range(192), *range(240, 641, 50)], 1.2)
        self.assert_lost_after_eight_misses(*messages)
        self.assertEqual(radar.detector.reading().broken_intervals, (640 - 191) // 32)
        self.assertEqual(radar.reading().missed_intervals, (640 - 191) // 32)
        self.assertEqual(radar.reading().lost_tracks, 1)

    def test_tracks_age_while_nothing_comes_back(self):
        # After nine silent bursts, the front end would take silence for the usual level.
        _, *messages = self.play([*range(192), *range(240, 541, 50)], 0.9,
                                 lambda numbers: numbers < 192)
        self.assert_lost_after_eight_misses(*messages)


class qa_narrowband(gr_unittest.TestCase):
    """An interval is 8 frames."""

    def reports(self, numbers):
        frame = drip.frame_layout()
        size = frame.frame_len
        sent = np.zeros((4, numbers[-1] + 1, size), complex)
        sent[:, numbers] = drip_stream(len(numbers) * size).reshape(4, -1, size)
        line = sent.reshape(4, -1)
        heard = 0.1 * echo(line, -20, 700, 25) + 0.3 * echo(line, 35, 1300, 0)
        heard = (heard + 0.1 * gaussian(1, *heard.shape)).reshape(sent.shape)
        tags = [gr.python_to_tag((i * size, pmt.intern("drip_frame"), frame_tag(number),
                                  pmt.PMT_F)) for i, number in enumerate(numbers)]
        radar = drip.radar_receiver(frame, freq_hz=FREQ_HZ, drop_intervals=False,
                                    initial_intervals=0)
        graph = gr.top_block()
        for port, row in enumerate([*heard[:, numbers], *sent[:, numbers]]):
            graph.connect(blocks.vector_source_c(row.ravel(), False, 1, tags),
                          (radar, port))
        store = listen(graph, radar, "tracks")
        graph.run()
        return radar, dicts(store)

    def test_single_frames_are_searched_until_intervals_are_whole_again(self):
        for step in (2, 3):
            radar, reports = self.reports([*range(0, 66, step), *range(72, 88)])
            thinned = [each for each in reports if each["frame_step"] == step]
            self.assertGreaterEqual(len(thinned), 7)
            for report in (thinned[-1], reports[-1]):
                self.assertEqual(report["ids"].tolist(), [1, 2])
                self.assertEqual(report["is_target"].tolist(), [0, 1])
                np.testing.assert_allclose(report["angles_deg"], [35, -20], atol=0.5)
                np.testing.assert_allclose(report["velocities_mps"], [0, 25], atol=0.5)
            self.assertEqual(radar.coverage().frame_step, 1)

    def test_tracks_age_over_a_gap(self):
        for n_intervals, n_tracks in ((4, 2), (5, 0)):
            radar, reports = self.reports([*range(32), 32 + 8 * n_intervals])
            self.assertEqual(len(reports[-1]["ids"]), n_tracks)
            self.assertEqual(radar.detector.reading().broken_intervals, n_intervals)


if __name__ == "__main__":
    gr_unittest.main()
