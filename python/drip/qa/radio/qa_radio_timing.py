# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link's blocks make of a radio's times, rates and faults, without a radio."""

import os
import threading

import numpy as np
import pmt
from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip.shutdown import running
from link_rig import LinkTest
from stream_rig import Rig, tag, wait_until

N_FRAMES = 6
# The long blocks leave a rest of 936 samples after each burst.
FRAME = drip.frame_layout(1, 512, 2048)
BURST_LEN = FRAME.burst_len * FRAME.sps
FIRST = 10 * FRAME.frame_samples


def transmitted(n_sounding):
    """The air from time 0, the symbols sent, and their tags."""
    block = drip.frame_transmitter(FRAME, 1, max_frames=N_FRAMES, papr_db=10, epsilon=2,
                                   start_time_s=9.5 * FRAME.frame_s)
    block.set_channel([[1]])
    block.sound(n_sounding)
    rig = Rig()
    bursts, sent = rig.record([(block, 0), (block, 1)])
    rig.finish()
    frames = np.pad(np.reshape(bursts.data(), (N_FRAMES, -1)),
                    ((0, 1), (0, FRAME.frame_samples - BURST_LEN)))
    return np.pad(frames.ravel(), (FIRST, 0)), np.array(sent.data()), sent.tags()


def sampled_later(air, fraction):
    return np.fft.ifft(np.fft.fft(air)
                       * np.exp(2j * np.pi * np.fft.fftfreq(len(air)) * fraction))


class qa_radio_timing(LinkTest):
    def align(self, pieces, rate=FRAME.samp_rate, n_sounding=0, silence=slice(0)):
        """Each piece is a first sample, maybe fractional, and a length.

        Returns the front end's reading, and the error of its frames in dB."""
        air, sent, sent_tags = transmitted(n_sounding)
        air[silence] = 0
        samples, tags = [], []
        for first, length in pieces:
            time = pmt.make_tuple(pmt.from_uint64(0),
                                  pmt.from_double(first / FRAME.samp_rate))
            tags += [tag(len(samples), "rx_time", time),
                     tag(len(samples), "rx_rate", pmt.from_double(rate))]
            samples += list(sampled_later(air, first % 1)[int(first):][:length])
        rig, frontend = Rig(), drip.radar_frontend(FRAME, 1, calibrate_at_start=False)
        inputs = [*rig.sources([samples], tags), *rig.sources([sent], sent_tags)]
        received, symbols = rig.record(rig.wire(inputs, frontend, 2))
        rig.finish()
        heard, wanted = np.array(received.data()), np.array(symbols.data())
        error = np.sum(abs(heard / 0.25 - wanted) ** 2) / (np.sum(abs(wanted) ** 2) or 1)
        return frontend.reading(), 10 * np.log10(error + 1e-30)

    def test_times_between_samples_do_not_move_the_frames(self):
        # Rounding 0.4 samples away would leave an error of -11 dB.
        for fraction in (0.0, 0.4, 0.5, 0.9):
            reading, error_db = self.align([
                (FIRST - 1000 + fraction, 2 * FRAME.frame_samples + 2000),
                (FIRST + 2 * FRAME.frame_samples + 2000 - fraction / 2, 10**6)])
            self.assertEqual((reading.frames, reading.frames_missed, reading.overflows),
                             (N_FRAMES - 1, 1, 1))
            self.assertLess(error_db, -35)

    def test_one_window_per_burst_is_enough(self):
        starts = FIRST + FRAME.frame_samples * np.arange(N_FRAMES)
        for early in (0, 0.3, 100):
            reading, error_db = self.align(
                [(start - early, BURST_LEN + 256 + int(early)) for start in starts])
            self.assertEqual((reading.frames, reading.overflows), (N_FRAMES, 0))
            self.assertLess(error_db, -35)
        windows = [(start, BURST_LEN + 256) for start in starts]
        windows[1] = (starts[1], BURST_LEN - 100)
        del windows[3]
        reading, error_db = self.align(windows)
        self.assertEqual((reading.frames, reading.frames_missed), (N_FRAMES - 2, 2))
        self.assertLess(error_db, -35)

    def test_a_burst_that_ran_dry_is_left_out_even_if_it_is_the_first_of_its_kind(self):
        start = FIRST + 3 * FRAME.frame_samples
        for n_sounding in (0, 3):
            reading, error_db = self.align(
                [(FIRST - 1000, 10**6)], n_sounding=n_sounding,
                silence=slice(start + BURST_LEN // 2, start + BURST_LEN))
            self.assertEqual((reading.frames, reading.frames_unsent), (N_FRAMES - 1, 1))
            self.assertLess(error_db, -35)

    def test_samples_at_another_rate_are_refused(self):
        reading, _ = self.align([(FIRST - 1000, 10**6)], rate=2.016e6)
        self.assertEqual((reading.frames, reading.frames_missed), (0, N_FRAMES))
        self.assertRegex(reading.rate_error, "2016000.*2000000")

    def frames_after(self, events):
        """The number of a transmitter's first frame, its late bursts and its skips."""
        block = drip.frame_transmitter(FRAME, 1, max_frames=1, lead_s=10 * FRAME.frame_s,
                                       start_time_s=99.5 * FRAME.frame_s)
        for frame, fields in events:
            message = pmt.to_pmt(fields)
            for key, value in (("event_code", pmt.list1(pmt.intern("time_error"))),
                               ("time_spec", pmt.to_pmt((0, frame * FRAME.frame_s)))):
                message = pmt.dict_add(message, pmt.intern(key), value)
            block._post(pmt.intern("async_msgs"),
                        pmt.cons(pmt.intern("uhd_async_msg"), message))
        rig = Rig()
        rig.record([(block, 0)])
        rig.finish()
        reading = block.reading()
        return reading.next_frame - 1, reading.late_bursts, reading.restarts

    def test_the_transmitter_skips_when_told_or_when_lateness_persists(self):
        self.assertEqual(self.frames_after([(90.5, {"resume_s": 119.5 * FRAME.frame_s})]),
                         (120, 1, 1))
        one_burst = [(90.2 + k / 200, {}) for k in range(100)]
        self.assertEqual(self.frames_after(one_burst), (100, 1, 0))
        every_burst = [(90.2 + k / 10, {}) for k in range(55)]
        self.assertEqual(self.frames_after(every_burst), (110, 6, 1))
        self.assertEqual(self.frames_after([(200.5, {})]), (211, 1, 1))

    def test_a_disk_that_hangs_does_not_hold_up_the_stream(self):
        path, n_samples = self.folder / "slow.sigmf-data", 4 << 20
        os.mkfifo(path)  # takes 64 KiB, and then makes its writer wait
        disk = os.fdopen(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb")
        self.addCleanup(disk.close)
        os.set_blocking(disk.fileno(), True)
        recorder = drip.sigmf_recorder(path, 1, 1e6, 1e9, real_time=True)
        graph, head = gr.top_block(), blocks.head(gr.sizeof_gr_complex, n_samples)
        graph.connect(blocks.null_source(gr.sizeof_gr_complex), head, recorder)
        written = []
        reader = threading.Thread(
            target=lambda: written.append(len(disk.read(8 * n_samples))))
        with running(graph):
            try:
                wait_until(lambda: recorder.nitems_read(0) == n_samples)
            finally:
                reader.start()
        reader.join()
        self.assertEqual((written, recorder.error()), ([8 * n_samples], ""))


if __name__ == "__main__":
    gr_unittest.run(qa_radio_timing)
