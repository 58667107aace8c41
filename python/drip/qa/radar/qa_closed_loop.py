# SPDX-License-Identifier: GPL-3.0-or-later
"""The closed loop on the virtual radio, judged against the world that it plays."""

import itertools

import numpy as np
import pmt
from gnuradio import blocks, drip, gr_unittest
from link_rig import dicts, listen, shaped
from sensing_rig import CELL_M, LoopTest, is_near
from long_tests import LONG

SPEED_CELL_MPS = 1.58
FLOOR_DB = 29.0
CROSSING_FRAMES, COLD_FRAMES = 1000, 40


def random_world(seed):
    """Two to six reflectors, each pair a cell or a beamwidth apart on some axis."""
    rng = np.random.default_rng(seed)
    n_targets, n_clutter = rng.integers(1, 4, 2)

    def draw(moves):
        return dict(
            angle_deg=rng.uniform(-60, 60), range_m=rng.uniform(100, 4500),
            velocity_mps=rng.choice([-1, 1]) * rng.uniform(3, 45) if moves else 0.0,
            power_db=rng.uniform(-30, -5) if moves else rng.uniform(-15, 10))

    def are_resolvable(a, b):
        sines = np.sin(np.radians([a["angle_deg"], b["angle_deg"]]))
        return (abs(a["range_m"] - b["range_m"]) > CELL_M or np.ptp(sines) > 0.45
                or abs(a["velocity_mps"] - b["velocity_mps"]) > SPEED_CELL_MPS)

    while True:
        drawn = [{key: float(value) for key, value in draw(k < n_targets).items()}
                 for k in range(n_targets + n_clutter)]
        if all(are_resolvable(*pair) for pair in itertools.combinations(drawn, 2)):
            return shaped(seed=seed, radar__targets=drawn[:n_targets],
                          radar__interferers=drawn[n_targets:])


def count_found(world, reading):
    """How many reflectors have a track of the right class near them, and how many are."""
    truth = world.scene(reading.time_s)
    wanted = [*(("target", each) for each in truth.targets),
              *(("clutter", each) for each in truth.interferers)]
    found = sum(any(each.kind == kind and is_near(each, true) for each in reading.tracks)
                for kind, true in wanted)
    return found, len(wanted)


class qa_closed_loop(LoopTest):
    def cold_start(self, world, start_seed, args=""):
        """Also returns how many tracks were ever confirmed."""
        testbed, loop = self.close_loop(world, 200, args, start_seed, min_sinr_db=20)
        published = listen(testbed, loop.radar, "tracks")
        self.play_loop(testbed, loop, 200)
        n_ids = len({number for each in dicts(published) for number in each["ids"]})
        return (*count_found(world, loop.radar.reading()), n_ids)

    def test_a_cold_start_on_the_testbed(self):
        self.assertEqual(self.cold_start(shaped(), 1), (3, 3, 3))

    def test_cold_starts_on_random_scenes(self):
        counts = np.array([self.cold_start(random_world(seed), seed)
                           for seed in range(101, 161 if LONG else 104)])
        found, present, confirmed = counts.sum(axis=0)
        self.note(f"{len(counts)} scenes: {found} of {present} reflectors found, "
                  f"{confirmed} tracks ever confirmed")
        self.assertGreaterEqual(found / present, 0.95)
        self.assertEqual(np.flatnonzero(counts[:, 2] > counts[:, 1]).tolist(), [])

    def test_tracks_outlast_faults_an_amplifier_and_skewed_channels(self):
        world = shaped(simulation__delay_skew_samples=0.3, simulation__leakage_db=-22,
                       amplifier__model="rapp", amplifier__level_db=6)
        faults = "faults=late+underflow+overflow,fault_every=30,fault_after=60"
        self.assertEqual(self.cold_start(world, 2, faults), (3, 3, 3))

    def test_other_array_sizes(self):
        for world in (shaped(2, 1), shaped(8, 4)) if LONG else (shaped(2, 1),):
            self.assertEqual(self.cold_start(world, 3), (3, 3, 3))

    def test_a_sinr_estimator_works_at_the_tracks(self):
        testbed, loop = self.close_loop(shaped(), 120)
        testbed.measure_sinr(drip.scene([drip.target(0, 0), drip.target(1, 0)]))
        testbed.msg_connect(loop.radar, "scene", testbed.estimator, "scene")
        metrics = listen(testbed, testbed.estimator, "metrics")
        self.play_loop(testbed, loop, 120)
        measured = np.mean([each["measured_db"] for each in dicts(metrics)[-30:]], axis=0)
        tracked = [each.sinr_db for each in loop.radar.tracks() if each.kind == "target"]
        np.testing.assert_allclose(measured, tracked, atol=1.0)

    def crossing(self, closed):
        """Per frame, the SINR of what was sent in the true scene; and the summary."""
        n_frames = CROSSING_FRAMES if LONG else 400
        rate = 40 / (n_frames * 0.002048)
        mover = dict(angle_deg=-20 - 0.07 * rate, angle_rate_deg_per_s=rate, range_m=900,
                     velocity_mps=12, power_db=-20, min_sinr_db=FLOOR_DB)
        world = shaped(radar__targets=[mover], users__fade_s=0.5, users__correlation=0.9,
                       waveform__epsilon=1.6, users__snr_db=28)
        if closed:
            testbed, loop = self.close_loop(world, n_frames, min_sinr_db=FLOOR_DB,
                                            angle_tolerance_deg=1)
        else:
            testbed = self.open(world, max_frames=n_frames)
        sinks = [blocks.vector_sink_c() for _ in range(4)]
        for port, sink in zip(testbed.radar_ports[4:], sinks):
            testbed.connect(port, sink)
        summary = (self.play_loop(testbed, loop, n_frames) if closed
                   else self.play(testbed, n_frames))

        frame, array = testbed.frame, drip.array_geometry(4, 4)
        sent = np.array([sink.data() for sink in sinks]) / 16
        sinr_db, angles = [], []
        for tag in sinks[0].tags():
            scene = world.scene(pmt.to_python(tag.value)["time_s"] + frame.frame_s / 2)
            body = sent[:, tag.offset + frame.body_start:][:, :frame.body_len]
            if body.shape[1] == frame.body_len:
                each = [drip.sinr_db(array, scene, block)[0]
                        for block in np.split(body, frame.body_len // 64, axis=1)]
                sinr_db.append(10 * np.log10(np.mean(10 ** (np.array(each) / 10))))
                angles.append(scene.targets[0].angle_deg)
        self.assertGreater(np.ptp(angles), 39.5)
        return np.array(sinr_db), summary

    def test_a_floor_holds_on_a_crossing_target(self):
        sinr_db, summary = self.crossing(closed=True)
        # As a share of the long run, in which the cold start weighs less.
        missed = sinr_db <= FLOOR_DB - 1
        held = 1 - (missed[:COLD_FRAMES].sum() + missed[COLD_FRAMES:].mean()
                    * (CROSSING_FRAMES - COLD_FRAMES)) / CROSSING_FRAMES
        n_data = summary["frames"] - summary["transmitter"]["sounding_frames"]
        errors = [n_data - user["frames_ok"] for user in summary["users"]]
        open_held = np.mean(self.crossing(closed=False)[0] > FLOOR_DB - 1)
        self.note(f"floor held in {held:.1%}, median {np.median(sinr_db):.2f} dB, "
                  f"frames lost {errors}; open loop {open_held:.1%}")
        self.assertGreaterEqual(held, 0.95)
        self.assertLess(np.median(sinr_db), FLOOR_DB + 1, "the floor does not bind")
        self.assertLess(max(errors) / n_data, 0.01)
        self.assertEqual([track["kind"] for track in summary["tracks"]],
                         ["clutter", "target"])
        self.assertEqual(summary["sensing"]["lost_tracks"], 0)
        self.assertLess(open_held, 0.8)


if __name__ == "__main__":
    gr_unittest.run(qa_closed_loop)
