# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import os
import tempfile
from pathlib import Path

import matplotlib.image
import numpy as np
from command_rig import gr_drip
from folders import ROOT
from gnuradio import gr_unittest
from gnuradio.drip import figures
from gnuradio.drip.figures import _trials, sum_rate
from gnuradio.drip.plots.tables import column, select
from long_tests import LONG


class qa_figures(gr_unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_quick_run_writes_every_figure(self):
        self.assertEqual(gr_drip(f"figures --quick --out {self.folder}/new")[0], 0)
        manual = "".join((ROOT / f"docs/{page}.md").read_text()
                         for page in ("paper", "amplifier"))
        self.assertGreaterEqual(len(figures.figure_names()), 14)
        for name in figures.figure_names():
            with self.subTest(name):
                self.assertIn(f"`{name}`", manual)
                with open(self.folder / f"new/{name}.csv", newline="") as file:
                    rows = list(csv.reader(file))
                self.assertGreater(len(rows), 5)
                self.assertEqual({len(row) for row in rows}, {len(rows[0])})
                self.assertFalse({"nan", "inf", "-inf"} & set(np.ravel(rows)))
                image = matplotlib.image.imread(self.folder / f"new/{name}.png")
                coloured = np.ptp(image[..., :3], axis=2) > 0.3
                self.assertGreater(coloured.sum(), 500)

    def test_the_seed_decides_the_numbers(self):
        def numbers(seed):
            gr_drip(f"figures mui_against_papr --quick --seed {seed} --out {self.folder}")
            with open(self.folder / "mui_against_papr.csv", newline="") as file:
                return [row["mui_db"] for row in csv.DictReader(file)]

        self.assertEqual(numbers(3), numbers(3))
        self.assertNotEqual(numbers(3), numbers(4))

    def test_bad_input_is_named_before_any_work(self):
        (self.folder / "file").touch()
        for line, cause in ((f"regions nope --out {self.folder}/a", "no figure 'nope'"),
                            (f"--out {self.folder}/file", "File exists")):
            status, _, error = gr_drip(f"figures {line}")
            self.assertEqual(status, 2)
            self.assertIn(cause, error)
        self.assertEqual(os.listdir(self.folder), ["file"])

    def test_mui_reaches_its_sum_rate(self):
        trials = _trials.Run().trials(1000, 1, "qpsk", n_users=2, n_tx=4)
        x = trials.design("mui", 1.025, 1).x
        norms = np.linalg.norm(np.linalg.pinv(trials.channels) @ trials.symbols,
                               axis=(1, 2), keepdims=True)
        errors = np.mean(abs(trials.channels @ x * norms - trials.symbols) ** 2, axis=2)
        rate = np.log2(1 + 1 / (errors + 0.1)).sum(axis=1).mean()
        self.assertGreaterEqual(rate, 5.4)
        self.assertAlmostEqual(trials.sum_rate(x, 0.1), rate, places=5)

    def test_mui_is_on_or_above_every_baseline(self):
        class Run(_trials.Run):
            def trials(self, n_channels, *args, **keywords):
                share = 1 if LONG else 0.03
                return super().trials(int(share * n_channels), *args, **keywords)

        rows = select(sum_rate.compute(Run()), papr_limit_db=1)
        ours = column(select(rows, method="mui"), "sum_rate")
        self.assertEqual(len(ours), 11)
        for method in ("zf_distance", "bccd", "srip", "bnb", "sqr_bs", "chirp"):
            with self.subTest(method):
                np.testing.assert_array_less(
                    column(select(rows, method=method), "sum_rate"), ours)


if __name__ == "__main__":
    gr_unittest.run(qa_figures)
