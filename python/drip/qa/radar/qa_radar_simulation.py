# SPDX-License-Identifier: GPL-3.0-or-later
"""The radar scene, the beamformer and the SINR estimator, against dense formulas."""

import numpy as np
from gnuradio import blocks, drip, gr_unittest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from stream_rig import Rig, data, gaussian, through

SIZES = dict(n_tx=4, n_rx=3, block_len=5)


def steering(count, angle_deg):
    return np.exp(1j * np.pi * np.arange(count) * np.sin(np.radians(angle_deg)))


def still_scene(noise_db=-30, power_db=-6):
    targets = [drip.target(10, power_db), drip.target(30, 0)]
    return drip.scene(targets, [drip.interferer(-50, 10)], noise_db)


def dense_mvdr(scene, x):
    """Per target, the distortionless weights and their SINR for one block."""
    reflectors = scene.targets + scene.interferers
    echoes = [
        np.outer(steering(3, each.angle_deg), steering(4, each.angle_deg) @ x).ravel()
        for each in reflectors
    ]
    powers = [10 ** (each.power_db / 10) for each in reflectors]
    terms = [p * np.outer(e, e.conj()) for p, e in zip(powers, echoes)]
    noise = x.size * 10 ** (scene.noise_db / 10) * np.eye(echoes[0].size)
    for q in range(len(scene.targets)):
        weights = np.linalg.solve(sum(terms) - terms[q] + noise, echoes[q])
        response = np.vdot(weights, echoes[q]).real
        yield weights / response, powers[q] * response


def estimate(world, belief, x, **options):
    options = {**SIZES, **options}
    rig = Rig()
    tx = rig.sources(x)
    rx = rig.wire(tx, drip.radar_scene(scene=world, **options), options["n_rx"])
    estimator = drip.sinr_estimator(n_targets=2, scene=belief, **options)
    rig.wire(rx + tx, estimator)
    rig.finish()
    return estimator.reading()


class qa_radar_simulation(gr_unittest.TestCase):
    def test_noise_is_scaled_to_the_streams(self):
        block = drip.radar_scene(scene=drip.scene(noise_db=-20), **SIZES)
        noise = through(block, np.ones((4, 30000)), 3)
        assert_allclose(np.cov(noise) / (4 * 5 * 0.01), np.eye(3), atol=0.03)

    def test_an_echo_has_its_angle_power_delay_and_doppler(self):
        x = gaussian(1, 4, 20000)
        moving = drip.target(25, -6, range_m=3 * 299792458 / 2e6, velocity_mps=30)
        block = drip.radar_scene(scene=drip.scene([moving], [], -200), **SIZES)
        beam = np.r_[0, 0, 0, steering(4, 25) @ x][:-3]
        shift = np.exp(-2j * np.pi * 60 * 5.8e9 / 299792458 / 1e6 * np.arange(20000))
        expected = 10**-0.3 * np.outer(steering(3, 25), beam * shift)
        echo = through(block, x, 3)
        turn = np.exp(1j * np.angle(np.vdot(expected, echo)))
        assert_allclose(echo, turn * expected, atol=2e-5)

    @settings(max_examples=8, deadline=None, derandomize=True, database=None)
    @given(st.integers(0, 99), st.integers(1, 200), st.integers(-50, 10))
    def test_the_beamformer_is_the_dense_mvdr(self, seed, max_items, noise_db):
        scene = still_scene(noise_db)
        x, r = gaussian(seed, 4, 603), gaussian(seed + 100, 3, 603)
        block = drip.receive_beamformer(n_targets=3, scene=scene, **SIZES)
        out = through(block, [*r, *x], 3, max_items=max_items)
        pairs = zip(np.hsplit(x[:, :600], 120), np.hsplit(r[:, :600], 120))
        expected = [[np.vdot(w, b) for w, _ in dense_mvdr(scene, a)] for a, b in pairs]
        assert_allclose(out[:2].T, expected, atol=1e-4)
        self.assertFalse(out[2].any())

    def test_measured_and_predicted_sinr_match_the_dense_formula(self):
        x = gaussian(2, 4, 20000)
        close = drip.scene([drip.target(10), drip.target(14, -3)], [], -10)
        for scene in (still_scene(-60), still_scene(5), close):
            sinr = [[s for _, s in dense_mvdr(scene, a)] for a in np.hsplit(x, 4000)]
            expected = 10 * np.log10(np.mean(sinr, 0))
            reading = estimate(scene, scene, x)
            assert_allclose(reading.predicted_db, expected, atol=0.01)
            assert_allclose(reading.measured_db, expected, atol=0.4)

    def test_the_measurement_comes_from_the_samples(self):
        world = still_scene(noise_db=-24, power_db=-10)
        reading = estimate(world, still_scene(), gaussian(3, 4, 40000))
        shortfall = np.subtract(reading.predicted_db, reading.measured_db)
        assert_allclose(shortfall, [10, 6], atol=0.3)

    def test_each_reflector_is_taken_at_its_delay_and_doppler(self):
        targets = [
            drip.target(-25, -10, range_m=630, velocity_mps=14),
            drip.target(20, -10, range_m=40, velocity_mps=-22),
        ]
        world = drip.scene(targets, [drip.interferer(50, 5, 3000)], -40)
        x, options = gaussian(4, 4, 64 * 2000), dict(block_len=64, samp_rate=2e6)
        reading = estimate(world, world, x, **options)
        assert_allclose(reading.measured_db, reading.predicted_db, atol=0.4)
        self.assertGreater(min(reading.detection_probability), 0.99)
        flat = drip.scene([drip.target(-25, -10), drip.target(20, -10)], [], -40)
        self.assertLess(max(estimate(world, flat, x, **options).measured_db), 0)

    def test_long_blocks_and_nan(self):
        x = gaussian(5, 4, 3 * 4096)
        options = dict(n_tx=4, n_rx=3, block_len=4096, scene=still_scene(-80))
        r = through(drip.radar_scene(**options), x, 3)
        r[1, 5000] = np.nan
        out = through(drip.receive_beamformer(n_targets=1, **options), [*r, *x], 1)
        assert_allclose(abs(out[0]), [10**-0.3, 0, 10**-0.3], atol=1e-3)

    def test_the_outputs_are_measured_predicted_and_detection(self):
        rig, options = Rig(), dict(scene=drip.scene([drip.target(0)], [], 0), **SIZES)
        tx = rig.sources(np.ones((4, 60000)))
        rx = rig.wire(tx, drip.radar_scene(**options), 3)
        estimator = drip.sinr_estimator(n_targets=1, interval=30000, **options)
        sinks = rig.record(rig.wire(rx + tx, estimator, 3), blocks.vector_sink_f)
        rig.finish()
        measured, predicted, detection = data(sinks)
        assert_allclose(predicted, [10 * np.log10(4 * 3)] * 2, atol=1e-3)
        assert_allclose(measured, predicted, atol=0.3)
        assert_allclose(detection, 0.40, atol=0.06)  # Q1(sqrt(24), sqrt(27.6))

    def test_a_reflector_beyond_the_history_is_refused(self):
        with self.assertRaisesRegex(ValueError, "max_delay_samples"):
            drip.radar_scene(scene=drip.scene([drip.target(0, range_m=1e6)]))


if __name__ == "__main__":
    gr_unittest.run(qa_radar_simulation)
