# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated multipath channel, and the wideband equaliser and meters behind it."""

import unittest

import numpy as np
import pmt
from design_oracle import DATA, db, paper_scene, symbols
from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip.link.testbed import running
from hypothesis import given, settings, strategies
from long_tests import LONG
from scipy import signal
from stream_rig import Rig, data, gaussian, messages, tag, through, wait_until
from wideband_oracle import (ROOM_SUBCARRIERS, designer, measured_responses, multipath,
                             samples_of, zf_gain)
from wideband_rig import (ROOM, convolved, evm_db, joined, loopback, post,
                          response_in, response_message, response_of, streams_of)

K = len(ROOM_SUBCARRIERS)
SPREAD = dict(delay_spread_s=30e-9, samp_rate=50e6)


def qam(n_symbols, n_users=2):
    return symbols(np.random.default_rng(1), "16qam", n_users, n_symbols)


def noiseless(**keywords):
    return drip.multiuser_channel(2, 4, snr_db=None, **{**ROOM, **keywords})


def update(offset, response):
    fields = pmt.to_pmt(dict(gain=1.0, stream_gain=1.0, sequence=0))
    named = pmt.dict_add(fields, pmt.intern("channel"), response_message(response))
    return tag(offset, "drip_update", named)


class qa_multipath_model(gr_unittest.TestCase):
    def test_drawn_paths_have_unit_power_and_the_stated_spread(self):
        for model, spread, sight in (("rayleigh", 1.5, 0), ("rayleigh", 0.4, 0),
                                     ("rician", 4, 0.8)):
            made = drip.downlink_channel(32, 64, model, k_factor_db=db(4), samp_rate=1e6,
                                         delay_spread_s=spread * 1e-6)
            powers = np.mean(np.abs(made.taps()) ** 2, axis=(1, 2))
            self.assertAlmostEqual(powers.sum(), 1, delta=0.05)
            powers[0] -= sight
            delays = np.arange(len(powers))
            found = np.sqrt(np.cov(delays, aweights=powers, bias=True))
            self.assertAlmostEqual(found / spread, 1, delta=0.05)

    def test_every_tap_fades_with_the_correlation(self):
        made = drip.downlink_channel(32, 64, correlation=0.6, **SPREAD)
        before = made.taps()
        made.fade()
        for old, new in zip(before, made.taps()):
            self.assertAlmostEqual(np.vdot(old, new) / np.vdot(old, old), 0.6, delta=0.07)

    def test_the_response_is_the_transform_of_the_taps(self):
        made = drip.downlink_channel(2, 4, **SPREAD, **ROOM)
        np.testing.assert_allclose(made.channel(), response_of(made.taps(), **ROOM),
                                   atol=1e-9)
        np.testing.assert_allclose(made.response([3, -8], 16),
                                   response_of(made.taps(), [3, -8], 16), atol=1e-9)

    @settings(max_examples=40, deadline=None, derandomize=True, database=None)
    @given(strategies.lists(strategies.integers(-16, 15), min_size=1, unique=True))
    def test_tones_meet_any_measured_response(self, subcarriers):
        response = gaussian(1, len(subcarriers), 2, 3)
        spectrum = gaussian(2, 3, len(subcarriers))
        made = drip.downlink_channel(2, 3, channel=response, subcarriers=subcarriers,
                                     block_len=32)
        received = made.propagate(np.tile(samples_of(spectrum, subcarriers, 32), 4))
        heard = np.einsum("kpn,nk->pk", response, spectrum)
        expected = samples_of(heard, subcarriers, 32)
        np.testing.assert_allclose(received[:, 64:96], expected, atol=2e-5)

    def test_bad_settings_name_their_cause(self):
        taps = gaussian(1, 3, 2, 4)
        for keywords, cause in (
            (dict(delay_spread_s=1e-8), "samp_rate"),
            (dict(delay_spread_s=30, samp_rate=50e6), "delay_spread_s"),
            (dict(taps=taps, **SPREAD), "no delay_spread_s"),
            (dict(taps=taps, channel=taps[0]), "one of"),
            (dict(taps=taps, model="rician"), "model"),
            (dict(taps=taps[0]), "n_taps"),
            (dict(taps=taps * np.nan), "finite"),
            (dict(channel=taps), "needs subcarriers"),
            (dict(channel=taps, **ROOM), "208 subcarriers"),
            (dict(subcarriers=[1, 2]), "block_len"),
            (dict(block_len=64), "give subcarriers"),
        ):
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                drip.multiuser_channel(2, 4, **keywords)


class qa_multipath_block(gr_unittest.TestCase):
    def test_it_convolves_however_the_stream_is_cut(self):
        taps = gaussian(1, 70, 2, 3)
        for band, length in (({}, 3000), (ROOM, 3000), (ROOM, 50)):
            x = gaussian(2, 3, length)
            runs = [through(drip.multiuser_channel(2, 3, taps=taps, snr_db=None, **band),
                            x, 2, max_items=most) for most in (10**6, 37)]
            np.testing.assert_allclose(runs[0], convolved(taps, x), atol=1e-4)
            np.testing.assert_array_equal(*runs)

    def test_snr_counts_the_noise_on_the_subcarriers(self):
        block = drip.multiuser_channel(2, 4, snr_db=20, **SPREAD, **ROOM)
        noise = through(block, np.zeros((4, 1 << 15)), 2)
        bins = np.fft.fft(noise.reshape(2, -1, 256))[..., ROOM_SUBCARRIERS] / 256
        in_band = np.mean(np.sum(np.abs(bins) ** 2, axis=-1))
        arriving = 4 * np.mean(np.abs(block.channel()) ** 2)
        self.assertAlmostEqual(db(arriving / in_band), 20, delta=0.1)
        self.assertAlmostEqual(db(block.noise_power() * K / 256 / in_band), 0, delta=0.1)

    def test_each_fade_is_published_and_acts_on_the_samples_sent_in_it(self):
        block = drip.multiuser_channel(1, 1, fade_len=500, snr_db=None, **SPREAD,
                                       subcarriers=range(-16, 16), block_len=32)
        x = gaussian(1, 1, 1500)
        rig = Rig()
        sinks = rig.record(rig.wire(rig.sources(x), block, 1))
        store = rig.listen(block, "channel")
        rig.finish(123)
        self.assertEqual(store.num_messages(), 3)
        expected = 0
        for fade, message in enumerate(messages(store)):
            taps = np.fft.ifft(np.fft.ifftshift(response_in(message), 0), axis=0)
            expected += convolved(taps, x * (np.arange(1500) // 500 == fade))
        np.testing.assert_allclose(data(sinks), expected, atol=1e-5)

    def test_with_perfect_csi_a_response_waits_for_its_tag(self):
        taps = gaussian(1, 2, 5, 1, 1)
        band = dict(subcarriers=range(-8, 8), block_len=16)
        first, second = (np.complex64(response_of(each, **band)) for each in taps)
        block = drip.multiuser_channel(1, 1, channel=first, snr_db=None, **band)
        post(block, "channel", response_message(second))
        x = gaussian(2, 1, 200)
        received = through(block, x, 1, [update(0, first), update(120, second)])
        early = np.arange(200) < 120
        np.testing.assert_allclose(
            received, convolved(taps[0], x * early) + convolved(taps[1], x * ~early),
            atol=1e-5)

    def test_a_channel_source_publishes_responses(self):
        stack = np.complex64(gaussian(1, 2, K, 2, 4))
        source, block = drip.channel_source(stack), drip.multiuser_channel(2, 4, **ROOM)
        rig = Rig()
        rig.msg_connect(source, "channel", block, "channel")
        pace = blocks.throttle(gr.sizeof_gr_complex, 1e5)
        rig.connect(blocks.null_source(gr.sizeof_gr_complex), pace)
        rig.record(rig.wire([pace] * 4, block, 2))
        with running(rig):
            for response in stack:
                wait_until(lambda: np.array_equal(block.channel(), response))
                post(source, "next", pmt.PMT_T)


class qa_wideband_loopback(gr_unittest.TestCase):
    def test_a_prefix_that_is_too_short_shows(self):
        taps = gaussian(1, 17, 2, 4)
        sent = qam(12 * K)
        gain = 0.6 * zf_gain(response_of(taps, **ROOM))
        long, short = (
            evm_db(loopback(sent, noiseless(taps=taps), lengths=dict(prefix_len=prefix),
                            gain=gain, stop_evm_db=-45), sent)
            for prefix in (32, 4))
        self.assertLess(long, -40)
        self.assertGreater(short, -22)

    def test_the_window_follows_each_users_bulk_delay(self):
        taps = gaussian(2, 9, 2, 4)
        sent = qam(12 * K)
        for delays in ((-50, 0), (70, 150)):
            response = np.concatenate(
                [response_of(taps[:, [user]], **ROOM, first_delay=delay)
                 for user, delay in enumerate(delays)], axis=1)
            received = loopback(sent, noiseless(channel=response), stop_evm_db=-45,
                                gain=0.6 * zf_gain(response))
            self.assertEqual(received.shape, sent.shape)
            # Such delays carry parts of the first and last block out of the stream.
            self.assertLess(evm_db(received[:, K:-K], sent[:, K:-K]), -38)

    def test_fades_cost_nothing_with_perfect_csi(self):
        sent = qam(300 * K)
        channel = noiseless(fade_len=1000, **SPREAD)
        before = channel.channel()
        received = loopback(sent, channel, snr_db=35)
        self.assertFalse(np.allclose(channel.channel(), before))
        self.assertLess(evm_db(received[:, :-K], sent[:, :-K]), -27)

    def test_noise_gives_the_evm_that_the_designer_expects(self):
        sent = qam(40 * K)
        channel = drip.multiuser_channel(2, 4, snr_db=15, **SPREAD, **ROOM)
        gain = 0.6 * zf_gain(channel.channel())
        noise = np.mean(np.abs(channel.channel()) ** 2) / K / 10 ** 1.5
        received = loopback(sent, channel, gain=gain, stop_evm_db=-40)
        self.assertAlmostEqual(evm_db(received, sent), db(noise / gain**2), delta=0.2)

    def test_the_longest_blocks_do_not_stall_a_link_meter(self):
        band = dict(subcarriers=np.r_[-2000:2000], block_len=4096)
        response = response_of(gaussian(1, 1, 1, 2), **band, first_delay=2900)
        generator = drip.sequence_generator(1, n_tx=2, papr_db=6, epsilon=2,
                                            prefix_len=64, channel=response, **band)
        channel = drip.multiuser_channel(1, 2, channel=response, snr_db=None, **band)
        meter = drip.link_meter(1, interval=7 * 4000)
        rig = Rig()
        sources = rig.sources(qam(8 * 4000, 1))
        users = rig.wire(rig.wire(sources, generator, 2), channel, 1)
        equalizer = drip.user_equalizer(1, prefix_len=64, **band)
        rig.wire(rig.wire(users, equalizer, 1) + sources, meter)
        store = rig.listen(meter, "metrics")
        rig.finish()
        self.assertEqual(meter.reading().n_symbols, 8 * 4000)
        evm = pmt.dict_ref(messages(store)[0], pmt.intern("evm_db"), pmt.PMT_NIL)
        self.assertLess(pmt.to_double(evm), -25)

    def test_the_equaliser_starts_a_block_at_a_tag(self):
        spectra = gaussian(1, 3, 1, K)
        stream = joined(samples_of(spectra, ROOM_SUBCARRIERS, 256), 32, 16)
        value = pmt.to_pmt(dict(gain=1.0, stream_gain=2.0, sequence=0))
        block = drip.user_equalizer(1, "mmse", 1.0, **ROOM)
        tags = [tag(100, "drip_update", value), update(388, gaussian(1, 5, 1, 4))]
        received = through(block, np.c_[np.ones((1, 100)), stream], 1, tags)
        np.testing.assert_allclose(received, streams_of(spectra) * 2 / 5, atol=1e-5)
        self.assertEqual(block.bad_tags(), 1)

    @unittest.skipUnless(DATA, "DRIP_TEST_DATA is not set")
    def test_measured_packets(self):
        k, responses = measured_responses()
        band = dict(subcarriers=k, block_len=256)
        for response in responses:
            made = drip.downlink_channel(2, 4, channel=response, **band)
            found = response_of(made.taps(), **band, first_delay=made.first_delay())
            self.assertLess(evm_db(found, response), -100)
        sent = qam(9 * len(k))
        for response in responses[::1 if LONG else 31]:
            received = loopback(sent, noiseless(channel=response, **band), band,
                                gain=zf_gain(response) * 10 ** (-2 / 20))
            self.assertLess(evm_db(received[:, :-len(k)], sent[:, :-len(k)]), -24)


class qa_wideband_meters(gr_unittest.TestCase):
    def setUp(self):
        rng = np.random.default_rng(1)
        made = designer(multipath(rng, ROOM_SUBCARRIERS, 256, 2, 4), ROOM_SUBCARRIERS,
                        paper_scene())
        self.result = made.design(symbols(rng, "16qam", 200, 2, K))
        self.stream = joined(self.result.x * 32, 32, 16)

    def test_the_papr_meter_leaves_the_prefix_out(self):
        self.stream[:, 31::288] = 10
        meter = drip.papr_meter(4, 256, 1000, prefix_len=32)
        through(meter, self.stream, 0, max_items=101)
        self.assertEqual(meter.reading().n_blocks, 200)
        self.assertAlmostEqual(meter.reading().papr_db, self.result.papr_db.max(), 3)
        self.assertAlmostEqual(meter.reading().mean_power_db, 0, 3)

    def test_the_sinr_behind_the_radar_scene_is_the_designers(self):
        radar = dict(n_tx=4, n_rx=4, block_len=256, prefix_len=32, scene=paper_scene())
        meter = drip.sinr_estimator(**radar, n_targets=2)
        rig = Rig()
        sent = rig.sources(self.stream)
        both = rig.wire(sent, drip.radar_scene(**radar), 4) + sent
        rig.wire(both, meter)
        beamformer = drip.receive_beamformer(**radar, n_targets=2)
        beams = rig.record(rig.wire(both, beamformer, 2))
        rig.finish(101)
        expected = db(np.mean(10 ** (self.result.sinr_db / 10), axis=0))
        np.testing.assert_allclose(meter.reading().predicted_db, expected, atol=0.02)
        np.testing.assert_allclose(meter.reading().measured_db, expected, atol=1)
        np.testing.assert_allclose(np.abs(data(beams)), np.ones((2, 200)), atol=0.1)

    def test_the_aclr_meter_sees_between_the_samples(self):
        # Abrupt joins overshoot between the samples, and leak.
        stream = joined(self.result.x * 32, 32, 0)
        points = signal.resample(stream, 4 * stream.shape[1], axis=1)
        power = np.abs(points) ** 2
        meter = drip.aclr_meter(4, 256, 209, 225, interpolation=4)
        through(meter, stream, 0, max_items=1001)
        self.assertAlmostEqual(meter.reading().peak_db,
                               db(np.quantile(power, 1 - 1e-4) / power.mean()), delta=0.1)
        k = np.fft.fftfreq(points.shape[1], 1 / 1024)
        spectrum = np.sum(np.abs(np.fft.fft(points)) ** 2, axis=0)
        above, own = (spectrum[np.abs(k - centre) < 104.5].sum() for centre in (225, 0))
        self.assertAlmostEqual(meter.reading().upper_db, db(above / own), delta=1)


if __name__ == "__main__":
    gr_unittest.main()
