# SPDX-License-Identifier: GPL-3.0-or-later
"""The shipped room's closed loop, on one walk, under ever higher SINR floors."""

import numpy as np
from gnuradio import drip, gr_unittest
from gnuradio.drip.link.testbed import Testbed, running
from gnuradio.drip.sensing.closed_loop import ClosedLoop
from link_rig import LinkTest
from long_tests import LONG
from room_rig import RoomRun
from stream_rig import wait_until

FLOORS_DB = (15, 21, 25, 27, 29, 31, 33, 37, 45) if LONG else (15, 28, 31, 45)
SECONDS = 5 if LONG else 2.5
SETTLING_S = 0.5  # until both people are tracked, and their floors in force


def walk(floor_db, seconds):
    """The worst user's share of good frames, and each person's mean measured SINR."""
    run = RoomRun(drip.load_scenario("room", {"room.min_sinr_db": floor_db}), seconds)
    sinrs_db = []
    for report in run.play():
        if report["time_s"] < run.start_s + SETTLING_S:
            continue
        is_person = report["is_target"] > 0
        places = np.c_[report["xs_m"], report["ys_m"]][is_person]
        nearest = [np.argmin(np.linalg.norm(places - person[:2], axis=1))
                   for person in run.truth(report["time_s"])]
        sinrs_db.append(report["sinr_db"][is_person][nearest])
    sent = run.testbed.transmitter.reading()
    good = min(user.reading().frames_ok for user in run.testbed.users.values())
    return good / (sent.frames - sent.sounding_frames), np.mean(sinrs_db, axis=0)


class qa_room_floors(LinkTest):
    def test_frames_are_kept_and_the_weakest_echo_never_loses(self):
        kept, weakest_db = [], []
        for floor_db in FLOORS_DB:
            share, sinrs_db = walk(floor_db, SECONDS)
            self.note(f"a floor of {floor_db} dB: {share:.1%} of frames, "
                      f"SINR {np.round(sinrs_db, 1)} dB")
            kept.append(share)
            weakest_db.append(min(sinrs_db))
        self.assertGreaterEqual(min(kept), 0.97, kept)
        falls_db = np.maximum.accumulate(weakest_db) - weakest_db
        self.assertLessEqual(max(falls_db), 0.5, weakest_db)
        # Floors that were ignored would pass all of that.
        self.assertGreater(weakest_db[-1], weakest_db[0] + 0.6, weakest_db)

    def test_the_loop_takes_the_room_s_floor_unless_it_is_given_one(self):
        def floors_db(**keywords):
            testbed = Testbed(drip.load_scenario("room", {"room.min_sinr_db": 22}),
                              radio_block=True)
            ClosedLoop(testbed, **keywords)
            with running(testbed):
                wait_until(lambda: testbed.transmitter.reading().min_sinr_db, 120)
            return set(testbed.transmitter.reading().min_sinr_db)

        self.assertEqual(floors_db(), {22})
        self.assertEqual(floors_db(min_sinr_db=9), {9})


if __name__ == "__main__":
    gr_unittest.run(qa_room_floors)
