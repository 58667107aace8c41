# SPDX-License-Identifier: GPL-3.0-or-later
"""Each metric against its textbook formula."""

import numpy as np
from design_oracle import chirp, db, dense_sinr_db, paper_scene, rayleigh, steering
from gnuradio import drip, gr_unittest
from scipy.stats import rice


class qa_metrics(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(3)
        self.x = rayleigh(self.rng, 12, 7)
        self.x /= np.linalg.norm(self.x)

    def test_communication_metrics_of_a_known_error(self):
        sent = np.ones((2, 4))
        x = 2 * sent + [[0.2], [0.4j]]
        self.assertAlmostEqual(drip.mui(np.eye(2), x, sent, 2), 0.8)
        self.assertAlmostEqual(drip.evm_db(np.eye(2), x, sent, 2), db(0.025))
        self.assertAlmostEqual(
            drip.sum_rate(np.eye(2), x, sent, 2, 0.04),
            np.log2(1 + 1 / 0.02) + np.log2(1 + 1 / 0.05),
        )
        with self.assertRaisesRegex(ValueError, "symbols"):
            drip.mui(np.eye(2), x, sent.T, 2)

    def test_papr_and_similarity(self):
        x = np.array([[3, 1], [1, 1]])
        self.assertAlmostEqual(drip.papr_db(x), db(3))
        np.testing.assert_allclose(drip.antenna_papr_db(x), [db(1.8), 0], atol=1e-12)
        self.assertAlmostEqual(
            drip.similarity(1j * chirp(3, 5), 7 * chirp(3, 5)), 2**0.5
        )

    def test_sinr_is_the_dense_rayleigh_quotient(self):
        for noise_db in (-60, -20, 60):
            scene = paper_scene()
            scene.noise_db = noise_db
            np.testing.assert_allclose(
                drip.sinr_db(drip.array_geometry(12, 7), scene, self.x),
                dense_sinr_db(self.x, scene, 7),
                atol=1e-6,
            )

    def test_detection_probability_is_the_tail_of_a_rice_distribution(self):
        sinr_db = np.array([-300, 0, 8, 13, 60])
        expected = rice.sf(np.sqrt(-2 * np.log(1e-4)), np.sqrt(2 * 10 ** (sinr_db / 10)))
        np.testing.assert_allclose(
            drip.detection_probability(sinr_db, 1e-4), expected, 1e-6
        )

    def test_beampattern(self):
        angles = [-50, 0, 30]
        expected = [np.linalg.norm(steering(12, angle) @ self.x) ** 2 for angle in angles]
        np.testing.assert_allclose(drip.beampattern(self.x, angles), expected)
        np.testing.assert_allclose(
            drip.beampattern(chirp(12, 7), [0, 30]), [12, 0], atol=1e-9
        )

    def test_the_chirps_ambiguity_is_a_sheared_dirichlet_kernel(self):
        length, dopplers = 16, np.array([-0.11, 0.013, 0.2])
        delays = np.arange(1 - length, length)
        shear = np.pi * (dopplers[:, None] + delays / length)
        expected = (np.sin(shear * (length - abs(delays))) / np.sin(shear) / length) ** 2
        np.testing.assert_allclose(
            drip.ambiguity(chirp(3, length), dopplers), expected, atol=1e-12
        )

    def test_constellations_are_gray_coded_and_decide_the_nearest_point(self):
        samples = rayleigh(self.rng, 500)
        for name in ("BPSK", "qpsk", "16-PSK", "QAM16", "256qam"):
            alphabet = drip.constellation(name)
            points = alphabet.points
            self.assertAlmostEqual(np.mean(np.abs(points) ** 2), 1, 5)
            np.testing.assert_array_equal(
                alphabet.decide(samples), np.abs(samples[:, None] - points).argmin(axis=1)
            )
            gaps = np.abs(points[:, None] - points) + 9 * np.eye(len(points))
            for a, b in np.argwhere(gaps < 1.01 * gaps.min()):
                self.assertEqual(bin(a ^ b).count("1"), 1)

    def test_a_scene_s_targets_outlive_it_and_cannot_be_changed_unnoticed(self):
        scene = drip.scene([drip.target(10)])
        first = scene.targets[0]
        scene.targets += (drip.target(30),)
        self.assertEqual([each.angle_deg for each in (first, *scene.targets)],
                         [10, 10, 30])
        with self.assertRaises(AttributeError):
            scene.targets[0].angle_deg = 12


if __name__ == "__main__":
    gr_unittest.run(qa_metrics)
