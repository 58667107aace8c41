# SPDX-License-Identifier: GPL-3.0-or-later
"""A user who receives none of its symbols earns no rate, and is named."""

import tempfile
from pathlib import Path

import numpy as np
from command_rig import gr_drip
from design_oracle import designer, rayleigh, symbols
from gnuradio import drip, gr_unittest
from stream_rig import Rig


class qa_unserved_users(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(1)
        self.sent = symbols(self.rng, "qpsk", 2, 2000).astype(complex)

    def test_silence_noise_and_anothers_symbols_earn_nothing(self):
        noise = rayleigh(self.rng, 2000)
        for heard in (0 * noise, 1e-3 * self.sent[1], 0.1 * noise, noise, self.sent[0]):
            received = np.array([self.sent[0] + 0.1, heard])
            self.assertAlmostEqual(drip.sum_rate(np.eye(2), received, self.sent, 1, 0.01),
                                   np.log2(1 + 1 / 0.02))
            rig, meter = Rig(), drip.link_meter(2, "qpsk")
            rig.wire(rig.sources([*received, *self.sent]), meter)
            rig.finish()
            np.testing.assert_allclose(meter.reading().user_rates,
                                       [np.log2(101), 0], 1e-4)

    def test_a_short_block_that_is_orthogonal_to_the_symbols_earns_nothing(self):
        self.assertEqual(drip.sum_rate([[1]], [[1, -1]], [[1, 1]], 1, 0.1), 0)

    def test_a_badly_served_user_keeps_the_formula(self):
        received = 0.3 * self.sent + rayleigh(self.rng, 2, 2000)
        errors = np.mean(abs(received - self.sent) ** 2, axis=1)
        self.assertAlmostEqual(drip.sum_rate(np.eye(2), received, self.sent, 1, 0.1),
                               np.log2(1 + 1 / (errors + 0.1)).sum())

    def test_the_automatic_gain_serves_the_others_as_if_they_were_alone(self):
        for _ in range(5):
            channel = rayleigh(self.rng, 2, 4)
            blocks = symbols(self.rng, "16qam", 50, 3, 16)
            rates = []
            for rows in (channel, np.r_[channel, np.zeros((1, 4))]):
                result = designer(rows, block_len=16, snr_db=20).design(
                    blocks[:, :len(rows)])
                rates.append(drip.sum_rate(
                    rows, np.hstack(result.x), np.hstack(blocks[:, :len(rows)]),
                    result.gain, drip.user_noise_power(channel, 16, 20)))
            self.assertAlmostEqual(*rates, delta=0.3)

    def test_a_zero_row_is_named_in_a_file_and_in_a_scenario(self):
        path = Path(self.enterContext(tempfile.TemporaryDirectory())) / "h.npy"
        np.save(path, [[1, 1j], [0, 0]])
        for source in (f"--channel {path}",
                       "--set users.channel=given --set users.matrix=[[1,1j],[0,0]]"):
            with self.assertLogs() as logs:
                status, _, _ = gr_drip("design paper --blocks 1 --set array.n_tx=2 "
                                       f"--set users.count=2 {source}")
            self.assertEqual((status, len(logs.output)), (0, 1))
            self.assertIn("user 1 (counted from 0) receives nothing", logs.output[0])


if __name__ == "__main__":
    gr_unittest.main()
