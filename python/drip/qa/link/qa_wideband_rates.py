# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame errors and goodput in the NumPy office and on the virtual radio.

As a long test it prints the tables of docs/wideband-link.md.
"""

import itertools
import os
import subprocess
import sys
import tempfile
import unittest

import numpy as np
from frame_oracle import KEPT, Payload
from gnuradio import drip, gr_unittest
from long_tests import LONG, note
from office_air import LEAD, gaussian, window_len
from qa_wideband_link import blocks_of, office
from virtual_office import VirtualOffice

CONSTELLATIONS = ("bpsk", "qpsk", "8psk", "16qam", "16psk", "32psk", "64qam", "64psk",
                  "256qam")
WORLDS = (office, VirtualOffice)
# Per world, the SNR up to which its radios are like the ideal receiver's. Above it, the
# virtual ones' stronger distortion outweighs the noise.
CLEAR_OF_DISTORTION_DB = (np.inf, 20)
FRAME_ERRORS = 0.01
HIGHEST_SNR_DB = 40
PASSING_FRAMES = """
import sys
from gnuradio import blocks, drip, gr
from link_rig import dicts, listen
from office_rig import room_frame
frame = room_frame(2, burst_rate_hz=50e6 / int(sys.argv[2]))  # the windows, end to end
graph, user = gr.top_block(), drip.frame_receiver(frame, 0)
graph.connect(blocks.file_source(gr.sizeof_gr_complex, sys.argv[1]), user)
metrics = listen(graph, user, "metrics")
graph.run()
print(*(each["frame"] for each in dicts(metrics) if each["ok"]))
"""


def ideal_payloads(name, rate, snr_db, n_frames):
    """Both users' payloads from a transmitter that knows the channel, as a receiver has
    them that knows its timing, clocks, each block's phase and each subcarrier's gain.

    Returns their errors without noise, the noise's gain, and the errors' own power.
    """
    with office(constellation=name, code_rate=rate, take_turns=False) as link:
        frame, air = link.frame, link.air
        payload = Payload(frame, name, rate)
        link.transmitter.set_channel(air.true_channel(0.0))
        link.tell_snr(snr_db)
        heard, bits = [], []
        for number in range(-10, n_frames):  # until its plan has that SNR
            time_s, burst = link.next_burst()
            link.acknowledge(time_s)
            if number >= 0:
                stream = air.without_clocks_or_noise(burst, time_s)[:, LEAD:]
                heard.append(
                    np.moveaxis(blocks_of(frame, stream, 5), 1, 0)[..., payload.places])
                bits.append([
                    payload.idle_bits(round(time_s / frame.frame_s), user)
                    for user in range(air.n_users)
                ])
    heard, bits = np.array(heard), np.array(bits)
    sent = np.array([[payload.symbols(each) for each in users] for users in bits])
    heard *= np.exp(-1j * np.angle(np.sum(heard * sent.conj(), -1, keepdims=True)))
    gains = (np.sum(heard * sent.conj(),
                    (0, 2), keepdims=True) / np.sum(abs(sent)**2, (0, 2), keepdims=True))
    symbols = heard / gains
    errors = np.mean(abs(symbols - sent)**2, (0, 2), keepdims=True)
    return payload, symbols, bits, air.rms / abs(gains), errors


def ideal_snr_db(name, rate, n_draws):
    """The SNR at which that receiver loses 1 % of its frames; None if at none."""
    rng = np.random.default_rng(1)

    def lost(snr_db, draws):
        repeated = np.tile(symbols, (draws, 1, 1, 1))
        noise = noise_gain * 10**(-snr_db / 20)
        noisy = repeated + noise * gaussian(rng, *repeated.shape)
        sinrs = np.broadcast_to(1 / (noise**2 + errors), noisy.shape)
        decoded = payload.decode(noisy.reshape(-1, *noisy.shape[2:]),
                                 sinrs.reshape(-1, *noisy.shape[2:]))
        return np.mean(
            np.any(decoded != np.tile(bits, (draws, 1, 1)).reshape(decoded.shape), 1))

    snr_db = 20.0
    for step_db in (8, 2):  # the design depends a little on the SNR
        payload, symbols, bits, noise_gain, errors = ideal_payloads(
            name, rate, snr_db, 16)
        while step_db >= 1:
            snr_db = min(snr_db + (step_db if lost(snr_db, 1) > 0.1 else -step_db),
                         HIGHEST_SNR_DB)
            step_db /= 2
    # Frame errors fall about tenfold in 1 dB. Two points bracket the target.
    below = None
    while snr_db <= HIGHEST_SNR_DB:
        share = max(lost(snr_db, n_draws), 0.01 / n_draws)
        if share > FRAME_ERRORS:
            below, snr_db = share, snr_db + 1
        elif below is None:
            snr_db -= 1
        else:
            return snr_db - np.log(FRAME_ERRORS / share) / np.log(below / share)
    return None


def gap_db_in(world, name, rate, ideal_db):
    """How far above that SNR, in whole dB, the link loses 1 % of its frames at most."""
    for gap_db in (1, 2, 3, 5):
        with world(snr_db=ideal_db + gap_db, constellation=name, code_rate=rate,
                   take_turns=False) as link:
            if np.mean(link.measure(200)[0]) <= FRAME_ERRORS:
                return gap_db
    return np.inf


def best_fixed_goodput(link, ladder, automatic):
    """Modes that could not beat `automatic` even without errors are not tried."""
    goodputs = [automatic]
    for name, rate in ladder:
        n_bytes = link.frame.payload_bytes(drip.constellation(name).bits_per_symbol, rate)
        if 2 * 8e-6 * n_bytes / link.frame.frame_s > automatic:
            link.transmitter.set_constellation(name)
            link.transmitter.set_code_rate(rate)
            goodputs.append(sum(link.measure(50 if LONG else 10, settle=4)[1]))
    return max(goodputs)


def passing_frames(path, window, environment):
    printed = subprocess.check_output(
        [sys.executable, "-c", PASSING_FRAMES, path, str(window)], timeout=300,
        env={**os.environ, **environment}, cwd=os.path.dirname(__file__))
    return set(printed.splitlines()[-1].split())


class qa_wideband_rates(gr_unittest.TestCase):
    def test_a_mode_is_within_2_db_of_an_ideal_receiver(self):
        with office(snr_db=ideal_snr_db("qpsk", "1/2", 3) + 2, constellation="qpsk",
                    code_rate="1/2", take_turns=False) as link:
            self.assertLess(np.mean(link.measure(60)[0]), 0.03)

    @unittest.skipUnless(LONG, "a long test")
    def test_each_mode_is_within_2_db_of_an_ideal_receiver(self):
        for name, rate in itertools.product(CONSTELLATIONS, KEPT):
            ideal_db = ideal_snr_db(name, rate, 12)
            if ideal_db is None:
                note(f"{name} {rate}: beyond these radios and limits")
                continue
            gaps_db = [gap_db_in(world, name, rate, ideal_db) for world in WORLDS]
            note(f"{name} {rate}: ideal {ideal_db:.1f} dB, gaps {gaps_db}")
            for gap_db, limit_db in zip(gaps_db, CLEAR_OF_DISTORTION_DB):
                with self.subTest(f"{name} {rate}"):
                    self.assertTrue(gap_db <= 2 or ideal_db > limit_db)

    def test_the_decoders_simd_kernel_is_as_good_as_its_generic_one(self):
        n_frames = 600 if LONG else 60
        with office(2, 1, 13.7, code_rate="5/6") as link:
            link.measure(1, settle=8)
            link.feeds[0].kept = []
            link.measure(n_frames, settle=0)
        with tempfile.NamedTemporaryFile() as file:
            np.concatenate(link.feeds[0].kept).tofile(file.name)
            simd, generic = (passing_frames(file.name, window_len(link.frame), chosen)
                             for chosen in ({}, {"VOLK_GENERIC": "1"}))
        note(f"of {n_frames}, SIMD passes {len(simd)}, generic {len(generic)}")
        self.assertTrue(0.1 * n_frames < len(generic) < n_frames)  # near the threshold
        self.assertLess(len(generic - simd), 0.15 * n_frames)
        self.assertLess(len(simd - generic), 0.35 * n_frames)

    def test_auto_is_near_the_best_fixed_choice(self):
        names = ("bpsk", "qpsk", "16qam", "64qam", "256qam") if LONG else ("16qam",)
        ladder = list(itertools.product(names, KEPT))
        for world in WORLDS if LONG else (office,):
            for snr_db in range(5, 36, 5) if LONG else (15,):
                with world(snr_db=snr_db, constellation="auto") as link:
                    automatic = sum(link.measure(250 if LONG else 50, settle=32)[1])
                    best = best_fixed_goodput(link, ladder, automatic)
                note(f"{world.__name__}, {snr_db} dB: {automatic:.2f} of {best:.2f}")
                with self.subTest(f"{world.__name__}, {snr_db} dB"):
                    self.assertGreater(automatic, 0.85 * best)

    def test_goodput_against_speed_and_feedback_delay(self):
        goodputs = {}
        for speed_mps in (0, 0.5, 1, 2) if LONG else (1,):
            for age_frames in (1, 2, 3, 5, 10) if LONG else (1, 5):
                with office(speeds_mps=speed_mps, age_frames=age_frames,
                            constellation="auto") as link:
                    total = sum(link.measure(200 if LONG else 40, settle=80)[1])
                    turns = link.transmitter.reading().turns
                goodputs[speed_mps, age_frames] = total
                note(f"{speed_mps} m/s, {2 * age_frames} ms: {total:.2f}, {turns} turns")
        self.assertGreater(goodputs[1, 1], 1.5 * goodputs[1, 5])
        self.assertGreater(goodputs[1, 5], 0.3)

    def test_walking_users_keep_the_link_on_the_virtual_radio(self):
        for name in ("auto", "16qam") if LONG else ("auto",):
            with VirtualOffice(25, speed_mps=1, constellation=name) as link:
                lost, goodputs = link.measure(1000 if LONG else 250, settle=48)
                age_s = link.transmitter.reading().channel_age_s
            note(f"{name}, 1 m/s, {1e3 * age_s:.1f} ms: lost {lost}, {goodputs} Mbit/s")
            self.assertGreater(min(goodputs), 0.3)


if __name__ == "__main__":
    gr_unittest.run(qa_wideband_rates)
