# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame errors and goodput in the NumPy office, against references.

As a long test it prints the tables of docs/wideband-link.md.
"""

import os
import subprocess
import sys
import tempfile

import numpy as np
from frame_oracle import KEPT, Payload
from gnuradio import gr_unittest
from long_tests import LONG
from office_air import LEAD, gaussian, window_len
from qa_wideband_link import blocks_of, note, office

CONSTELLATIONS = ("bpsk", "qpsk", "8psk", "16qam", "16psk", "32psk", "64qam", "64psk",
                  "256qam")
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


class qa_wideband_rates(gr_unittest.TestCase):
    def test_each_mode_is_within_2_db_of_an_ideal_receiver(self):
        modes = [(name, rate) for name in CONSTELLATIONS for rate in KEPT]
        for name, rate in modes if LONG else [("qpsk", "1/2")]:
            ideal_db = ideal_snr_db(name, rate, 12 if LONG else 3)
            if ideal_db is None:
                note(f"{name} {rate}: beyond these radios and limits")
                continue
            for gap_db in (1, 2) if LONG else (2, ):
                with office(snr_db=ideal_db + gap_db, constellation=name, code_rate=rate,
                            take_turns=False) as link:
                    lost = np.mean(link.measure(250 if LONG else 60)[0])
                if lost <= FRAME_ERRORS:
                    break
            note(f"{name} {rate}: ideal {ideal_db:.1f} dB; {gap_db} dB up: {lost:.3f}")
            with self.subTest(f"{name} {rate}"):
                self.assertLessEqual(lost, FRAME_ERRORS if LONG else 0.03)

    def test_the_decoders_simd_kernel_is_as_good_as_its_generic_one(self):
        n_frames = 600 if LONG else 60
        with office(2, 1, 13.7, code_rate="5/6") as link:
            link.measure(1, settle=8)
            link.feeds[0].kept = []
            link.measure(n_frames, settle=0)
        with tempfile.NamedTemporaryFile() as file:
            np.concatenate(link.feeds[0].kept).tofile(file)
            file.flush()
            passed = [
                set(
                    subprocess.run([
                        sys.executable, "-c", PASSING_FRAMES, file.name,
                        str(window_len(link.frame))
                    ], env={**os.environ, **chosen}, cwd=os.path.dirname(__file__),
                                   check=True, stdout=subprocess.PIPE,
                                   timeout=300).stdout.splitlines()[-1].split())
                for chosen in ({}, {"VOLK_GENERIC": "1"})
            ]
        note(
            f"of {n_frames}, SIMD passes {len(passed[0])}, generic {len(passed[1])}"
        )
        self.assertTrue(0.2 * n_frames < len(passed[1]) < n_frames)  # near the threshold
        self.assertLess(len(passed[1] - passed[0]), 0.1 * n_frames)
        self.assertLess(len(passed[0] - passed[1]), 0.25 * n_frames)

    def test_auto_is_near_the_best_fixed_choice(self):
        ladder = [("bpsk", "1/2"), ("bpsk", "3/4"), *(("qpsk", rate) for rate in KEPT),
                  *(("16qam", rate) for rate in KEPT), *(("64qam", rate)
                                                         for rate in list(KEPT)[1:]),
                  *(("256qam", rate) for rate in list(KEPT)[1:])]
        for snr_db in range(5, 36, 5) if LONG else (15, ):
            with office(snr_db=snr_db, constellation="auto") as link:
                automatic = sum(link.measure(300 if LONG else 50, settle=32)[1])
            fixed = {}
            with office(snr_db=snr_db) as link:
                for name, rate in ladder if LONG else ladder[6:11]:
                    most = 16e-6 * link.frame.payload_bytes(
                        Payload(link.frame, name, rate).bits, rate)
                    if most / link.frame.frame_s > automatic:  # the others cannot beat it
                        link.transmitter.set_constellation(name)
                        link.transmitter.set_code_rate(rate)
                        fixed[f"{name} {rate}"] = sum(
                            link.measure(60 if LONG else 10, settle=4)[1])
                    else:
                        fixed[f"{name} {rate}, at most"] = most / link.frame.frame_s
            best = max(fixed, key=fixed.get)
            note(f"{snr_db} dB: auto {automatic:.2f} Mbit/s, {best} {fixed[best]:.2f}")
            self.assertGreater(automatic, 0.85 * fixed[best])

    def test_goodput_against_speed_and_feedback_delay(self):
        goodputs = {}
        for speed_mps in (0, 0.5, 1, 2) if LONG else (1, ):
            for age_frames in (1, 2, 3, 5, 10) if LONG else (1, 5):
                with office(speeds_mps=speed_mps, age_frames=age_frames,
                            constellation="auto") as link:
                    _, goodput = link.measure(250 if LONG else 40, settle=80)
                    goodputs[speed_mps, age_frames] = sum(goodput)
                    turns = link.transmitter.reading().turns
                note(f"{speed_mps} m/s, {2 * age_frames} ms: {sum(goodput):.2f} Mbit/s "
                     f"in {turns} turns")
        self.assertGreater(goodputs[1, 1], 1.5 * goodputs[1, 5])
        self.assertGreater(goodputs[1, 5], 0.3)


if __name__ == "__main__":
    gr_unittest.run(qa_wideband_rates)
