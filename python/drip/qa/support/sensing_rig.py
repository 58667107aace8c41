# SPDX-License-Identifier: GPL-3.0-or-later
"""Echoes made in NumPy, and closed loops on the virtual radio."""

import numpy as np
from gnuradio import drip
from gnuradio.drip.link.testbed import running
from gnuradio.drip.sensing.closed_loop import ClosedLoop
from link_rig import LinkTest
from stream_rig import gaussian, wait_until

LIGHT_MPS = 299792458.0
RATE, FREQ_HZ, ROLLOFF = 1e6, 5.8e9, 0.25
CELL_M = LIGHT_MPS / 2 / RATE
N, BLOCK_LEN = 4, 64


def steering(angle_deg, n=N):
    return np.exp(1j * np.pi * np.arange(n) * np.sin(np.radians(angle_deg)))


def drip_stream(n_samples, seed=1, epsilon=1.3, block_len=BLOCK_LEN):
    """What the designer sends to two users, at unit power per antenna."""
    designer = drip.designer(n_tx=N, n_rx=N, block_len=block_len, papr_db=3,
                             epsilon=epsilon)
    designer.set_channel(gaussian(seed, 2, N))
    signs = np.random.default_rng(seed).choice(
        [-1, 1], (2, -(-n_samples // block_len), 2, block_len))
    x = designer.design((signs[0] + 1j * signs[1]) / np.sqrt(2)).x
    return np.hstack(x)[:, :n_samples] * np.sqrt(N * block_len)


def echo(sent, angle_deg, range_m, velocity_mps):
    """Of unit gain. It is delayed in frequency, which the detector never does."""
    size = 2 * sent.shape[1]
    spectrum = np.fft.fft(steering(angle_deg) @ sent, size)
    pulse = 0
    for image in (-1, 0, 1):
        f = np.fft.fftfreq(size) + image
        edge = np.clip((np.abs(f) - (1 - ROLLOFF) / 2) / ROLLOFF, 0, 1)
        delay = np.exp(-2j * np.pi * f * range_m / CELL_M)
        pulse += np.cos(np.pi / 2 * edge) ** 2 * delay
    doppler_hz = -2 * velocity_mps * FREQ_HZ / LIGHT_MPS
    turn = np.exp(2j * np.pi * doppler_hz / RATE * np.arange(sent.shape[1]))
    beam = np.fft.ifft(spectrum * pulse)[: sent.shape[1]]
    return np.outer(steering(angle_deg), beam * turn)


def at_snr(signal, snr_db):
    """Scaled so that its whole energy is snr_db over noise of unit power."""
    return signal * 10 ** (snr_db / 20) / np.linalg.norm(signal)


def detector(interval_len, **keywords):
    usual = dict(n_tx=N, n_rx=N, block_len=BLOCK_LEN, samp_rate=RATE, freq_hz=FREQ_HZ,
                 rolloff=ROLLOFF, max_delay_samples=256)
    return drip.reflector_detector(interval_len=interval_len, **{**usual, **keywords})


def is_near(found, true, angle_deg=1.0, range_m=CELL_M / 2, velocity_mps=1.5):
    return (abs(found.angle_deg - true.angle_deg) <= angle_deg
            and abs(found.range_m - true.range_m) <= range_m
            and abs(found.velocity_mps - true.velocity_mps) <= velocity_mps)


class LoopTest(LinkTest):
    def close_loop(self, scenario, n_frames, args="", start_seed=1, **keywords):
        testbed = self.open(scenario, args, start_seed, open_loop=False,
                            max_frames=n_frames)
        return testbed, ClosedLoop(testbed, **{"drop_intervals": False, **keywords})

    def play_until(self, testbed, done):
        with running(testbed):
            wait_until(done, 300)

    def play_loop(self, testbed, loop, n_frames):
        with running(testbed):
            wait_until(lambda: testbed.frames_sent() >= n_frames, 300)
            self.assertTrue(testbed.drain(60) and loop.drain(60))
        return {**testbed.summary(), **loop.summary()}
