# SPDX-License-Identifier: GPL-3.0-or-later
"""The fast method finds the optimum, and finds the same one however it is called."""

import numpy as np
from design_oracle import db, designer, paper_scene, rayleigh, symbols, zf_gain
from gnuradio import drip, gr_unittest
from gnuradio.drip.bench.general_solvers import Programme
from long_tests import LONG

# Antennas, users, block length, PAPR, epsilon, gain over g_zf in dB, SINR floor.
SETTINGS = [
    (12, 4, 7, 2.5, 1.115, 0, 20),
    (12, 4, 7, 2.5, 0.4, 0, 20),
    (12, 4, 7, 2.5, 1.3367, -1, 20),
    (12, 4, 7, 2.5, 1.115, 0, 50),
    (12, 4, 7, 2.5, 1.3367, 0, 52),
    (12, 4, 7, 2.5, 1.3367, 0, 54),
    (4, 2, 7, 1, 1.025, 0, 20),
    (4, 4, 5, 3, 1.3, 0, 20),
    (2, 1, 16, 3, 1.2, -1, 45),
    (4, 4, 8, 3, 1.7, 0, 20),
    (4, 4, 8, 3, 1.7, -2, 20),
]


class qa_designer_quality(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(2)

    def test_mean_mui_is_within_0_2_db_of_slsqp(self):
        for n_tx, n_users, length, papr_db, epsilon, gain_db, floor_db in SETTINGS:
            for objective in ("mui", "zf_distance"):
                ours, theirs = [], []
                for _ in range(25 if LONG else 8 if n_tx == n_users else 3):
                    channel = rayleigh(self.rng, n_users, n_tx)
                    made = designer(
                        channel,
                        paper_scene(floor_db),
                        block_len=length,
                        papr_db=papr_db,
                        epsilon=epsilon,
                        objective=objective,
                        gain=zf_gain(channel, length) * 10 ** (gain_db / 20),
                    )
                    block = symbols(self.rng, "16qam", n_users, length)
                    programme = Programme(made, block)
                    best = programme.slsqp(1e-8 if LONG else 1e-6)
                    result = made.design(block)
                    self.assertTrue(programme.is_feasible(best) and result.feasible[0])
                    signal = np.linalg.norm(programme.wanted) ** 2
                    ours.append(max(programme.mui(result.x[0]) / signal, 1e-4))
                    theirs.append(max(programme.mui(best) / signal, 1e-4))
                excess_db = db(np.mean(ours) / np.mean(theirs))
                case = (n_tx, n_users, epsilon, floor_db, objective)
                print(
                    case,
                    f"mean {excess_db:+.3f} dB, worst block "
                    f"{db(np.max(np.divide(ours, theirs))):+.3f} dB",
                )
                with self.subTest(case):
                    self.assertLess(excess_db, 0.2)

    def test_zf_distance_and_bccd_agree(self):
        channel, blocks = rayleigh(self.rng, 4, 12), symbols(self.rng, "16qam", 4, 4, 7)
        fast = designer(channel, paper_scene(), objective="zf_distance").design(blocks)
        slow = designer(channel, paper_scene(), method="bccd").design(blocks)
        self.assertLess(np.linalg.norm(fast.x - slow.x, axis=(1, 2)).max(), 0.01)
        np.testing.assert_allclose(fast.evm_db, slow.evm_db, atol=0.05)
        self.assertTrue(slow.feasible.all())
        self.assertAlmostEqual(slow.history[0][-1].papr_db, 2.5, delta=0.05)

    def test_without_limits_zf_distance_is_zero_forcing(self):
        channel, blocks = rayleigh(self.rng, 3, 5), symbols(self.rng, "qpsk", 9, 3, 7)
        expected = np.linalg.pinv(channel) @ blocks
        expected /= np.linalg.norm(expected, axis=(1, 2), keepdims=True)
        result = designer(channel, objective="zf_distance", papr_db=30, epsilon=2).design(
            blocks
        )
        np.testing.assert_allclose(result.x, expected, atol=1e-5)

    def test_threads_and_cuts_change_no_bit(self):
        for length, n_blocks in ((7, 700), (96, 24)):
            channel = rayleigh(self.rng, 4, 12)
            blocks = symbols(self.rng, "16qam", n_blocks, 4, length)
            blocks[5] = 0
            cuts = np.sort(self.rng.integers(0, n_blocks, 12))
            for objective, max_evm_db in (
                ("mui", None), ("mui", -15), ("zf_distance", None)
            ):
                for floor_db, papr_db in ((20, 2.5), (47, 2.5), (47, 0)):

                    def make(threads):
                        return designer(
                            channel,
                            paper_scene(floor_db),
                            block_len=length,
                            papr_db=papr_db,
                            objective=objective,
                            threads=threads,
                            max_evm_db=max_evm_db,
                        )

                    whole = make(1).design(blocks).x
                    np.testing.assert_array_equal(make(3).design(blocks).x, whole)
                    made = make(1)
                    np.testing.assert_array_equal(
                        np.concatenate(
                            [made.design(part).x for part in np.split(blocks, cuts)]
                        ),
                        whole,
                    )

    def test_any_dtype_and_memory_order(self):
        channel = rayleigh(self.rng, 4, 12).astype(np.complex64)
        blocks = symbols(self.rng, "qpsk", 2, 4, 7)
        np.testing.assert_array_equal(
            designer(np.asfortranarray(channel, complex))
            .design(np.asfortranarray(blocks, complex))
            .x,
            designer(channel).design(blocks).x,
        )

    def test_the_automatic_gain_is_near_the_best_sum_rate(self):
        for snr_db, length in ((10, 7), (30, 7), (25, 64)):
            channel = rayleigh(self.rng, 4, 12)
            blocks = symbols(self.rng, "16qam", 2800 // length, 4, length)
            noise = np.mean(np.abs(channel) ** 2) / length / 10 ** (snr_db / 10)

            def rate(gain):
                result = designer(
                    channel, block_len=length, gain=gain, snr_db=snr_db
                ).design(blocks)
                errors = np.abs(channel @ result.x - result.gain * blocks) ** 2
                self.assertLessEqual(result.gain, zf_gain(channel, length) * (1 + 1e-9))
                return np.log2(
                    1 + result.gain**2 / (errors.mean(axis=(0, 2)) + noise)
                ).sum()

            scan = zf_gain(channel, length) * 10 ** (-np.arange(0, 10, 0.25) / 20)
            self.assertGreater(rate(None), 0.97 * max(map(rate, scan)))

    def test_the_orthogonal_reference(self):
        reference = drip.orthogonal_lfm_reference(5, 16)
        np.testing.assert_allclose(
            reference @ reference.conj().T, np.eye(5) / 5, atol=1e-12
        )
        np.testing.assert_allclose(np.abs(reference), 1 / np.sqrt(80))


if __name__ == "__main__":
    gr_unittest.run(qa_designer_quality)
