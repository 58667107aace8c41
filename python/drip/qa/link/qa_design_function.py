# SPDX-License-Identifier: GPL-3.0-or-later
"""Baselines and users' own designs in the transmitter, on both waveforms."""

import subprocess
import sys
import threading
import time
from unittest import mock

import numpy as np
from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip.link.testbed import Testbed, running
from gnuradio.drip.own_design import DesignFile
from gnuradio.drip.sweep.own_trials import OwnDesigner
from link_rig import LinkTest, dicts, listen, shaped
from office_rig import room_frame
from stream_rig import wait_until

CHANNEL = np.array([[1, 1j, -0.5, 0.3], [0.2, 1, 1j, -1]])
FRAMES = {"narrowband": drip.frame_layout(), "wideband": room_frame()}
ENDLESS_DESIGN = """
import threading
from gnuradio import blocks, drip, gr
called = threading.Event()
def endless(*_):
    while True:
        called.set()
block = drip.frame_transmitter(drip.frame_layout(1), 1, design=endless)
block.set_channel([[1]])
graph = gr.top_block()
graph.connect(block, blocks.null_sink(gr.sizeof_gr_complex))
graph.start()
called.wait()
graph.stop()
graph.wait()
"""


def zero_forcing(frame):
    def design(channel, symbols):
        inverse = np.linalg.pinv(channel)
        if not frame.is_wideband:
            gain = 1 / np.sqrt(frame.block_len) / np.linalg.norm(inverse)
            return gain * inverse @ symbols, gain
        gain = 1 / np.linalg.norm(inverse)
        spectra = np.zeros((len(symbols), frame.n_tx, frame.block_len), complex)
        spectra[...,
                frame.subcarriers] = gain * np.einsum("knp,bpk->bnk", inverse, symbols)
        return np.fft.ifft(spectra, norm="ortho"), gain

    return design


def send(frame, n_frames=3, **keywords):
    """The radio's samples, the `frames` messages and the reading."""
    block = drip.frame_transmitter(frame, 2, max_frames=n_frames, queue_s=0, papr_db=3,
                                   epsilon=2, vector_ports=True, take_turns=False,
                                   **keywords)
    block.set_channel(CHANNEL)
    graph, sink = gr.top_block(), blocks.vector_sink_c(frame.n_tx)
    graph.connect(block, sink)
    frames = listen(graph, block, "frames")
    with running(graph):
        wait_until(lambda: frames.num_messages() == n_frames and sink.nitems_read(0) ==
                   n_frames * frame.burst_len * frame.sps)
    return np.reshape(sink.data(),
                      (n_frames, -1, frame.n_tx)), dicts(frames), block.reading()


class qa_design_function(LinkTest):
    def test_zero_forcing_as_a_function_sends_the_methods_samples(self):
        for name, frame in FRAMES.items():
            with self.subTest(name):
                own, method = send(frame,
                                   design=zero_forcing(frame)), send(frame, method="zf")
                # Each transmitter's headers number its segments from a random start.
                payload = slice(frame.sps * (frame.body_start + frame.body_len // 2),
                                None)
                np.testing.assert_allclose(own[0][:, payload], method[0][:, payload],
                                           atol=1e-5)
                self.assertGreater(own[2].relaxed_blocks, 0.9 * own[2].blocks)

    def test_the_reported_peak_is_that_of_the_samples(self):
        frame, peaks_db = FRAMES["wideband"], {}
        for method in ("fast", "zf", "clipped_zf"):
            samples, frames, _ = send(frame, method=method, measure_peaks=True,
                                      amplitude=0.1)
            starts = map(frame.block_start,
                         range(frame.pilot_blocks, frame.pilot_blocks + 8))
            spectra = np.fft.fft([samples[0, start:start + 256].T for start in starts])
            points = 16 * np.fft.ifft(np.insert(spectra, [128] * (15 * 256), 0, -1))
            peaks_db[method] = 20 * np.log10(abs(points).max() / 0.1)
            self.assertAlmostEqual(frames[0]["peak_db"], peaks_db[method], delta=0.1)
        self.assertLess(max(peaks_db["fast"], peaks_db["clipped_zf"]), 3.4)
        self.assertGreater(peaks_db["zf"], 8)

    def test_a_waveform_is_not_rescaled_and_never_exceeds_full_scale(self):
        for name, frame in FRAMES.items():

            def tone(level):
                shape = frame.n_tx, frame.block_len
                return lambda _, symbols: (np.full(
                    (len(symbols), *shape), level / np.sqrt(np.prod(shape))), 1)

            middle = frame.sps * (frame.body_start + frame.body_len // 2)
            with self.subTest(name):
                samples, _, reading = send(frame, design=tone(0.5))
                np.testing.assert_allclose(abs(samples[:, middle]), 0.125, rtol=0.02)
                self.assertEqual(reading.clipped_samples, 0)
                samples, _, reading = send(frame, design=tone(1e6))
                self.assertLessEqual(abs(samples).max(), 1)
                self.assertGreater(reading.clipped_samples, 1000)

    def test_a_transmitter_and_a_sweep_hold_a_function_to_the_same_limits(self):
        def check(frame, row, gain, is_feasible):
            """`row` is each antenna's samples, over the RMS of a block of unit norm."""
            block = np.tile(row, (frame.n_tx, 1)) / np.sqrt(frame.n_tx * len(row))

            def design(_, symbols):
                return [block] * len(symbols), gain

            reading = send(frame, 1, design=design)[2]
            self.assertEqual((reading.design_error, reading.relaxed_blocks),
                             ("", 0 if is_feasible else reading.blocks))
            options = drip.designer_options(
                n_tx=frame.n_tx, block_len=frame.block_len, papr_db=3, epsilon=2,
                subcarriers=frame.subcarriers or None)
            with mock.patch.object(DesignFile, "load", return_value=design):
                swept = OwnDesigner(DesignFile("f", "", "f", ""), options)
            swept.set_scene(drip.scene())
            swept.set_channel(CHANNEL)
            result = swept.design(np.ones((1, 2, options.symbols_per_block)))
            self.assertEqual((list(result.feasible), result.gain), ([is_feasible], gain))
            self.assertAlmostEqual(result.papr_db[0], 20 * np.log10(max(abs(row))), 4)

        for name, frame in FRAMES.items():
            # Energy is no limit, and the gain serves only to report the MUI.
            for level_db, gain, is_feasible in ((0, 0, True), (2.99, 1, True),
                                                (3.1, 1, False)):
                with self.subTest(name, level_db=level_db):
                    check(frame, np.full(frame.block_len, 10 ** (level_db / 20)), gain,
                          is_feasible)
        # This cosine peaks midway between samples, which reach cos(pi / 8) of that.
        cosine = np.cos(np.pi / 4 * (np.arange(256) + 0.5))
        for peak_db, is_feasible in ((3.25, True), (3.35, False)):
            with self.subTest(peak_db=peak_db):
                check(FRAMES["wideband"], 10 ** (peak_db / 20) * cosine, 1, is_feasible)

    def test_a_failure_is_named_and_the_frame_only_sounds(self):
        frame = FRAMES["wideband"]
        good = zero_forcing(frame)
        for design, cause in ((lambda *_: 1 / 0,
                               r"ZeroDivisionError.*qa_design_function.py, line"),
                              (lambda *_: exit(3),
                               "SystemExit"), (lambda *given: good(*given)[0],
                                               "pair x, gain"), (lambda *given:
                                                                 (good(*given)[0][0], 1),
                                                                 r"shape \(4, 256\)"),
                              (lambda *given: (good(*given)[0][:2], 1),
                               "number of blocks"), (lambda _, symbols:
                                                     (symbols, 1), "2 by 208"),
                              (lambda *given: (good(*given)[0] * np.nan, 1),
                               "finite"), (lambda *given:
                                           (good(*given)[0], "one"), "gain"),
                              (lambda *given: (good(*given)[0], -1), "gain")):
            with self.subTest(cause):
                samples, frames, reading = send(frame, 2, design=design)
                self.assertRegex(reading.design_error, cause)
                self.assertEqual([each["kind"] for each in frames], ["sounding"] * 2)
                self.assertLess(abs(samples).max(), 0.4)
        self.assertRaisesRegex(TypeError, "function", drip.transmitter, frame, design=3)

    def test_a_function_that_never_returns_holds_up_nothing(self):
        called, release, ended = (threading.Event() for _ in range(3))

        def stuck(*_):
            called.set()
            release.wait()
            ended.set()

        block = drip.frame_transmitter(FRAMES["wideband"], 2, design=stuck,
                                       vector_ports=True)
        block.set_channel(CHANNEL)
        graph = gr.top_block()
        graph.connect(block, blocks.null_sink(4 * gr.sizeof_gr_complex))
        with running(graph):
            self.assertTrue(called.wait(60))
            self.assertTrue(block.send(0, b"still heard"))
        self.assertFalse(ended.is_set())
        release.set()
        self.assertTrue(ended.wait(60))

    def test_the_process_ends_well_while_a_function_still_runs(self):
        subprocess.run([sys.executable, "-c", ENDLESS_DESIGN], check=True, timeout=120)

    def test_a_slow_function_lowers_the_frame_rate_on_a_running_clock(self):
        world = shaped(2, 1, radio__samp_rate=250e3, radio__frame_len=1024)

        def slow(channel, symbols):
            time.sleep(4 * testbed.frame.frame_s)
            return zero_forcing(testbed.frame)(channel, symbols)

        testbed = Testbed(world, "type=drip_sim,device=b210,clock=free", design=slow,
                          radio_block=True, open_loop=False)
        with running(testbed):
            wait_until(
                lambda: testbed.users[0].reading().frames_ok >= 10 and testbed.transmitter
                .reading().frame_step >= 5, 200)


if __name__ == "__main__":
    gr_unittest.run(qa_design_function)
