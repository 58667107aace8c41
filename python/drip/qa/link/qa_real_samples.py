# SPDX-License-Identifier: GPL-3.0-or-later
"""Receivers on samples as a radio gives them: with DC, clipped, or wrongly set up.

The channel and the radios' faults are NumPy, apart from the virtual radio."""

import numpy as np
import pmt
from gnuradio import blocks, drip, gr_unittest
from link_rig import LinkTest, dicts, listen
from scipy import signal
from stream_rig import Rig, tag

FRAME = drip.frame_layout(4, 64, 2048)
CHANNEL = np.array([0.9, -0.4 + 0.7j, 0.5j, 0.6 - 0.8j])
CARRIER_OFFSET = 2e-3  # cycles per sample


def transmitted(frame, n_frames, sounding=False, **keywords):
    """Each antenna's samples from time 0, the symbols sent, and their tags."""
    block = drip.frame_transmitter(frame, 1, max_frames=n_frames, papr_db=3,
                                   start_time_s=frame.frame_s / 2,
                                   **{"epsilon": 1.5, **keywords})
    if not sounding:
        block.set_channel([np.resize(CHANNEL, frame.n_tx)])
    rig = Rig()
    bursts = rig.record([(block, port) for port in range(frame.n_tx)])
    sent, = rig.record([(block, frame.n_tx)], lambda: blocks.vector_sink_c(frame.n_tx))
    rig.finish()
    air = np.reshape([burst.data() for burst in bursts], (frame.n_tx, n_frames, -1))
    rest = frame.frame_samples - air.shape[2]
    air = np.pad(air, ((0, 0), (1, 1), (0, rest))).reshape(frame.n_tx, -1)
    return air, np.array(sent.data()), sent.tags()


def noise(count, power):
    return np.random.default_rng(1).normal(0, np.sqrt(power / 2), (count, 2)) @ [1, 1j]


def at_user(frame=FRAME, n_frames=48, snr_db=28, **keywords):
    """What one user hears, at an RMS amplitude of 0.1."""
    heard = np.resize(CHANNEL, frame.n_tx) @ transmitted(frame, n_frames, **keywords)[0]
    heard *= np.exp(2j * np.pi * CARRIER_OFFSET * np.arange(len(heard)))
    heard *= 0.1 / np.std(heard)
    return heard[1234:] + noise(len(heard) - 1234, 0.01 * 10 ** (-snr_db / 10))


def clipped(samples):
    return np.clip(samples.real, -1, 1) + 1j * np.clip(samples.imag, -1, 1)


class qa_real_samples(LinkTest):
    def receive(self, samples, frame=FRAME, tags=(), max_items=1 << 20):
        """The reading, and each frame's EVM."""
        rig, receiver = Rig(), drip.frame_receiver(frame, 0)
        rig.connect(rig.sources([samples], tags)[0], receiver)
        metrics = listen(rig, receiver, "metrics")
        rig.finish(max_items)
        return receiver.reading(), np.array([each["evm_db"] for each in dicts(metrics)])

    def test_dc_costs_a_user_nothing(self):
        heard = at_user(n_frames=96)
        _, clean_db = self.receive(heard)
        for dbc in (-40, -20, 0, 10):
            dc = 0.1 * 10 ** (dbc / 20) * np.exp(1j)
            # A change of gain halfway brings another offset.
            offsets = np.where(np.r_[:len(heard)] < len(heard) / 2, dc, -0.5j * dc)
            _, evm_db = self.receive(heard + dc)
            cost_db = np.mean(evm_db[-40:] - clean_db[-40:])
            self.note(f"DC at {dbc} dBc costs {cost_db:.3f} dB")
            self.assertLess(cost_db, 0.1, dbc)
            _, evm_db = self.receive(heard + offsets)
            self.assertLess(np.mean(evm_db[-15:] - clean_db[-15:]), 0.1, dbc)

    def aligned(self, samples, sent, sent_tags):
        start = pmt.make_tuple(pmt.from_uint64(0), pmt.from_double(0.0))
        rig, frontend = Rig(), drip.radar_frontend(FRAME, 1, calibrate_at_start=False)
        inputs = [*rig.sources([samples], [tag(0, "rx_time", start)]),
                  blocks.vector_source_c(sent, False, FRAME.n_tx, sent_tags)]
        received, *_ = rig.record(rig.wire(inputs, frontend, 1 + FRAME.n_tx))
        rig.finish()
        return frontend.reading(), np.array(received.data())

    def test_the_radar_loses_its_dc_and_not_the_chirps(self):
        noise_power = 1e-5
        for epsilon in (0.0, 1.3):
            air, *sent = transmitted(FRAME, 32, epsilon=epsilon)
            echo = 0.2 * np.roll(air.sum(axis=0), 20)
            # Subtracting the mean would take this from the echo.
            self.assertGreater(abs(echo.mean()) ** 2, noise_power)
            heard = echo + noise(len(echo), noise_power)
            _, clean = self.aligned(heard, *sent)
            _, removed = self.aligned(heard + 0.01j, *sent)
            _, noiseless = self.aligned(echo, *sent)
            left = np.sum(abs(removed - clean) ** 2) / np.sum(abs(clean - noiseless) ** 2)
            self.note(f"DC at -40 dBFS leaves {10 * np.log10(left):.1f} dB of the noise")
            self.assertLess(left, 0.01)
            # The matched filter passes 1 / sps of the noise, and nothing else is added.
            self.assertAlmostEqual(np.mean(abs(removed - noiseless) ** 2) / noise_power,
                                   1 / FRAME.sps, delta=0.02)

    def test_the_radar_counts_clipped_frames(self):
        air, *sent = transmitted(FRAME, 4)
        for gain, count in ((1, 0), (8, 4)):
            reading, _ = self.aligned(clipped(gain * air[0]), *sent)
            self.assertEqual((reading.frames, reading.frames_clipped), (4, count))

    def assert_cause(self, samples, pattern, **keywords):
        self.assertRegex(self.receive(samples, **keywords)[0].likely_cause, pattern)

    def test_a_sound_link_has_no_cause(self):
        self.assert_cause(at_user(), "^$")
        self.assert_cause(100 * at_user(), "^$")
        self.assert_cause(at_user(n_frames=140, sounding=True), "^$")

    def test_clipping_is_named_until_it_ends(self):
        heard = at_user(constellation="16qam")
        self.assert_cause(clipped(15 * heard), "clipping.*lower its gain")
        self.assert_cause(np.r_[clipped(15 * heard), heard, heard], "^$")

    def test_another_rate_is_named(self):
        for sounding in (False, True):
            heard = at_user(n_frames=190 if sounding else 64, sounding=sounding)
            for up, down, theirs in ((128, 125, "1.953"), (125, 126, "2.016"),
                                     (4, 5, "2.5")):
                self.assert_cause(signal.resample_poly(heard, up, down),
                                  f"sample rate differs.*about {theirs} MS/s")

    def test_a_rate_that_the_radio_coerced_is_named(self):
        self.assert_cause(signal.resample_poly(at_user(), 126, 125), "2016000.*2000000",
                          tags=[tag(0, "rx_rate", pmt.from_double(2.016e6))])

    def test_another_layout_is_named(self):
        for theirs, pattern in (((4, 64, 1024), "every 1024 symbols, not every 2048"),
                                ((4, 64, 4096), "every 4096 symbols"),
                                ((4, 64, 1984), "every 1984 symbols"),
                                ((4, 128, 2048), "payloads begin clean"),
                                ((8, 64, 2048), "8 antennas")):
            frame = drip.frame_layout(*theirs)
            self.assert_cause(at_user(frame, 48 * 2048 // frame.frame_len),
                              f"layout differs.*{pattern}")

    def test_long_frames_are_named_wherever_the_samples_begin(self):
        for frame_len in (3072, 4096):
            frame = drip.frame_layout(4, 64, frame_len)
            heard = at_user(frame, 48 * 2048 // frame_len)
            for first in range(0, frame.frame_samples, 1500):
                self.assert_cause(heard[first:], f"every {frame_len} symbols")

    def test_the_cause_does_not_depend_on_how_the_stream_is_cut(self):
        # The share of clipped samples grows, so it shows which ones were examined.
        heard = at_user(constellation="16qam")
        heard = clipped(heard * np.geomspace(8, 30, len(heard)))
        cause, = {self.receive(heard, max_items=count)[0].likely_cause
                  for count in (100, 3001, 1 << 20)}
        self.assertIn("clipping", cause)

    def test_a_pause_of_the_base_station_is_no_cause(self):
        heard, length = at_user(), FRAME.frame_samples
        for n_frames in (0.6, 1, 3):
            # The frames come back just before the samples that are examined end.
            pause = noise(int((40 - n_frames) * length), 1.6e-5)
            self.assert_cause(np.r_[heard[:32 * length], pause, heard[:9 * length]], "^$")

    def test_noise_and_silence_are_not_taken_for_those(self):
        self.assert_cause(at_user(snr_db=5), "the SNR is only")
        self.assert_cause(noise(48 * FRAME.frame_samples, 1e-4), "no frames are heard")
        self.assert_cause(np.zeros(48 * FRAME.frame_samples), "no frames are heard")


if __name__ == "__main__":
    gr_unittest.run(qa_real_samples)
