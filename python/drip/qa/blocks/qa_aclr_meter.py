# SPDX-License-Identifier: GPL-3.0-or-later
"""Adjacent-channel leakage and the CCDF, against closed forms."""

import numpy as np
import pmt
from amplifier_cases import band_noise
from gnuradio import blocks, drip, gr_unittest
from stream_rig import Rig, data, gaussian, messages


def tone(frequency, power_db):
    return 10 ** (power_db / 20) * np.exp(2j * np.pi * frequency * np.arange(20000))


class qa_aclr_meter(gr_unittest.TestCase):
    def test_tones_are_counted_in_their_channels(self):
        x = tone(0.031, 7) + tone(-0.33, -33) + tone(0.21, -73) + tone(0.15, 0)
        reading = drip.measure_aclr(x, 2e6, 0.4e6, spacing_hz=0.6e6)
        self.assertAlmostEqual(reading.lower_db, -40, delta=0.02)
        self.assertAlmostEqual(reading.upper_db, -80, delta=0.2)
        self.assertEqual(reading.adjacent_db, reading.lower_db)
        self.assertAlmostEqual(np.sum(10 ** (np.array(reading.spectrum_db) / 10)),
                               10 ** 0.7 + 1, delta=0.01)

    def test_a_cubic_leaks_as_theory_says(self):
        # |x|^2 x adds power 2 to flat Gaussian noise; a sixth of it falls to each side.
        x = band_noise(1, 1 << 18, 0.25)
        reading = drip.measure_aclr(x - 0.02 * abs(x) ** 2 * x, 1, 0.26)
        beyond_guard = (1 - 0.02) ** 3 / 6
        self.assertAlmostEqual(
            reading.adjacent_db, 10 * np.log10(2 * 0.02 ** 2 * beyond_guard / 0.96 ** 2),
            delta=0.3)

    def test_gaussian_noise_has_an_exponential_ccdf_at_any_scale(self):
        x = gaussian(2, 4, 250000)
        for scale in (1e-5, 3e4):
            reading = drip.measure_aclr(np.pad(scale * x, ((0, 0), (0, 9999))), 1, 0.3)
            self.assertEqual(reading.n_samples, x.size)
            self.assertAlmostEqual(reading.mean_power_db, 20 * np.log10(scale), places=1)
            power = abs(x) ** 2 / np.mean(abs(x) ** 2)
            peak_db = 10 * np.log10(np.quantile(power, 1 - 1e-4))
            self.assertAlmostEqual(reading.peak_db, peak_db, delta=0.02)
            levels = 10 ** (np.array(reading.levels_db[:80]) / 10)
            np.testing.assert_allclose(reading.ccdf[:80], np.exp(-levels), rtol=0.06)

    def test_the_block_reads_the_same_however_it_is_cut(self):
        x = np.array([tone(0, 0) + tone(0.3, -20), tone(0.05, 0)])
        x[0, -1] = np.nan
        whole = drip.measure_aclr(x, 1, 0.3)
        for max_items in (1, 100000):
            rig, meter = Rig(), drip.aclr_meter(2, 1, 0.3, interval=9000)
            sinks = rig.record(rig.wire(rig.sources(x), meter, 2), blocks.vector_sink_f)
            store = rig.listen(meter, "metrics")
            rig.finish(max_items)
            np.testing.assert_allclose(data(sinks)[0], [-23.01] * 2, atol=0.02)
            self.assertEqual(pmt.to_python(messages(store)[0])["n_samples"], 18000)
            np.testing.assert_allclose(meter.reading().ccdf, whole.ccdf, atol=1e-6)
            self.assertAlmostEqual(meter.reading().upper_db, whole.upper_db, places=4)
        meter.reset()
        self.assertEqual(meter.reading().n_samples, 0)

    def test_channels_that_do_not_fit_are_refused(self):
        for arguments, cause in (((1, 2, 1.25), "do not fit"),
                                 ((0, 1, 0.3), "n_channels"),
                                 ((1, 1, 0.3, 0.2), "spacing_hz"),
                                 ((1, 1, 0.3, None, 10), "interval")):
            self.assertRaisesRegex(ValueError, cause, drip.aclr_meter, *arguments)


if __name__ == "__main__":
    gr_unittest.run(qa_aclr_meter)
