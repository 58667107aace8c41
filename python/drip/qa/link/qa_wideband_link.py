# SPDX-License-Identifier: GPL-3.0-or-later
"""The wideband link through an office and radios that are written apart, in NumPy."""

import unittest

import numpy as np
import pmt
from frame_oracle import Payload
from gnuradio import drip, gr_unittest
from gnuradio.drip.link.transfer import PDU_BYTES
from hypothesis import given, settings
from hypothesis import strategies as st
from long_tests import LONG, note
from office_air import Air, Measured, Paths
from office_rig import Office, room_frame
from wideband_oracle import DATA, measured_responses

SHAPES = ((4, 2, 50e6), (2, 1, 30.72e6), (8, 4, 50e6))  # antennas, users, sample rate
FRAMES_FOR_1_PERCENT = 101  # the fewest of which one is under 1 %


def office(n_tx=4, n_users=2, snr_db=25, speeds_mps=0.0, ppm=2.0, frame=None, seed=1,
           **keywords):
    frame = frame or room_frame(n_tx)
    return Office(Air(frame, Paths(frame, n_users, speeds_mps, seed), snr_db, ppm),
                  **keywords)


def carry(link, sent, most_frames, damage=lambda _number, burst: burst):
    """Steps until all that was sent has arrived."""
    offsets = [0] * len(sent)
    for number in range(most_frames):
        for user, data in enumerate(sent):
            while offsets[user] < len(data) and link.transmitter.pending_bytes(
                    user) < 1e5:
                link.transmitter.send(user, data[offsets[user]:offsets[user] + PDU_BYTES])
                offsets[user] += PDU_BYTES
        link.step(lambda burst: damage(number, burst))
        if all(len(got) >= len(data) for got, data in zip(link.received, sent)):
            return


def blocks_of(frame, stream, lead=0):
    """Each payload block's subcarriers."""
    first = frame.pilot_blocks + frame.header_blocks
    starts = [
        frame.block_start(first + block) - lead
        for block in range(frame.blocks_per_burst - frame.header_blocks)
    ]
    windows = [
        np.roll(stream[..., start:start + frame.block_len], -lead, -1) for start in starts
    ]
    return np.fft.fft(windows, norm="ortho")[..., frame.subcarriers]


class qa_wideband_link(gr_unittest.TestCase):
    def test_bursts_are_as_documented_and_keep_the_peak_limit(self):
        frame = room_frame()
        channel = np.ones((1, 4)) * [1, 1j, -1, 0.5]
        for name, rate, papr_db in (("bpsk", "1/2", 1.5), ("8psk", "2/3", 3),
                                    ("16qam", "3/4", 3), ("64qam", "5/6", 5)):
            with self.subTest(name), office(n_users=1, constellation=name, code_rate=rate,
                                            papr_db=papr_db, epsilon=2) as link:
                link.transmitter.set_channel(channel)
                link.acknowledge(link.next_burst()[0])
                time_s, burst = link.next_burst()
                payload = Payload(frame, name, rate)
                self.assertEqual(payload.n_bytes - 4,
                                 frame.payload_bytes(payload.bits, rate))
                bits = payload.idle_bits(round(time_s / frame.frame_s), 0)
                heard = blocks_of(frame, channel[0] @ burst)[:, payload.places]
                heard /= np.mean(heard / payload.symbols(bits))
                np.testing.assert_array_equal(payload.decode([heard], [1.0])[0], bits)
                self.assertLess(np.mean(abs(heard - payload.symbols(bits))**2), 0.05)
                spectrum = np.fft.fft(burst, 4096)
                points = 8 * np.fft.ifft(np.insert(spectrum, [2048] * (7 * 4096), 0, 1))
                self.assertLess(20 * np.log10(abs(points).max() / 0.25), papr_db + 0.4)

    def test_files_arrive_with_hardly_a_repeat(self):
        for n_tx, n_users, samp_rate in SHAPES:
            size = (10_000_000 if LONG else 8_000 * n_users) // n_users
            sent = [np.random.default_rng(user).bytes(size) for user in range(n_users)]
            with self.subTest(n_tx), office(n_tx, n_users,
                                            frame=room_frame(n_tx, samp_rate)) as link:
                carry(link, sent, size // 300)
                self.assertTrue(link.received == sent)
                served, good, _ = link.counts()
                note(
                    f"{n_tx} antennas: {good} of {served - 1} frames right the first time"
                )
                self.assertEqual(link.transmitter.reading().turns, 1)
                self.assertTrue(np.all(good >= 0.99 * (served - 1)), (served, good))

    def test_users_20_ppm_off_on_a_whole_stream(self):
        with office(ppm=20, continuous=True) as link:
            lost, _ = link.measure(300 if LONG else FRAMES_FOR_1_PERCENT, settle=4)
            self.assertLess(max(lost), 0.01)
            for user, sign in zip(link.users, (1, -1)):
                self.assertAlmostEqual(user.reading().carrier_offset_hz, -sign * 116e3,
                                       delta=1e3)
                self.assertAlmostEqual(user.reading().clock_offset_ppm, sign * 20,
                                       delta=6)

    def test_the_most_robust_mode_works_at_5_db(self):
        with office(snr_db=5, ppm=20, constellation="bpsk", code_rate="1/2",
                    take_turns=False) as link:
            lost, _ = link.measure(1000 if LONG else FRAMES_FOR_1_PERCENT)
        note(f"BPSK at rate 1/2 and 5 dB loses {lost}")
        self.assertLess(max(lost), 0.01)

    def test_long_bursts_follow_the_sample_clock(self):
        frame = room_frame(2,
                           blocks_per_burst=60)  # the clocks slip by a third of a sample
        with office(2, 1, 30, ppm=20, frame=frame, constellation="64qam",
                    code_rate="2/3") as link:
            lost, _ = link.measure(6, settle=4)
        self.assertLess(max(lost), 0.2)

    @settings(max_examples=40 if LONG else 4, deadline=None, derandomize=True,
              database=None)
    @given(st.integers(1, 5), st.sampled_from([64, 128, 512]), st.integers(0, 99))
    def test_any_layout_carries_frames(self, n_tx, block_len, seed):
        rng = np.random.default_rng(seed)
        edge = int(0.4 * block_len)
        used = [
            k for k in rng.permutation(np.arange(-edge, edge))
            if k and rng.random() < 0.95
        ]
        frame = room_frame(n_tx, 10e6, block_len=block_len, subcarriers=used,
                           prefix_len=16, blocks_per_burst=2 + 1000 // block_len)
        with office(n_tx, 1, frame=frame, seed=seed, constellation="qpsk",
                    code_rate="1/2", papr_db=6, epsilon=2) as link:
            lost, _ = link.measure(6, settle=4)
        self.assertLess(lost[0], 0.2)

    @unittest.skipUnless(DATA, "needs DRIP_TEST_DATA")
    def test_measured_channels_in_order(self):
        subcarriers, responses = measured_responses()
        frame = room_frame(samp_rate=80e6, subcarriers=subcarriers.tolist())
        channel = Measured(responses, subcarriers * 312.5e3, 8e-3)
        for mode in ("16qam", "auto") if LONG else ("auto", ):
            with Office(Air(frame, channel, 25), constellation=mode) as link:
                lost, goodput = link.measure(4 * len(responses) - 16 if LONG else 40)
                reading = link.transmitter.reading()
            note(
                f"measured, {mode}: lost {lost}, {goodput} Mbit/s, {reading.turns} turns")
            self.assertLess(max(lost), 0.2)
            self.assertGreater(min(goodput), 0.7)

    def test_a_walking_user_keeps_the_link_and_the_age_is_told(self):
        with office(speeds_mps=[1, 0], age_frames=3, constellation="auto") as link:
            lost, goodput = link.measure(80, settle=32)
            self.assertAlmostEqual(link.transmitter.reading().channel_age_s, 6e-3,
                                   delta=1e-3)
        self.assertLess(max(lost), 0.25)
        self.assertGreater(min(goodput), 0.8)

    def test_two_users_on_two_antennas_take_turns(self):
        with office(2, 2) as link:
            lost, goodput = link.measure(20)
            self.assertEqual(link.transmitter.reading().turns, 2)
            self.assertGreater(link.users[0].reading().frames_unserved, 8)
        self.assertLess(max(lost), 0.11)
        np.testing.assert_allclose(goodput, 0.89, rtol=0.25)
        with office(2, 2, take_turns=False) as link:
            self.assertGreater(min(link.measure(10)[0]), 0.5)

    def test_auto_follows_a_fall_in_snr_and_loses_no_byte(self):
        sent = [np.random.default_rng(1).bytes(24_000)]
        with office(2, 1, 30, constellation="auto") as link:

            def fall(number, burst):
                link.air.snr_db = 30 if number < 24 else 9
                return burst

            carry(link, sent, 200, fall)
            self.assertTrue(link.received == sent)
            reading = link.transmitter.reading()
        self.assertGreater(reading.repeats, 2)  # in fragments, at the lower rate
        self.assertRegex(reading.modes[0], "psk")

    def test_damaged_bursts_deliver_no_wrong_byte(self):
        rng = np.random.default_rng(2)

        def damage(_number, burst):
            cut, fault = rng.integers(burst.shape[1]), rng.integers(6)
            if fault == 0:
                burst[:, cut:] = 0
            elif fault == 1:
                burst[:, :cut] = 0
            elif fault == 2:
                burst[:, cut:] = np.roll(burst[:, cut:], 7, 1)
            return burst

        sent = [rng.bytes(1_000_000 if LONG else 12_000) for _ in range(2)]
        with office(ppm=20) as link:
            carry(link, sent, len(sent[0]) // 60, damage)
            self.assertTrue(link.received == sent)
            self.assertGreater(link.transmitter.reading().repeats, 10)

    def test_a_report_is_compact_and_the_collector_removes_timing_and_phase(self):
        with office(n_users=1, snr_db=30, ppm=20) as link:
            published = link.listen(link.collector, "channel")
            link.measure(6, settle=2)
            self.assertLess(pmt.length(pmt.cdr(link.latest_reports[0])), 4 * 208 / 5)
            rows = np.array([
                pmt.c32vector_elements(pmt.cdr(message)) for message in published.take()
            ]).reshape(-1, 208, 4)
            truth = link.air.true_channel(0.0)[:, 0]
        # The user's clock moves two samples and many turns from one report to the next.
        power = np.mean(abs(rows[-1])**2)
        self.assertLess(np.mean(abs(np.diff(rows, axis=0))**2), 0.003 * power)
        overlap = abs(np.sum(rows[-1] * truth.conj(), 1))**2
        self.assertGreater(np.sum(overlap / np.sum(abs(truth)**2, 1)),
                           0.998 * 832 * power)

    def test_noise_tones_and_nonsense_are_no_frames(self):
        with office(n_users=1) as link:
            rng = np.random.default_rng(3)
            samples = rng.normal(size=(600_000, 2)) @ [0.01, 0.01j]
            samples[100_000:200_000] += 0.3 * np.exp(0.01j * np.arange(100_000))
            samples[200_000:300_000] += np.resize(rng.normal(size=32), 100_000)
            samples[[350_000, 350_500]] = np.nan, 3e38
            samples[400_000:450_000] = 0
            link.feeds[0].give(samples.astype(np.complex64))
            link.catch_up()
            reading = link.users[0].reading()
            self.assertEqual(
                reading.frames_ok + reading.frames_bad + reading.sounding_frames +
                reading.frames_unserved, 0)
            self.assertLess(link.measure(6, settle=4)[0][0], 0.2)

    def test_what_cannot_work_is_refused(self):
        frame = room_frame()
        for keywords, cause in (({"code_rate": "7/8"}, "code_rate"), ({
                "constellation": "automatic"
        }, "constellation"), ({"queue_s": -1}, "queue_s"), ({"method": "bccd"}, "method"),
                                ({"subcarriers": frame.subcarriers[1:]}, "subcarriers")):
            with self.assertRaisesRegex(ValueError, cause):
                drip.transmitter(frame, 2, **keywords)
        with self.assertRaisesRegex(ValueError, "too short"):
            drip.transmitter(drip.frame_layout(4, 16, 256), 2, code_rate="1/2")
        with self.assertRaisesRegex(ValueError, "blocks_per_burst"):
            room_frame(blocks_per_burst=400)


if __name__ == "__main__":
    gr_unittest.run(qa_wideband_link)
