# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiling flowgraphs with grcc, and running the scripts that it writes."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from command_rig import free_port
from folders import SUPPORT
from gnuradio import gr_unittest

# A base station waits only 2 s for a user in another process, and then goes on.
STARVED_USER = r"usrp_source :error: In the last \d+ ms, \d+ overflows occurred"
# For feedback, and for udp_link's datagrams.
PORTS = r"(?:(?<=feedback: ')|(?<=feedback='))\d+|\b5200[12]\b"


def options_of(flowgraph):
    return yaml.safe_load(flowgraph.read_text())["options"]["parameters"]


class GrcTest(gr_unittest.TestCase):
    has_base_station = False

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        if "DRIP_BUILD_DIR" in os.environ:
            self.share_block_cache(Path(os.environ["DRIP_BUILD_DIR"]) / "grc-cache")

    def share_block_cache(self, shared):
        """Without its cache grcc takes four times as long. It notices changed files."""
        own = self.folder / ".cache" / "grc_gnuradio"
        shared.mkdir(exist_ok=True)
        own.mkdir(parents=True)
        for path in shared.glob("*.json"):
            shutil.copy2(path, own)

        def hand_back():
            for path in own.glob("*.json"):
                whole = shutil.copy2(path, shared / f"{os.getpid()}.part")
                os.replace(whole, shared / path.name)

        self.addCleanup(hand_back)

    def call(self, *command):
        # GRC keeps a cache and settings under HOME.
        private = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "TMPDIR"), str(self.folder))
        done = subprocess.run(
            ["timeout", "-k", "5", "240", *command],
            cwd=self.folder,
            env={**os.environ, **private},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.assertEqual(done.returncode, 0, done.stdout)
        said = done.stdout
        if self.has_base_station:
            said = re.sub(STARVED_USER, "", said)
        self.assertNotRegex(said, r"Traceback|:error:|could not be made")
        return done.stdout

    def copy_with_free_ports(self, path, name):
        """The examples' ports may be in use, by another test or by a real run."""
        copy = self.folder / name
        copy.write_text(re.sub(PORTS, lambda _: str(free_port()), path.read_text()))
        return copy

    def compile(self, path):
        copy = self.copy_with_free_ports(path, f"copy_of_{path.name}")
        self.call("grcc", "-o", ".", copy)
        return self.folder / f"{options_of(path)['id']}.py"

    def compile_and_run(self, path):
        return self.run_script(self.compile(path), options_of(path))

    def run_script(self, script, options):
        driver = [sys.executable, "-B", SUPPORT / "flowgraph_driver.py", script]
        if options["generate_options"] == "qt_gui":
            return self.call("xvfb-run", "-a", *driver)
        if options.get("run_options") == "run":
            return self.call(sys.executable, script)
        return self.call(*driver)

    def run_beside_a_base_station(self, scripts, options):
        """What each of these users prints."""
        args = f"type=drip_sim,speed=1,air={self.folder}/drip-air-{os.getuid()}"
        command = ["gr_drip", "run", "testbed", "--remote-users", "1", "--frames", "0"]
        self.has_base_station = True
        with subprocess.Popen([*command, "--args", args]) as base:
            try:
                printed = [self.run_script(script, options) for script in scripts]
                self.assertIsNone(base.poll())
            finally:
                base.terminate()
        return printed
