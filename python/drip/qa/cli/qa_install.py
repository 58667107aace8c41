# SPDX-License-Identifier: GPL-3.0-or-later
"""Installs under a temporary root, uses that copy alone, and uninstalls it."""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from folders import ROOT
from gnuradio import gr_unittest

BUILD = Path(os.environ.get("DRIP_BUILD_DIR", ROOT / "build"))
BUILD_TREE_VARIABLES = {"PYTHONPATH", "GRC_BLOCKS_PATH", "UHD_MODULE_PATH"}


class qa_install(gr_unittest.TestCase):
    def command(self, *words, **variables):
        clean = {key: os.environ[key] for key in os.environ.keys() - BUILD_TREE_VARIABLES}
        done = subprocess.run(words, env={**clean, **variables}, cwd=self.work, text=True,
                              capture_output=True, timeout=300)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def check_example(self, output):
        self.assertIn("100 of 100 blocks", output)
        figures = {name: float(value)
                   for name, value in re.findall(r"(\w+) (\S+) dB", output)}
        self.assertLessEqual(figures["PAPR"], 2.5)
        self.assertGreaterEqual(figures["SINR"], 20)
        self.assertLess(figures["EVM"], -12)

    def test_install_use_and_uninstall(self):
        self.work = Path(self.enterContext(tempfile.TemporaryDirectory()))
        root = self.work / "a root"
        # Naming the component spares the manifest of the user's own installation.
        self.command("cmake", "--install", BUILD, "--component", "Unspecified",
                     DESTDIR=root)
        launcher, = root.rglob("bin/gr_drip")
        prefix = launcher.parents[1]
        module, = root.rglob("drip_python*.so")
        self.assertRegex(self.command("ldd", module),
                         f"libgnuradio-drip.* => {re.escape(str(root))}")
        summary = self.command(launcher, "demo", "--blocks", "100", "--json")
        self.assertEqual(json.loads(summary)["blocks"], 100)
        self.assertEqual(
            {path.name for path in prefix.glob("share/gnuradio/grc/blocks/*")},
            {path.name for path in ROOT.glob("grc/*.yml")})

        self.assertTrue(list(prefix.glob("share/doc/*/docs/drip.sigmf-ext.md")))

        examples = prefix / "share/gnuradio/examples/drip"
        self.check_example(self.command(sys.executable, examples / "design_waveform.py",
                                        PYTHONPATH=module.parents[2]))
        self.command("cmake", "-S", examples, "-Bout", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.command("cmake", "--build", "out")
        self.check_example(self.command(self.work / "out/design_waveform"))

        self.command("cmake", f"-DMANIFEST={BUILD}/install_manifest_Unspecified.txt",
                     "-P", ROOT / "cmake/DripUninstall.cmake", DESTDIR=root)
        left = set(root.rglob("*")) - {prefix, *prefix.parents}
        self.assertEqual([path for path in left
                          if not path.is_dir() or "drip" in path.name], [])


if __name__ == "__main__":
    gr_unittest.run(qa_install)
