# SPDX-License-Identifier: GPL-3.0-or-later
"""The names, arguments and flags of each release still stand, and its programs run."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from folders import ROOT
from gnuradio import drip, gr_unittest
from numpy.testing import assert_allclose
from releases import FOLDERS, interface

BUILD = Path(os.environ.get("DRIP_BUILD_DIR", ROOT / "build"))


def released(part):
    assert FOLDERS
    for release in FOLDERS:
        yield from json.loads((release / "interface.json").read_text())[part].items()


def still_serves(now, then):
    if isinstance(then, list):
        return isinstance(now, list) and all(
            any(interface.takes_every_call(new, old) for new in now) for old in then)
    return now == "writable" if then == "writable" else now is not None


def as_written_today(name, then):
    """Two defaults read otherwise, and mean the same: this version, and 16 ms."""
    if name.endswith("Task.__init__"):
        old, new = r"version='.*'", f"version='{drip.version}'"
    elif name.endswith("radar_receiver.__init__"):
        old, new = r"interval_s=0\.016", "interval_s=None"
    else:
        return then
    return [[re.sub(old, new, each) for each in signature] for signature in then]


def output_of(*command):
    return subprocess.check_output(command, text=True, timeout=120)


class qa_released_interface(gr_unittest.TestCase):
    maxDiff = None

    def check_nothing_is_lost(self, part, now):
        self.assertEqual([f"{name}: {entry}" for name, entries in released(part)
                          for entry in entries if entry not in now.get(name, [])], [])

    def test_python_names_and_arguments(self):
        self.assertEqual([f"{name} was {then}, and is {interface.look_up(name)}"
                          for name, then in released("python")
                          if not still_serves(interface.look_up(name),
                                              as_written_today(name, then))], [])

    def test_the_radar_receivers_default_interval(self):
        for frame in (None, drip.frame_layout(4, samp_rate=20e6)):
            usual, named = (drip.radar_receiver(frame, **keywords).detector.coverage()
                            for keywords in ({}, dict(interval_s=0.016)))
            self.assertEqual(usual.speed_cell_mps, named.speed_cell_mps)

    def test_grc_ids_parameters_and_message_ports(self):
        self.check_nothing_is_lost("grc", interface.grc_blocks(ROOT / "grc"))

    def test_flags(self):
        self.check_nothing_is_lost("flags", interface.flags())

    def test_cpp_calls_aggregates_and_defaults(self):
        for release in FOLDERS:
            now = output_of(BUILD / "releases" / release.name / "public_calls")
            self.assertEqual(now, (release / "public_calls.txt").read_text())

    def test_example_programs(self):
        outputs = [path for release in FOLDERS for path in release.glob("examples/*.txt")]
        self.assertTrue(outputs)
        for path in outputs:
            source, release = path.with_suffix(""), path.parents[1].name
            with self.subTest(f"{release} {source.name}"):
                now = (output_of(sys.executable, source) if source.suffix == ".py"
                       else output_of(BUILD / "releases" / release / source.stem))
                (*figures, evm_db), (*old_figures, old_evm_db) = (
                    map(float, re.findall(r"-?[\d.]+", text))
                    for text in (now, path.read_text()))
                # The counts and the PAPR limit hold; the rest moves with the solver.
                self.assertEqual(figures[:3], old_figures[:3])
                assert_allclose(figures, old_figures, atol=1)
                self.assertLess(evm_db, old_evm_db + 1)  # a better one breaks nothing

    def test_the_example_precoder(self):
        paths = [path for release in FOLDERS
                 for path in release.glob("examples/own_precoder.py")]
        self.assertTrue(paths)
        for path in paths:
            summary = json.loads(output_of("gr_drip", "run", "room", "--frames", "30",
                                           "--json", "--design", f"{path}:null_space"))
            self.assertGreater(min(user["frames_ok"] for user in summary["users"]), 10)

    def test_which_changes_break_a_call(self):
        old = ["a", "b=1", "*", "c=2"]
        for new in (old, ["a=0", "b=1", "d=3", "c=2"], ["a", "b=1", "*", "d=3", "c=2"]):
            self.assertTrue(interface.takes_every_call(new, old), new)
        for new in (["b=1", "a", "*", "c=2"], ["a", "d=3", "b=1", "*", "c=2"],
                    ["a", "b=2", "*", "c=2"], ["a", "b", "*", "c=2"], ["a", "b=1"],
                    ["a", "*", "b=1", "c=2"], ["a", "b=1", "*", "c=2", "d"]):
            self.assertFalse(interface.takes_every_call(new, old), new)


if __name__ == "__main__":
    gr_unittest.run(qa_released_interface)
