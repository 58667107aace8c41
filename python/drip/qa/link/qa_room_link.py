# SPDX-License-Identifier: GPL-3.0-or-later
"""The wideband link on the virtual radio, from the testbed and from the command line."""

import contextlib
import io
import json
import os
import socket
import subprocess
import sys
import unittest

import numpy as np
from command_rig import free_port
from folders import ROOT
from gnuradio import drip, gr_unittest
from gnuradio.drip.link.testbed import Testbed, running
from gnuradio.drip.link.transfer import FileSender
from grc_rig import GrcTest
from link_rig import LinkTest, dicts, listen, payloads, random_bytes
from long_tests import LONG
from room_cases import room
from stream_rig import wait_until
from virtual_office import OFFICE, on_device
from wideband_oracle import DATA, measured_responses


def gr_drip(*words):
    done = subprocess.run(["gr_drip", *map(str, words), "--json"], capture_output=True,
                          text=True, timeout=400)
    return done.returncode, json.loads(done.stdout or "null"), done.stderr


class qa_room_link(LinkTest):
    def deliver(self, testbed, n_bytes):
        """Sends each user a file of its own, and returns the summary."""
        sent = {user: random_bytes(user, n_bytes) for user in testbed.users}
        stores = {
            user: listen(testbed, receiver, "data")
            for user, receiver in testbed.users.items()
        }
        sender = FileSender(testbed.transmitter,
                            {user: io.BytesIO(data)
                             for user, data in sent.items()})
        with running(testbed):
            wait_until(sender.feed, 3000 if LONG else 300)
            wait_until(lambda: all(stores[user].num_messages() >= receiver.reading().pdus
                                   for user, receiver in testbed.users.items()))
        for user, data in sent.items():
            self.assertTrue(b"".join(payloads(stores[user])) == data)
        return testbed.summary()

    def test_files_arrive_through_a_devices_faults(self):
        eight = room(OFFICE, array__n_tx=8, users__count=4), ""
        for name, (world, args) in (("two X310s", on_device("two-x310")),
                                    ("B210", on_device("b210")), ("8 by 4", eight)):
            if name == "B210":
                world = drip.load_scenario(world, {"radio.samp_rate": 30.72e6})
                args = args.replace("30e6", "30.72e6")
            n_bytes = (10_000_000 if LONG else 20_000) // world.users.count
            with self.subTest(name):
                summary = self.deliver(Testbed(world, args, radio_block=True), n_bytes)
                sent = summary["transmitter"]
                self.note(
                    f"{name}: {sent['repeats']} repeats in {sent['frames_served']}, "
                    f"channel age {1e3 * sent['channel_age_s']:.1f} ms")
                self.assertEqual(sent["turns"], 1)
                # 1 %, rounded up to whole frames: the short form has fewer than 100.
                self.assertLessEqual(sent["repeats"],
                                     np.ceil(0.01 * sum(sent["frames_served"])))

    def test_two_users_of_a_b210_take_turns(self):
        world, args = on_device("b210", users__count=2, waveform__constellation="auto")
        summary = self.deliver(Testbed(world, args, radio_block=True), 10_000)
        self.assertEqual(summary["transmitter"]["turns"], 2)

    def test_faults_corrupt_no_payload(self):
        world = room(OFFICE, waveform__constellation="auto", users__speed_mps=0.5,
                     users__snr_db=18, users__clock_offset_ppm=[20, -20])
        testbed = self.open(world, "faults=late+underflow+overflow,fault_every=10",
                            radio_block=True)
        summary = self.deliver(testbed, 3_000_000 if LONG else 30_000)
        sent = summary["transmitter"]
        faults = sent["late_bursts"], sent["underflows"], summary["radio"]["overflows"]
        self.note(f"soak: {sent['frames']} frames, late, underflow, overflow {faults}, "
                  f"{sent['repeats']} repeats")
        self.assertGreater(min(*faults[:2], sent["repeats"]), 0)

    def test_the_stock_usrp_blocks_carry_continuous_bursts(self):
        world = room(OFFICE, radio__samp_rate=5e6, radio__burst_rate_hz=1e6)
        testbed = Testbed(world)
        self.assertEqual(testbed.frame.frame_samples, testbed.frame.burst_len + 32)
        self.deliver(testbed, 10_000)

    @unittest.skipUnless(DATA, "needs DRIP_TEST_DATA")
    def test_measured_channels_in_order(self):
        subcarriers, responses = measured_responses()
        np.save(self.folder / "responses.npy", responses)
        world = room({**OFFICE, "users.channel": str(self.folder / "responses.npy")},
                     waveform__subcarriers=subcarriers.tolist(), radio__samp_rate=80e6,
                     users__response_interval_s=8e-3, waveform__constellation="auto")
        summary = self.deliver(Testbed(world, radio_block=True),
                               200_000 if LONG else 15_000)
        self.note(f"measured: {summary['transmitter']}")
        self.assertGreater(min(user["goodput_bps"] for user in summary["users"]), 0.4e6)

    def test_frames_wait_for_the_radio(self):
        testbed = Testbed(room(OFFICE), radio_block=True, max_frames=40)
        frames = listen(testbed, testbed.transmitter.core, "frames")
        self.play(testbed, 40)
        ages = [
            frame["channel_age_s"] for frame in dicts(frames) if "channel_age_s" in frame
        ]
        self.assertGreater(len(ages), 10)
        self.assertLess(np.median(ages), 0.015)

    def test_a_recorded_run_replays_alike(self):
        (self.folder / "a.bin").write_bytes(random_bytes(1, 5000))
        quick = "--set", "radio.burst_rate_hz=2500"
        status, live, errors = gr_drip("run", "room", *quick, "--send",
                                       self.folder / "a.bin", "--frames", 60, "--record",
                                       self.folder / "take")
        self.assertEqual(status, 0, errors)
        status, again, errors = gr_drip("run", "room", "--replay", self.folder / "take",
                                        "--save", self.folder / "inbox")
        self.assertEqual(status, 0, errors)
        self.assertEqual(again["radar"]["frames"], live["radar"]["frames"])
        for user in (0, 1):
            self.assertEqual(again["users"][user]["frames_ok"],
                             live["users"][user]["frames_ok"])
            self.assertEqual((self.folder / f"inbox/user{user}.bin").read_bytes(),
                             random_bytes(1, 5000))

    def test_a_user_in_another_process_gets_its_file(self):
        (self.folder / "a.bin").write_bytes(random_bytes(2, 5000))
        common = [
            "run", "room", "--set", "radio.burst_rate_hz=2500", "--feedback",
            str(free_port()), "--args", f"type=drip_sim,air={self.folder / 'air'}"
        ]
        with subprocess.Popen(
            ["gr_drip", *common, "--user", "1", "--save", self.folder / "inbox"],
                stdout=subprocess.DEVNULL) as user:
            try:
                status, _, errors = gr_drip(*common, "--remote-users", 1, "--send",
                                            self.folder / "a.bin")
                self.assertEqual(status, 0, errors)
                saved = self.folder / "inbox/user1.bin"
                wait_until(lambda: saved.exists()
                           and saved.read_bytes() == random_bytes(2, 5000))
            finally:
                user.kill()


class qa_udp_example(GrcTest):
    def test_datagrams_come_out_as_they_went_in(self):
        script = self.compile(ROOT / "examples" / "udp_link.grc")
        with contextlib.ExitStack() as stack:
            sender, receiver, probe = (stack.enter_context(
                socket.socket(type=socket.SOCK_DGRAM)) for _ in range(3))
            for each in (receiver, probe):
                each.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
            probe.close()
            link = stack.enter_context(
                subprocess.Popen([
                    sys.executable, "-u", script, f"--in-port={port}",
                    f"--out-port={receiver.getsockname()[1]}"
                ], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                 env={**os.environ, "HOME": str(self.folder)}))
            stack.callback(link.kill)
            printed = b""
            while b"Press Enter" not in printed:
                piece = link.stdout.read1()
                self.assertTrue(piece, printed)
                printed += piece
            receiver.settimeout(120)
            for size in (1, 1400, 9000):
                sender.sendto(random_bytes(size, size), ("127.0.0.1", port))
                self.assertEqual(receiver.recv(65536), random_bytes(size, size))


if __name__ == "__main__":
    gr_unittest.main()
