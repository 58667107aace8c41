# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated room and the users' multipath, against path lengths and closed forms."""

import tempfile
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, drip, gr_unittest
from hypothesis import given, settings, strategies
from room_cases import (BARE, BLOCK_LEN, FLAWLESS, FREQ_HZ, GAIN, K, LIGHT_MPS, RATE,
                        WAVELENGTH_M, error_db, ofdm, room)
from scipy import special
from stream_rig import Rig, data, tag, through

quick = settings(max_examples=15, deadline=None, derandomize=True)


def echoes(base=None, **changes):
    return drip.room_echoes(room(base, **changes))


def line(spacing=0.5):
    return (np.arange(4) - 1.5) * spacing * WAVELENGTH_M + 0j


def over(lengths_m):
    """A path of these lengths, on each subcarrier."""
    freqs_hz = FREQ_HZ + K * RATE / BLOCK_LEN
    return np.exp(-2j * np.pi * freqs_hz[:, None, None] * lengths_m / LIGHT_MPS)


def radar_equation(there, back, rcs_m2, tx=line(), rx=line()):
    """Points are x + j y: the scatterer, or its image, as each array sees it."""
    out, home = np.abs(there - tx), np.abs(back - rx)[:, None]
    power = GAIN**2 * WAVELENGTH_M**2 * rcs_m2 / ((4 * np.pi) ** 3 * out**2 * home**2)
    return np.sqrt(power) * over(out + home)


def mirrored(point):
    return [-14 - point.conjugate(), 14 - point.conjugate(), point.conjugate() + 32j]


class qa_room_geometry(gr_unittest.TestCase):
    @quick
    @given(strategies.floats(-7, 7), strategies.floats(1, 16), strategies.floats(0.01, 9),
           strategies.sampled_from([0.5, 2.0]))
    def test_an_object_follows_the_radar_equation(self, x, y, rcs_m2, spacing):
        world = echoes(BARE, room__objects=[[x, y, rcs_m2]], array__tx_spacing=spacing)
        expected = radar_equation(x + 1j * y, x + 1j * y, rcs_m2, tx=line(spacing))
        self.assertLess(error_db(world.response(0, K, BLOCK_LEN), expected), -52)

    def test_walls_mirror_the_arrays_and_bounce_echoes(self):
        point, reflection = 2 + 7j, -10 ** (-6 / 20)
        walled = {**BARE, "room.wall_reflection_db": -6}
        walls = echoes(walled).response(0, K, BLOCK_LEN)
        lengths = [np.abs(image - line()[:, None]) for image in mirrored(line())]
        friis = sum(reflection * GAIN * WAVELENGTH_M / (4 * np.pi * d) * over(d)
                    for d in lengths)
        self.assertLess(error_db(walls, friis), -35)

        expected = radar_equation(point, point, 1) + reflection * sum(
            radar_equation(image, point, 1) + radar_equation(point, image, 1)
            for image in mirrored(point))
        world = echoes(walled, room__objects=[[2, 7, 1]], room__wall_bounces=True)
        self.assertLess(error_db(world.response(0, K, BLOCK_LEN) - walls, expected), -52)

    def test_a_measured_array_gives_what_its_positions_give(self):
        angles = np.arange(-80, 81.0)
        table = np.exp(2j * np.pi * np.sin(np.radians(angles))[:, None] * line()
                       / WAVELENGTH_M)
        rows = [[str(entry).strip("()") for entry in row] for row in table]
        world = echoes(BARE, room__objects=[[4, 12, 1], [7, 0.5, 100]],
                       rx_array__angles_deg=angles, rx_array__response=rows)
        self.assertLess(error_db(world.response(0, K, BLOCK_LEN),
                                 radar_equation(4 + 12j, 4 + 12j, 1)), -28)

    def test_furniture_is_log_normal_over_the_floor(self):
        x, y, rcs_m2 = echoes(room__furniture=4000).furniture().T
        self.assertAlmostEqual(np.median(10 * np.log10(rcs_m2)), -10, delta=0.5)
        self.assertAlmostEqual(np.std(10 * np.log10(rcs_m2)), 8, delta=0.3)
        self.assertFloatTuplesAlmostEqual((x.min(), x.max(), y.min(), y.max()),
                                          (-7, 7, 0, 16), 1)
        self.assertFalse(np.array_equal(echoes(seed=2).furniture(), echoes().furniture()))

    def test_a_person_walks_stops_turns_and_comes_back(self):
        world = echoes(room__people=[
            {"path_m": [[0, 4], [0, 10], [3, 6]], "pauses_s": [0, 3, 0], "speed_mps": 2}])
        round_s = (6 + 5 + np.hypot(3, 2)) / 2 + 3
        for time_s, expected in ((0, (0, 4, 0, 2)), (2, (0, 8, 0, 2)),
                                 (4, (0, 10, 0, 0)), (7, (1.2, 8.4, 1.2, -1.6)),
                                 (1000 * round_s + 2, (0, 8, 0, 2))):
            state, = world.people(time_s)
            self.assertFloatTuplesAlmostEqual(
                (state.x_m, state.y_m, state.vx_mps, state.vy_mps), expected, 6)
        times = np.arange(0, 2 * round_s, 0.01)
        ranges, speeds, angles, xs = np.transpose(
            [(p.range_m, p.velocity_mps, p.angle_deg, p.x_m)
             for t in times for p in world.people(t)])
        self.assertLess(np.abs(np.gradient(ranges, times) - speeds).max(), 0.02)
        self.assertLess(np.abs(ranges * np.sin(np.radians(angles)) - xs).max(), 1e-9)

    def test_a_rigid_walker_is_where_the_truth_says(self):
        world = echoes(BARE, room__people=[{"path_m": [[-3, 5], [4, 9]], "limbs": False}])
        for time_s in (0, 3.3, 8.1):
            state, = world.people(time_s)
            point = state.x_m + 1j * state.y_m
            self.assertLess(error_db(world.response(time_s, K, BLOCK_LEN),
                                     radar_equation(point, point, 0.5)), -52)

    def test_limbs_spread_the_doppler_and_rest_at_a_stop(self):
        world = echoes(BARE, room__people=[
            {"path_m": [[0, 8], [0, 10.5]], "pauses_s": 9}])
        speeds = -np.fft.fftfreq(500, 0.004) * WAVELENGTH_M / 2

        def powers(start_s):
            echo = [world.response(start_s + 0.004 * k, [1, 2], BLOCK_LEN)[0, 0, 0]
                    for k in range(500)]
            power = np.abs(np.fft.fft(echo * np.hanning(500))) ** 2
            return power / power.sum()

        walking, away = powers(0), np.abs(speeds - 1)
        self.assertAlmostEqual(speeds[walking.argmax()], 1, delta=0.02)
        # Four limbs of 0.015 to 0.03 m^2 beside 0.5, at up to 2 pi 0.15 m/s.
        self.assertTrue(0.08 < walking[away > 0.1].sum() < 0.2)
        self.assertGreater(walking[away > 0.8].sum(), 0.01)
        self.assertLess(walking[away > 1.15].sum(), 1e-4)
        self.assertLess(powers(4)[np.abs(speeds) > 0.1].sum(), 1e-4)

    @quick
    @given(strategies.integers(0, 2**32))
    def test_random_rooms_keep_their_bounds(self, seed):
        drawn = drip.random_room(seed)
        self.assertEqual(drawn.to_yaml(), drip.random_room(seed).to_yaml())
        world = drip.room_echoes(drawn)
        self.assertIn(len(world.people(0)), (1, 2, 3))
        for state in (p for t in np.arange(0, 60, 0.5) for p in world.people(t)):
            self.assertTrue(2.95 <= state.range_m <= 15 and abs(state.angle_deg) <= 60.1)

    def test_bad_rooms_are_refused_by_name(self):
        for changes, cause in (
                ({"room.people": [{"speed_mps": 1}]}, "room.people.0 has no path_m"),
                ({"room.people.1.path_m": [[8, 3]]}, "x in room.people.1.path_m"),
                ({"room.people.0.path_m": [[1, 3, 4]]}, r"must be \[x, y\]"),
                ({"room.people.0.pauses_s": [1, 2]}, "one pause per point"),
                ({"room.objects": [[1, 2, -1]]}, "rcs_m2 in room.objects"),
                ({"room.depth_m": 0}, "room.depth_m"),
                ({"room.depth_m": 0, "room.width_m": 0}, "needs a room"),
                ({"users.positions_m": [[1, 5]]}, "users.count is 2"),
                ({"waveform.code_rate": "7/8"}, "one of none, 1/2")):
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                room(changes)
        with self.assertRaisesRegex(ValueError, "has no room"):
            drip.room_echoes(drip.load_scenario("office"))
        with self.assertRaisesRegex(ValueError, "too small"):
            drip.random_room(1, overrides={"room.depth_m": 3, "room.width_m": 3})
        for burst, time_s, cause in ((np.ones((3, 9)), 0, "n_tx"),
                                     (np.full((4, 9), np.nan), 0, "NaN"),
                                     (np.ones((4, 9)), np.nan, "time_s")):
            with self.assertRaisesRegex(ValueError, cause):
                echoes().receive(burst, time_s)

    def test_the_written_text_reads_back(self):
        written = room(room__objects=[[1, 2, 3]]).to_yaml()
        self.assertEqual(drip.parse_scenario(written).to_yaml(), written)
        self.assertEqual(drip.parse_scenario(written)["room.people.1.speed_mps"], 1.2)


class qa_room_signals(gr_unittest.TestCase):
    def test_a_burst_meets_the_response_of_its_time(self):
        world = echoes(FLAWLESS, simulation__leakage_db=-300, room__furniture=3,
                       room__wall_reflection_db=-300)
        burst, spectrum = ofdm(1, 12)
        for time_s in (0.5, 0.1, 0.1001):
            window = world.receive(burst, time_s, 100)
            self.assertEqual(window.shape, (4, 12 * BLOCK_LEN + 100))
            heard = np.fft.fft(window[:, BLOCK_LEN:11 * BLOCK_LEN].reshape(4, 10, -1))
            expected = np.einsum("kmn,nk->mk", world.response(time_s, K, BLOCK_LEN),
                                 spectrum)
            self.assertLess(error_db(heard[..., K], expected[:, None]), -80)
            self.assertLess(np.abs(window[:, -50:]).max(), 1e-6 * np.abs(window).max())

    def test_noise_and_leakage_have_their_levels(self):
        world = echoes(BARE, room__noise_figure_db=8, room__tx_power_dbm=10)
        noise_dbm = 10 + 10 * np.log10(np.var(world.receive(np.zeros((4, 20000)), 0)))
        self.assertAlmostEqual(noise_dbm, -174 + 8 + 10 * np.log10(RATE), delta=0.1)
        leakage = echoes(BARE, simulation__leakage_db=-40, array__n_tx=16,
                         array__n_rx=16).response(0, K, BLOCK_LEN)
        self.assertAlmostEqual(10 * np.log10(np.mean(np.abs(leakage) ** 2)),
                               -40 + 10 * np.log10(1 + 0.1 + 10**-1.6), delta=0.3)

    def test_each_flaw_has_its_level(self):
        alone = {**BARE, "array.n_tx": 1, "array.n_rx": 1, "users.count": 1,
                 "room.objects": [[0, 3, 1]]}
        tone = np.exp(2j * np.pi * np.arange(1 << 18) / 8)[None]
        clean = echoes(alone).receive(tone, 0, 0)[0, 64:-64]

        def ratio(**flaw):
            return echoes(alone, **flaw).receive(tone, 0, 0)[0, 64:-64] / clean

        # Two oscillators of 1.5 degrees each.
        turns = np.degrees(np.angle(ratio(simulation__phase_noise_deg=1.5)))
        self.assertAlmostEqual(turns.std(), 1.5 * np.sqrt(2), delta=0.15)
        power = np.abs(np.fft.rfft(turns * np.hanning(len(turns)))) ** 2
        within = np.fft.rfftfreq(len(turns), 1 / RATE) <= 50e3
        self.assertGreater(power[within].sum() / power.sum(), 0.9)
        self.assertAlmostEqual(error_db(ratio(simulation__carrier_db=-40), 1 + 0 * clean),
                               -40, delta=0.1)
        # The two mixers' images add, with any phase between them.
        images_db = error_db(ratio(simulation__image_db=-35), 1 + 0 * clean)
        self.assertTrue(-55 < images_db < -28.9)
        drifting = echoes(alone, simulation__drift_deg=2)
        drift = np.angle([drifting.receive(tone[:, :128], t, 0)[0, 64] / clean[0]
                          for t in np.arange(0, 6000, 10.0)], deg=True)
        self.assertAlmostEqual(drift.std(), 2 * np.sqrt(2), delta=0.4)

    def tagged(self, times_s, length, gap=0):
        return [each for k, time_s in enumerate(times_s) for each in (
            tag(gap + k * (length + gap), "packet_len", pmt.from_long(length)),
            tag(gap + k * (length + gap), "tx_time",
                pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(time_s))))]

    def test_the_block_gives_a_window_for_each_burst(self):
        world = room(FLAWLESS, users__snr_db=100)
        burst, spectrum = ofdm(2, 4)
        times_s, length = (0.1, 0.35), burst.shape[1]
        stream = np.tile(np.hstack([np.ones((4, 5)), burst / 4]), 2)
        for max_items in (97, 10**6):
            rig, block = Rig(), drip.room_channel(world, extra_samples=BLOCK_LEN)
            sinks = rig.record(rig.wire(
                rig.sources(stream, self.tagged(times_s, length, 5)), block, 6))
            rig.finish(max_items)
            windows = data(sinks).reshape(6, 2, length + BLOCK_LEN)
            self.assertEqual([(each.offset, pmt.to_python(each.value))
                              for each in sinks[5].tags()],
                             [(0, (7, 0.1)), (length + BLOCK_LEN, (7, 0.35))])
            for k, time_s in enumerate((0, 0.25)):
                # Full scale is a beam of the leakage, over 0.35.
                expected = drip.room_echoes(world).receive(burst, time_s) * 0.35 / 0.04
                self.assertLess(error_db(windows[:4, k], expected), -80)
                users = np.fft.fft(windows[4:, k, BLOCK_LEN:2 * BLOCK_LEN])[:, K]
                expected = np.einsum(
                    "kun,nk->uk", drip.user_multipath(world).response(time_s), spectrum)
                scale = np.linalg.norm(users) / np.linalg.norm(expected)
                self.assertLess(error_db(users, scale * expected), -70)

    def test_the_block_drops_what_is_no_burst_and_passes_no_nan(self):
        tags = [*self.tagged([0.0], 900), *self.tagged([0.5], 200, gap=300),
                tag(600, "packet_len", pmt.from_long(9)),
                tag(700, "packet_len", pmt.from_long(-1)),
                tag(800, "packet_len", pmt.from_long(9)), tag(800, "tx_time", pmt.PMT_T)]
        heard = through(drip.room_channel(room()), np.tile([np.nan, 1e38], (4, 500)), 4,
                        tags)
        self.assertEqual(heard.shape, (4, 200 + 256))
        self.assertTrue(np.isfinite(heard).all())

    def test_vector_ports_carry_the_same(self):
        burst, tags = ofdm(3, 2)[0], self.tagged([0.0], 2 * BLOCK_LEN)
        rig, sink = Rig(), blocks.vector_sink_c(4)
        rig.connect(blocks.vector_source_c(burst.T.ravel(), False, 4, tags),
                    drip.room_channel(room(), vector_ports=True), sink)
        rig.finish()
        np.testing.assert_array_equal(np.reshape(sink.data(), (-1, 4)).T,
                                      through(drip.room_channel(room()), burst, 4, tags))


def delay_spread_s(response):
    """From how fast the correlation over frequency falls near zero."""
    upper = response[len(K) // 2:]
    kept = np.abs(np.vdot(upper[:-2], upper[2:])) / np.sqrt(
        np.sum(np.abs(upper[:-2]) ** 2) * np.sum(np.abs(upper[2:]) ** 2))
    return np.sqrt(1 / kept**2 - 1) / (2 * np.pi * 2 * RATE / BLOCK_LEN)


class qa_user_multipath(gr_unittest.TestCase):
    MANY = {"users.channel": "rayleigh", "users.count": 16, "array.n_tx": 16}

    def test_a_moving_user_s_channel_ages_as_clarke_says(self):
        world = room(self.MANY, users__speed_mps=1)
        paths = drip.user_multipath(world)
        self.assertLess(error_db(paths.response(0), world.draw_channels(1)[0]), -100)
        start = paths.response(50)
        self.assertAlmostEqual(np.mean(np.abs(start) ** 2), 1, delta=0.1)
        self.assertAlmostEqual(delay_spread_s(start) / 30e-9, 1, delta=0.1)
        for lag_s in (0.002, 0.01, 0.02, 0.03):
            kept = np.vdot(start, paths.response(50 + lag_s)) / np.vdot(start, start)
            self.assertAlmostEqual(
                kept, special.j0(2 * np.pi * lag_s / WAVELENGTH_M), delta=0.07)

    def test_at_rest_each_model_stays_its_first_draw(self):
        for model in ("rayleigh", "rician"):
            world = room(users__channel=model)
            paths, first = drip.user_multipath(world), world.draw_channels(1)[0]
            self.assertLess(error_db(paths.response(9), first), -100)
            self.assertAlmostEqual(paths.noise_power(20),
                                   4 * np.mean(np.abs(first) ** 2) / 100, 6)

    def test_users_in_the_room_hear_its_paths(self):
        paths = drip.user_multipath(room(
            BARE, room__wall_reflection_db=-6, room__objects=[[-2, 9, 30]],
            users__count=1, users__positions_m=[[3, 6]], users__delay_spread_s=0,
            users__speed_mps=1))
        scale = None
        for time_s in (0, 0.7):
            user = complex(*paths.positions_m(time_s)[0])
            sight = [np.abs(place - line())[None] for place in (user, *mirrored(user))]
            out, on = np.abs(-2 + 9j - line())[None], abs(-2 + 9j - user)
            expected = (over(sight[0]) / sight[0]
                        - 10 ** (-6 / 20) * sum(over(d) / d for d in sight[1:])
                        + np.sqrt(30 / (4 * np.pi)) * over(out + on) / (out * on))
            scale = scale or np.mean(np.abs(expected) ** 2) ** -0.5
            self.assertLess(error_db(paths.response(time_s), scale * expected), -50)
        step = np.diff([paths.positions_m(t)[0] for t in (1, 1.001)], axis=0)
        self.assertAlmostEqual(np.linalg.norm(step), 0.001, 6)

    def test_the_shipped_room_has_30_ns_of_delay_spread(self):
        rooms = np.array(room().draw_channels(40))
        by_user = np.moveaxis(rooms, 2, 1).reshape(-1, len(K), 4)
        self.assertAlmostEqual(np.mean([delay_spread_s(h) for h in by_user]) / 30e-9, 1,
                               delta=0.12)
        self.assertAlmostEqual(np.mean(np.abs(rooms) ** 2), 1, delta=0.1)

    def test_a_file_s_responses_come_in_order_and_again(self):
        stack = np.array(room(users__channel="rayleigh").draw_channels(3))
        with tempfile.TemporaryDirectory() as folder:
            np.save(Path(folder) / "h.npy", stack)
            paths = drip.user_multipath(room(users__channel=f"{folder}/h.npy",
                                             users__response_interval_s=0.01))
        for time_s, index in ((0, 0), (0.0099, 0), (0.011, 1), (0.025, 2), (0.031, 0)):
            self.assertLess(error_db(paths.response(time_s), stack[index]), -100)


if __name__ == "__main__":
    gr_unittest.run(qa_room_geometry)
