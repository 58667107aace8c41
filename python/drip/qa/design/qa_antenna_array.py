# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays from positions and from tables, and the designer on them."""

import pickle
from itertools import product

import numpy as np
from array_cases import coupled, error_db, isotropic, line_xy, measured, ring_xy
from design_oracle import dense_sinr_db, designer, rayleigh, symbols
from gnuradio import drip, gr_unittest
from hypothesis import given, settings
from hypothesis import strategies as st
from long_tests import LONG
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline

quick = settings(max_examples=30, deadline=None, derandomize=True, database=None)
BETWEEN_ROWS = np.linspace(-60, 60, 481)


class qa_steering(gr_unittest.TestCase):
    def test_a_positive_angle_lies_towards_the_last_element(self):
        # At 30 degrees, the second element is a quarter of a wavelength nearer.
        assert_allclose(drip.antenna_array(line_xy(2)).steering(30), [1, 1j])
        ahead = drip.antenna_array([[0, 0], [0, 0.25]])
        assert_allclose(ahead.steering([0, 180]), [[1, 1j], [1, -1j]])

    def test_a_coarse_table_is_accurate_between_its_rows(self):
        for name, xy, step_deg, bound_db in (
                ("line of 4", line_xy(4), 5, -70), ("line of 4", line_xy(4), 10, -40),
                ("line of 8", line_xy(8), 2, -85), ("line of 8", line_xy(8), 5, -45),
                ("line of 8", line_xy(8), 10, -20), ("line of 16", line_xy(16), 2, -60),
                ("line of 16", line_xy(16), 5, -30), ("ring of 9", ring_xy(9), 5, -70)):
            true, rows = coupled(xy), np.arange(-60, 61, step_deg)
            worst_db, spline_db = (
                error_db(between(BETWEEN_ROWS), true(BETWEEN_ROWS))
                for between in (measured(true, step_deg=step_deg).steering,
                                CubicSpline(rows, true(rows))))
            if LONG:
                print(f"{name}, every {step_deg} degrees: {worst_db:.1f} dB; a cubic "
                      f"spline {spline_db:.1f} dB")
            self.assertLess(worst_db, min(bound_db, spline_db), (name, step_deg))

    def test_rows_need_no_common_phase(self):
        true = coupled(line_xy(8))
        turns = np.exp(2j * np.pi * np.random.default_rng(1).random((25, 1)))
        array = measured(lambda angles: turns * true(angles))
        self.assertLess(error_db(array.steering(BETWEEN_ROWS), true(BETWEEN_ROWS), True),
                        -45)

    def test_gaps_are_skipped_and_do_not_magnify_noise(self):
        true, angles = coupled(line_xy(4)), np.arange(-60.0, 61)
        rows = true(angles) + 0.01 * rayleigh(np.random.default_rng(2), 121, 4)
        rows[50:60, 2], angles[100], rows[0] = np.nan, np.nan, np.inf
        array = drip.antenna_array(angles_deg=angles, response=rows)
        self.assertEqual((array.skipped_rows, array.min_angle_deg), (12, -59))
        across = np.arange(-11.0, 1)
        self.assertLess(error_db(array.steering(across), true(across)), -35)

    @quick
    @given(st.integers(0, 999), st.integers(2, 40), st.integers(1, 6))
    def test_any_table_passes_through_its_rows(self, seed, n_rows, n_elements):
        rng = np.random.default_rng(seed)
        angles = rng.choice(np.arange(-180.0, 180), n_rows, replace=False)
        rows = rayleigh(rng, n_rows, n_elements)
        array = drip.antenna_array(angles_deg=angles, response=rows)
        assert_allclose(array.steering(angles), rows, atol=1e-9)
        sector = np.linspace(array.min_angle_deg, array.max_angle_deg, 200)
        self.assertLess(abs(array.steering(sector)).max(), 100 * abs(rows).max())
        assert_allclose(pickle.loads(pickle.dumps(array)).steering(angles), rows,
                        atol=1e-9)

    def test_a_table_round_the_circle_is_joined_up(self):
        true, everywhere = coupled(ring_xy(6)), np.linspace(-180, 180, 361)
        for first_deg, last_deg in ((0, 355), (0, 360), (-180, 180), (-175, 180)):
            array = measured(true, first_deg, last_deg)
            self.assertLess(error_db(array.steering(everywhere), true(everywhere)), -60)

    def test_a_sector_may_be_listed_from_0_to_360(self):
        true, angles = coupled(line_xy(4)), np.r_[0:61:5, 300:360:5]
        array = drip.antenna_array(angles_deg=angles, response=true(angles))
        self.assertEqual((array.min_angle_deg, array.max_angle_deg), (-60, 60))
        self.assertLess(error_db(array.steering(-2.5), true(-2.5)), -60)

    def test_bad_arrays_are_refused(self):
        rows, two = np.ones((3, 2)), drip.antenna_array(line_xy(2))
        for cause, keywords in (
                ("either", {}), ("either", dict(angles_deg=[0, 1, 2])),
                ("either", dict(positions=rows, angles_deg=[0, 1, 2], response=rows)),
                ("2 by 3", dict(positions=rows.T)),
                ("nan", dict(positions=rows * np.nan)),
                ("row per angle", dict(angles_deg=[0, 1], response=rows)),
                ("1 twice", dict(angles_deg=[0, 1, 1], response=rows)),
                ("span", dict(angles_deg=[-200, 0, 200], response=rows)),
                ("mean power", dict(angles_deg=[0, 1, 2], response=0 * rows)),
                ("without gaps", dict(angles_deg=[0, 1, 2], response=np.nan * rows))):
            self.assertRaisesRegex(ValueError, cause, drip.antenna_array, **keywords)
        self.assertRaisesRegex(ValueError, "2 elements, but n_rx is 7", drip.designer,
                               rx_array=two)
        self.assertRaisesRegex(ValueError, "only one", drip.designer, n_tx=2,
                               tx_array=two, tx_spacing=0.7)

    def test_the_beampattern(self):
        true, x = coupled(line_xy(4)), rayleigh(np.random.default_rng(3), 4, 9)
        array, angles = measured(true), np.array([-60.0, 5, 60])
        assert_allclose(drip.beampattern(x, angles, tx_array=array),
                        np.sum(abs(true(angles) @ x) ** 2, 1) / np.sum(abs(x) ** 2))
        self.assertRaisesRegex(ValueError, "-60 to 60", drip.beampattern, x, [61],
                               tx_array=array)


class qa_design(gr_unittest.TestCase):
    def setUp(self):
        rng = np.random.default_rng(4)
        self.channel, self.symbols = rayleigh(rng, 3, 9), symbols(rng, "qpsk", 20, 3, 7)

    def made(self, scene, tx_array, rx_array, **options):
        return designer(self.channel, scene, n_rx=5, epsilon=1.4, papr_db=3,
                        tx_array=tx_array, rx_array=rx_array, **options)

    def check_binding_floors(self, arrays, responses, angles_deg, noise_db=-30,
                             **options):
        def scene(floors_db):
            targets = [drip.target(a, 0, f) for a, f in zip(angles_deg, floors_db)]
            return drip.scene(targets, [drip.interferer(-40, 15)], noise_db)

        def dense(result):
            return np.array([dense_sinr_db(x, scene([0, 0]), 5, *responses)
                             for x in result.x])

        free_db = dense(self.made(scene([None, None]), *arrays, **options)
                        .design(self.symbols))
        floors_db = np.median(free_db, axis=0) + 2
        result = self.made(scene(floors_db), *arrays, **options).design(self.symbols)
        margins_db = (dense(result) - floors_db).min(axis=1)
        bound = (free_db < floors_db - 0.1).any(axis=1)
        if LONG:
            print(f"{bound.sum()} bound, margins {margins_db[bound].min():.4f} to "
                  f"{margins_db[bound].max():.4f} dB")
        self.assertGreater(bound.sum(), 15)
        self.assertTrue(result.feasible.all())
        self.assertGreater(margins_db.min(), -0.01)
        # MUI stops after a fixed number of steps, a little above its floors.
        if options["objective"] == "zf_distance":
            self.assertLess(margins_db[bound].max(), 0.05)
        assert_allclose(result.sinr_db, dense(result), atol=0.01)

    def test_binding_floors_hold_on_rings_even_behind(self):
        places = ring_xy(9), ring_xy(5, 0.4)
        for objective in ("mui", "zf_distance"):
            self.check_binding_floors([*map(drip.antenna_array, places)],
                                      [*map(isotropic, places)], (20, -135),
                                      objective=objective)

    def test_binding_floors_hold_between_the_rows_of_coupled_tables_at_any_scale(self):
        for scale, objective in product((1, 1e-4, 300), ("mui", "zf_distance")):
            responses = [lambda angles, n=n: scale * coupled(line_xy(n), n)(angles)
                         for n in (9, 5)]
            self.check_binding_floors(
                [measured(each, step_deg=2) for each in responses], responses,
                (12.5, 37.3), noise_db=-30 + 40 * np.log10(scale), objective=objective)

    def test_a_line_by_its_positions_changes_nothing(self):
        scene = drip.scene([drip.target(10, 0, 50, angle_tolerance_deg=2)])
        lines = (drip.antenna_array(line_xy(n)) for n in (9, 5))
        assert_array_equal(self.made(scene, *lines).design(self.symbols).x,
                           self.made(scene, None, None).design(self.symbols).x)

    def test_an_angle_outside_is_refused_and_changes_nothing(self):
        table = measured(coupled(line_xy(5)))
        for array, angle_deg, sector in ((table, 61, "-60 to 60"),
                                         (None, 91, "-90 to 90")):
            made = self.made(drip.scene([drip.target(60)]), None, array)
            with self.assertRaisesRegex(ValueError, rf"interferers\[0\].*{sector}"):
                made.set_scene(drip.scene([], [drip.interferer(angle_deg)]))
            self.assertEqual(made.design(self.symbols).sinr_db.shape, (20, 1))

    def test_a_tolerance_stops_at_the_edge_of_a_table(self):
        responses = coupled(line_xy(9)), coupled(line_xy(5))
        scene = drip.scene([drip.target(58, 0, 47, angle_tolerance_deg=6)], [], -30)
        result = self.made(scene, *map(measured, responses),
                           objective="zf_distance").design(self.symbols)
        self.assertTrue(result.feasible.all())
        margins_db = [dense_sinr_db(x, drip.scene([drip.target(angle)], [], -30), 5,
                                    *responses) - 47
                      for x in result.x for angle in (52, 58, 60)]
        self.assertAlmostEqual(np.min(margins_db), 0, delta=0.03)

    def test_a_target_in_a_null_of_every_element_is_survived(self):
        tables = [measured(lambda a, n=n: isotropic(line_xy(n))(a) * (a != 30)[:, None])
                  for n in (9, 5)]
        scene = drip.scene([drip.target(30, 0, 10), drip.target(0, 0, 10)])
        for method in ("fast", "bccd"):
            for arrays in ((tables[0], None), (None, tables[1])):
                result = self.made(scene, *arrays, method=method, bccd_iterations=2,
                                   bccd_updates=3).design(self.symbols[:2])
                self.assertEqual(set(result.status), {"sinr_relaxed"})
                assert_allclose(np.linalg.norm(result.x, axis=(1, 2)), 1, atol=1e-4)

    def test_the_detector_takes_only_uniform_lines(self):
        sizes = dict(n_tx=4, n_rx=4, block_len=16, interval_len=1024)
        for name in ("tx_array", "rx_array"):
            for array in (ring_xy(4), line_xy(4)[::-1], line_xy(4) ** 2):
                with self.assertRaisesRegex(ValueError, f"uniform line.*{name}"):
                    drip.reflector_detector(**sizes, **{name: drip.antenna_array(array)})
            with self.assertRaisesRegex(ValueError, f"{name} is a measured table"):
                drip.radar_receiver(**{name: measured(isotropic(line_xy(4)))})

        places = line_xy(4, 0.4) + [-0.6, 3]
        line, rng = drip.antenna_array(places), np.random.default_rng(5)
        sent, towards = rayleigh(rng, 4, 1024), isotropic(places)(25)
        echo = np.outer(towards, np.r_[0, 0, towards @ sent][:-2])
        report = drip.reflector_detector(**sizes, tx_array=line, rx_array=line).detect(
            echo + 0.1 * rayleigh(rng, 4, 1024), sent)
        self.assertAlmostEqual(report.detections[0].angle_deg, 25, delta=0.1)


if __name__ == "__main__":
    gr_unittest.main()
