# SPDX-License-Identifier: GPL-3.0-or-later
"""The sequence generator with subcarriers: prefixes, joins, updates and tags."""

import unittest

import numpy as np
import pmt
from design_oracle import DATA, db, symbols
from gnuradio import drip, gr_unittest
from hypothesis import given, settings, strategies
from long_tests import LONG
from scipy import signal
from stream_rig import Rig, data, gaussian, messages, tag, through, wait_until
from wideband_oracle import (ROOM_SUBCARRIERS, designer, errors_of, measured_responses,
                             multipath, spectrum_of, zf_gain)
from wideband_rig import (LIMITS, ROOM, joined, post, response_in, response_message,
                          send_in_turn, streams_of)

K = len(ROOM_SUBCARRIERS)


def room_case(seed, n_blocks):
    rng = np.random.default_rng(seed)
    return (multipath(rng, ROOM_SUBCARRIERS, 256, 2, 4),
            symbols(rng, "16qam", n_blocks, 2, K))


def generator(**keywords):
    return drip.sequence_generator(2, **{**ROOM, **LIMITS, **keywords})


def levels_db(stream, stride, prefix):
    """Exceeded once in 10,000 at 8 points per sample: anywhere, and in the prefixes."""
    power = np.abs(signal.resample(stream, 8 * stream.shape[1], axis=1)) ** 2
    # From the last sample of one block to the first of the next.
    in_prefix = (np.arange(power.shape[1]) + 8) % (8 * stride) <= 8 * (prefix + 1)
    return [db(np.quantile(part, 1 - 1e-4) / power.mean())
            for part in (power, power[:, in_prefix])]


def leakage_db(stream, block_len):
    """Wi-Fi's raster: the power on the same 245 subcarriers 256 away, over our own."""
    k, power = signal.welch(stream, block_len, "blackmanharris", 16 * block_len,
                            detrend=False, return_onesided=False)
    distance = np.abs(k)
    own = power[:, distance <= 122.5].sum()
    return max(db(power[:, (side * k >= 133.5) & (distance <= 378.5)].sum() / own)
               for side in (-1, 1))


class qa_wideband_generator(gr_unittest.TestCase):
    def test_it_sends_the_designers_blocks_however_the_stream_is_cut(self):
        response, sent = room_case(1, 11)
        x = designer(response, ROOM_SUBCARRIERS).design(sent).x * np.sqrt(4 * 256)
        first = through(generator(channel=response), streams_of(sent), 4)
        np.testing.assert_allclose(first, joined(x, 32, 16), atol=2e-6)
        self.assertLessEqual(np.abs(first).max() ** 2, 10 ** 0.3 * (1 + 1e-6))
        for threads, max_items in ((1, 1), (2, 700), (3, 10**6)):
            again = through(generator(channel=response, threads=threads),
                            streams_of(sent), 4, max_items=max_items)
            np.testing.assert_array_equal(again, first)

    @settings(max_examples=40, deadline=None, derandomize=True, database=None)
    @given(strategies.lists(strategies.integers(0, 16), min_size=2, max_size=2))
    def test_joins_keep_the_peak_and_the_blocks(self, lengths):
        crossfade, prefix = sorted(lengths)
        x = np.exp(1j * np.angle(gaussian(prefix, 3, 2, 16))).astype(np.complex64)
        stream = drip.add_prefix(x, prefix, crossfade)
        np.testing.assert_allclose(stream, joined(x, prefix, crossfade), atol=1e-6)
        self.assertLessEqual(np.abs(stream).max(), 1 + 1e-6)
        np.testing.assert_array_equal(stream.reshape(2, 3, -1)[..., prefix:],
                                      x.swapaxes(0, 1))

    def test_tags_keep_their_place_in_a_block(self):
        response, sent = room_case(2, 3)
        marks = [tag(offset, "mark", pmt.PMT_T) for offset in (0, K, K + 69, 3 * K - 1)]
        rig = Rig()
        antennas = rig.wire(rig.sources(streams_of(sent), marks),
                            generator(channel=response), 4)
        sinks = rig.record(antennas)
        back = rig.record(rig.wire(antennas[:2], drip.user_equalizer(2, **ROOM), 2))
        rig.finish(300)
        for sink, expected in ((sinks[3], [0, 288, 288 + 96, 3 * 288 - 1]),
                               (back[1], [mark.offset for mark in marks])):
            self.assertEqual([each.offset for each in sink.tags()
                              if str(each.key) == "mark"], expected)

    def test_each_update_is_tagged_where_its_first_prefix_starts(self):
        responses = np.array([room_case(seed, 1)[0] for seed in range(3)])
        sent = room_case(3, 6)[1]
        sinks = send_in_turn(generator(), responses, [0.02, 0.03, 0.04], streams_of(sent))
        # The channel and the gain may arrive in separate calls; the last tag holds.
        updates = {each.offset: each.value for each in sinks[2].tags()}
        self.assertEqual(list(updates), [0, 576, 1152])
        for value, response, gain in zip(updates.values(), responses, (0.02, 0.03, 0.04)):
            named = pmt.dict_ref(value, pmt.intern("channel"), pmt.PMT_NIL)
            np.testing.assert_allclose(response_in(named), response, atol=1e-6)
            scale = pmt.dict_ref(value, pmt.intern("stream_gain"), pmt.PMT_NIL)
            self.assertAlmostEqual(pmt.to_double(scale), gain * 32)

    def test_stop_evm_db_by_keyword_setter_and_message(self):
        response, sent = room_case(4, 4)
        gain = 0.7 * zf_gain(response)

        def reported_db(change, **keywords):
            block = generator(channel=response, gain=gain, metrics_interval=4, **keywords)
            change(block)
            rig = Rig()
            rig.record(rig.wire(rig.sources(streams_of(sent)), block, 4))
            store = rig.listen(block, "metrics")
            rig.finish()
            return pmt.to_python(messages(store)[0])["evm_db"]

        def command(value):
            return lambda block: post(block, "cmd", pmt.to_pmt({"stop_evm_db": value}))

        usual = reported_db(lambda _: None)
        fine = reported_db(lambda _: None, stop_evm_db=-45)
        self.assertLess(fine, usual - 6)
        self.assertEqual(reported_db(lambda block: block.set_stop_evm_db(-45)), fine)
        self.assertEqual(reported_db(command(-45)), fine)
        self.assertEqual(reported_db(command(None), stop_evm_db=-45), usual)

    def test_max_evm_db_and_resolved_scenes_by_keyword_setter_and_message(self):
        response, sent = room_case(4, 4)
        pair = [drip.target(angle_deg, min_sinr_db=90) for angle_deg in (10, 11)]

        def reported(change, **keywords):
            block = generator(channel=response, gain=0.5 * zf_gain(response),
                              scene=drip.scene(pair), metrics_interval=4, **keywords)
            change(block)
            rig = Rig()
            rig.record(rig.wire(rig.sources(streams_of(sent)), block, 4))
            store = rig.listen(block, "metrics")
            rig.finish()
            return pmt.to_python(messages(store)[0])

        def posting(port, **fields):
            return lambda block: post(block, port, pmt.to_pmt(fields))

        limited = reported(lambda _: None, max_evm_db=-20)
        self.assertLessEqual(limited["evm_db"], -20)
        for change in (lambda block: block.set_max_evm_db(-20),
                       posting("cmd", max_evm_db=-20)):
            self.assertEqual(reported(change)["evm_db"], limited["evm_db"])
        lifted = reported(posting("cmd", max_evm_db=None), max_evm_db=-20)
        self.assertGreater(lifted["evm_db"], -15)
        for flag in (True, 1, [1.0]):  # the last is a recording's
            apart = reported(posting("scene", resolved=flag), max_evm_db=-20)
            self.assertGreater(min(apart["sinr_db"]), max(limited["sinr_db"]) + 3)

    def test_a_flat_message_serves_and_a_misfit_is_dropped(self):
        response, sent = room_case(5, 2)
        block = generator()
        flat = pmt.cons(pmt.to_pmt({"n_users": 2, "n_tx": 4}),
                        pmt.init_c32vector(8, response[0].ravel()))
        for message in (flat, response_message(response[1:])):
            post(block, "channel", message)
        given_flat = generator(channel=np.complex64(response[0]))
        expected = through(given_flat, streams_of(sent), 4)
        np.testing.assert_array_equal(through(block, streams_of(sent), 4), expected)
        wait_until(lambda: block.bad_messages() == 1)

    def test_bad_settings_name_their_cause(self):
        response = room_case(6, 1)[0]
        for keywords, cause in (
            (dict(prefix_len=257), "prefix_len"),
            (dict(prefix_len=8, crossfade_len=9), "crossfade_len"),
            (dict(channel=response[1:]), "208 subcarriers"),
            (dict(channel=response[:, :1]), "n_users"),
            (dict(subcarriers=None, prefix_len=8), "give subcarriers"),
            (dict(subcarriers=None, channel=response), "without subcarriers"),
        ):
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                generator(**keywords)


@unittest.skipUnless(DATA, "DRIP_TEST_DATA is not set")
class qa_measured_packets(gr_unittest.TestCase):
    """Every packet of the measured 80 MHz channel, by the generator's message port."""

    def send(self, block_len, n_blocks, **keywords):
        k, responses = measured_responses()
        sent = symbols(np.random.default_rng(1), "16qam", 93, n_blocks, 2, len(k))
        gains = [zf_gain(each) * 10 ** (-2 / 20) for each in responses]
        block = generator(subcarriers=k, block_len=block_len, **keywords)
        stream = data(send_in_turn(block, responses, gains,
                                   streams_of(sent.reshape(-1, 2, len(k)))))
        prefix = block.prefix_len()
        x = stream.reshape(4, 93, n_blocks, -1)[..., prefix:].transpose(1, 2, 0, 3)
        spectra = spectrum_of(x, k) / np.sqrt(4 * block_len)
        evm = [(np.linalg.norm(errors_of(h, each, g * s)) / np.linalg.norm(g * s)) ** 2
               for h, each, g, s in zip(responses, spectra, gains, sent)]
        return stream, x, db(np.mean(evm)), db(np.max(evm))

    def assert_evm_and_level(self, prefix):
        stream, _, mean_db, worst_db = self.send(256, 32 if LONG else 4,
                                                 prefix_len=prefix)
        anywhere_db, prefixes_db = levels_db(stream, prefix + 256, prefix)
        print(f"prefix {prefix}: EVM {mean_db:.2f} dB, worst packet {worst_db:.2f} dB; "
              f"level {anywhere_db:.3f} dB, in prefixes and joins {prefixes_db:.3f} dB")
        self.assertLessEqual(mean_db, -24)
        self.assertLessEqual(anywhere_db, 3.3)
        self.assertLessEqual(prefixes_db, 3.3)

    def test_evm_and_level_with_the_default_prefix(self):
        self.assert_evm_and_level(32)

    def test_evm_and_level_with_wifis_prefix(self):
        self.assert_evm_and_level(64)

    def test_leakage_needs_the_crossfade(self):
        # At 2 samples per sample of the band, the stream itself reaches the neighbours.
        stream, x, _, _ = self.send(512, 16 if LONG else 2)
        abrupt = joined(x.reshape(-1, 4, 512), 64, 0)
        faded_db, abrupt_db = leakage_db(stream, 512), leakage_db(abrupt, 512)
        print(f"leakage {faded_db:.1f} dB, without the crossfade {abrupt_db:.1f} dB")
        self.assertLess(faded_db, -45)
        self.assertGreater(abrupt_db, -45)


if __name__ == "__main__":
    gr_unittest.main()
