# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import csv
import logging
import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from unittest import mock

import numpy as np
from command_rig import free_port, gr_drip
from gnuradio import gr_unittest
from gnuradio.drip.sweep import executors, grid, journal
from stream_rig import wait_until

try:
    import distributed
except ImportError:
    distributed = None

SWEEP = ("sweep paper --vary waveform.epsilon=0.4:1.6:4 --vary waveform.method=fast,srip "
         "--trials 20 --blocks 8")


def after_saving(n_tasks, action):
    """Runs `action` once, when a sweep has saved that many tasks."""
    add, saved = journal.Journal.add, []

    def add_then_act(*arguments):
        add(*arguments)
        saved.append(None)
        if len(saved) == n_tasks:
            action()

    return mock.patch.object(journal.Journal, "add", add_then_act)


def interrupt():
    raise KeyboardInterrupt


class qa_sweep(gr_unittest.TestCase):
    def setUp(self):
        self.enterContext(
            contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
        signal.alarm(240)
        self.addCleanup(signal.alarm, 0)

    def table(self, line):
        status, self.printed, error = gr_drip(line)
        self.assertEqual(status, 0, error)
        with open("sweep.csv", newline="") as file:
            return list(csv.DictReader(file))

    def test_rate_matches_the_closed_form(self):
        # One antenna sends QPSK as it is, and a clipper at -6 dB scales it by 0.501.
        np.save("h.npy", np.full((3, 1, 1), 2j))
        rows = self.table(
            "sweep paper --channel h.npy --set array.n_tx=1 --set users.count=1 "
            "--set waveform.epsilon=2 --set waveform.constellation=qpsk --set "
            "radar.targets=[] --set amplifier.level_db=-6 --set waveform.block_len=4 "
            "--set waveform.gain=1 --vary users.snr_db=0,10,20 "
            "--vary amplifier.model=none,clip --trials 5 --jobs 1")
        self.assertEqual(len(rows), 6)
        for row in rows:
            error = (1 - 10 ** -0.3) ** 2 if row["amplifier.model"] == "clip" else 0
            noise = 10 ** (-float(row["users.snr_db"]) / 10)
            self.assertAlmostEqual(float(row["sum_rate"]),
                                   np.log2(1 + 1 / (error + noise)), places=3)
            self.assertEqual(row["sinr_db"], "")
        self.assertEqual(sorted(os.listdir()), ["h.npy", "sweep.csv", "sweep.png"])

    def test_processes_do_not_change_the_results(self):
        self.assertEqual(self.table(f"{SWEEP} --jobs 1"), self.table(f"{SWEEP} --jobs 2"))

    def test_an_interrupted_sweep_resumes(self):
        with after_saving(30, interrupt):
            self.assertEqual(gr_drip(f"{SWEEP} --jobs 2")[0], 130)
        self.assertEqual(os.listdir(), ["sweep.csv.resume"])
        with mock.patch.object(executors, "run_task", wraps=executors.run_task) as spy:
            resumed = self.table(f"{SWEEP} --jobs 1")
        self.assertEqual(spy.call_count, 4 * (2 + 20) - 30)
        self.assertEqual(resumed, self.table(f"{SWEEP} --jobs 1"))

    def test_another_sweeps_trials_are_not_reused(self):
        with after_saving(5, interrupt):
            gr_drip(f"{SWEEP} --jobs 1")
        self.table(f"{SWEEP} --jobs 1 --set waveform.papr_db=1 --trials 16")
        self.assertNotIn("Resuming", self.printed)

    @unittest.skipUnless(distributed, "needs python3-distributed")
    def test_a_cluster_equals_local_cores_also_when_a_worker_is_killed(self):
        local = self.table(f"{SWEEP} --jobs 1")
        # The scheduler always opens an HTTP port; this keeps it on loopback.
        no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        with distributed.LocalCluster(
                n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_port=0,
                dashboard_address=None, scheduler_kwargs=no_dashboard,
                local_directory=os.getcwd(), silence_logs=logging.CRITICAL) as cluster:
            line = f"{SWEEP} --scheduler {cluster.scheduler_address}"
            self.assertEqual(self.table(line), local)

            lost = []

            def kill_the_busiest_worker():
                nanny = max(cluster.workers.values(), key=lambda each: len(
                    cluster.scheduler.workers[each.worker_address].processing))
                lost.extend(cluster.scheduler.workers[nanny.worker_address].processing)
                os.kill(nanny.pid, signal.SIGKILL)

            with after_saving(3, kill_the_busiest_worker):
                self.assertEqual(self.table(line), local)
            self.assertTrue(lost, "the worker died with no task in hand")

    @unittest.skipUnless(distributed, "needs python3-distributed")
    def test_a_dead_scheduler_is_one_line(self):
        def spawn(*words):
            process = subprocess.Popen(words, stderr=subprocess.PIPE, text=True)
            self.addCleanup(process.communicate)
            self.addCleanup(process.kill)
            return process

        port = free_port()
        scheduler = spawn(sys.executable, "-m", "distributed.cli.dask_scheduler",
                          "--host", "127.0.0.1", "--port", str(port), "--no-dashboard",
                          "--dashboard-address", "127.0.0.1:0")
        wait_until(lambda: "Scheduler at" in scheduler.stderr.readline())
        sweep = spawn("gr_drip", *SWEEP.split(), "--scheduler", f"tcp://127.0.0.1:{port}")
        self.assertIn("no workers yet", sweep.stderr.readline())
        time.sleep(1)  # the tasks are on their way
        scheduler.kill()
        self.assertRegex(sweep.stderr.read(), r"\Agr_drip: .*\n\Z")
        self.assertEqual(sweep.wait(), 2)

    def test_the_rolloff_varies_under_a_pulse(self):
        rows = self.table("sweep testbed --set waveform.pulse=true --trials 1 --blocks 2 "
                          "--vary radio.rolloff=0.2,0.8 --jobs 1")
        self.assertNotEqual(rows[0]["evm_db"], rows[1]["evm_db"])

    def test_a_reference_file_reaches_the_trials(self):
        np.save("x0.npy", np.exp(1j * np.random.default_rng(1).uniform(0, 6, (4, 64))))
        rows = self.table("sweep testbed --set waveform.reference=x0.npy --trials 1 "
                          "--vary waveform.epsilon=0 --jobs 1")
        self.assertLess(float(rows[0]["papr_db"]), 0.01)

    def test_values(self):
        for text, values in (("a=1:2:3", ["1", "1.5", "2"]), ("a= x, y", ["x", "y"]),
                             ("a=[1,2],[{b: 3}]", ["[1,2]", "[{b: 3}]"]),
                             ("a=-5:5:2", ["-5", "5"])):
            self.assertEqual(grid.parse_axis(text), ("a", values))

    def test_bad_input_is_named_and_leaves_nothing(self):
        for line, cause in (
                ("waveform.epsilon", "KEY=A,B,C"), ("waveform.epsilom=1", "epsilom"),
                ("waveform.epsilon=1,-1", "epsilon"), ("seed=1:2", "START:STOP:COUNT"),
                ("seed=1:2:0.5", "COUNT"), ("seed=[1", "not a list"),
                ("seed=1 --vary seed=2", "twice"), ("radio.sps=2,4", "no effect"),
                ("radio.rolloff=0.2,0.3", "waveform.pulse"),
                ("radar.targets.0.range_m=1,2", "no effect"),
                ("radar.interferers.all.velocity_mps=1,2", "no effect"),
                ("seed=1:9999:9999 --trials 999", "too many"),
                ("seed=1 --out no/a.csv", "no folder"), ("seed=1 --plot a.gif", ".png")):
            with self.subTest(line):
                status, _, error = gr_drip(f"sweep paper --vary {line}")
                self.assertEqual(status, 2)
                self.assertIn(cause, error)
                self.assertEqual(os.listdir(), [])

    def test_a_damaged_or_busy_journal_is_named(self):
        path = Path("sweep.csv.resume")
        with journal.open_journal(path):
            self.assertIn("another sweep", gr_drip(SWEEP)[2])
        path.write_text("not a database " * 99)
        self.assertIn("remove it", gr_drip(SWEEP)[2])


if __name__ == "__main__":
    gr_unittest.run(qa_sweep)
