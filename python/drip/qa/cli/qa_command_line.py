# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import json
import os
import signal
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import scipy.io
from command_rig import gr_drip, runs_a_block
from gnuradio import drip, gr_unittest
from gnuradio.filter import firdes
from scipy.signal import upfirdn
from stream_rig import wait_until

RANDOM = np.random.default_rng(5)
STACK = RANDOM.normal(size=(6, 2, 4)) + 1j * RANDOM.normal(size=(6, 2, 4))
STACK[2, 1, 1] = np.nan


class qa_command_line(gr_unittest.TestCase):
    def setUp(self):
        self.enterContext(
            contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
        np.save("stack.npy", STACK)

    def summary(self, line):
        status, out, err = gr_drip(line + " --json")
        self.assertEqual(status, 0, err)
        return json.loads(out)

    def test_design_writes_what_it_reports(self):
        summary = self.summary("design testbed --channel stack.npy --blocks 3 "
                               "--out x.mat --out-symbols s.npy --set waveform.papr_db=2")
        self.assertEqual((summary["channels"], summary["channels_skipped"]), (5, 1))
        saved = scipy.io.loadmat("x.mat")
        x, gain, symbols = saved["x"], saved["gain"].reshape(-1, 1, 1), np.load("s.npy")
        self.assertEqual(x.shape, (15, 4, 64))
        np.testing.assert_allclose(np.linalg.norm(x, axis=(1, 2)), 1, atol=1e-4)
        # The limit is a bound: a search that has settled may leave a peak just under it.
        peak_db = 10 * np.log10(256 * np.max(abs(x)) ** 2)
        self.assertLessEqual(peak_db, 2)
        self.assertAlmostEqual(peak_db, summary["papr_db"], delta=1e-3)
        self.assertEqual(summary["papr_limit_db"], 2)
        received = np.delete(STACK, 2, axis=0).repeat(3, axis=0) @ x / gain
        self.assertAlmostEqual(10 * np.log10(np.mean(abs(received - symbols) ** 2)),
                               summary["evm_db"], delta=0.01)

    def test_design_reads_symbols_and_reference(self):
        reference = np.exp(1j * RANDOM.uniform(0, 6, (4, 64)))
        np.savetxt("reference.txt", reference)
        np.save("s.npy", np.full((2, 128), 1j))
        self.summary("design testbed --symbols s.npy --out x.npy "
                     "--set waveform.epsilon=0 --set waveform.reference=reference.txt")
        np.testing.assert_allclose(np.load("x.npy"), [reference / 16] * 2, atol=1e-5)

    def test_design_holds_the_shaped_limit_through_a_long_waveform(self):
        def peak_db(x):
            taps = np.array(firdes.root_raised_cosine(8, 8, 1, 0.25, 8 * 32 + 1))
            power = abs(upfirdn(taps, np.hstack(list(x)), 8)) ** 2
            return 10 * np.log10(power.max() * 8 * x.size / power.sum())

        line = "design testbed --set waveform.pulse=true --out x.npy"
        summary = self.summary(f"{line} --blocks 600")
        self.assertLess(peak_db(np.load("x.npy")), 3.5)
        self.assertAlmostEqual(summary["shaped_papr_db"], peak_db(np.load("x.npy")),
                               delta=0.25)
        summary = self.summary(f"{line} --channel stack.npy --blocks 2")
        self.assertLess(summary["shaped_papr_db"], 3.3)
        self.assertAlmostEqual(summary["joined_shaped_papr_db"],
                               peak_db(np.load("x.npy")), delta=0.25)

    def test_demo_shows_the_shaped_peak(self):
        _, out, _ = gr_drip("demo testbed --set waveform.pulse=true --channel stack.npy "
                            "--blocks 10 --no-figure")
        self.assertRegex(out, r"Peak after the pulse .* 3\.\d\d dB +met")

    def test_a_missed_floor_is_shown(self):
        _, out, _ = gr_drip("design paper --set radar.targets.0.min_sinr_db=90")
        self.assertRegex(out, r"at 10 deg +>= 90.00 dB .* MISSED")

    def check_demo(self, line):
        summary = self.summary("demo " + line)
        self.assertLess(summary["papr_db"], summary["papr_limit_db"] + 1e-3)
        self.assertLess(summary["similarity"], summary["epsilon"] + 1e-4)
        self.assertEqual(summary["clipped_share"], 0)
        for target in summary["targets"]:
            self.assertGreater(target["sinr_db"], 20 - 0.01)
            self.assertAlmostEqual(target["measured_sinr_db"],
                                   target["predicted_sinr_db"], delta=0.5)
        return summary

    def test_demo_on_the_named_scenarios(self):
        self.assertLess(self.check_demo("--blocks 4000")["evm_db"], -12)
        self.assertEqual(Path("drip_demo.png").read_bytes()[1:4], b"PNG")
        self.check_demo("testbed --no-figure")

    def test_demo_keeps_each_channel_with_its_symbols(self):
        # Without noise, the flowgraph must give the designer's own EVM.
        line = "testbed --channel stack.npy --set users.snr_db=200 " \
               "--set waveform.snr_db=25"
        self.assertAlmostEqual(
            self.summary(f"demo {line} --blocks 50 --no-figure")["evm_db"],
            self.summary(f"design {line} --blocks 10")["evm_db"], delta=0.05)

    def test_demo_without_reflectors(self):
        Path("bare.yml").write_text("array: {n_tx: 1, n_rx: 1}\nusers: {count: 1}")
        self.assertEqual(self.summary("demo bare.yml --blocks 50")["targets"], [])

    def test_demo_on_measured_channels(self):
        if "DRIP_TEST_DATA" not in os.environ:
            self.skipTest("DRIP_TEST_DATA is not set")
        os.symlink(Path(os.environ["DRIP_TEST_DATA"], "ubilocate_csi_4x4.mat"), "csi.mat")
        summary = self.check_demo("testbed --channel csi.mat --no-figure")
        self.assertEqual((summary["channels"], summary["channels_skipped"]), (2340, 220))

    def test_bad_input_is_one_line(self):
        for line, cause in (
                ("desing", "invalid choice"), ("design", "SCENARIO"),
                ("design gone.yml", "No such file"), ("demo --blocks 0", "whole number"),
                ("design paper --set papr_db", "KEY=VALUE"),
                ("design paper --set papr_db=3", "waveform.papr_db"),
                ("design paper --channel gone.mat", "gone.mat: No such file"),
                ("design paper --channel stack.npy", "6x2x4.* 4x12"),
                ("design paper --blocks 1e7", "too many"),
                ("design paper --out x.xlsx", ".npy"),
                ("design paper --channel caf\udce9.npy", "not UTF-8"),
                ("figures --amplifier caf\udce9.json", "not UTF-8"),
                ("demo --out no/a.png", "no folder"),
                ("design testbed --channel stack.npy --out stack.npy", "also an input")):
            with self.subTest(line):
                status, out, err = gr_drip(line)
                self.assertEqual((status, out), (2, ""))
                self.assertRegex(err, rf"\Agr_drip: .*{cause}.*\n\Z")
        self.assertEqual(os.listdir(), ["stack.npy"])

    def test_launcher_finds_its_package(self):
        environment = {key: os.environ[key] for key in os.environ.keys() - {"PYTHONPATH"}}
        out = subprocess.check_output(["gr_drip", "--version"], env=environment,
                                      text=True, timeout=60)
        self.assertEqual(out, f"gr-drip {drip.version}\n")

    def test_ctrl_c_ends_a_running_flowgraph(self):
        line = "gr_drip demo --blocks 200000 --set radar.targets.all.min_sinr_db=53"
        process = subprocess.Popen(line.split(), stderr=subprocess.PIPE, text=True,
                                   env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})
        self.addCleanup(process.kill)
        wait_until(lambda: runs_a_block(process, "feeder"))
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=60)
        self.assertEqual((process.returncode, err), (130, "gr_drip: interrupted\n"))
        self.assertEqual(os.listdir(), ["stack.npy"])


if __name__ == "__main__":
    gr_unittest.run(qa_command_line)
