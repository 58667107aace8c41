# SPDX-License-Identifier: GPL-3.0-or-later
"""The tracker and the controller on made-up detections, and the blocks on streams."""

import json
import subprocess

import numpy as np
import pmt
from gnuradio import drip, gr_unittest
from link_rig import LinkTest, dicts
from sensing_rig import FREQ_HZ, N, drip_stream
from stream_rig import Rig, wait_until

STEP_S = 0.016
MOVER, WALL = (10, 900, 14), (50, 300, 0)


def detections(step, places, **changes):
    """Each place is an angle, a range and a speed."""
    angles, ranges, speeds = np.reshape(places, (-1, 3)).T
    columns = dict(angles_deg=angles, ranges_m=ranges, velocities_mps=speeds,
                   powers_db=-10, snr_db=40, sinr_db=20, angle_stds_deg=0.3,
                   range_stds_m=2, velocity_stds_mps=0.05)
    fields = dict(time_s=step * STEP_S, duration_s=STEP_S, range_cell_m=150.0,
                  speed_cell_mps=1.6, noise_db=-40.0)
    message = pmt.to_pmt({**fields, **changes})
    for key, values in columns.items():
        vector = np.resize(values, len(angles)).astype(float).tolist()
        message = pmt.dict_add(message, pmt.intern(key),
                               pmt.init_f64vector(len(vector), vector))
    return message


class qa_tracking(LinkTest):
    def start_tracker(self, **keywords):
        self.tracker = drip.radar_tracker(**keywords)
        self.rig = rig = Rig()
        self.stores = {key: rig.listen(self.tracker, key) for key in ("scene", "sound")}
        rig.start()
        self.addCleanup(rig.wait)
        self.addCleanup(rig.stop)
        self.step = 0

    def post(self, port, message):
        self.tracker.to_basic_block()._post(pmt.intern(port), message)

    def see(self, *intervals):
        for places in intervals:
            self.post("detections", detections(self.step, places))
            self.step += 1
        wait_until(lambda: self.tracker.reading().intervals == self.step)
        return [(track.id, track.kind) for track in self.tracker.reading().tracks]

    def heard(self, port, count):
        wait_until(lambda: self.stores[port].num_messages() >= count)
        return dicts(self.stores[port])

    def test_birth_death_and_sounding_on_loss(self):
        self.start_tracker(sounding_period_s=0)
        both = [(1, "target"), (2, "clutter")]
        self.assertEqual(self.see([MOVER, WALL], [MOVER, WALL, (-40, 2000, 9)]), [])
        self.assertEqual(self.see(*[[MOVER, WALL]] * 20), both)
        self.assertEqual(self.see(*[[WALL]] * 4), both)
        self.assertEqual(self.tracker.reading().soundings, 1)
        self.assertEqual(self.see([WALL]), both[1:])
        self.assertEqual(self.heard("sound", 2), [{"frames": 24}, {"frames": 8}])
        self.assertEqual(self.see(*[[MOVER, WALL]] * 3), [both[1], (3, "target")])

    def test_it_sounds_periodically_and_says_nothing_at_first(self):
        self.start_tracker(sounding_period_s=0.5, min_sinr_db=17, angle_tolerance_deg=2)
        self.see(*[[WALL, MOVER]] * 100)
        self.assertEqual(self.tracker.reading().soundings, 1 + 3)
        scenes = self.heard("scene", 98)
        self.assertEqual(len(scenes), 98)
        for key, value in dict(target_angles_deg=10, interferer_angles_deg=50,
                               min_sinr_db=17, angle_tolerances_deg=2).items():
            np.testing.assert_allclose(scenes[0][key], [value])

    def test_only_wideband_scenes_are_resolved_and_keep_two_in_one_direction(self):
        wideband = dict(
            n_speeds=1, micro_doppler_db=np.zeros(2, np.float32), min_angle_deg=-90.0,
            max_angle_deg=90.0, angle_cell_deg=7.0, is_static=np.zeros(2),
            among_bounces=np.zeros(2), scene_offsets_db=np.zeros(2))
        for fields in ({}, wideband):
            self.start_tracker(initial_intervals=0)
            for step in range(30):
                self.post("detections",
                          detections(step, [(10, 300, 9), (11, 900, -9)], **fields))
            scene = self.heard("scene", 30)[-1]
            self.assertEqual(scene["resolved"], bool(fields))
            np.testing.assert_allclose(scene["target_angles_deg"], [10, 11], atol=0.5)

    def test_identities_survive_a_crossing_and_noise_is_smoothed(self):
        self.start_tracker()
        rng = np.random.default_rng(1)
        errors = []
        for step in range(200):
            angle = -16 + 10 * STEP_S * step
            places = [(angle, 900 + 5 * STEP_S * step, 5), (-angle, 900, -0.1)]
            seen = rng.permutation(places + rng.normal(size=(2, 3)) * (0.3, 2, 0.05))
            self.see(seen if step else places)
            if step > 20:
                first, second = self.tracker.reading().tracks
                errors += [first.angle_deg - angle, second.angle_deg + angle]
        self.assertEqual(self.see(), [(1, "target"), (2, "clutter")])
        self.assertLess(np.std(errors), 0.2)
        self.assertAlmostEqual(first.angle_rate_deg_per_s, 10, delta=4)

    def test_pins_and_bad_messages(self):
        self.start_tracker()
        self.see(*[[MOVER, WALL]] * 3)
        self.tracker.pin(1, "clutter")
        self.post("pin", pmt.to_pmt({"id": 2, "kind": "target"}))
        bad = [("pin", pmt.to_pmt({"id": 9, "kind": "target"})), ("pin", pmt.PMT_T),
               ("pin", pmt.to_pmt({"id": 1, "kind": "wall"})),
               ("detections", pmt.PMT_NIL),
               ("detections", detections(3, [(np.nan, 1, 1)])),
               ("detections", detections(3, [], duration_s=0.0))]
        for port, message in bad:
            self.post(port, message)
        wait_until(lambda: self.tracker.bad_messages() == len(bad))
        self.assertEqual(self.see([MOVER, WALL]), [(1, "clutter"), (2, "target")])
        self.tracker.pin(1, "auto")
        self.assertEqual(self.see(), [(1, "target"), (2, "target")])
        self.tracker.set_speed_threshold_mps(30)
        self.assertEqual(self.see([MOVER, WALL])[0], (1, "clutter"))

    def plain_streams(self, repeat, **keywords):
        scene = drip.scene([drip.target(-20, -15, range_m=700, velocity_mps=25)],
                           [drip.interferer(35, 0, range_m=1300)], noise_db=-40)
        shape = dict(n_tx=N, n_rx=N, block_len=64, samp_rate=1e6, freq_hz=FREQ_HZ,
                     delay_samples=20)
        rig = Rig()
        sent = rig.sources(drip_stream(6 * 4096), repeat=repeat)
        radar = drip.radar_receiver(interval_s=0.004096, **shape, **keywords)
        received = rig.wire(sent, drip.radar_scene(scene=scene, **shape), N)
        rig.wire([*received, *sent], radar)
        return rig, radar

    def assert_finds_the_scene(self, radar):
        found = [(each.kind, round(each.angle_deg), round(each.range_m, -1))
                 for each in radar.tracks()]
        self.assertEqual(found, [("clutter", 35, 1300), ("target", -20, 700)])

    def test_plain_streams_in_tiny_and_huge_runs(self):
        for max_items in (7, 100000000):
            rig, radar = self.plain_streams(False, drop_intervals=False)
            rig.finish(max_items)
            self.assertEqual(radar.detector.reading().intervals, 6)
            self.assert_finds_the_scene(radar)

    def test_a_slow_search_skips_intervals_and_survives_restarts(self):
        rig, radar = self.plain_streams(True, max_range_m=60000)
        for _ in range(2):
            before = radar.reading().intervals
            rig.start()
            rig.lock()
            rig.unlock()
            wait_until(lambda: radar.reading().intervals > before + 2)
            rig.stop()
            rig.wait()
        reading = radar.detector.reading()
        self.assertGreater(reading.dropped_intervals, 0)
        self.assertEqual(reading.broken_intervals, 0)

    def run_command(self, line):
        return subprocess.run(["gr_drip", "run", "testbed", *line.split()], text=True,
                              capture_output=True, timeout=120, cwd=self.folder)

    def test_the_command_live_and_replayed(self):
        for line in ("--frames 60 --record rec", "--replay rec"):
            done = self.run_command(f"--closed-loop --json {line}")
            self.assertEqual(done.returncode, 0, done.stderr)
            tracks = json.loads(done.stdout)["tracks"]
            self.assertEqual(
                sorted((t["kind"], round(t["angle_deg"]), round(t["range_m"], -2),
                        round(t["velocity_mps"]), t["sinr_db"] > 20) for t in tracks),
                [("clutter", 50, 300, 0, True), ("target", -25, 600, 14, True),
                 ("target", 20, 1500, -22, True)])

    def test_the_command_s_errors(self):
        for line, cause in (("--max-range-m 5", "needs --closed-loop"),
                            ("--closed-loop --interval-s nan", "interval_s"),
                            ("--closed-loop --max-range-m 1e9", "max_range_m")):
            done = self.run_command(line)
            self.assertEqual(done.returncode, 2)
            self.assertRegex(done.stderr, rf"\A.*{cause}.*\n\Z")


if __name__ == "__main__":
    gr_unittest.run(qa_tracking)
