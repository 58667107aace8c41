# SPDX-License-Identifier: GPL-3.0-or-later
"""Repeated signals, and signals that come while a flowgraph is being stopped."""

import itertools
import json
import os
import signal
import subprocess
import sys
import time
from unittest import mock

from command_rig import runs_a_block
from gnuradio import gr_unittest
from gnuradio.drip import shutdown
from link_rig import LinkTest, random_bytes
from stream_rig import wait_until

# Runs the interpreter's own C handler after the signal has been set to be ignored, as
# happens when another thread had just entered it.
LATE_HANDLER = """
import ctypes, signal
from gnuradio.drip import shutdown
signal.signal(2, signal.default_int_handler)
ctypes.pythonapi.PyOS_getsig.restype = ctypes.c_void_p
handler = ctypes.CFUNCTYPE(None, ctypes.c_int)(ctypes.pythonapi.PyOS_getsig(2))
{}
handler(2)
signal.getsignal(2)
"""


def interrupt():
    signal.raise_signal(signal.SIGINT)


class Graph:
    """Notes the steps that it finished, and is interrupted in those named."""

    def __init__(self, *interrupted):
        self.steps = []
        self._interrupted = interrupted

    def __getattr__(self, name):
        def step():
            if name in self._interrupted:
                interrupt()
            self.steps.append(name)
        return step


class qa_shutdown(LinkTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))

    def test_a_graph_is_stopped_and_waited_for_whenever_signals_come(self):
        moments = ("start", "work", "stop", "wait")
        for count in range(1, 5):
            for interrupted in itertools.combinations(moments, count):
                graph = Graph(*interrupted)
                with self.assertRaises(KeyboardInterrupt), shutdown.running(graph):
                    graph.work()
                self.assertEqual(graph.steps[-2:], ["stop", "wait"], interrupted)
                self.assertIs(signal.getsignal(signal.SIGINT), signal.default_int_handler)

    def test_a_programs_own_handler_stays(self):
        handler = mock.Mock()
        signal.signal(signal.SIGINT, handler)
        with shutdown.running(Graph("stop")):
            interrupt()
        self.assertEqual(handler.call_count, 2)

    def test_a_much_later_signal_ends_a_stuck_shutdown(self):
        with mock.patch.object(shutdown, "PATIENCE_S", 0), mock.patch("os._exit") as end:
            with self.assertRaises(KeyboardInterrupt), shutdown.running(Graph("wait")):
                interrupt()
        end.assert_called_once_with(130)

    def test_a_signal_caught_while_it_is_being_ignored_prints_nothing(self):
        def errors_after(ignore):
            return subprocess.run([sys.executable, "-c", LATE_HANDLER.format(ignore)],
                                  text=True, capture_output=True, timeout=120,
                                  check=True).stderr
        self.assertIn("Traceback", errors_after("signal.signal(2, signal.SIG_IGN)"))
        self.assertEqual(errors_after("shutdown.ignore_from_now_on()"), "")

    def pester(self, words, is_ready):
        """Sends signals from when the command is ready until it has ended."""
        with subprocess.Popen(["gr_drip", *words.split()], cwd=self.folder, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            try:
                wait_until(lambda: is_ready(process), 120)
                end_s = time.monotonic() + shutdown.PATIENCE_S / 2
                for stop in itertools.cycle(shutdown.STOP_SIGNALS):
                    if process.poll() is not None or time.monotonic() > end_s:
                        break
                    os.kill(process.pid, stop)
                    time.sleep(0.001)
                out, err = process.communicate(timeout=120)
            finally:
                process.kill()
        self.assertNotIn("Traceback", err)
        return process.returncode, out, err

    def test_a_run_gives_its_results_and_all_that_arrived(self):
        sent = random_bytes(1, 20000)
        saved = self.folder / "in/user0.bin"
        status, out, err = self.pester(
            "run testbed --frames 0 --save in --json --closed-loop",
            lambda process: runs_a_block(process, "pdu_writer"))
        self.assertEqual(status, 0, err)
        self.assertIn("tracks", json.loads(out))

        (self.folder / "sent").write_bytes(sent * 1000)
        _, out, _ = self.pester("run testbed --send sent --save in --json",
                                lambda _: saved.stat().st_size > len(sent))
        arrived = json.loads(out)["users"][0]["pdu_bytes"]
        self.assertEqual(saved.read_bytes(), (sent * 1000)[:arrived])

    def test_the_other_commands_say_that_they_were_interrupted(self):
        for words, block in (("demo --blocks 100000", "feeder"),
                             ("calibrate testbed --args type=drip_sim,speed=0.001",
                              "radar_frontend"),
                             ("bench flowgraph", "head")):
            with self.subTest(words):
                status, _, err = self.pester(
                    words, lambda process: runs_a_block(process, block))
                self.assertEqual((status, err), (130, "gr_drip: interrupted\n"))
        self.assertEqual(os.listdir(self.folder), [])


if __name__ == "__main__":
    gr_unittest.run(qa_shutdown)
