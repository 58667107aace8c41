# SPDX-License-Identifier: GPL-3.0-or-later
"""The closed loop under faults: for 20 minutes as a long test, else for a moment."""

import time
from pathlib import Path

import numpy as np
from gnuradio import gr_unittest
from gnuradio.drip.link.testbed import running
from gnuradio.drip.link.transfer import PDU_BYTES, FileSender, PduWriter
from link_rig import shaped
from sensing_rig import LoopTest
from long_tests import LONG

WARM_UP_S, RUN_S = 60, 1200
SPEED = 0.15 if LONG else 1  # of the radio's clock; 0.15 takes about a third of a core
SHORT_FRAMES = 400


class EndlessFile:
    """Reads as seeded noise, and counts what is written to it that is not that noise."""

    def __init__(self, seed):
        self._sent, self._expected = (np.random.default_rng(seed) for _ in range(2))
        self.good = self.corrupt = 0

    def read(self, n_bytes):
        return self._sent.bytes(n_bytes)

    def write(self, pdu):
        is_good = pdu == self._expected.bytes(PDU_BYTES)
        self.good += is_good
        self.corrupt += not is_good

    def flush(self):
        pass


def resident_mib():
    fields = Path("/proc/self/status").read_text().split()
    return int(fields[fields.index("VmRSS:") + 1]) / 1024


class qa_soak(LoopTest):
    def test_faults_corrupt_no_payload_and_memory_stays(self):
        targets = [dict(angle_deg=angle, angle_rate_deg_per_s=0.1, range_m=range_m,
                        velocity_mps=speed, power_db=-10)
                   for angle, range_m, speed in ((-35, 600, 14), (10, 4000, -15))]
        world = shaped(radar__targets=targets, users__fade_s=0.5, users__correlation=0.9,
                       users__snr_db=20, amplifier__model="rapp", amplifier__level_db=6)
        faults = f"faults=late+underflow+overflow,fault_every=40,speed={SPEED}"
        testbed, loop = self.close_loop(world, 0, faults, min_sinr_db=20,
                                        drop_intervals=True)
        files = {user: EndlessFile(user) for user in testbed.users}
        writers = {user: PduWriter(file) for user, file in files.items()}
        for user, writer in writers.items():
            testbed.msg_connect(testbed.users[user], "data", writer, "data")
        sender = FileSender(testbed.transmitter, files)

        def run_until(done):
            """Returns the most memory in use. Fails if a user's data stand still."""
            most_mib, delivered, moved_s = 0.0, 0, time.monotonic()
            while not done():
                sender.feed()
                most_mib = max(most_mib, resident_mib())
                if (least := min(f.good + f.corrupt for f in files.values())) > delivered:
                    delivered, moved_s = least, time.monotonic()
                self.assertLess(time.monotonic() - moved_s, 60, "the link has stalled")
                time.sleep(0.1)
            return most_mib

        began_s = time.monotonic()
        with running(testbed):
            if LONG:
                run_until(lambda: time.monotonic() > began_s + WARM_UP_S)
                warm_mib = resident_mib()
                most_mib = run_until(lambda: time.monotonic() > began_s + RUN_S)
            else:
                run_until(lambda: testbed.frames_sent() > SHORT_FRAMES)
        summary = {**testbed.summary(), **loop.summary()}
        sent = summary["transmitter"]
        faults = sent["late_bursts"], sent["underflows"], summary["radar"]["overflows"]
        good, corrupt = zip(*((file.good, file.corrupt) for file in files.values()))
        self.note(f"{sent['frames']} frames; late, underflow, overflow {faults}; "
                  f"{sent['repeats']} repeats; PDUs good {good}, corrupt {corrupt}; "
                  f"{summary['sensing']['intervals']} intervals, "
                  f"{summary['sensing']['lost_tracks']} tracks lost; "
                  f"{time.process_time():.0f} CPU-seconds")
        if LONG:
            self.note(f"{warm_mib:.1f} MiB after a minute, then at most {most_mib:.1f}")
            self.assertLess(most_mib, 1.05 * warm_mib)
        self.assertEqual(corrupt, (0, 0))
        self.assertGreater(min(*good, *faults, sent["repeats"]), 0)
        self.assertEqual(sorted(track["kind"] for track in summary["tracks"]),
                         ["clutter", "target", "target"])


if __name__ == "__main__":
    gr_unittest.run(qa_soak)
