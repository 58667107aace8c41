# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals and amplifiers with known answers."""

import os
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import drip, gr_unittest
from stream_rig import gaussian

# Taps by order; the second tap is the main one.
COEFFICIENTS = np.array([[0.05j, 0, 0.02], [1, 0.1j, -0.3 + 0.1j], [-0.1, 0.03, 0.04j]])


def band_noise(seed, length, share=0.2):
    """Unit power, in that share of the sample rate."""
    spectrum = gaussian(seed, length) * (abs(np.fft.fftfreq(length)) < share / 2)
    samples = np.fft.ifft(spectrum)
    return samples / samples.std()


def delayed(samples, delay):
    """With silence before, and `delay` of any fraction."""
    padded = np.pad(samples, (0, int(delay) + 200))
    ramp = np.exp(-2j * np.pi * delay * np.fft.fftfreq(len(padded)))
    return np.fft.ifft(np.fft.fft(padded) * ramp)


def clipped(samples):
    return samples / np.maximum(abs(samples), 1)


def polynomial(u):
    return sum(np.convolve(u * abs(u) ** k, taps)[:len(u)]
               for k, taps in enumerate(COEFFICIENTS.T))


def error_db(guess, truth):
    return 10 * np.log10(np.sum(abs(guess - truth) ** 2) / np.sum(abs(truth) ** 2))


class AmplifierTest(gr_unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        # Gain 10 dB; the output saturates at 16 dB, from an input of 10 dB.
        self.model = drip.measured_amplifier(
            10, drip.amplifier_table([-20, 0, 10], [-10, 10, 16], [0, 0, 30]),
            drip.memory_polynomial(COEFFICIENTS, 2, 2 * 10 ** 0.5, delay_samples=1))
        self.file = self.folder / "it's.json"
        drip.write_amplifier(self.file, self.model)

    def measured_paths(self):
        if not os.environ.get("DRIP_TEST_DATA"):
            self.skipTest("DRIP_TEST_DATA is not set")
        return [Path(os.environ["DRIP_TEST_DATA"], f"opendpd_APA_200MHz_test_{side}.csv")
                for side in ("input", "output")]
