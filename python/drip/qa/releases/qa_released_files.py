# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that a release wrote open whole, with the values that it read in them."""

import json

from gnuradio import gr_unittest
from releases import FOLDERS, readings


def differences(now, then, tolerance, where=""):
    """Where `now` lacks or contradicts `then`. It may have more keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then:
            yield from differences(now.get(key, "<missing>"), then[key], tolerance,
                                   f"{where}/{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(now) == len(then):
        for index, pair in enumerate(zip(now, then)):
            yield from differences(*pair, tolerance, f"{where}/{index}")
    elif isinstance(then, float) and isinstance(now, (int, float)):
        if not abs(now - then) <= tolerance * max(abs(then), 1):
            yield f"{where} is {now}, and was {then}"
    elif now != then:
        yield f"{where} is {now!r}, and was {then!r}"


class qa_released_files(gr_unittest.TestCase):
    def check(self, reading, tolerance=0.0):
        """In each release that has files for it. The latest has them for all."""
        for release in FOLDERS:
            values = json.loads((release / "values.json").read_text())
            if reading.__name__ not in values and release != FOLDERS[-1]:
                continue
            with self.subTest(release.name):
                then = values[reading.__name__]
                self.assertTrue(then)
                now = readings.take(reading, release)
                self.assertEqual(list(differences(now, then, tolerance)), [])

    def test_scenarios(self):
        self.check(readings.scenarios, 1e-4)  # channels are drawn in single precision

    def test_calibration(self):
        self.check(readings.calibration)
        self.check(readings.wideband_calibration)

    def test_amplifiers(self):
        self.check(readings.amplifiers, 1e-4)

    def test_designed_waveforms(self):
        self.check(readings.designs, 1e-6)
        self.check(readings.wideband_designs, 1e-6)

    def test_recorded_samples_and_tags(self):
        self.check(readings.recording, 1e-6)
        self.check(readings.wideband_recording, 1e-6)

    def test_a_replay_delivers_the_same_bytes(self):
        for reading in (readings.replay, readings.coded_replay, readings.wideband_replay):
            self.check(reading, 0.01)

    def test_the_collector_understands_a_users_reports(self):
        self.check(readings.reports, 1e-5)

    def test_saved_estimates_show_the_same_mover(self):
        self.check(readings.estimates, 0.05)

    def test_records_and_reports_keep_their_fields(self):
        self.check(readings.records)

    def test_a_sweep_journal(self):
        self.check(readings.journal)

    def test_an_interrupted_sweep_finishes(self):
        # Near 0 dB PAPR a block ends in one of several local optima, and which one
        # changes with the solver's tuning and the processor. One block can set the EVM.
        for release in FOLDERS:
            then = json.loads((release / "values.json").read_text())["sweep"]
            now = readings.take(readings.sweep, release)
            for new, old in zip(now, then):
                self.assertGreater(new["sum_rate"], 0.9 * old.pop("sum_rate"))
                self.assertLess(new["evm_db"], max(old.pop("evm_db"), -30))
                self.assertLess(new["sum_rate_stderr"], old.pop("sum_rate_stderr") + 0.5)
                self.assertAlmostEqual(new["antenna_papr_db"], old.pop("antenna_papr_db"),
                                       delta=0.5)
            self.assertEqual(list(differences(now, then, 0.03)), [])

    def test_the_comparison_sees_a_loss_and_a_change(self):
        then = {"a": [1.0, 2.0], "b": "x"}
        self.assertFalse(list(differences({**then, "new": 1}, then, 0)))
        for now in ({"a": [1.0, 2.0]}, {**then, "a": [1.0]}, {**then, "a": [1.0, 2.1]},
                    {**then, "a": [1.0, float("nan")]}, {**then, "b": "y"}):
            self.assertEqual(len(list(differences(now, then, 0.01))), 1, now)


if __name__ == "__main__":
    gr_unittest.run(qa_released_files)
