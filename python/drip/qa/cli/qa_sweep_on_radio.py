# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps on the virtual radio, and users' designs in both kinds of sweep."""

import contextlib
import csv
import json
import os
import shutil
import signal
import subprocess
import tempfile
import types
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from command_rig import gr_drip
from gnuradio import drip, gr_unittest
from gnuradio.drip.own_design import read_design
from gnuradio.drip.sweep import experiment, schedule
from gnuradio.drip.sweep.summary import summarise_measured
from gnuradio.drip.sweep.trials import Task
from hypothesis import given, settings, strategies as st
from long_tests import LONG, note
from releases import FOLDERS, readings
from scipy import stats

RADIO = "--args type=drip_sim,start_seed=1"
SHORT = f"sweep testbed {RADIO} --frames 10 --settle-frames 20"
MINE = """import numpy as np

def zero_forcing(H, S):
    W = np.linalg.pinv(H)
    if H.ndim == 2:
        gain = 1 / np.sqrt(S.shape[-1]) / np.linalg.norm(W)
        return gain * W @ S, gain
    X = np.zeros((len(S), H.shape[2], 256), complex)
    X[..., np.r_[-104:0, 1:105]] = np.einsum("knp,bpk->bnk", W, S)
    return np.fft.ifft(X, norm="ortho") / np.linalg.norm(W), 1 / np.linalg.norm(W)

def raises(H, S):
    return H[99]

def wrong_shape(H, S):
    return S, 1.0

def not_finite(H, S):
    return zero_forcing(H, S)[0] * np.nan, 1.0

def no_gain(H, S):
    return zero_forcing(H, S)[0]

def one_argument(H):
    pass
"""


class InFolder(gr_unittest.TestCase):
    def setUp(self):
        self.enterContext(
            contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
        Path("mine.py").write_text(MINE)
        signal.alarm(500)
        self.addCleanup(signal.alarm, 0)

    def table(self, line):
        status, self.printed, error = gr_drip(line)
        self.assertEqual(status, 0, error)
        with open("sweep.csv", newline="") as file:
            return [{name: cell if cell[:1].isalpha() else float(cell or "nan")
                     for name, cell in row.items()} for row in csv.DictReader(file)]

    def record(self):
        return json.loads(Path("sweep.csv.json").read_text())

    def assertRefused(self, line, cause):
        with self.subTest(line):
            status, _, error = gr_drip(line)
            self.assertEqual(status, 2, error)
            self.assertRegex(error, cause)
            self.assertEqual(os.listdir(), ["mine.py"])


class qa_measurements(InFolder):
    def test_each_row_has_its_own_settings_on_one_opening(self):
        rows = self.table(f"{SHORT} --trials 2 --set waveform.pulse=true --set "
                          "users.snr_db=35 --vary waveform.papr_db=3,5 "
                          "--vary waveform.constellation=bpsk,qpsk")
        frame = drip.frame_layout()
        for row in rows:
            bits = {"bpsk": 1, "qpsk": 2}[row["waveform.constellation"]]
            self.assertEqual((row["frames"], row["frame_error_rate"]), (40, 0))
            self.assertAlmostEqual(row["goodput_mbps"],
                                   2 * 8e-6 * frame.payload_bytes(bits) / frame.frame_s)
            self.assertAlmostEqual(row["peak_db"], row["waveform.papr_db"], delta=0.7)
        record = self.record()
        opening, = record["openings"]
        self.assertTrue(opening["radio"]["virtual"])
        self.assertEqual(len(opening["calibration"]["tx"]), 4)
        self.assertEqual(record["version"], drip.version)
        self.assertEqual(drip.parse_scenario(record["points"][3]["scenario"])
                         ["waveform.papr_db"], 5)
        order = [trial["point"] for trial in record["trials"]]
        self.assertEqual(order, order[::-1])

    def test_gain_lifts_the_snr_and_a_floor_the_sinr(self):
        rows = self.table(f"{SHORT} --frames 40 --trials 1 --set radar.noise_db=-30 "
                          "--vary radio.tx_gain_db=0,4 "
                          "--vary radar.targets.all.min_sinr_db=0,28")
        low, _, high, _ = rows
        self.assertEqual([row["tx_gain_db"] for row in rows], [0, 0, 4, 4])
        self.assertAlmostEqual(high["snr_db"] - low["snr_db"], 4, delta=0.5)
        self.assertAlmostEqual(high["sinr_db"] - low["sinr_db"], 4, delta=1)
        self.assertLess(low["sinr_db"], 27)
        self.assertGreater(rows[1]["sinr_db"], 27.2)

    def test_another_key_opens_the_radio_again_and_a_deaf_user_counts(self):
        deaf, sound = self.table(f"{SHORT} --trials 1 --vary users.snr_db=-20,25")
        self.assertEqual(len(self.record()["openings"]), 2)
        self.assertEqual((deaf["goodput_mbps"], deaf["frames_ok"]), (0, 0))
        self.assertEqual(sound["frames_ok"], 20)

    def compare_zero_forcing(self, line, trials, sinr_tolerance_db):
        built_in, own = self.table(f"{line} --trials {trials} --vary waveform.method=zf "
                                   "--design mine.py:zero_forcing")
        self.assertEqual(own["waveform.method"], "mine.py:zero_forcing")
        self.assertEqual(self.record()["designs"], {"mine.py:zero_forcing": MINE})
        self.assertGreater(own["peak_db"], 5)
        self.assertGreater(own["goodput_mbps"], 0)
        # The intervals must overlap. Those of 95 % fail to by chance in about one run of
        # 100, so the short form takes those of 99.9 %, by Student's t.
        widening = 1 if LONG else np.divide(*stats.t.ppf([0.9995, 0.975], trials - 1))
        for name, tolerance in {"goodput_mbps": 0.1, "frame_error_rate": 0.03,
                                "evm_db": 1, "peak_db": 1,
                                "sinr_db": sinr_tolerance_db}.items():
            self.assertAlmostEqual(built_in[name], own[name], delta=tolerance, msg=name)
            lower, upper = sorted((built_in, own), key=lambda row: row[name])
            reach = (lower[f"{name}_high"] - lower[name]
                     + upper[name] - upper[f"{name}_low"])
            note(f"{name}: {built_in[name]:.3f} and {own[name]:.3f}, within {reach:.3f}")
            self.assertLessEqual(upper[name] - lower[name], widening * reach + 1e-9, name)

    def test_zero_forcing_measures_alike_as_method_and_as_design(self):
        self.compare_zero_forcing(SHORT, 10 if LONG else 4, sinr_tolerance_db=1)

    def test_the_same_in_the_room(self):
        # The users' channel stands still. The echoes of those who walk fluctuate.
        self.compare_zero_forcing(
            f"sweep room {RADIO} --set users.channel=rayleigh --closed-loop --frames 32 "
            "--settle-frames 32", 6 if LONG else 2, sinr_tolerance_db=6)

    def test_a_killed_sweep_resumes(self):
        line = f"{SHORT} --trials 3 --vary waveform.epsilon=1.2,1.4"
        with subprocess.Popen(["gr_drip", *line.split()], stderr=subprocess.PIPE,
                              text=True) as killed:
            next(said for said in killed.stderr if said.startswith("Trial 2 of 6"))
            killed.kill()
        finished = os.path.exists("sweep.csv")  # only if this process was held up
        rows = self.table(line)
        self.assertEqual([row["frames"] for row in rows], [60, 60])
        self.assertCountEqual(
            [(trial["round"], trial["point"]) for trial in self.record()["trials"]],
            [(number, point) for number in range(3) for point in range(2)])
        if not finished:
            self.assertRegex(self.printed, "Resuming: [2-6] of 6")
            self.assertEqual([trial["opening"] for trial in self.record()["trials"]][:2],
                             [0, 0])
        self.assertEqual(sorted(os.listdir()),
                         ["mine.py", "sweep.csv", "sweep.csv.json", "sweep.png"])

    def test_bad_input_is_named_and_leaves_nothing(self):
        line = f"{SHORT} --vary waveform.epsilon=1.3"
        for options, cause in (
                ("--vary radio.tx_gain_db=0,99", "takes 0 to 30 dB"),
                ("--vary waveform.method=fast,zff", "zff"),
                ("--user-args type=drip_sim", "names 1 radios"),
                ("--calibration none.json", "none.json"),
                ("--min-sinr-db 20", "needs --closed-loop"),
                ("--design mine.py:raises", "IndexError.*mine.py, line 13"),
                ("--design mine.py:wrong_shape", "block of x")):
            self.assertRefused(f"{line} {options}", cause)
        self.assertRefused("sweep testbed --vary seed=1,2 --frames 5", "needs a radio")
        self.assertRefused("sweep testbed --vary waveform.method=zf", "needs a radio")


class qa_parts(InFolder):
    def test_a_gain_is_never_rounded_up(self):
        class Stepped:
            def set_tx_gain(self, gain_db):
                self.gain_db = round(gain_db)

            def status(self):
                return types.SimpleNamespace(tx=[types.SimpleNamespace(
                    min_gain_db=0, max_gain_db=60, gain_db=getattr(self, "gain_db", 0))])

        for named, expected in ((10, 10), (10.4, 10), (10.9, 10), (0.6, 0), (60, 60)):
            self.assertEqual(round(experiment.gain_request(Stepped(), named)), expected)

    @settings(max_examples=50, deadline=None, derandomize=True, database=None)
    @given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2)), min_size=1,
                    max_size=12), st.integers(1, 3), st.integers(0, 99))
    def test_a_linear_drift_favours_no_point(self, costly, n_pairs, seed):
        order = schedule.interleaved(costly, 2 * n_pairs, seed)
        self.assertEqual(len(set(order)), 2 * n_pairs * len(costly))
        times = {sum(time for time, (_, each) in enumerate(order) if each == point)
                 for point in range(len(costly))}
        self.assertEqual(len(times), 1)
        for depth in (1, 2):
            visited = [costly[point][:depth] for _, point in order[:len(costly)]]
            changes = sum(a != b for a, b in zip(visited, visited[1:]))
            self.assertEqual(changes, len(set(visited)) - 1)

    def test_intervals_cover_the_truth_95_times_in_100(self):
        draw, covered = np.random.default_rng(1), []
        for _ in range(500):
            row = summarise_measured([
                {"bytes": 1, "duration_s": 1, "frames": 100, "evm_db": draw.normal(-20),
                 "frames_ok": draw.binomial(100, 0.97)} for _ in range(4)])
            covered.append([row[f"{name}_low"] <= truth <= row[f"{name}_high"] for
                            name, truth in (("evm_db", -20), ("frame_error_rate", 0.03))])
        evm, errors = np.mean(covered, axis=0)
        self.assertAlmostEqual(evm, 0.95, delta=0.025)
        self.assertGreaterEqual(errors, 0.95)
        clean = summarise_measured(
            [{"bytes": 1, "duration_s": 1, "frames": 100, "frames_ok": 100}] * 2)
        self.assertAlmostEqual(clean["frame_error_rate_high"], 1 - 0.025 ** (1 / 200))

    def test_a_design_in_simulation_gives_the_closed_form(self):
        # Orthogonal rows of norm 2, whose entries have unit power: the SNR doubles.
        np.save("h.npy", np.array([[1, 1, 1, 1], [1, -1, 1, -1]], complex))
        line = ("sweep testbed --channel h.npy --design mine.py:zero_forcing --trials 20 "
                "--blocks 2 --vary users.snr_db=0,20")
        rows = self.table(f"{line} --jobs 1")
        for row in rows:
            snr = 2 * 10 ** (row["users.snr_db"] / 10)
            self.assertAlmostEqual(row["sum_rate"], 2 * np.log2(1 + snr), places=3)
            self.assertAlmostEqual(row["papr_db"], 10 * np.log10(2), places=3)
        self.assertEqual(self.table(f"{line} --jobs 2"), rows)

    def test_a_bad_design_is_named(self):
        for name, cause in (
                ("mine.py", "FILE:FUNCTION"), ("none.py:f", "No such file"),
                ("mine.py:f", "it has zero_forcing, raises"),
                ("mine.py:one_argument", r"must take \(H, S\)"),
                ("mine.py:raises", "line 13: IndexError"),
                ("mine.py:wrong_shape", "2 by 64.*4 by 64"),
                ("mine.py:not_finite", "finite"), ("mine.py:no_gain", "x, gain")):
            self.assertRefused(f"sweep testbed --vary seed=1 --trials 1 --design {name}",
                               cause)
        for text, cause in ((b"def f(:\n", "SyntaxError"), (b"\nimport no", "line 2"),
                            (b"raise SystemExit(0)", "SystemExit"),
                            (MINE.encode("utf-16"), "not UTF-8")):
            Path("other.py").write_bytes(text)
            with self.assertRaisesRegex(ValueError, cause):
                read_design("other.py:f").load()
        Path("other.py").write_bytes(MINE.replace("\n", "\r\n").encode("utf-8-sig"))
        self.assertEqual(read_design("other.py:raises").source, MINE)

    def test_the_trials_that_a_release_saved_are_not_run_again(self):
        """If this were the same version: another's trials are never reused."""
        fingerprint = Task.fingerprint
        self.enterContext(mock.patch.object(
            Task, "fingerprint",
            lambda task: fingerprint(replace(task, version="0.1.0"))))
        for release in FOLDERS[:2]:  # both call themselves 0.1.0
            with contextlib.chdir(shutil.copytree(release / "files", release.name)):
                self.assertIn("Resuming: 2 of 4", readings.command(readings.SWEEP))


if __name__ == "__main__":
    gr_unittest.main()
