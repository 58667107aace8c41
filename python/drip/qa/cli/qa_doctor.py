# SPDX-License-Identifier: GPL-3.0-or-later
"""Breaks the environment as users do, and follows the doctor's remedies."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from unittest import mock

from command_rig import gr_drip
from folders import ROOT
from gnuradio import gr_unittest
from gnuradio.drip import diagnosis
from gnuradio.drip.link import virtual

LAUNCHER = Path(shutil.which("gr_drip"))
SEARCH_PATHS = {"import": "PYTHONPATH", "GRC blocks": "GRC_BLOCKS_PATH",
                "virtual radio": "UHD_MODULE_PATH"}


class qa_doctor(gr_unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def doctor(self, setup="", options="", launcher=LAUNCHER):
        done = subprocess.run(
            ["sh", "-c", f'{setup}\n"$0" doctor --json {options}', launcher],
            env={**os.environ, "HOME": str(self.folder)}, capture_output=True, text=True,
            timeout=300)
        self.assertNotIn("Traceback", done.stderr)
        checks = {each["check"]: each for each in json.loads(done.stdout)["checks"]}
        faults = {name for name, each in checks.items() if each["status"] == "fault"}
        self.assertEqual(done.returncode, int(bool(faults)))
        return checks, faults

    def test_the_remedies_cure_a_bare_shell(self):
        setup = ["unset " + " ".join(SEARCH_PATHS.values())]
        checks, faults = self.doctor(setup[0])
        self.assertNotIn("radio", checks)
        if "another copy" in checks["import"]["detail"]:
            self.skipTest("another gr-drip is installed")
        self.assertEqual(faults, set(SEARCH_PATHS))
        setup += [checks[name]["remedy"] for name in faults]
        checks, faults = self.doctor("\n".join(setup), "--args type=drip_sim")
        self.assertEqual(faults, set())
        self.assertEqual(checks["radio"]["detail"], "type=drip_sim")

    def test_another_pybind11_python_and_copy(self):
        launcher = self.folder / "bin/gr_drip"
        launcher.parent.mkdir()
        shutil.copy(LAUNCHER, launcher)
        package = shutil.copytree(diagnosis.PACKAGE, self.folder / "python/gnuradio/drip")
        module, = package.glob("drip_python*.so")
        module.write_bytes(re.sub(rb"(?<=pybind11_internals_v)\d", b"0",
                                  module.read_bytes()))
        stranger = self.folder / "bin/python3"
        stranger.write_text("#!/bin/sh\nexit 1\n")
        stranger.chmod(0o755)
        shutil.copy(ROOT / "grc" / diagnosis.GRC_FILE, self.folder)

        checks, faults = self.doctor('PATH=$HOME/bin:$PATH PYTHONPATH=$HOME/python '
                                     'GRC_BLOCKS_PATH=$HOME:$GRC_BLOCKS_PATH', "",
                                     launcher)
        self.assertLessEqual({"import", "pybind11"}, faults)
        self.assertIn("unknown base type", checks["import"]["detail"])
        self.assertRegex(checks["pybind11"]["detail"], "has v0.*GNU Radio v[1-9]")
        self.assertIn(str(stranger), checks["interpreter"]["detail"])
        self.assertIn("more than one copy", checks["GRC blocks"]["detail"])

    def test_a_gnuradio_that_does_not_load(self):
        (self.folder / "gnuradio").mkdir()
        (self.folder / "gnuradio/__init__.py").write_text("raise ImportError('stale')")
        checks, faults = self.doctor("PYTHONPATH=$HOME")
        self.assertEqual(faults, {"interpreter"})
        self.assertIn("stale", checks["interpreter"]["detail"])

    def test_a_build_without_the_virtual_radio(self):
        (self.folder / "build_options.py").write_text("VIRTUAL_RADIO = False\n")
        self.enterContext(mock.patch.object(diagnosis, "PACKAGE", self.folder))
        self.enterContext(mock.patch.object(virtual, "VIRTUAL_RADIO", False))
        finding = diagnosis.check_uhd_module()
        self.assertEqual(finding.status, "warning")
        status, _, error = gr_drip("run testbed --frames 1")
        self.assertEqual(status, 2)
        for text in (finding.remedy, error):
            self.assertIn("-DDRIP_WITH_VIRTUAL_RADIO=ON", text)

    def test_socket_buffers(self):
        (self.folder / "rmem_max").write_text("100000000\n")
        for size, remedy in ((212992, "sudo sysctl -w net.core.wmem_max=62500000"),
                             (62500000, "")):
            (self.folder / "wmem_max").write_text(f"{size}\n")
            self.assertEqual(diagnosis.check_socket_buffers(self.folder).remedy, remedy)

    def test_narrow_simd_is_a_warning(self):
        statuses = [diagnosis.judge_simd(name).status
                    for name in ("Scalar", "SSE4", "AVX2", "NEON")]
        self.assertEqual(statuses, ["warning", "warning", "ok", "ok"])

    def test_args_that_name_no_radio_are_refused(self):
        # Stands in for the search, so that not even a broken guard reaches UHD.
        self.enterContext(mock.patch.object(diagnosis, "check_radio", self.fail))
        for text in ("", ",", "addr="):
            status, _, error = gr_drip(f"doctor --args={text}")
            self.assertEqual(status, 2)
            self.assertIn("must name a radio", error)


if __name__ == "__main__":
    gr_unittest.run(qa_doctor)
