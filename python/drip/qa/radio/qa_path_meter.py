# SPDX-License-Identifier: GPL-3.0-or-later
"""The path meter against echoes whose level, delay and phase are known."""

import numpy as np
from gnuradio import drip, gr_unittest
from hypothesis import given, settings
from hypothesis import strategies as st

AMPLITUDE = 0.25


def delayed(rows, delay):
    padded = np.pad(rows, ((0, 0), (0, 32768 - rows.shape[1])))
    turns = np.exp(-2j * np.pi * np.fft.fftfreq(padded.shape[1]) * delay)
    return np.fft.ifft(np.fft.fft(padded) * turns)[:, :rows.shape[1]]


def noise(random, shape, dbfs):
    return random.normal(size=(*shape, 2)) @ [1, 1j] * 10 ** (dbfs / 20) / np.sqrt(2)


def figures(meter, name):
    return np.array([[getattr(path, name) for path in row] for row in meter.reading()])


class qa_path_meter(gr_unittest.TestCase):
    def setUp(self):
        self.random = np.random.default_rng(1)

    def test_channels_take_turns_within_the_band(self):
        burst = drip.path_meter(3, 1, AMPLITUDE).burst()
        turn = burst[1, 5120 + 1024:2 * 5120]
        self.assertAlmostEqual(np.sqrt(np.mean(abs(turn) ** 2)), AMPLITUDE, 5)
        self.assertFalse(burst[[0, 2], 5120 + 1024:2 * 5120].any())
        self.assertLess(abs(burst).max(), 1.5 * AMPLITUDE)
        power = abs(np.fft.fft(burst[1])) ** 2
        outside = abs(np.fft.fftfreq(len(power))) > 0.35
        self.assertLess(power[outside].sum(), 1e-6 * power.sum())

    @settings(max_examples=15, deadline=None, derandomize=True, database=None)
    @given(st.floats(5, 980), st.floats(-0.9, 0.9), st.integers(1, 3), st.integers(1, 3))
    def test_each_path_has_its_level_and_delay(self, delay, offset, n_tx, n_rx):
        gains_db = self.random.uniform(-60, 0, (n_rx, n_tx))
        gains = 10 ** (gains_db / 20) * np.exp(1j * gains_db)
        meter = drip.path_meter(n_tx, n_rx, AMPLITUDE)
        meter.add(gains @ delayed(meter.burst(), delay - offset) + 0.1j, offset)
        np.testing.assert_allclose(figures(meter, "level_dbfs"),
                                   gains_db + 20 * np.log10(AMPLITUDE), atol=0.1)
        np.testing.assert_allclose(figures(meter, "delay_samples"), delay, atol=0.02)

    def test_the_level_is_of_all_echoes_and_the_delay_of_the_strongest(self):
        meter = drip.path_meter(1, 1, AMPLITUDE)
        meter.add(0.3 * delayed(meter.burst(), 50) + 0.4 * delayed(meter.burst(), 70.5))
        (path,), = meter.reading()
        self.assertAlmostEqual(path.level_dbfs, 20 * np.log10(0.5 * AMPLITUDE), delta=0.1)
        self.assertAlmostEqual(path.delay_samples, 70.5, delta=0.02)

    def test_it_follows_phase_and_delay_from_burst_to_burst(self):
        meter = drip.path_meter(1, 2, AMPLITUDE)
        phases_deg = 175 + self.random.normal(0, 12, 16)
        delays = 100 + np.resize([-0.5, 0.5], 16)
        for phase, delay in zip(np.radians(phases_deg), delays):
            meter.add(np.vstack([np.exp(1j * phase) * delayed(meter.burst(), 100),
                                 delayed(meter.burst(), delay)]))
        np.testing.assert_allclose(figures(meter, "phase_rms_deg")[:, 0],
                                   [np.std(phases_deg, ddof=1), 0], atol=0.1)
        np.testing.assert_allclose(figures(meter, "delay_rms_samples")[:, 0], [0, 0.5],
                                   atol=0.02)

    def test_noise_is_neither_an_echo_nor_an_unsteady_phase(self):
        meter = drip.path_meter(1, 2, AMPLITUDE)
        # 15 dB below the noise, and nothing.
        heard = [[10 ** (-45 / 20) / AMPLITUDE], [0]] * delayed(meter.burst(), 60)
        for _ in range(200):
            meter.add(heard + noise(self.random, heard.shape, -30))
        (weak,), (absent,) = meter.reading()
        # 4,096 samples are correlated, and Hann's window costs a factor of 1.5.
        self.assertAlmostEqual(weak.margin_db, -15 + 10 * np.log10(4096 / 1.5), delta=0.3)
        self.assertAlmostEqual(weak.level_dbfs, -45, delta=0.3)
        self.assertLess(weak.phase_rms_deg, 2.5)  # the noise alone gives 4.4
        self.assertLess(absent.margin_db, 2)

    def test_levels(self):
        tone = 0.1 * np.exp(2j * np.pi * np.arange(64) / 8)
        level, silent = drip.measure_levels([tone - 0.01j, 0 * tone])
        np.testing.assert_allclose([level.dc_dbfs, level.ac_dbfs, level.peak_dbfs],
                                   20 * np.log10([0.01, 0.1, 0.11]), atol=1e-4)
        self.assertEqual(set(silent.to_dict().values()), {-300})

    def test_silence_gives_finite_figures(self):
        meter = drip.path_meter(1, 1, AMPLITUDE)
        meter.add(0 * meter.burst())
        (path,), = meter.reading()
        self.assertTrue(np.isfinite(list(path.to_dict().values())).all())
        self.assertEqual(path.margin_db, 0)

    def test_bad_input_is_named(self):
        meter = drip.path_meter(2, 2, AMPLITUDE)
        burst = meter.burst()
        for cause, call in (
                ("n_tx", lambda: drip.path_meter(0, 1, 0.1)),
                ("amplitude", lambda: drip.path_meter(1, 1, 0.9)),
                ("receive channels", lambda: meter.add(burst[:1])),
                ("number of samples", lambda: meter.add(burst[:, 1:])),
                ("finite", lambda: meter.add(burst * np.nan)),
                ("offset_samples", lambda: meter.add(burst, np.nan)),
                ("no burst", meter.reading),
                ("number of samples", lambda: drip.measure_levels(None))):
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                call()


if __name__ == "__main__":
    gr_unittest.main()
