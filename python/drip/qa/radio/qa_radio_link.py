# SPDX-License-Identifier: GPL-3.0-or-later
"""The link and the radar through the radio block, on imitations of the four devices."""

import io
import os
import subprocess

import numpy as np
import pmt
from device_rig import DEVICES
from gnuradio import blocks, drip, gr_unittest
from gnuradio.drip.link.devices import device_presets
from gnuradio.drip.link.receivers import CalibrationPlan
from gnuradio.drip.link.recording import Recording, Replay
from gnuradio.drip.link.testbed import running
from gnuradio.drip.link.transfer import FileSender
from gnuradio.drip.link.virtual_lab import VirtualLab
from gnuradio.drip.sensing.closed_loop import ClosedLoop
from link_rig import LinkTest, dicts, listen, payloads, random_bytes
from long_tests import LONG
from sensing_rig import LIGHT_MPS, is_near
from stream_rig import wait_until

RESTING = {"radar.targets.all.velocity_mps": 0}
# Of the clock that does not wait, over the wall's: slow enough for a busy machine.
SPEED = float(os.environ.get("DRIP_TEST_SPEED", 0.1))
RECOVERY_S = 0.15


def devices(*quick):
    return DEVICES if LONG else quick


class qa_radio_link(LinkTest):
    def imitate(self, device, args="", changes=(), start_seed=1, **keywords):
        """A testbed with the device's preset and all its faults."""
        scenario = drip.load_scenario(
            "testbed", {**device_presets()[device], **dict(changes)})
        self.lab = VirtualLab()
        args = drip.merge_radio_args(
            scenario.radio.args,
            f"type=drip_sim,device={device.removeprefix('two-')},patience=60,"
            f"control={self.lab.path},{args}")
        return self.open(scenario, args, start_seed, **{"radio_block": True, **keywords})

    def calibrated(self, device, *arguments, **keywords):
        """Calibrated through cables, and back on its antennas. It has run once."""
        testbed = self.imitate(device, *arguments, calibration=CalibrationPlan(True),
                               open_loop=False, **keywords)
        self.lab.do("cable", "all", "all")
        with running(testbed):
            wait_until(lambda: testbed.frames_sent() > 0)
        self.assertEqual(testbed.frontend.reading().calibrations, 1)
        self.lab.do("antennas")
        return testbed

    def test_every_start_receives(self):
        for device in devices("b210"):
            for seed in range(50 if LONG else 2):
                clock = f"clock=free,speed={SPEED * 5}" if LONG else ""
                testbed = self.imitate(device, clock, start_seed=seed, user_args={},
                                       open_loop=False)
                with running(testbed):
                    wait_until(lambda: testbed.frontend.reading().frames >= 3)
                self.assertEqual(testbed.radio_errors(), [])
            self.note(f"{device}: {seed + 1} of {seed + 1} starts")

    def test_the_stock_blocks_start_on_a_b210_too(self):
        testbed = self.imitate("b210", radio_block=False, max_frames=10)
        self.assertEqual(self.play(testbed, 10)["radar"]["frames"], 10)

    def test_a_file_arrives_and_the_loop_finds_the_reflectors(self):
        for device in [*devices("x310", "n310"), *["two-x310"] * LONG]:
            testbed = self.calibrated(device)
            loop = ClosedLoop(testbed, drop_intervals=False, min_sinr_db=20)
            published = listen(testbed, loop.radar, "tracks")
            data = random_bytes(0, 1 << 20 if LONG else 60000)
            inboxes = [listen(testbed, user, "data") for user in testbed.users.values()]
            sender = FileSender(testbed.transmitter,
                                {user: io.BytesIO(data) for user in testbed.users})
            with running(testbed):
                wait_until(sender.feed, 600)
                wait_until(lambda: published.num_messages() >= 12)
                wait_until(lambda: all(
                    inbox.num_messages() == user.reading().pdus
                    for inbox, user in zip(inboxes, testbed.users.values())))
            for inbox in inboxes:
                self.assertTrue(b"".join(payloads(inbox)) == data, device)
            reading = loop.radar.reading()
            truth = testbed.scenario.scene(reading.time_s)
            # Cables do not show the antennas' coupling, which two elements cannot
            # average out.
            angle_deg = 3.0 if testbed.scenario.array.n_rx == 2 else 1.0
            found = [sum(is_near(track, true, angle_deg) for track in reading.tracks)
                     for true in (*truth.targets, *truth.interferers)]
            ids = {number for each in dicts(published) for number in each["ids"]}
            evm_db = max(user["evm_db"] for user in testbed.summary()["users"])
            self.note(f"{device}: EVM {evm_db:.1f} dB, found {found}, {len(ids)} tracks")
            self.assertEqual((found, len(ids)), ([1, 1, 1], 3), device)

    def test_range_holds_across_starts_and_overflows(self):
        for device in devices("n310"):
            ranges_m = []
            for seed in range(20 if LONG else 1):
                testbed = self.calibrated(device, changes=RESTING, start_seed=seed,
                                          user_args={})
                loop = ClosedLoop(testbed, drop_intervals=False, picture_rate_hz=0)
                detections = listen(testbed, loop.radar.detector, "detections")
                with running(testbed):
                    for count in range(1, 2 if LONG else 4):
                        wait_until(lambda: detections.num_messages() > 0)
                        self.lab.do("overflow")
                        wait_until(lambda: testbed.frontend.reading().overflows >= count)
                        seen = detections.num_messages()
                        wait_until(lambda: detections.num_messages() > seen + 3)
                ranges_m += [each["ranges_m"][np.argmax(each["powers_db"])]
                             for each in dicts(detections) if len(each["ranges_m"])]
            cell_m = LIGHT_MPS / 2 / (testbed.frame.samp_rate / testbed.frame.sps)
            self.note(f"{device}: range moves by {np.ptp(ranges_m) / cell_m:.4f} cell "
                      f"in {len(ranges_m)} intervals")
            self.assertLess(np.ptp(ranges_m), 0.05 * cell_m)
            self.assertAlmostEqual(np.mean(ranges_m), 300, delta=0.05 * cell_m)

    def test_windows_serve_the_radar_as_a_stream_does(self):
        for device in devices("x410"):
            means = []
            for windows in (False, True):
                testbed = self.calibrated(
                    device, changes={**RESTING, "waveform.block_len": 512},
                    windows=windows, user_args={})
                heard = blocks.vector_sink_c(testbed.scenario.array.n_rx)
                testbed.connect(testbed.radar_ports[0], heard)
                length = testbed.frame.frame_len
                with running(testbed):
                    wait_until(lambda: heard.nitems_read(0) > 40 * length)
                # Without users every frame sounds, and so is the same.
                frames = np.reshape(heard.data(), (-1, testbed.scenario.array.n_rx))
                frames = frames[:40 * length].reshape(40, -1)
                means.append(frames.mean(axis=0))
            radio, radar = (testbed.summary()[key] for key in ("radio", "radar"))
            self.assertEqual((radio["missed_windows"], radar["overflows"]), (0, 0))
            window_len = testbed.frame.burst_len * testbed.frame.sps + 512
            self.assertLessEqual(radio["samples"], radio["bursts"] * window_len)
            noise = np.std(frames - means[1]) * np.sqrt(2 / 40)
            # Each run has a calibration of its own, which is good to about a degree.
            calibration = np.radians(1.5) * np.std(means[0])
            self.assertLess(np.std(means[1] - means[0]), np.hypot(noise, calibration))

    def test_windows_go_on_after_a_stall_and_an_overflow(self):
        for device in devices("b210", "n310"):
            testbed = self.imitate(device, changes={"waveform.block_len": 512},
                                   windows=True, user_args={}, open_loop=False)
            self.lab.do("overflow", at_s=0.051)
            self.lab.do("stall", 0.1, at_s=0.1)
            with running(testbed):
                wait_until(lambda: testbed.frontend.reading().frames > 100)
            radio, radar = (testbed.summary()[key] for key in ("radio", "radar"))
            self.assertGreater(min(radio["overflows"], radio["skips"]), 0)
            # What is missing was cut by an overflow, never opened, or never sent.
            lost = radio["missed_windows"] + radio["late_bursts"]
            self.assertTrue(0 < radar["frames_missed"] <= lost + 2 * radio["overflows"],
                            (radio, radar))

    def stall(self, testbed, stall_s):
        """Returns when the stall ended, on the radio's clock."""
        if LONG:
            pid = os.getpid()
            subprocess.run(f"kill -STOP {pid}; sleep {stall_s / SPEED}; kill -CONT {pid}",
                           shell=True, check=True)
            return testbed.radio.now_s()

        def starts_s():
            return [time_s for command, time_s in self.truth()["events"]
                    if command.startswith("stall")]

        n_earlier = len(starts_s())
        self.lab.do("stall", stall_s, at_s=testbed.radio.now_s() + 0.1)
        # The clock may have passed that time before the command was written.
        wait_until(lambda: len(starts_s()) > n_earlier)
        return starts_s()[-1] + stall_s

    def test_link_and_radar_are_right_again_soon_after_a_stall(self):
        stalls_s = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0) if LONG else (0.03, 0.3)
        watched_s = 2 * RECOVERY_S
        for device in devices("n310"):
            clock = f"clock=free,speed={SPEED}" if LONG else ""
            testbed = self.calibrated(device, clock, RESTING)
            testbed.measure_sinr(testbed.scenario.scene())
            radar = blocks.vector_sink_c(testbed.scenario.array.n_rx)
            testbed.connect(testbed.radar_ports[0], radar)
            sinr = listen(testbed, testbed.estimator, "metrics")
            frames = [listen(testbed, user, "metrics") for user in testbed.users.values()]
            ends_s = []
            with running(testbed):
                wait_until(lambda: all(user.reading().frames_ok > 20
                                       for user in testbed.users.values()))
                for stall_s in stalls_s:
                    ends_s.append(self.stall(testbed, stall_s))
                    wait_until(lambda: all(
                        store.num_messages() and testbed.frame.frame_s * pmt.to_python(
                            store.get_message(store.num_messages() - 1))["frame"]
                        > ends_s[-1] + watched_s + 0.1 for store in frames), 120)

            loss_db = [each["predicted_db"] - each["measured_db"] for each in dicts(sinr)]
            usual_db = np.median(loss_db, axis=0)
            is_right = np.max(loss_db - usual_db, axis=1) < 5
            # Only a burst that ran dry within its postamble can pass for a whole one.
            self.assertLessEqual(np.sum(~is_right), len(stalls_s))
            good = {pmt.to_python(tag.value)["frame"]
                    for tag, right in zip(radar.tags(), is_right) if right}
            for store in frames:
                good &= {frame["frame"] for frame in dicts(store) if frame["ok"]}
            frame_s, took_s = testbed.frame.frame_s, []
            for end_s in ends_s:
                watched = range(int(end_s / frame_s), int((end_s + watched_s) / frame_s))
                lost = set(watched) - good
                took_s.append((max(lost) + 1) * frame_s - end_s if lost else 0.0)
            self.note(f"{device}: right again after {np.round(took_s, 3)} s; SINR "
                      f"{np.round(usual_db, 1)} dB under the prediction")
            self.assertGreater(max(took_s), 0.0)
            self.assertLess(max(took_s), RECOVERY_S)

    def test_a_recorder_that_lags_still_gets_the_last_frame(self):
        testbed = self.imitate("b210", max_frames=6, user_args={}, open_loop=False)
        recording = Recording(testbed, self.folder / "take")
        for recorder in recording._recorders:
            recorder.set_max_noutput_items(1)
        self.assertEqual(self.play(testbed, 6)["radar"]["frames"], 6)
        replay = Replay(recording.folder, open_loop=False)
        replay.run()
        self.assertEqual(replay.summary()["radar"]["frames"], 6)

    @gr_unittest.unittest.skipUnless(LONG, "it needs a host that keeps up")
    def test_a_minute_of_recording_causes_no_late_burst(self):
        duration_s = float(os.environ.get("DRIP_TEST_RECORDING_S", 60))
        for device in DEVICES:
            testbed = self.imitate(device, f"clock=free,speed={SPEED}", RESTING,
                                   open_loop=False)
            recording = Recording(testbed, self.folder / device)
            with running(testbed):
                wait_until(lambda: testbed.frames_sent() * testbed.frame.frame_s
                           > duration_s, 2 * duration_s / SPEED + 60)
            radio = testbed.summary()["radio"]
            self.note(f"{device}: {radio}")
            self.assertEqual(recording.errors(), [])
            self.assertEqual((radio["late_bursts"], radio["underflows"]), (0, 0))
            for path in recording.folder.iterdir():
                path.unlink()


if __name__ == "__main__":
    gr_unittest.run(qa_radio_link)
