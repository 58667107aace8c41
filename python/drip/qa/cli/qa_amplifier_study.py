# SPDX-License-Identifier: GPL-3.0-or-later
"""The measures and the search behind the amplifier study."""

import csv

import numpy as np
from amplifier_cases import AmplifierTest
from command_rig import gr_drip
from gnuradio import gr_unittest
from gnuradio.drip.figures import amplifier_drive
from gnuradio.drip.figures._shaped_link import ShapedLink
from gnuradio.drip.figures._trials import Run

CLIPPER = {"model": "clip"}


class qa_amplifier_study(AmplifierTest):
    def test_a_linear_amplifier_changes_only_the_power(self):
        link = ShapedLink(Run(quick=True), 6)
        low, high = (link.measure(link.zero_forcing(), CLIPPER, db) for db in (-30, -20))
        self.assertAlmostEqual(high["output_db"], -20, delta=0.01)
        self.assertAlmostEqual(high["user_db"], -20, delta=0.3)
        self.assertAlmostEqual(high["sinr_db"] - low["sinr_db"], 10, delta=0.1)
        self.assertLess(max(high["evm_db"], high["adjacent_db"]), -50)
        backed_off = link.measure(link.designed(6, -3, False), CLIPPER, -20)
        self.assertAlmostEqual(backed_off["user_db"], -23, delta=0.15)

    def test_evm_is_that_of_the_designed_blocks(self):
        link = ShapedLink(Run(quick=True), 6)
        x = np.linalg.pinv(link.channels) @ (link.symbols + 0.1 * link.symbols[..., ::-1])
        self.assertAlmostEqual(link.measure(link._shaped(x), CLIPPER, -20)["evm_db"], -20,
                               delta=0.5)

    def test_the_first_limit_ends_the_drive(self):
        def measure(db):
            return dict(drive_db=db, evm_db=max(db - 15, -28), adjacent_db=2 * db - 20)

        for limits, drive_db in (((-18, -30), -5), ((-25, -30), -10), ((0, 0), 4)):
            self.assertAlmostEqual(
                amplifier_drive.hardest_drive(measure, limits)["drive_db"], drive_db, 1)
        self.assertEqual(amplifier_drive.hardest_drive(measure, (-29, 0)), {})

    def test_the_study_on_the_measured_amplifier(self):
        sent, heard = self.measured_paths()
        gr_drip(f"fit-hpa {sent} {heard} --no-figure --out {self.file}")
        status, _, error = gr_drip("figures amplifier_drive --quick "
                                   f"--amplifier {self.file} --out {self.folder}")
        self.assertEqual(status, 0, error)
        with open(self.folder / "amplifier_drive.csv", newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["kind"] == "limit"]
        for row in rows:
            excess = max(float(row[f"{name}_db"]) - float(row[f"{name}_limit_db"])
                         for name in ("evm", "adjacent"))
            self.assertAlmostEqual(excess, 0, delta=0.2)
        power = {row["waveform"]: float(row["output_db"]) for row in rows
                 if row["amplifier"] != "table" and row["evm_limit_db"] == "-18"}
        self.assertGreater(power["shaped_drip"], power["mui_drip"] + 0.5)
        self.assertGreater(power["mui_drip"], power["zf"] + 0.5)


if __name__ == "__main__":
    gr_unittest.run(qa_amplifier_study)
