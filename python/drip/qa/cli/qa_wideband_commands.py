# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_drip on wideband scenarios."""

import csv
import json
import os
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import matplotlib.image
import numpy as np
from command_rig import gr_drip
from design_oracle import DATA, db, rayleigh
from gnuradio import drip, gr_unittest
from gnuradio.drip.figures import wideband
from scipy.io import loadmat
from wideband_oracle import ROOM_SUBCARRIERS, errors_of, samples_of, spectrum_of

DESCRIPTION = ("subcarriers", "prefix_len", "has_prefix")
WIFI = "--channel-layout centred --set waveform.subcarriers=+-2..122"


def table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


class qa_wideband_commands(gr_unittest.TestCase):
    def setUp(self):
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.enterContext(tempfile.TemporaryDirectory()))

    def call(self, line):
        status, out, err = gr_drip(line)
        self.assertEqual(status, 0, err)
        return json.loads(out) if "--json" in line else out

    def test_design_reports_what_its_files_hold(self):
        summary = self.call("design office --blocks 6 --out x.npy --out-symbols s.npy "
                            "--out-channel h.npy --json")
        x, about = np.load("x.npy"), json.loads(Path("x.npy.json").read_text())
        self.assertEqual(x.shape, (6, 4, 256))
        self.assertEqual(
            [about[key] for key in DESCRIPTION],
            [list(ROOM_SUBCARRIERS), 32, False])
        spectrum = spectrum_of(x, ROOM_SUBCARRIERS)
        wanted = about["gain"][0] * np.load("s.npy")
        errors = errors_of(np.load("h.npy")[0], spectrum, wanted)
        evm_db = db(np.sum(abs(errors) ** 2) / np.sum(abs(wanted) ** 2))
        self.assertAlmostEqual(summary["evm_db"], evm_db, delta=0.1)
        self.assertLess(evm_db, -20)
        peak = abs(samples_of(spectrum, ROOM_SUBCARRIERS, 256, 8)).max()
        self.assertAlmostEqual(summary["interpolated_papr_db"], db(1024 * peak ** 2), 3)

        self.call("design office --channel h.npy --symbols s.npy --out again.mat")
        again = loadmat("again.mat")
        np.testing.assert_array_equal(again["x"], x)
        np.testing.assert_array_equal(again["subcarriers"], [ROOM_SUBCARRIERS])

    def test_sigmf_holds_the_stream_with_its_prefixes(self):
        for name in ("x.npy", "x.sigmf-meta"):
            self.call(f"design office --blocks 3 --out {name} "
                      "--set waveform.crossfade_len=0")
        header = json.loads(Path("x.sigmf-meta").read_text())["global"]
        self.assertEqual(header["core:sample_rate"], 50e6)
        self.assertEqual(
            [header[f"drip:{key}"] for key in DESCRIPTION],
            [list(ROOM_SUBCARRIERS), 32, True])
        stream = np.fromfile("x.sigmf-data", "<c8").reshape(3, 288, 4).swapaxes(1, 2)
        np.testing.assert_array_equal(stream, np.load("x.npy")[..., np.r_[-32:256]])

    def test_demo_meets_the_limits_and_hears_late_paths(self):
        line = "demo office --blocks 10 --json --set users.snr_db=60 "
        summary = self.call(line + "--out demo.png")
        self.assertLessEqual(summary["papr_db"], 3.001)
        self.assertLessEqual(summary["interpolated_papr_db"], 3.3)
        self.assertLessEqual(summary["similarity"], 1.3001)
        self.assertLess(summary["evm_db"], -25)
        for target in summary["targets"]:
            self.assertAlmostEqual(target["measured_sinr_db"],
                                   target["predicted_sinr_db"], delta=2)
        self.assertGreater(np.ptp(matplotlib.image.imread("demo.png")[..., :3]), 0.9)
        bare = self.call(line + "--no-figure --set waveform.prefix_len=0")
        self.assertGreater(bare["evm_db"], summary["evm_db"] + 3)

    def test_sweep_agrees_with_the_closed_form(self):
        np.save("h.npy", np.exp(1j * np.arange(208))[:, None, None] * np.eye(2, 4))
        self.call("sweep office --channel h.npy --trials 1 --blocks 4 --jobs 1 "
                  "--set waveform.gain=0.03 --set waveform.epsilon=2 "
                  "--set waveform.papr_db=9 --set waveform.stop_evm_db=-60 "
                  "--set amplifier.level_db=0 --vary amplifier.model=none,clip")
        clean, clipped = table("sweep.csv")
        noise_power = 0.25 / 208 / 10 ** 2.5
        self.assertAlmostEqual(float(clean["sum_rate"]),
                               2 * np.log2(1 + 0.03 ** 2 / noise_power), delta=0.01)
        self.assertGreater(float(clipped["evm_db"]), -25)

    def test_a_sweep_over_the_sample_rate_needs_multipath(self):
        line = "sweep office --trials 1 --jobs 1 --vary radio.samp_rate=1e6,5e7"
        self.call(line)
        slow, fast = table("sweep.csv")
        self.assertNotEqual(slow["sum_rate"], fast["sum_rate"])
        self.assertIn("no effect", gr_drip(line + " --set users.delay_spread_s=0")[2])

    def test_keys_without_effect_are_named(self):
        np.save("h.npy", np.eye(2, 4) * 1j)
        for line, key in (
                ("demo office --blocks 10 --no-figure", "radio.sps=4"),
                ("design office --blocks 1 --channel h.npy", "users.delay_spread_s=0"),
                ("sweep office --trials 1 --blocks 1 --jobs 1 --vary seed=1",
                 "waveform.prefix_len=8")):
            with self.subTest(key), self.assertLogs(level="WARNING") as logs:
                self.call(f"{line} --set {key} --set waveform.stop_evm_db=-20")
            self.assertEqual(len(logs.output), 1)
            self.assertIn(key.partition("=")[0] + " has no effect", logs.output[0])

    def test_refusals(self):
        np.save("h.npy", np.ones((256, 2, 4), complex))
        np.save("s.npy", np.ones((3, 2, 256), complex))
        for line, cause in (
                ("design office --set waveform.subcarriers=1,2,1", "holds 1 twice"),
                ("design office --set waveform.subcarriers=1..128", "-128 to 127"),
                ("design office --set waveform.block_len=250", "power of two"),
                ("demo office --set waveform.method=bccd", "with subcarriers, method"),
                ("design office --channel h.npy", "'fft_order'"),
                ("design office --symbols s.npy", "2x208"),
                ("design testbed --channel h.npy --channel-layout centred", "wideband"),
                ("sweep office --vary seed=1 --trials 100000", "too many"),
                ("figures wideband --channel h.npy", "'centred'"),
                ("design office --set waveform.constellation=auto", "running link")):
            with self.subTest(line):
                status, _, error = gr_drip(line)
                self.assertEqual((status, error.count("\n")), (2, 1), error)
                self.assertIn(cause, error)
        self.assertCountEqual(os.listdir(), ["h.npy", "s.npy"])
        with self.assertRaisesRegex(ValueError, "subcarriers differ from the frame"):
            drip.transmitter(drip.frame_layout(4, 256), 2,
                             options=drip.load_scenario("office").designer_options())

    @unittest.skipUnless(DATA, "DRIP_TEST_DATA is not set")
    def test_both_measured_files(self):
        for name, options, n_channels in (
                ("csi", WIFI, 10),
                ("wideband", WIFI + ",without,+-11,+-39,+-75,+-103", 93)):
            with self.subTest(name), self.assertLogs(level="WARNING"):
                os.symlink(Path(DATA, f"ubilocate_{name}_4x4.mat"), f"{name}.mat")
                summary = self.call(
                    f"design office --blocks 1 --json --channel {name}.mat {options}")
                self.assertEqual((summary["channels"], len(summary["subcarriers"])),
                                 (n_channels, 234))
                self.assertLess(summary["evm_db"], -18)

    def test_the_figure_says_when_it_simulates_and_ranks_the_methods(self):
        with mock.patch.dict(os.environ, DRIP_TEST_DATA=""), self.assertLogs() as logs:
            self.call("figures wideband --quick --out .")
        self.assertIn("simulated", logs.output[0])
        rows = [row for row in table("wideband.csv") if row["panel"] == "bandwidth"]
        self.assertIn("Simulated", rows[0]["source"])
        narrow, wide = ({row["method"]: float(row["evm_db"]) for row in part}
                        for part in (rows[:4], rows[-4:]))
        self.assertLess(wide["wideband_drip"], wide["clipped_zf"] - 10)
        self.assertLess(narrow["flat_drip"], wide["flat_drip"] - 5)

    def test_the_figures_measure_on_a_known_error(self):
        rng = np.random.default_rng(3)
        k, response = np.array([3]), np.eye(2, 4)[np.newaxis]
        symbols = np.exp(2j * np.pi * rng.random((1, 4000, 2, 1)))

        def precode(_, sent):
            noisy = sent + 0.1 * rayleigh(rng, *sent.shape)
            return 7j * samples_of(np.concatenate([noisy, sent], axis=1), k, 16)

        found = wideband.measure(precode, [response], symbols, k)
        self.assertAlmostEqual(found["evm_db"], -20, delta=0.2)
        self.assertAlmostEqual(found["gain_over_zf_db"], db(2 / 4.02), delta=0.05)
        # Half the antennas have amplitudes near 1 + N(0, 0.005); 3.54 sigma is 2 in 10^4.
        self.assertAlmostEqual(found["level_db"], db((1 + 3.54 * 0.005 ** 0.5) ** 2),
                               delta=0.3)


if __name__ == "__main__":
    gr_unittest.run(qa_wideband_commands)
