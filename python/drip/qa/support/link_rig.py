# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the link on the virtual radio, and reads what the radio really did."""

import json
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import pmt
from gnuradio import blocks, drip, gr_unittest
from gnuradio.drip.link.testbed import Testbed, running
from stream_rig import messages, wait_until
from long_tests import LONG

SHAPES = ((4, 2), (2, 1), (8, 4))  # antennas, users
EVERY_SCENARIO = {}  # keys that a whole test class changes
AT_THE_LIMIT = {"waveform.pulse": True, "waveform.papr_db": 3, "amplifier.model": "clip",
                "amplifier.level_db": 3}


def shaped(n_antennas=4, n_users=2, **changes):
    """The testbed scenario; a key's dot is written as two underscores."""
    sizes = {"array.n_tx": n_antennas, "array.n_rx": n_antennas, "users.count": n_users}
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return drip.load_scenario("testbed", {**sizes, **EVERY_SCENARIO, **changes})


def listen(graph, block, port):
    store = blocks.message_debug()
    graph.msg_connect(block, port, store, "store")
    return store


def dicts(store):
    return [pmt.to_python(message) for message in messages(store)]


def payloads(store):
    return [bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in messages(store)]


def random_bytes(seed, count):
    return np.random.default_rng(seed).bytes(count)


class LinkTest(gr_unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def drive_to_the_limit(self):
        """Scenarios hold the limit after the pulse, and their amplifiers clip there."""
        self.enterContext(mock.patch.dict(EVERY_SCENARIO, AT_THE_LIMIT))

    def open(self, scenario, args="", start_seed=1, **keywords):
        truth = self.folder / "truth.json"
        args = f"type=drip_sim,truth={truth},start_seed={start_seed},{args}"
        return Testbed(scenario, args, **keywords)

    def truth(self):
        return json.loads((self.folder / "truth.json").read_text())

    def play(self, testbed, n_frames):
        """Runs a testbed made with max_frames=n_frames to its end."""
        with running(testbed):
            wait_until(lambda: testbed.frames_sent() >= n_frames, 300)
            self.assertTrue(testbed.drain(60))
        return testbed.summary()

    def note(self, text):
        if LONG:
            print(text, flush=True)
