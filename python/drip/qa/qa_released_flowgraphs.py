# SPDX-License-Identifier: GPL-3.0-or-later
"""Each release's flowgraphs run: compiled today, and as they were compiled then."""

import os
import subprocess

from gnuradio import gr_unittest
from grc_rig import GrcTest, options_of
from releases import FOLDERS

NEEDS_A_BASE_STATION = "user"


class qa_released_flowgraphs(GrcTest):
    def run_both_ways(self, path):
        options = options_of(path)
        generated = path.parents[1] / "generated" / f"{options['id']}.py"
        yield self.compile_and_run(path)
        script = self.copy_with_a_free_port(generated, generated.name)
        yield self.run_script(script, options)

    def test_flowgraphs_that_run_alone(self):
        paths = [path for release in FOLDERS for path in release.glob("examples/*.grc")
                 if path.stem != NEEDS_A_BASE_STATION]
        self.assertTrue(paths)
        for path in sorted(paths):
            with self.subTest(str(path)):
                for printed in self.run_both_ways(path):
                    self.assertRegex(printed, r"moved \d+ sliders|PAPR 2.50 dB")

    def test_the_user_beside_todays_base_station(self):
        args = f"type=drip_sim,speed=1,air={self.folder}/drip-air-{os.getuid()}"
        command = ["gr_drip", "run", "testbed", "--remote-users", "1", "--frames", "0"]
        with subprocess.Popen([*command, "--args", args]) as base:
            try:
                for release in FOLDERS:
                    path = release / "examples" / f"{NEEDS_A_BASE_STATION}.grc"
                    for printed in self.run_both_ways(path):
                        self.assertIn("moved 0 sliders", printed)
                self.assertIsNone(base.poll())
            finally:
                base.terminate()


if __name__ == "__main__":
    gr_unittest.run(qa_released_flowgraphs)
