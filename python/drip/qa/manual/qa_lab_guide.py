# SPDX-License-Identifier: GPL-3.0-or-later
"""Rehearses the lab guide's commands as written, but for a seed and a free port."""

import json
import re
import shlex
import signal
import string
import subprocess

from folders import ROOT
from gnuradio import gr_unittest
from gnuradio.drip import cli
from gnuradio.drip.link.virtual import parse_args
from command_rig import free_port
from link_rig import LinkTest

GUIDE = (ROOT / "docs/lab-guide.md").read_text()
HARDWARE = "# With hardware"


def commands(text, port):
    """The words of each command, with the rehearsal's variables and a free port."""
    variables = {}
    for block in re.findall(r"^ *```\w*\n(.*?)^ *```", text, re.MULTILINE | re.DOTALL):
        if block.startswith(HARDWARE):
            continue
        for line in block.replace(":5555", f":{port}").splitlines():
            expanded = string.Template(line).substitute(variables)
            words = shlex.split(expanded, comments=True)
            if len(words) == 1 and "=" in words[0]:
                variables.update([words[0].split("=", 1)])
            elif words:
                yield words


def refuse_all_but_rehearsals(words):
    """Raises unless the command keeps to the virtual radio and to loopback."""
    if words[0] != "gr_drip" or words[1] not in ("doctor", "check", "calibrate", "run"):
        raise ValueError(f"{words[:2]} is not known to be harmless")
    given = vars(cli._make_parser(words[1:]).parse_args(words[1:]))
    opens_none = words[1] == "doctor" or given.get("replay")
    radios = [] if opens_none and given["args"] is None else [given["args"] or ""]
    for radio in radios + given.get("user_args", []):
        if parse_args(radio).get("type") != "drip_sim":
            raise ValueError(f"{radio!r} is not the virtual radio")
    if not re.fullmatch(r"(127\.0\.0\.1:\d+)?", given.get("feedback") or ""):
        raise ValueError(f"{given['feedback']} is not on loopback")


class qa_lab_guide(LinkTest):
    def start(self, words):
        process = subprocess.Popen(words, cwd=self.folder, stdin=subprocess.DEVNULL,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                   text=True)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def finish(self, process):
        out, err = process.communicate(timeout=240)
        self.assertEqual(process.returncode, 0, f"{process.args}\n{out}\n{err}")
        self.assertNotIn("has no effect", err)
        return out

    def test_every_command_rehearses(self):
        lines = list(commands(GUIDE, free_port()))
        for seed, words in enumerate(lines):
            words[:] = [word.replace("=drip_sim", f"=drip_sim,start_seed={seed}")
                        for word in words]
            refuse_all_but_rehearsals(words)
        users, said = [], {}
        for words in lines:
            process = self.start(words)
            if "--user" in words:
                users.append(process)
                continue
            said.update(dict.fromkeys(words, self.finish(process)))
            while users:
                users[-1].send_signal(signal.SIGINT)
                self.assertIn("SNR", self.finish(users.pop()))

        report = (self.folder / "drip_check.json").read_bytes()
        self.assertTrue(json.loads(report)["passed"])
        for user in range(2):
            self.assertEqual((self.folder / f"inbox/user{user}.bin").read_bytes(), report)
        for run in ("--record", "--replay"):
            tracks = re.findall(r"(target|clutter) +(\S+) deg", said[run])
            self.assertEqual(len(tracks), 3, said[run])
            for kind, angle_deg in (("target", -25), ("target", 20), ("clutter", 50)):
                self.assertTrue(any(found == kind and abs(float(at) - angle_deg) < 2
                                    for found, at in tracks), said[run])

    def test_hardware_needs_the_same_variables_and_no_others(self):
        rehearsal, hardware = re.findall(r"```sh\n(.*?)```", GUIDE, re.DOTALL)[:2]
        self.assertTrue(hardware.startswith(HARDWARE))
        self.assertEqual(re.findall(r"^\w+", rehearsal, re.M),
                         re.findall(r"^\w+", hardware, re.M))

    def test_nothing_else_would_be_run(self):
        """These are only parsed."""
        virtual = "gr_drip run testbed --args type=drip_sim"
        for line in ("gr_drip check --device n310", "gr_drip doctor --args type=b200",
                     f"{virtual} --args type=b200", f"{virtual},type=b200",
                     f"{virtual} --user-args type=b200", f"{virtual} --feedback host:1",
                     "gr_drip run testbed --args=", "uhd_find_devices --args type=b200"):
            with self.subTest(line), self.assertRaises(ValueError):
                refuse_all_but_rehearsals(line.split())


if __name__ == "__main__":
    gr_unittest.main()
