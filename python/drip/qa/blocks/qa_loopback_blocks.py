# SPDX-License-Identifier: GPL-3.0-or-later
"""The generator with every simulation block behind it."""

import numpy as np
import pmt
from gnuradio import drip, gr_unittest
from numpy.testing import assert_allclose, assert_array_equal
from stream_rig import Rig, data, wait_until


def paper_scene(angle_deg=10):
    targets = [drip.target(angle_deg, 0, 20), drip.target(30, 0, 20)]
    return drip.scene(targets, [drip.interferer(-50)], -40)


class Loopback(Rig):
    def __init__(self, n_blocks, repeat=False, design=None, **channel):
        super().__init__()
        points = drip.constellation("16qam").points
        symbols = np.random.default_rng(1).choice(points, (4, 7 * n_blocks))
        self.generator = drip.sequence_generator(n_users=4, n_tx=12, **(design or {}))
        self.hpa = drip.hpa(n_channels=12, level_db=(design or {}).get("papr_db", 2.5))
        self.channel = drip.multiuser_channel(**channel)
        self.radar = drip.radar_scene(scene=paper_scene())
        self.link = drip.link_meter(n_users=4)
        self.sinr = drip.sinr_estimator(n_targets=2, follow_scene_tags=True)

        sent = self.sources(symbols, repeat=repeat)
        self.designed = self.wire(sent, self.generator, 12)
        self.amplified = self.wire(self.designed, self.hpa, 12)
        received = self.wire(self.amplified, self.channel, 4)
        self.wire(self.wire(received, drip.user_equalizer(4), 4) + sent, self.link)
        self.wire(self.wire(self.amplified, self.radar, 7) + self.designed, self.sinr)
        self.msg_connect(self.channel, "channel", self.generator, "channel")
        self.msg_connect(self.radar, "scene", self.generator, "scene")

    def run_on(self, n_symbols):
        goal = self.link.reading().n_symbols + n_symbols
        wait_until(lambda: self.link.reading().n_symbols >= goal)


# With no limit that binds, any error at the users comes from a stale channel or gain.
# The high SNR makes the automatic gain so low that the power limit does not bind either.
UNLIMITED = dict(papr_db=19, epsilon=2, snr_db=100)


class qa_loopback_blocks(gr_unittest.TestCase):
    def test_measured_sinr_is_the_designers_prediction(self):
        loop = Loopback(10000)
        sinks = loop.record(loop.designed)
        loop.finish()
        reading = loop.sinr.reading()
        self.assertEqual(reading.n_blocks, 10000)
        array = drip.array_geometry(12, 7)
        designed = np.hsplit(data(sinks) / np.sqrt(84), 10000)
        sinr_db = np.array([drip.sinr_db(array, paper_scene(), x) for x in designed])
        expected = 10 * np.log10(np.mean(10 ** (sinr_db / 10), 0))
        assert_allclose(reading.predicted_db, expected, atol=0.01)
        assert_allclose(reading.measured_db, expected, atol=0.5)

    def test_a_clipper_at_the_papr_limit_changes_no_sample(self):
        for papr_db, level_db in ((0, 0), (1, 1), (2.5, 2.5), (2.5, 3), (2.5, 2.49)):
            loop = Loopback(2000, design=dict(papr_db=papr_db))
            loop.hpa.set_level_db(level_db)
            before, after = loop.record(loop.designed), loop.record(loop.amplified)
            loop.finish()
            if level_db >= papr_db:
                assert_array_equal(data(before), data(after))
            self.assertEqual(loop.hpa.clipped_share() > 0, level_db < papr_db)

    def test_perfect_csi_holds_through_fades(self):
        for perfect in (True, False):
            loop = Loopback(
                20000, design=UNLIMITED, snr_db=None, fade_len=3000, perfect_csi=perfect
            )
            fades = loop.listen(loop.channel, "channel")
            loop.finish()
            self.assertGreater(fades.num_messages(), 3)
            self.assertEqual(loop.link.reading().symbol_error_rate == 0, perfect)

    def test_receivers_stay_right_through_updates_locks_and_bad_messages(self):
        loop = Loopback(1000, True, UNLIMITED, model="rician", snr_db=None, fade_len=5000)
        loop.msg_connect(loop.radar, "scene", loop.channel, "scene")
        loop.start()
        for angle_deg in range(-30, 20, 10):
            loop.radar.set_scene(paper_scene(angle_deg))
            loop.generator.set_gain(0.1 + angle_deg / 1000)
            for block in (loop.radar, loop.channel, loop.sinr):
                block._post(pmt.intern("scene"), pmt.to_pmt({"noise_db": "loud"}))
            loop.run_on(20000)
        loop.stop()
        loop.wait()
        self.assertEqual(loop.link.reading().symbol_error_rate, 0)
        reading = loop.sinr.reading()
        assert_allclose(reading.measured_db, reading.predicted_db, atol=0.5)
        for block in (loop.radar, loop.channel, loop.sinr):
            self.assertEqual(block.bad_messages(), 5)

        loop.sinr.reset()
        loop.start()
        loop.run_on(30000)
        loop.lock()
        loop.unlock()
        loop.run_on(30000)
        loop.stop()
        loop.wait()
        reading = loop.sinr.reading()
        assert_allclose(reading.measured_db, reading.predicted_db, atol=0.5)


if __name__ == "__main__":
    gr_unittest.run(qa_loopback_blocks)
