# SPDX-License-Identifier: GPL-3.0-or-later
"""Each release's flowgraphs run: compiled today, and as they were compiled then."""

from folders import ROOT
from gnuradio import gr_unittest
from grc_rig import GrcTest, options_of
from releases import FOLDERS

NEEDS_A_BASE_STATION = "user"


class qa_released_flowgraphs(GrcTest):
    def setUp(self):
        super().setUp()
        # qa_grc_examples compiles and runs today's.
        self.tried = {path.read_bytes() for path in ROOT.glob("examples/*.grc")}

    def is_new(self, path):
        is_new = path.read_bytes() not in self.tried
        self.tried.add(path.read_bytes())
        return is_new

    def untried_scripts(self, path):
        generated = path.parents[1] / "generated" / f"{options_of(path)['id']}.py"
        scripts = [self.compile(path)] if self.is_new(path) else []
        if self.is_new(generated):
            # Each has the flowgraph's name, so the older one gets a folder.
            (self.folder / "then").mkdir(exist_ok=True)
            scripts.append(self.copy_with_free_ports(generated, f"then/{generated.name}"))
        return scripts

    def test_flowgraphs_that_run_alone(self):
        paths = [path for release in FOLDERS for path in release.glob("examples/*.grc")
                 if path.stem != NEEDS_A_BASE_STATION]
        self.assertTrue(paths)
        for path in sorted(paths):
            with self.subTest(str(path)):
                for script in self.untried_scripts(path):
                    printed = self.run_script(script, options_of(path))
                    self.assertRegex(printed, r"moved \d+ sliders|PAPR 2.50 dB")

    def test_the_user_beside_todays_base_station(self):
        for release in FOLDERS:
            path = release / "examples" / f"{NEEDS_A_BASE_STATION}.grc"
            for printed in self.run_beside_a_base_station(self.untried_scripts(path),
                                                          options_of(path)):
                self.assertIn("moved 0 sliders", printed)


if __name__ == "__main__":
    gr_unittest.run(qa_released_flowgraphs)
