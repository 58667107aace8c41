# SPDX-License-Identifier: GPL-3.0-or-later
"""The amplifier, channel, equaliser, link and PAPR meters, and the message sources."""

import numpy as np
import pmt
from gnuradio import blocks, drip, gr_unittest
from gnuradio.drip import grc_support
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from stream_rig import Rig, data, gaussian, messages, tag, through, wait_until


def matrix_in(message):
    header, values = pmt.to_python(pmt.car(message)), pmt.to_python(pmt.cdr(message))
    return values.reshape(header["n_users"], header["n_tx"])


def update(offset, stream_gain):
    value = dict(gain=1.0, stream_gain=stream_gain, sequence=0)
    return tag(offset, "drip_update", pmt.to_pmt(value))


class qa_downlink_blocks(gr_unittest.TestCase):
    def test_the_clipper_keeps_the_phase_and_counts(self):
        x = gaussian(1, 3, 20000)
        rig, hpa = Rig(), drip.hpa(n_channels=3, level_db=2, interval=5000)
        sinks = rig.record(rig.wire(rig.sources(x), hpa, 3))
        store = rig.listen(hpa, "metrics")
        rig.finish()
        above = abs(x) > 10**0.1
        assert_allclose(data(sinks), np.where(above, x / abs(x) * 10**0.1, x), rtol=1e-5)
        self.assertAlmostEqual(hpa.clipped_share(), above.mean(), 4)
        shares = [pmt.to_python(each)["clipped_share"] for each in messages(store)]
        assert_allclose(shares, above.reshape(3, 4, -1).mean((0, 2)), atol=1e-4)

    def test_a_given_channel_and_its_noise(self):
        h, x = 1e-3 * gaussian(2, 2, 5), gaussian(3, 5, 40000)
        channel = drip.multiuser_channel(n_users=2, n_tx=5, channel=h, snr_db=13)
        noise = through(channel, x, 2) - h @ x
        expected = 5 * np.mean(abs(h) ** 2) / 10**1.3
        assert_allclose(np.cov(noise) / expected, np.eye(2), atol=0.03)

    @settings(max_examples=12, deadline=None, derandomize=True, database=None)
    @given(st.integers(1, 9), st.integers(1, 300), st.integers(1, 700), st.booleans())
    def test_each_fade_is_the_matrix_published(self, n_tx, fade_len, max_items, rician):
        x = gaussian(4, n_tx, 3 * fade_len)
        model = "rician" if rician else "rayleigh"
        rig = Rig()
        channel = drip.multiuser_channel(2, n_tx, model, snr_db=None, fade_len=fade_len)
        sinks = rig.record(rig.wire(rig.sources(x), channel, 2))
        store = rig.listen(channel, "channel")
        rig.finish(max_items)
        fades = [matrix_in(each) for each in messages(store)]
        self.assertEqual(len({each.tobytes() for each in fades}), 3)
        expected = np.hstack([h @ part for h, part in zip(fades, np.hsplit(x, 3))])
        assert_allclose(data(sinks), expected, atol=1e-5)

    def test_the_equalizer_follows_the_tags(self):
        tags = [update(10, 2.0), update(20, float("nan")), update(9000, 0.5)]
        gain = np.repeat([4, 2, 0.5], [10, 8990, 1000])
        y = gaussian(5, 2, gain.size)
        for method, weight in (("zf", 1 / gain), ("mmse", gain / (gain**2 + 0.3))):
            equalizer = drip.user_equalizer(2, method, noise_power=0.3, stream_gain=4)
            assert_allclose(through(equalizer, y, 2, tags), y * weight, rtol=1e-5)
            self.assertEqual(equalizer.bad_tags(), 2)

    def test_the_link_meter(self):
        points = drip.constellation("16qam").points
        index = np.random.default_rng(6).integers(16, size=(2, 25000))
        sent = points[index]
        received = sent + gaussian(7, *sent.shape) * [[0.1], [0.3]]
        rig, meter = Rig(), drip.link_meter(n_users=2, interval=10000)
        outputs = rig.wire(rig.sources([*received, *sent]), meter, 1)
        evm = rig.record(outputs, blocks.vector_sink_f)
        rig.finish()
        error, power = abs(received - sent) ** 2, abs(sent) ** 2
        wrong = abs(received[..., None] - points).argmin(-1) != index
        reading = meter.reading()
        self.assertEqual(reading.user_symbol_errors, list(wrong.sum(1)))
        rate = np.log2(1 + power.sum(1) / error.sum(1)).sum()
        self.assertAlmostEqual(reading.sum_rate, rate, 4)
        parts = (np.s_[:, :10000], np.s_[:, 10000:20000])
        expected = [10 * np.log10(error[i].sum() / power[i].sum()) for i in parts]
        assert_allclose(evm[0].data(), expected, atol=1e-3)

    def test_the_papr_meter(self):
        for block_len, max_items in ((7, 5), (4096, 100000)):
            x = gaussian(8, 3, 7 * 4096)
            x[1, 3] = np.nan
            rig, meter = Rig(), drip.papr_meter(3, block_len, interval=5000)
            rig.wire(rig.sources(x), meter)
            rig.finish(max_items)
            power = abs(x.reshape(3, -1, block_len)[:, 1:]) ** 2
            papr_db = 10 * np.log10(power.max((0, 2)) / power.mean((0, 2)))
            own_db = 10 * np.log10(power.max(2) / power.mean(2))
            reading = meter.reading()
            self.assertEqual(reading.n_blocks, papr_db.size)
            self.assertAlmostEqual(reading.papr_db, papr_db.max(), 3)
            self.assertAlmostEqual(reading.antenna_papr_db, own_db.max(), 3)
            # Within 0.001 dB, a block counts as on a level rather than above it.
            ccdf = (papr_db[:, None] - 1e-3 > reading.levels_db).mean(0)
            assert_allclose(reading.ccdf, ccdf, atol=1e-3)

    def test_the_sources_publish_at_the_start_and_on_change(self):
        stack = gaussian(9, 3, 2, 4).astype(np.complex64)
        rig = Rig()
        channels = drip.channel_source(stack)
        scenes = drip.scene_source(drip.scene([drip.target(5)]))
        heard, seen = rig.listen(channels, "channel"), rig.listen(scenes, "scene")
        rig.start()
        for _ in range(3):
            channels._post(pmt.intern("next"), pmt.PMT_T)
        columns = dict(angle_deg=[7, 9], power_db=-3)
        scenes.set_scene(grc_support.scene_from_columns(columns, {"angle_deg": []}, -20))
        wait_until(lambda: heard.num_messages() == 4 and seen.num_messages() == 2)
        rig.stop()
        rig.wait()
        assert_array_equal([matrix_in(m) for m in messages(heard)], stack[[0, 1, 2, 0]])
        first, second = map(pmt.to_python, messages(seen))
        assert_array_equal(first["target_angles_deg"], [5])
        assert_array_equal(second["target_powers_db"], [-3, -3])

    def test_bad_arguments_are_named(self):
        for name, make in (
            ("n_channels", lambda: drip.hpa(0)),
            ("model", lambda: drip.hpa(1, "tube")),
            ("level_db", lambda: drip.hpa(1).set_level_db(np.nan)),
            ("channel is 2 by 2", lambda: drip.multiuser_channel(channel=np.eye(2))),
            ("snr_db", lambda: drip.multiuser_channel(snr_db=np.nan)),
            ("fade_len", lambda: drip.multiuser_channel(fade_len=-1)),
            ("method", lambda: drip.user_equalizer(1, "ml")),
            ("interval", lambda: drip.link_meter(1, interval=0)),
            ("block_len", lambda: drip.papr_meter(1, 0)),
            ("finite", lambda: drip.channel_source([[np.inf]])),
            ("number of channels", lambda: drip.channel_source(np.zeros((0, 2, 2)))),
        ):
            with self.assertRaisesRegex(ValueError, name):
                make()


if __name__ == "__main__":
    gr_unittest.run(qa_downlink_blocks)
