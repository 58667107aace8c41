# SPDX-License-Identifier: GPL-3.0-or-later
"""The layering check passes the library, and fails on each kind of wrong include."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from folders import ROOT
from gnuradio import gr_unittest


def check(planted=None, line=""):
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("lib", "include"):
            shutil.copytree(ROOT / folder, Path(copy, folder))
        if planted:
            with open(Path(copy, planted), "a") as file:
                print(line, file=file)
        return subprocess.run([sys.executable, ROOT / "scripts/check-layers", copy],
                              capture_output=True, text=True, timeout=60)


class qa_layers(gr_unittest.TestCase):
    def test_the_library_passes(self):
        done = check()
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_planted_includes_fail(self):
        for planted, included, cause in (
            ("lib/dsp/new.cc", '"design/problem.h"', "design comes after dsp"),
            ("lib/phy/new.h", "<gnuradio/drip/tracker.h>", "radar comes after phy"),
            ("include/gnuradio/drip/tracker.h", "<gnuradio/drip/room.h>",
             "sim/models comes after radar"),
            ("lib/blocks/radar/new.cc", '"sim/models/walk.h"', "must not use sim/models"),
            ("lib/blocks/radio/new.cc", "<gnuradio/drip/scenario.h>", "must not use io/"),
            ("lib/dsp/new.cc", '"dsp/../design/problem.h"', "no part's path"),
            ("lib/new.cc", "<vector>", "in no part"),
            ("include/gnuradio/drip/new.h", "<vector>", "in no part"),
        ):
            with self.subTest(f"{planted} {included}"):
                done = check(planted, f"#include {included}")
                self.assertEqual(done.returncode, 1)
                self.assertRegex(done.stderr, f"^{planted}.*{cause}.*\n$")


if __name__ == "__main__":
    gr_unittest.run(qa_layers)
