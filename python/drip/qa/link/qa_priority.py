# SPDX-License-Identifier: GPL-3.0-or-later
"""Who gives way, the users or the SINR floors. NumPy measures the radar's SINR."""

import numpy as np
import pmt
from gnuradio import drip, gr_unittest
from gnuradio.drip.bench.workload import thread_seconds
from link_rig import LinkTest, shaped
from office_rig import room_frame
from qa_wideband_link import blocks_of, office
from wideband_rig import post

ANGLE_DEG, NOISE_DB = 20, -20
# The whole block in one beam, from 4 antennas to 4.
MOST_DB = 10 * np.log10(16) - NOISE_DB
SETTLING_FRAMES, FRAMES = 70, 40


def scene(floor_db, resolved):
    return drip.scene([drip.target(ANGLE_DEG, power_db=0, min_sinr_db=floor_db)],
                      noise_db=NOISE_DB, resolved=resolved)


def echo_of(frame, burst):
    """Its SINR in dB, and the share of the band that it fills."""
    spectra = blocks_of(frame, burst)
    steering = np.exp(1j * np.pi * np.arange(4) * np.sin(np.radians(ANGLE_DEG)))
    powers = np.sum(abs(steering @ spectra)**2, axis=0).reshape(-1, 8).sum(axis=1)
    return (10 * np.log10(4 * sum(powers) / np.sum(abs(spectra)**2)) - NOISE_DB,
            np.mean(powers)**2 / np.mean(powers**2))


class Outcome:
    """Of a floor on a running link, once it has settled."""

    def __init__(self, link, floor_db, resolved=False):
        link.transmitter.set_scene(scene(floor_db, resolved))
        lost, goodput = link.measure(FRAMES, SETTLING_FRAMES)
        self.lost, self.goodput = max(lost), goodput
        link.step(lambda burst: self._measure(link.frame, burst))
        self.users_sinr_db = min(user.reading().sinr_db for user in link.users)
        self.reading = link.transmitter.reading()

    def _measure(self, frame, burst):
        self.sinr_db, self.bandwidth = echo_of(frame, burst)
        return burst


class qa_priority(LinkTest):
    def test_users_keep_their_mode_and_pay_gradually(self):
        with office(n_rx=4) as link:
            metrics = link.listen(link.transmitter, "metrics")
            free = Outcome(link, drip.no_floor_db)
            most = Outcome(link, 50)
            reach_db, = most.reading.reachable_sinr_db
            told = pmt.to_python(metrics.take()[-1])
            floors_db = np.interp([0.5, 0.93], [0, 1], [free.sinr_db, reach_db])
            low, high = (Outcome(link, floor_db) for floor_db in floors_db)
        steps = (free, low, high, most)
        self.note(f"radar {[round(each.sinr_db, 1) for each in steps]} dB, "
                  f"users {[round(each.users_sinr_db, 1) for each in steps]} dB")
        self.assertLessEqual(max(each.lost for each in steps), 0.03)
        self.assertEqual(free.reading.reachable_sinr_db, [])
        self.assertGreater(reach_db, free.sinr_db + 1.5)
        self.assertAlmostEqual(most.sinr_db, reach_db, delta=0.5)
        self.assertGreater(low.sinr_db, floors_db[0] - 0.1)
        self.assertGreater(high.sinr_db, floors_db[1] - 0.1)
        self.assertGreater(low.users_sinr_db, high.users_sinr_db + 0.5)
        self.assertGreater(high.users_sinr_db, most.users_sinr_db + 0.5)
        self.assertEqual((most.reading.floor_limit, most.reading.min_sinr_db),
                         ("users", [50]))
        self.assertEqual(most.reading.sinr_relaxed_blocks, most.reading.relaxed_blocks)
        self.assertGreater(most.reading.sinr_relaxed_blocks, 8 * FRAMES)
        self.assertEqual(told["floor_limit"], "users")
        self.assertAlmostEqual(told["reachable_sinr_db"][0], reach_db, delta=0.5)

    def test_a_resolved_scene_s_echoes_keep_their_bandwidth(self):
        with office(n_rx=4, seed=2) as link:
            free = Outcome(link, drip.no_floor_db)
            crowded = Outcome(link, 50)
            wide = Outcome(link, 50, resolved=True)
            again = Outcome(link, 50, resolved=True)
        self.note(f"bandwidth {crowded.bandwidth:.2f} at {crowded.sinr_db:.1f} dB, and "
                  f"{again.bandwidth:.2f} at {again.sinr_db:.1f} dB")
        self.assertLess(crowded.bandwidth / free.bandwidth, 0.6)
        self.assertAlmostEqual(again.bandwidth / free.bandwidth, 0.75, delta=0.15)
        self.assertGreater(again.sinr_db, free.sinr_db + 2)
        self.assertEqual(again.reading.floor_limit, "bandwidth")
        self.assertAlmostEqual(again.sinr_db, again.reading.reachable_sinr_db[0],
                               delta=0.3)
        # The floor that was asked for is the one that counts as missed.
        self.assertEqual(again.reading.blocks - again.reading.sinr_relaxed_blocks,
                         wide.reading.blocks - wide.reading.sinr_relaxed_blocks)

    def test_the_radar_gets_any_floor_within_reach_and_no_other(self):
        with office(n_rx=4, priority="radar") as link:
            beyond = Outcome(link, MOST_DB + 1)
            within = Outcome(link, MOST_DB - 1)
            link.transmitter.set_priority("users")
            yielding = Outcome(link, MOST_DB - 1)
        self.assertLessEqual(beyond.lost, 0.03)
        self.assertEqual(beyond.reading.floor_limit, "power")
        self.assertAlmostEqual(beyond.reading.reachable_sinr_db[0], MOST_DB, delta=0.8)
        self.assertGreater(within.sinr_db, MOST_DB - 1.1)
        self.assertGreater(within.lost, 0.5)
        self.assertLessEqual(yielding.lost, 0.03)
        self.assertAlmostEqual(yielding.sinr_db, beyond.sinr_db, delta=0.5)

    def test_auto_keeps_three_quarters_of_its_goodput(self):
        with office(n_rx=4, constellation="auto") as link:
            free = Outcome(link, drip.no_floor_db)
            most = Outcome(link, 50)
        shares = most.goodput / free.goodput
        self.note(f"auto keeps {shares} for {most.sinr_db - free.sinr_db:.1f} dB")
        # Rate control itself lets 4 % of the frames fail.
        self.assertGreater(min(shares), 0.75 * 0.96)
        self.assertGreater(most.sinr_db, free.sinr_db + 1.5)

    def test_max_evm_db_holds_under_either_priority(self):
        with office(n_rx=4, priority="radar", max_evm_db=-25) as link:
            metrics = link.listen(link.transmitter, "metrics")
            for priority, limit_db in (("radar", -25), ("users", -24)):
                link.transmitter.set_priority(priority)
                if priority == "users":
                    post(link.transmitter, "cmd", pmt.to_pmt({"max_evm_db": limit_db}))
                most = Outcome(link, MOST_DB - 1)
                self.assertEqual(most.reading.floor_limit, "max_evm_db")
                told = pmt.to_python(metrics.take()[-1])
                self.assertLessEqual(told["evm_db"], limit_db)
            link.transmitter.set_max_evm_db(None)
            self.assertEqual(Outcome(link, 50).reading.floor_limit, "users")

    def test_a_narrowband_link_yields_only_if_it_is_told_to(self):
        def good_share(**keys):
            world = shaped(radar__targets__all__min_sinr_db=70, waveform__pulse=False,
                           **keys)
            summary = self.play(self.open(world, max_frames=30, radio_block=True), 30)
            sent = summary["transmitter"]
            good = sum(user["frames_ok"] for user in summary["users"])
            self.assertLess(max(sent["reachable_sinr_db"]), 70)
            return good / sum(sent["frames_served"]), sent["floor_limit"]

        self.assertEqual(good_share(), (0, "power"))
        share, limit = good_share(waveform__priority="users")
        self.assertGreater(share, 0.9)
        self.assertEqual(limit, "users")

    def test_a_wrong_priority_is_refused(self):
        for keywords, cause in (
                ({"priority": "both"}, "priority.*users.*radar"),
                ({"priority": "users", "objective": "zf_distance"}, "mui")):
            with self.assertRaisesRegex(ValueError, cause):
                drip.transmitter(room_frame(), 2, **keywords)

    def test_the_pacer_is_told_all_of_the_thread_s_time(self):
        """The kernel's account of the thread is the reference; neither is a speed."""
        with office(method="zf") as link:
            def times_after(n_frames):
                for _ in range(n_frames):
                    for _ in range(200):  # work that is no part of any design
                        post(link.transmitter, "scene", pmt.to_pmt({"noise_db": -30}))
                    link.step()
                link.counts()
                return np.array([link.transmitter.reading().work_s,
                                 thread_seconds("frame_trans")])

            before = times_after(5)
            told_s, spent_s = times_after(60) - before
        self.assertAlmostEqual(told_s / spent_s, 1, delta=0.08)


if __name__ == "__main__":
    gr_unittest.run(qa_priority)
