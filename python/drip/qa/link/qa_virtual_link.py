# SPDX-License-Identifier: GPL-3.0-or-later
"""The link and the radar through the stock UHD blocks, on the virtual radio."""

import io
import json
from unittest import mock

import numpy as np
import pmt
from gnuradio import blocks, drip, gr_unittest
from gnuradio.drip.link.receivers import CalibrationPlan
from gnuradio.drip.link.testbed import running
from gnuradio.drip.link.transfer import FileSender
from link_rig import (SHAPES, LinkTest, dicts, listen, payloads, random_bytes,
                      shaped)
from stream_rig import wait_until
from long_tests import LONG


def ideal_evm_db(scenario, channel):
    """Per user, with the true channel, no radio, and each user's gain known."""
    designer = drip.designer(scenario.designer_options())
    designer.set_channel(channel)
    designer.set_scene(scenario.scene())
    block_len = scenario.waveform.block_len
    points = drip.constellation(scenario.waveform.constellation).points
    symbols = np.random.default_rng(0).choice(points, (200, len(channel), block_len))
    heard = channel @ designer.design(symbols).x
    gains = np.mean(heard * symbols.conj(), axis=(0, 2), keepdims=True)
    mui = np.mean(abs(heard - gains * symbols) ** 2, axis=(0, 2))
    noise = np.mean(abs(channel) ** 2) / block_len / 10 ** (scenario.users.snr_db / 10)
    return 10 * np.log10((mui + noise) / abs(gains.ravel()) ** 2)


def path_errors(measured, truth):
    """The worst phase, gain and delay error over all pairs of channels."""
    def paths(chains, key):
        return np.add.outer(*([c[key] for c in chains[way]] for way in ("rx", "tx")))

    phase, gain, delay = (paths(measured, key) - paths(truth, key)
                          for key in ("phase_deg", "gain_db", "delay_samples"))
    return np.max(np.abs([(phase + 180) % 360 - 180, gain, delay]), axis=(1, 2))


def sinr_error_db(summary):
    radar = summary["radar"]
    return np.max(np.abs(np.subtract(radar["sinr_db"], radar["predicted_sinr_db"])))


class qa_virtual_link(LinkTest):
    def deliver(self, testbed, n_bytes, while_running=lambda: None):
        files = {user: random_bytes(user, n_bytes) for user in testbed.users}
        inboxes = {k: listen(testbed, user, "data") for k, user in testbed.users.items()}
        sender = FileSender(testbed.transmitter,
                            {user: io.BytesIO(data) for user, data in files.items()})
        with running(testbed):
            sender.feed()
            while_running()
            wait_until(sender.feed, 300)
            wait_until(lambda: all(inboxes[k].num_messages() == user.reading().pdus
                                   for k, user in testbed.users.items()))
        for user, data in files.items():
            self.assertTrue(b"".join(payloads(inboxes[user])) == data, f"user {user}")
        return testbed.summary()

    def test_files_arrive_with_nearly_the_ideal_evm(self):
        for shape in SHAPES:
            scenario = shaped(*shape)
            summary = self.deliver(self.open(scenario), 1 << 20 if LONG else 40000)
            channel = (np.array(self.truth()["channel"]) @ [1, 1j]).reshape(shape[1], -1)
            evm_db = [user["evm_db"] for user in summary["users"]]
            loss_db = evm_db - ideal_evm_db(scenario, channel)
            self.note(f"{shape}: EVM {np.round(evm_db, 1)}, loss {loss_db.round(2)}")
            self.assertLess(max(abs(loss_db)), 2.0)
            for user in summary["users"]:
                self.assertAlmostEqual(abs(user["carrier_offset_hz"]), 11600, delta=300)

    def test_files_arrive_over_other_channel_draws(self):
        for seed in range(2, 22 if LONG else 4):
            for shape in SHAPES if LONG else SHAPES[:1]:
                summary = self.deliver(self.open(shaped(*shape, seed=seed)), 20000)
                worst_db = max(user["evm_db"] for user in summary["users"])
                self.note(f"{shape}, seed {seed}: worst EVM {worst_db:.1f} dB, "
                          f"{summary['transmitter']['repeats']} repeats")

    def test_a_poor_link_repeats_and_delivers(self):
        summary = self.deliver(self.open(shaped(users__snr_db=12)), 20000)
        self.assertGreater(summary["transmitter"]["repeats"], 0)

    def test_the_precoder_follows_a_fading_channel_through_an_amplifier(self):
        scenario = shaped(users__fade_s=0.2, users__correlation=0.9,
                          amplifier__model="rapp", amplifier__level_db=8)
        for user in self.deliver(self.open(scenario), 200000)["users"]:
            self.assertLess(user["evm_db"], -17)
            self.assertLess(user["frames_bad"], 0.01 * user["frames_ok"])

    def test_calibration_takes_in_the_delay_of_a_memory_polynomial(self):
        path = self.folder / "amplifier.json"
        coefficients = np.zeros((6, 3))
        coefficients[5] = 1, 0, -0.1
        drip.write_amplifier(path, drip.measured_amplifier(
            polynomial=drip.memory_polynomial(coefficients, delay_samples=5)))
        delays = []
        for changes in ({}, dict(amplifier__model="memory_polynomial",
                                 amplifier__file=path, amplifier__level_db=10)):
            testbed = self.open(shaped(**changes), start_seed=0, max_frames=60)
            for user in self.play(testbed, 60)["users"]:
                self.assertLess(user["evm_db"], -17)
            measured = json.loads(testbed.frontend.calibration().to_json())
            self.assertLess(path_errors(measured, self.truth()["calibration"])[2], 0.1)
            delays.append(measured["rx"][0]["delay_samples"])
        self.assertAlmostEqual(delays[1] - delays[0], 5, delta=0.05)

    def test_calibration_finds_the_chains_and_the_radar_meets_its_prediction(self):
        for shape in SHAPES:
            scenario = shaped(*shape, simulation__delay_skew_samples=0.4)
            worst = np.zeros(4)
            for start in range(20 if LONG else 1):
                testbed = self.open(scenario, start_seed=start, max_frames=60)
                summary = self.play(testbed, 60)
                measured = json.loads(testbed.frontend.calibration().to_json())
                errors = path_errors(measured, self.truth()["calibration"])
                worst = np.maximum(worst, [*errors, sinr_error_db(summary)])
            self.note(f"{shape}: worst degrees, dB, samples, SINR dB {worst.round(3)}")
            np.testing.assert_array_less(worst, [2.0, 0.2, 0.1, 1.0])

            raw = self.open(scenario, calibration=CalibrationPlan(), max_frames=20)
            error_db = sinr_error_db(self.play(raw, 20))
            self.note(f"{shape}: uncalibrated, SINR {error_db:.1f} dB off")
            self.assertGreater(error_db, 10.0)

    def test_a_reflector_serves_as_the_reference(self):
        reflector = [dict(angle_deg=-17, range_m=100, power_db=6)]
        scenario = shaped(radar__targets=[], radar__interferers=reflector)
        plan = CalibrationPlan(True, "", -17, 100, 6)
        testbed = self.open(scenario, calibration=plan, max_frames=1)
        self.play(testbed, 1)
        measured = json.loads(testbed.frontend.calibration().to_json())
        truth = self.truth()["calibration"]
        # The reflector's own phase is common to all paths.
        common = sum(truth[way][0]["phase_deg"] - measured[way][0]["phase_deg"]
                     for way in ("tx", "rx"))
        for chain in measured["rx"]:
            chain["phase_deg"] += common
        np.testing.assert_array_less(path_errors(measured, truth), [2.0, 0.2, 0.1])

    def test_calibration_without_a_reference_fails_and_the_link_goes_on(self):
        scenario = shaped(radar__targets=[], radar__interferers=[])
        testbed = self.open(scenario, calibration=CalibrationPlan(True), max_frames=60)
        summary = self.play(testbed, 60)
        self.assertIn("receive channel 0", summary["radar"]["calibration_error"])
        self.assertGreater(summary["users"][0]["frames_ok"], 0)

    def test_calibrating_and_sounding_on_request_lose_nothing(self):
        testbed = self.open(shaped())

        def interrupt():
            user = testbed.users[0]
            wait_until(lambda: user.reading().frames_ok > 10)
            testbed.frontend.calibrate()
            wait_until(lambda: testbed.frontend.reading().calibrations == 2)
            before = user.reading().sounding_frames
            testbed.transmitter.sound(7)
            wait_until(lambda: user.reading().sounding_frames == before + 7)

        summary = self.deliver(testbed, 80000, interrupt)
        self.assertEqual([user["frames_bad"] for user in summary["users"]], [0, 0])
        self.assertLess(sinr_error_db(summary), 1.0)

    def test_link_and_radar_recover_from_each_fault(self):
        spacing, each = 8, 100 if LONG else 4
        for shape in SHAPES if LONG else SHAPES[:1]:
            n_frames = 3 * each * spacing + 100
            # Unpaced, the run could end long before the sink has passed its events on.
            faults = f"faults=late+underflow+overflow,fault_every={spacing},speed=1"
            testbed = self.open(shaped(*shape), faults, max_frames=n_frames)
            radar = blocks.vector_sink_c()
            testbed.connect(testbed.radar_ports[0], radar)
            sinr = listen(testbed, testbed.estimator, "metrics")
            frames = [listen(testbed, user, "metrics") for user in testbed.users.values()]
            inboxes = [listen(testbed, user, "data") for user in testbed.users.values()]
            sent = [random_bytes(k, 300) for k in range(n_frames // 2)]
            for user in testbed.users:
                for pdu in sent:
                    testbed.transmitter.send(user, pdu)
            summary = self.play(testbed, n_frames)

            for inbox in inboxes:
                self.assertTrue(payloads(inbox) == sent)
            # A frame that reaches the radar at all must be right.
            for reading in dicts(sinr):
                np.testing.assert_array_less(reading["predicted_db"] - 5,
                                             reading["measured_db"])
            tags = [pmt.to_python(tag.value) for tag in radar.tags()]
            self.assertEqual([tag["gap"] for tag in tags[1:]],
                             list(np.diff([tag["frame"] for tag in tags]) - 1))
            good = {tag["frame"] for tag in tags}
            for store in frames:
                good &= {frame["frame"] for frame in dicts(store) if frame["ok"]}
            injected = self.truth()["faults"]
            self.assertGreaterEqual(len(injected), 3 * each)
            worst = dict.fromkeys(("late", "underflow", "overflow"), 0)
            for kind, sample in injected[:3 * each]:
                hit = sample // testbed.frame.frame_samples
                lost = [k for k in range(spacing - 1) if hit + k not in good]
                worst[kind] = max(worst[kind], max(lost) + 1)
            self.note(f"{shape}: right again after {worst} frames")
            self.assertLessEqual(max(worst.values()), 3)
            for counted in (summary["transmitter"]["late_bursts"],
                            summary["transmitter"]["underflows"],
                            summary["radar"]["overflows"]):
                self.assertAlmostEqual(counted, len(injected) / 3, delta=4)
                self.assertGreater(counted, 0)

    def test_a_transmitter_that_starts_in_the_past_catches_up(self):
        from gnuradio import uhd

        testbed = self.open(shaped(radar__targets__all__velocity_mps=0))
        testbed.radio.sink.set_time_now(uhd.time_spec(1800000000, 0.5))
        testbed.radio.schedule_start = lambda: 0.0
        summary = self.deliver(testbed, 20000)
        self.assertGreaterEqual(summary["transmitter"]["restarts"], 1)
        self.assertEqual(summary["radar"]["calibrations"], 1)
        self.assertLess(sinr_error_db(summary), 1.0)

    def test_it_survives_a_restart_a_lock_and_tiny_buffers(self):
        testbed = self.open(shaped(2, 1, radio__frame_len=512))

        def both_go_on():
            def counts():
                return (testbed.users[0].reading().frames_ok,
                        testbed.frontend.reading().frames)

            before = np.array(counts())
            wait_until(lambda: all(counts() > before + 20))

        with running(testbed):
            both_go_on()
            testbed.lock()
            testbed.unlock()
            both_go_on()
        testbed.start(37)
        try:
            both_go_on()
        finally:
            testbed.stop()
            testbed.wait()

    def test_the_steps_for_hardware_work_on_the_virtual_radio(self):
        scenario = shaped(2, 1, radio__clock_source="external",
                          radio__tx_subdev="A:0 A:1",
                          radio__time_source="external", radio__rx_antenna="TX/RX")
        with mock.patch("gnuradio.drip.link.radios.has_device_ports", return_value=True):
            testbed = self.open(scenario, max_frames=10)
        self.assertEqual(testbed.radio.source.get_antenna(1), "TX/RX")
        self.assertEqual(testbed.radio.sink.get_time_source(0), "external")
        self.assertEqual(self.play(testbed, 10)["radar"]["frames"], 10)

    def test_frames_longer_than_the_default_buffer(self):
        scenario = shaped(2, 1, waveform__block_len=4096, radio__frame_len=32768,
                          radio__sps=3, radio__samp_rate=3e6)
        summary = self.play(self.open(scenario, max_frames=10), 10)
        self.assertEqual(summary["radar"]["frames"], 10)
        self.assertEqual(summary["radar"]["calibrations"], 1)
        self.assertGreater(summary["users"][0]["frames_ok"], 0)


if __name__ == "__main__":
    gr_unittest.run(qa_virtual_link)
