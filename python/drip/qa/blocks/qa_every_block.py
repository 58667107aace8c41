# SPDX-License-Identifier: GPL-3.0-or-later
"""What every block must withstand, run over the table of all blocks."""

import concurrent.futures
import itertools
import json
import signal
import subprocess
import sys
import time

import numpy as np
import pmt
from block_rig import BlockRig
from block_table import TABLE, Setting, channel, detections, pdu
from folders import SUPPORT
from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip import qtgui
from gnuradio.drip.link.testbed import running
from link_rig import LinkTest
from long_tests import LONG
from stream_rig import wait_until


def malformed_messages():
    """No port may take any of these; many are one flaw away from a good message."""
    nan, header = float("nan"), {"n_users": 1, "n_tx": 2}
    deep = pmt.PMT_T
    for _ in range(200):
        deep = pmt.cons(deep, deep)
    dicts = [
        {"papr_db": nan}, {"papr_db": -1}, {"papr_db": 20, "epsilon": "wide"},
        {"gain": 1j}, {"papr": 20}, {"frames": 0.5}, {"frames": 1e300},
        {"stop_evm_db": 3},
        {"noise_db": float("inf")}, {"resolved": 2}, {"target_angles_deg": [91.0]},
        {"target_angles_deg": [0.0] * 99}, {"target_powers_db": [[0.0]]},
        {"id": 10**9, "kind": "target"}, {"id": 1, "kind": 2},
        {"measuring": 1, "gains_db": [0.0], "phases_deg": [], "delays_samples": [0.0]},
        {f"key{k}": k for k in range(99)}]
    return [
        *map(pmt.to_pmt, [*dicts, True, 7, nan, "text", (1, 2), [1.0]]), deep,
        pmt.dict_add(detections(1.0), pmt.intern("duration_s"), pmt.from_double(nan)),
        pdu(header, [1, nan]), pdu(header, [1]), pdu({**header, "n_tx": -2}, [1, 1]),
        pdu({**header, "n_subcarriers": 2}, [1] * 4),
        pdu({**header, "n_subcarriers": 9}, [1] * 17 + [nan]),
        pdu({"n_users": 2, "n_tx": 1}, [1, 1]), pdu({"version": 2, "user": 0}, [1, 1]),
        pdu({"version": 1, "user": 99}, [1, 1]),
        pmt.cons(pmt.intern("uhd_async_msg"), deep),
        *(pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(n, 0)) for n in (0, 1 << 16))]


def holds_symbols(message):
    return (pmt.is_pair(message) and pmt.is_c32vector(pmt.cdr(message))
            and np.isfinite(pmt.c32vector_elements(pmt.cdr(message))).all())


class qa_every_block(LinkTest):
    def for_each(self, check, wanted=lambda row: True, lengths=(), **keywords):
        for name, row in TABLE.items():
            if wanted(row):
                with self.subTest(name):
                    check(BlockRig(name, Setting(self.folder, *lengths), **keywords))

    def test_the_table_holds_every_block_with_its_setters_and_ports(self):
        kinds = (gr.gr_python.basic_block, gr.basic_block, gr.hier_block2)
        found = {name for module in (drip, qtgui) for name, value in vars(module).items()
                 if isinstance(value, type) and issubclass(value, kinds)}
        found.remove("radio")  # it needs a device; qa_radio_block.py has its checks
        found.remove("room_channel")  # it needs bursts; qa_room.py has its checks
        self.assertEqual(found, {name.removeprefix("wideband_") for name in TABLE})

        def check(rig):
            stock = {*dir(gr.gr_python.block), *dir(gr.basic_block), *dir(gr.hier_block2)}
            setters = {name for name in dir(rig.block) if name.startswith("set_")}
            self.assertLessEqual(setters - stock - {"set_note"}, set(rig.row.setters))
            ports = set(rig.ports()) - {"next", "frames", "calibrate"}
            if rig.core is not rig.block:
                ports -= {"channel", "detections"}  # wired within
            self.assertEqual(ports, set(rig.row.refusing_ports))

        self.for_each(check)

    def test_restart_and_lock(self):
        def check(rig):
            for _ in range(2):
                with running(rig):
                    rig.wait_for_progress()
                    rig.lock()
                    rig.unlock()
                    rig.wait_for_progress(1000)

        self.for_each(check)

    def test_a_restarted_generator_tags_its_settings_again(self):
        rig = BlockRig("sequence_generator", Setting(self.folder))
        sink = blocks.vector_sink_c()
        rig.connect(rig.block, sink)
        for _ in range(2):
            sink.reset()
            with running(rig):
                wait_until(lambda: sink.nitems_read(0) > 0)
            self.assertEqual([(tag.offset, str(tag.key)) for tag in sink.tags()],
                             [(0, "drip_update")])

    def test_tiny_buffers(self):
        def check(rig):
            rig.pace.set_max_output_buffer(64)
            for port in range(rig.n_outputs):
                rig.core.set_max_output_buffer(port, 64)
            rig.start(3)
            self.addCleanup(rig.stop)
            rig.wait_for_progress(600)
            rig.stop()
            rig.wait()

        self.for_each(check)

    def test_huge_buffers(self):
        def check(rig):
            rig.pace.set_min_output_buffer(1 << 19)
            for port in range(rig.n_outputs):
                rig.core.set_min_output_buffer(port, 1 << 19)
            with running(rig):
                rig.wait_for_progress(1 << 15)

        self.for_each(check)

    def test_blocks_frames_and_intervals_longer_than_the_default_buffer(self):
        def check(rig):
            decimates = isinstance(rig.block, drip.receive_beamformer)
            with running(rig):
                rig.wait_for_progress(3 if decimates else 5 * 16384)

        self.for_each(check, lengths=(4096, 16384))

    def test_setters_from_other_threads(self):
        def check(rig):
            def set_all():
                for step in range(40):
                    for name, arguments in rig.row.setters.items():
                        getattr(rig.block, name)(*arguments(step))
                    time.sleep(0.001)

            with running(rig), concurrent.futures.ThreadPoolExecutor() as threads:
                for thread in [threads.submit(set_all) for _ in range(2)]:
                    thread.result(60)
                self.assert_runs_within_limits(rig)

        self.for_each(check, lambda row: row.setters, rate=1e5, watch=True)

    def test_the_newest_of_a_flood_wins(self):
        def check(rig):
            flood = rig.row.flood
            with running(rig):
                for _ in range(5000):
                    rig.post(flood.port, flood.older)
                self.assertFalse(flood.port != "next" and flood.has_won(rig))
                rig.post(flood.port, flood.newest)
                wait_until(lambda: flood.has_won(rig))

        self.for_each(check, lambda row: row.flood, rate=1e5, watch=True)

    def test_100000_malformed_messages(self):
        n_ports = sum(len(row.refusing_ports) for row in TABLE.values())
        messages = list(itertools.islice(itertools.cycle(malformed_messages()),
                                         -(-100000 // n_ports)))

        def check(rig):
            if isinstance(rig.block, drip.frame_transmitter):
                rig.block.set_channel(channel(1))
            with running(rig):
                rig.wait_for_progress()
                self.assert_each_is_refused(rig, messages)
                self.assert_runs_within_limits(rig)

        self.for_each(check, lambda row: row.refusing_ports, rate=1e5, watch=True)

    def assert_each_is_refused(self, rig, messages):
        if hasattr(rig.block, "refresh"):
            return self.assert_screen_draws_none(rig, messages)
        for message, port in itertools.product(messages, rig.row.refusing_ports):
            rig.post(port, message)
        wait_until(lambda: rig.bad_messages() == rig.posted)

    def assert_screen_draws_none(self, rig, messages):
        screen, port = rig.block, rig.row.refusing_ports[0]
        if isinstance(screen, qtgui.symbols_sink):
            messages = [each for each in messages if not holds_symbols(each)]
        # A screen looks at its newest message alone, so it first gets one at a time.
        for message in messages[:len(malformed_messages())]:
            before = screen.bad_messages()
            rig.post(port, message)
            wait_until(lambda: screen.refresh() or screen.bad_messages() > before)
        for message in messages:
            rig.post(port, message)
            screen.refresh()
        self.assertEqual(screen.pictures_drawn, 0)

    def assert_runs_within_limits(self, rig):
        rig.wait_for_progress(10000 if rig.row.peak < 10 else 100)
        for watcher in rig.watchers:
            self.assertLess(watcher.peak, rig.row.peak)

    def interrupt(self, command, is_ready, status=0):
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                wait_until(lambda: process.poll() is not None or is_ready(process), 200)
                began = time.monotonic()
                process.send_signal(signal.SIGINT)
                printed = process.communicate(timeout=60)[0]
                took_s = time.monotonic() - began
            finally:
                process.kill()
        self.assertEqual(process.returncode, status)
        # On a busy machine, only a shutdown that is stuck can be told from a slow one.
        self.assertLess(took_s, 2.0 if LONG else 30.0)
        self.note(f"Ctrl-C took {took_s:.2f} s")
        recordings = [path for path in self.folder.rglob("*.sigmf-meta")
                      if path.stem != "holes"]
        self.assertTrue(recordings)
        for path in recordings:
            meta = json.loads(path.read_text())["global"]
            n_samples = meta["core:num_channels"] * meta["drip:described_samples"]
            self.assertEqual(path.with_suffix(".sigmf-data").stat().st_size,
                             8 * n_samples)
        self.assertEqual(list(self.folder.rglob("*.partial")), [])
        return printed

    def test_stop_cuts_a_long_search_short(self):
        # The rig's streams are one repeating noise, in which the search finds no end.
        setting = Setting(self.folder, 4096, 16384)
        rig = BlockRig("radar_detector", setting)
        with running(rig):
            wait_until(lambda: rig.progress() >= setting.interval)
            began_s = time.process_time()
        # In the processor's time, which a busy machine does not stretch.
        self.assertLess(time.process_time() - began_s, 2.0)

    def test_ctrl_c_ends_every_block(self):
        script = SUPPORT / "block_rig.py"
        self.interrupt([sys.executable, "-B", script, self.folder],
                       lambda process: process.stdout.readline() == "running\n")

    def test_ctrl_c_ends_a_closed_loop_with_its_files_whole(self):
        sent = np.random.default_rng(1).bytes(1 << 24)
        (self.folder / "sent").write_bytes(sent)
        saved = self.folder / "user1.bin"
        printed = self.interrupt(
            ["gr_drip", "run", "testbed", "--closed-loop", "--json", "--frames", "0",
             "--send", self.folder / "sent", "--save", self.folder,
             "--record", self.folder / "recording"],
            lambda _: saved.exists() and saved.stat().st_size > 20000, status=1)
        self.assertTrue(sent.startswith(saved.read_bytes()))
        self.assertGreater(json.loads(printed)["users"][1]["frames_ok"], 0)


if __name__ == "__main__":
    gr_unittest.run(qa_every_block)
