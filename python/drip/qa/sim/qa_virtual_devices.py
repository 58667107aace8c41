# SPDX-License-Identifier: GPL-3.0-or-later
"""The modelled devices' settings, clocks and streams. Expected values are UHD's."""

import time

import numpy as np
from device_rig import CLOCKS_HZ, DEVICES, RATES, RX_GAINS_DB, DeviceTest, quiet_room
from gnuradio import blocks, gr, gr_unittest, pdu, uhd
from gnuradio.drip.link.testbed import running
from gnuradio.drip.link.receivers import CalibrationPlan
from hypothesis import given, settings, strategies
from link_rig import shaped
from stream_rig import wait_until

BURST = np.full((2, 5000), 0.1)


def count(bench, name):
    return bench.truth()["counts"][name]


def send_whole(bench, time_s, burst):
    """Has the sink pass the burst to the device in one call.

    If one channel held further bursts and another not yet, the scheduler would halve its
    request. The burst would then go in pieces, which make more packets.
    """
    goal = bench.sink.nitems_read(0) + burst.shape[1]
    bench.send(time_s, burst)
    wait_until(lambda: bench.sink.nitems_read(0) == goal)


class qa_virtual_devices(DeviceTest):
    def test_ports_gains_and_clocks(self):
        expected = {"b210": ("RX2", 89.75, 76, 16e6), "x310": ("RX2", 31.5, 37.5, 200e6),
                    "n310": ("RX2", 65, 75, 125e6), "x410": ("RX1", 60, 60, 250e6)}
        for device, values in expected.items():
            bench = self.bench(device)
            for block in (bench.sink, bench.source):
                block.set_gain(200, 1)
            self.assertEqual((bench.source.get_antenna(1), bench.sink.get_gain(1),
                              bench.source.get_gain(1), bench.sink.get_clock_rate(0)),
                             values)
            with self.assertRaisesRegex(RuntimeError, "no antenna RX9"):
                bench.source.set_antenna("RX9", 0)
            with self.assertRaisesRegex(RuntimeError, "subdevice"):
                bench.source.set_subdev_spec("C:0", 0)
        self.assertEqual(self.bench("x310", quiet_room(4)).sink.get_num_mboards(), 2)

    def test_rates_are_coerced(self):
        for device, wanted, made in (("n310", 2e6, 125e6 / 62), ("b210", 3e6, 3.2e6),
                                     ("x310", 200e6 / 301.2, 200e6 / 302),
                                     ("x410", 1e3, 250e6 / 1020)):
            bench = self.bench(device, rate=wanted)
            self.assertAlmostEqual(bench.source.get_samp_rate(), made, places=3)

    def test_any_rate_becomes_a_near_one_that_the_filters_make(self):
        source = self.bench("n310").source
        ratios = np.outer([1, 2, 4], np.arange(1, 256)).ravel()

        @settings(max_examples=10, deadline=None, derandomize=True, database=None)
        @given(strategies.floats(1.0, 1100.0))
        def check(ratio):
            source.set_samp_rate(125e6 / ratio)
            miss = abs(125e6 / source.get_samp_rate() - ratio)
            self.assertAlmostEqual(miss, min(abs(ratios - ratio)), places=6)

        check()

    def test_a_b210_chooses_its_master_clock(self):
        bench = self.bench("b210", rate=3e6, master_clock_rate="")
        self.assertEqual(bench.sink.get_clock_rate(0), 48e6)
        bench.exchange({}, 100)  # two channels share 61.44 MHz
        self.assertEqual((bench.sink.get_clock_rate(0), bench.sink.get_samp_rate()),
                         (24e6, 3e6))
        with self.assertRaisesRegex(RuntimeError, "30.72"):
            bench.sink.set_clock_rate(40e6, 0)

    def test_bad_arguments_are_named(self):
        (self.folder / "bad.txt").write_text("# a comment\n\ndead:rx:0\nroom:tidy\n")
        (self.folder / "wide.txt").write_text("room:empty\n", encoding="utf-16")
        for cause, args in (("master_clock_rate", {"master_clock_rate": 1e8}),
                            ("faults", {"faults": "late"}), ("clock", {"clock": "fast"}),
                            ("dc must", {"dc": "much"}),
                            ("dead:rx:2", {"plant": "dead:rx:2"}),
                            ("too many", {"plant": "no_pps:1"}),
                            ("DEG is missing", {"plant": "phase_jump:tx:0"}),
                            ("the time", {"plant": "stall:1@soon"}),
                            ("bad.txt.*tidy", {"control": self.folder / "bad.txt"}),
                            ("UTF-16", {"control": self.folder / "wide.txt"}),
                            ("plain file|directory", {"control": self.folder})):
            with self.assertRaisesRegex((ValueError, RuntimeError), cause):
                self.bench("n310", **args)
        with self.assertRaisesRegex((ValueError, RuntimeError), "b210.*n_tx"):
            self.bench("b210", quiet_room(4))

    def start_as_released(self, bench):
        """Release 0.1.0's order on hardware. gr-uhd makes its streamers in start()."""
        lead_s = 0.25
        bench.sink.set_time_unknown_pps(uhd.time_spec(0.0))
        bench.sink.set_command_time(bench.sink.get_time_now() + uhd.time_spec(lead_s),
                                    uhd.ALL_MBOARDS)
        for block in (bench.sink, bench.source):
            for channel in range(bench.n):
                block.set_center_freq(5.8e9, channel)
        bench.sink.clear_command_time(uhd.ALL_MBOARDS)
        time.sleep(lead_s)
        start_s = bench.sink.get_time_now().get_real_secs() + lead_s
        bench.source.set_start_time(uhd.time_spec(start_s))
        return start_s

    def test_the_released_start_up_fails_on_a_b210(self):
        bench = self.bench("b210")
        start_s = self.start_as_released(bench)
        with running(bench):
            wait_until(lambda: count(bench, "late_commands") == 1)
            now_s = bench.sink.get_time_now().get_real_secs()
        # The first streamer has waited for the pulse at 1 s, and gr-uhd does not retry.
        self.assertAlmostEqual(start_s, 0.5, delta=0.01)
        self.assertGreater(now_s, 1.0)
        self.assertEqual(bench.samples().size, 0)

    def test_it_works_with_one_channel_or_another_device(self):
        for bench in (self.bench("b210", quiet_room(1)), self.bench("x310")):
            start_s = self.start_as_released(bench)
            bench.exchange({}, 100, start_s)
            self.assertAlmostEqual(bench.rx_times()[0][1], start_s, places=7)

    def test_sensors_and_a_missing_pulse(self):
        bench = self.bench("b210", plant="lo_unlocked:rx:1+no_pps")

        def has_reference():
            return bench.source.get_mboard_sensor("ref_locked", 0).to_bool()

        locks = [bench.source.get_sensor("lo_locked", k).to_bool() for k in (0, 1)]
        self.assertEqual(locks, [True, False])
        self.assertFalse(has_reference())
        bench.source.set_clock_source("external", 0)
        self.assertTrue(has_reference())
        bench.lab.do("ref_unlocked")
        self.assertFalse(has_reference())
        with self.assertRaisesRegex(RuntimeError, "PPS"):
            bench.source.set_time_unknown_pps(uhd.time_spec(0.0))

    def test_late_bursts(self):
        """RFNoC reports each packet behind the interpolator, and takes real time."""
        # 5000 samples are packets of 2040, or of 1996 that are then 50 times as many.
        for device, reports, later_ones in (("b210", 3, 0), ("n310", 126, 1)):
            bench = self.bench(device)
            bench.source.set_start_time(uhd.time_spec(0.01))
            with running(bench):
                send_whole(bench, 0.02, BURST[:, :10])
                send_whole(bench, 0.015, BURST)
                send_whole(bench, 0.021, BURST[:, :10])  # while RFNoC still discards
                bench.let_run(0.05)
                wait_until(lambda: len(bench.events("burst_ack")) >= 2 * (3 - later_ones))
            self.assertEqual(bench.events("time_error").count(1), reports + later_ones)
            self.assertEqual(count(bench, "late_bursts"), 1 + later_ones)

    def test_a_stall_within_a_burst_underflows(self):
        bench = self.bench("b210", plant="stall:0.05@0.011")
        bench.source.set_start_time(uhd.time_spec(0.01))
        bench.send(0.01, np.full((2, 60000), 0.1))  # twice what the buffer holds
        with running(bench):
            wait_until(lambda: count(bench, "late_bursts") == 1)
            wait_until(lambda: len(bench.events("underflow")) == 2)
        self.assertEqual(count(bench, "underflows"), 1)

    def test_late_bursts_go_though_the_host_has_stopped_reading(self):
        """As a radar front end does while it waits for the transmitter's next frame."""
        bench = self.bench("n310", recv_buff_size=1e5)
        stuck = blocks.add_cc()
        bench.connect(bench.source, stuck, blocks.null_sink(gr.sizeof_gr_complex))
        bench.connect(pdu.pdu_to_tagged_stream(gr.types.complex_t), (stuck, 1))
        bench.source.set_start_time(uhd.time_spec(0.01))
        bench.let_run(0.011)
        for _ in range(6):
            bench.send(0.0, np.zeros((2, 50000)))
        with running(bench):
            wait_until(lambda: bench.sink.nitems_read(0) > 300000)
        self.assertEqual(count(bench, "overflows"), 1)

    def test_the_clock_keeps_its_lead(self):
        bench = self.bench("n310", lead=0.02)
        bench.source.set_start_time(uhd.time_spec(0.01))
        bench.let_run(0.05)
        with running(bench):
            bench.wait_for_samples(round(0.02 * bench.rate))
            now_s = bench.sink.get_time_now().get_real_secs()
        self.assertAlmostEqual(now_s, 0.03, places=5)

    def test_a_device_that_does_not_stream(self):
        bench = self.bench("n310", plant="no_stream")
        bench.send(0.2, BURST)
        with running(bench):
            bench.lab.do("repair")
            wait_until(lambda: bench.events("burst_ack"))
        self.assertEqual(bench.samples().size, 0)  # its start command was lost

    def test_a_control_file_as_an_editor_saves_it(self):
        path = self.folder / "lab.txt"
        path.write_bytes(b"\xef\xbb\xbfroom:empty \r\nstall:1\r\ndc:0")
        events = self.bench("n310", control=path).truth()["events"]
        self.assertEqual([command for command, _ in events], ["room:empty", "dc:0"])

    def test_a_stall_overflows_and_the_stream_resumes_off_the_grid(self):
        for device, pause_s, depth in (("b210", 0.01, 24512), ("x410", 0.05, 50000)):
            bench = self.bench(device, recv_buff_size=200000, plant="stall:0.1@0.02")
            before = round(0.01 * bench.rate)
            bench.exchange({0.3: BURST}, before + depth + 1000)
            (_, start_s), (offset, again_s) = bench.rx_times()
            self.assertAlmostEqual(start_s, 0.01, places=9)
            self.assertAlmostEqual(offset, before + depth, delta=2040)
            self.assertAlmostEqual(again_s, 0.12 + pause_s, delta=1e-4)
            ticks = again_s * CLOCKS_HZ[device]
            self.assertAlmostEqual(ticks, round(ticks), places=3)
            self.assertNotEqual(round(ticks) % round(CLOCKS_HZ[device] / bench.rate), 0)

    def windows(self, times_s, expected):
        bench = self.bench("n310", streams_at_start=False)
        with running(bench):
            for time_s in times_s:
                command = uhd.stream_cmd(uhd.stream_mode_t.STREAM_MODE_NUM_SAMPS_AND_DONE)
                command.num_samps, command.stream_now = 1000, False
                command.time_spec = uhd.time_spec(time_s)
                bench.source.issue_stream_cmd(command)
            bench.let_run(max(times_s) + 0.01)
            bench.wait_for_samples(expected * 1000)
        self.assertEqual(bench.samples().shape, (2, expected * 1000))
        return bench

    def test_a_window_that_overlaps_the_last_is_late(self):
        self.assertEqual(count(self.windows((1.5, 1.5002, 1.6), 2), "late_commands"), 1)

    def test_commands_beyond_the_fifo_are_lost(self):
        bench = self.windows(1 + 0.001 * np.arange(40), 32)
        self.assertEqual(count(bench, "lost_commands"), 8)

    def test_a_free_clock_does_not_wait(self):
        for speed in (0.1, 10):
            bench = self.bench("n310", clock="free", speed=speed)
            marks = []
            for _ in range(2):
                marks.append((time.monotonic(), bench.sink.get_time_now().get_real_secs(),
                              time.monotonic()))
                time.sleep(0.05)
            (asked, first_s, told), (asked_again, last_s, told_again) = marks
            self.assertGreater((last_s - first_s) / speed, 0.99 * (asked_again - told))
            self.assertLess((last_s - first_s) / speed, 1.01 * (told_again - asked))
            bench.send(last_s + 0.01 * speed, BURST)  # the last sleep has passed that
            with running(bench):
                wait_until(lambda: bench.events("time_error"))

    def test_frames_reach_the_users_through_a_stall(self):
        for device in DEVICES:
            scenario = shaped(2, 1, radio__samp_rate=RATES[device],
                              radio__rx_gain_db=RX_GAINS_DB[device])
            args = f"device={device},master_clock_rate={CLOCKS_HZ[device]},patience=100"
            # The stall is longer than any of the buffers, the users' included.
            args += ",recv_buff_size=1e5,plant=stall:0.1@0.05"
            testbed = self.open(scenario, args, calibration=CalibrationPlan())
            user = testbed.users[0]
            with running(testbed):
                wait_until(lambda: testbed.transmitter.reading().late_bursts > 0)
                frames_before = user.reading().frames_ok
                wait_until(lambda: user.reading().frames_ok > frames_before + 40)
            self.assertGreater(self.truth()["counts"]["overflows"], 0, device)
            # A B210 drops late bursts at once, so a quick host catches up with no skip.
            if device != "b210":
                self.assertGreater(testbed.transmitter.reading().restarts, 0, device)
            self.assertLess(user.reading().evm_db, -15, device)


if __name__ == "__main__":
    gr_unittest.run(qa_virtual_devices)
