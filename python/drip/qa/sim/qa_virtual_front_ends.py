# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures each flaw of a modelled device, and its lab, from the samples alone."""

import numpy as np
from device_rig import DEVICES, DeviceTest, quiet_room
from gnuradio import gr_unittest, uhd

LENGTH = 1024
FREQS = np.fft.fftfreq(LENGTH)
BAND = abs(FREQS) < 0.35
SLOT = 4 * LENGTH
START_S = 0.01
DELAY = 40.3 + 48  # the scenario's and the filters'
NO_CABLES = {"simulation.gain_error_db": 0, "simulation.phase_error_deg": 0}
# A chirp with an RMS of about 0.2 that fills the band evenly.
SPECTRUM = 8 * BAND * np.exp(-1j * np.pi * LENGTH * FREQS ** 2)


def db(amplitude):
    return 20 * np.log10(np.abs(amplitude))


def deg(phasor):
    return np.degrees(np.angle(phasor))


def sound(bench, rounds=1, late_s=0.0):
    """Per round, receive and transmit channel, the response over BAND without DELAY."""
    bursts = {}
    for slot in range(rounds * bench.n):
        burst = np.zeros((bench.n, 3 * LENGTH), complex)
        burst[slot % bench.n] = np.tile(np.fft.ifft(SPECTRUM), 3)
        bursts[START_S + late_s + slot * SLOT / bench.rate] = burst
    heard = bench.exchange(bursts, len(bursts) * SLOT, START_S)
    periods = heard.reshape(bench.n, rounds, bench.n, 4, LENGTH)[..., 1, :].swapaxes(0, 1)
    sent = SPECTRUM * np.exp(-2j * np.pi * FREQS * DELAY)
    return np.fft.fft(periods)[..., BAND] / sent[BAND]


def delays(response):
    ordered = response[..., np.argsort(FREQS[BAND])]
    turn = np.sum(ordered[..., 100:] * ordered[..., :-100].conj(), axis=-1)
    return -np.angle(turn) / (2 * np.pi) * LENGTH / 100


def tone(bench, cycles=100, length=16 * LENGTH):
    """A steady tone from transmit channel 0, as receive channel 0 has it."""
    burst = np.zeros((bench.n, length + LENGTH), complex)
    burst[0] = 0.25 * np.exp(2j * np.pi * cycles / LENGTH * np.arange(burst.shape[1]))
    return bench.exchange({START_S: burst}, length + LENGTH, START_S)[0, LENGTH:]


def line(samples, cycles):
    turns = cycles / LENGTH * np.arange(len(samples))
    return np.mean(samples * np.exp(-2j * np.pi * turns))


class qa_virtual_front_ends(DeviceTest):
    def cabled(self, device="b210", *more, ends="all:all", **args):
        plant = "+".join([f"cable:{ends}", *more])
        return self.bench(device, plant=plant, **{"flaws": 0, **args})

    def test_the_truth_is_what_a_combiner_measures(self):
        for device in DEVICES:
            bench = self.cabled(device, world=quiet_room(2 if device == "b210" else 4),
                                restart=1, gain_phase=1, drift=1)
            measured = sound(bench)[0]
            chains = {
                way: np.array([
                    10 ** (c["gain_db"] / 20) * np.exp(1j * np.radians(c["phase_deg"]))
                    * np.exp(-2j * np.pi * FREQS[BAND] * c["delay_samples"])
                    for c in bench.truth()["calibration"][way]]) for way in ("rx", "tx")}
            true = chains["rx"][:, None] * chains["tx"] / 0.25
            true *= np.exp(2j * np.pi * FREQS[BAND] * DELAY)
            self.assertLess(db(np.std(measured / true - 1)), -40, device)
            self.assertLess(abs(np.mean(measured / true) - 1), 0.01, device)

    def test_a_burst_between_two_samples_arrives_there(self):
        on_grid, off_grid = (delays(sound(self.cabled("n310"), late_s=ticks / 125e6))
                             for ticks in (0, 17))
        np.testing.assert_allclose(off_grid - on_grid, 17 / 50, atol=0.005)

    def test_a_stream_between_two_samples_hears_earlier(self):
        burst = {START_S: [0.25 * np.exp(0.2j * np.pi * np.arange(2000))] * 2}
        on_grid, off_grid = (
            self.cabled("n310").exchange(burst, 1000, START_S + ticks / 125e6)
            for ticks in (0, 17))
        self.assertAlmostEqual(deg(np.vdot(on_grid[0, 200:], off_grid[0, 200:])),
                               36 * 17 / 50, delta=0.1)

    def test_droop(self):
        for decimation, half_bands in ((50, 2), (25, 1), (40, 8)):
            bench = self.cabled("n310", rate=125e6 / decimation, droop=1)
            response = abs(sound(bench)[0, 0, 0])
            stage = np.sinc(FREQS[BAND] / half_bands) / np.sinc(FREQS[BAND] / decimation)
            cic = stage ** 8  # four stages each way
            np.testing.assert_allclose(db(response / response[1]), db(cic), atol=0.25)

    def test_a_b210s_spurs_are_at_their_levels(self):
        heard = tone(self.cabled(carrier=1, ends="0:0"))
        self.assertAlmostEqual(db(line(heard, 0) / line(heard, 100)), -50, delta=0.5)
        self.assertAlmostEqual(db(line(tone(self.cabled(dc=10)), 0)), -30, delta=0.2)
        # With the receiver's LO far off, only the transmitter's image is in the band.
        bench = self.cabled(image=1, dc=1)
        bench.source.set_center_freq(uhd.tune_request(5.8e9, 3e6), 0)
        heard = tone(bench)
        self.assertAlmostEqual(db(line(heard, -100) / line(heard, 100)), -35, delta=0.2)
        self.assertLess(db(line(heard, 0)), -90)

    def test_phase_noise(self):
        heard = tone(self.cabled(phase_noise=1), cycles=0)
        both_ways = np.sqrt(2) * 1.5 * 5.8 / 6
        self.assertAlmostEqual(np.std(deg(heard / heard.mean())), both_ways, delta=0.15)

    def test_a_burst_starts_with_a_transient(self):
        bench = self.cabled(transient=20)
        heard = abs(bench.exchange({START_S: np.full((2, 900), 0.1)}, 900)[0])
        age_s = (np.arange(100, 300) - DELAY + 0.5) / 2e6
        np.testing.assert_allclose(heard[100:300] / heard[800],
                                   1 - np.exp(-age_s / 20e-6), atol=0.03)

    def test_gain_turns_the_phase_and_clips(self):
        def at(gain_db):
            bench = self.cabled(gain_phase=1, nominal_rx_gain=33)
            for channel in (0, 1):
                bench.source.set_gain(gain_db, channel)
            return sound(bench)[0, :, 0].mean(axis=-1), bench.samples()

        np.testing.assert_allclose(abs(deg(at(34)[0] / at(33)[0])), [0, 177], atol=0.6)
        self.assertLess(abs(at(33)[1].real).max(), 0.5)
        self.assertAlmostEqual(at(76)[1].real.max(), 1.0, places=4)

    def test_the_lab_outlasts_a_restart_and_the_chains_do_not(self):
        def room(seed):
            bench = self.bench("x410", quiet_room(4), plant="room:empty", flaws=0,
                               restart=1, coupling=1, leakage_spread=1, start_seed=seed)
            return sound(bench)[0, ..., 20]

        first, again, other = room(1), room(1), room(2)
        np.testing.assert_allclose(first, again, atol=1e-6)
        # What changed is one factor for each receive and each transmit chain.
        change = other / first
        self.assertLess(db(np.divide(*np.linalg.svd(change)[1][[1, 0]])), -40)
        self.assertGreater(np.std(change / change[0, 0]), 0.5)

    def test_an_x310s_phases_repeat_only_after_timed_tuning(self):
        def phases_deg(seed, delay_s, on_pulse):
            bench = self.bench("x310", flaws=0, restart=1, start_seed=seed)
            if on_pulse:
                bench.source.set_time_unknown_pps(uhd.time_spec(0.0))
            now_s = bench.source.get_time_now().get_real_secs()
            bench.source.set_command_time(uhd.time_spec(now_s + delay_s), uhd.ALL_MBOARDS)
            for channel in (0, 1):
                bench.source.set_center_freq(5.8e9, channel)
            bench.source.clear_command_time(uhd.ALL_MBOARDS)
            bench.exchange({}, 100, now_s + 0.01)
            return [chain["phase_deg"] for chain in bench.truth()["calibration"]["rx"]]

        def change_deg(*how):
            return max(abs(deg(np.exp(1j * np.radians(
                np.subtract(phases_deg(1, *how), phases_deg(2, *how)))))))

        self.assertLess(change_deg(0.005, True), 4)
        self.assertGreater(change_deg(-0.005, True), 20)
        self.assertGreater(change_deg(0.005, False), 20)

    def test_the_end_of_a_burst_stays_in_the_filters(self):
        lengths = []
        for scale in (0, 1):
            heard = self.cabled(cut_tail=scale).exchange(
                {START_S: np.full((2, 500), 0.1)}, 1000, START_S)[0]
            lengths.append(np.sum(abs(heard) > 0.5 * abs(heard[300])))
        self.assertEqual(lengths, [500, 480])

    def test_leakage_has_delay(self):
        world = quiet_room(simulation__leakage_db=0)
        benches = [self.bench("x310", world, 50e6, plant="room:bare", flaws=0,
                              leakage_spread=scale) for scale in (0, 1)]
        ripple = [np.ptp(db(sound(bench)[0]), axis=-1).max() for bench in benches]
        self.assertLess(ripple[0], 0.1)
        self.assertGreater(ripple[1], 1.0)

    def test_a_corner_reflector_and_the_coupling(self):
        world = quiet_room(simulation__leakage_db=-200, **NO_CABLES)
        plain, coupled = (sound(self.bench("n310", world, flaws=0, coupling=scale,
                                           plant="room:bare+reflector:30:90:0"))[0]
                          for scale in (0, 1))
        np.testing.assert_allclose(delays(plain), 2 * 90 / 299792458 * 2.5e6, atol=0.01)
        self.assertAlmostEqual(abs(deg(plain[1, 0, 5] / plain[0, 0, 5])), 90, delta=0.5)
        # Each of the two arrays adds its neighbour at -25 dB.
        change = abs(coupled[..., 5] / plain[..., 5] - 1)
        self.assertTrue(0.05 < change.max() < 2.1 * 10 ** (-25 / 20), change)

    def test_doppler_goes_on_between_bursts(self):
        world = quiet_room(simulation__leakage_db=-200, **{
            "radar.interferers.0.power_db": -200, "radar.targets.1.power_db": -200})
        first, second = sound(self.bench("b210", world, flaws=0), rounds=2)[:, 0, 0]
        doppler_hz = -2 * 14 / 299792458 * 5.8e9
        turn = np.exp(2j * np.pi * doppler_hz * 2 * SLOT / 2e6)
        self.assertAlmostEqual(deg(np.vdot(first, second) / turn), 0, delta=0.5)

    def changed_by(self, *command):
        """The responses before and after a command that comes while the device runs."""
        bench = self.cabled("n310")
        bench.lab.do(*command, at_s=START_S + (2 * SLOT - 200) / bench.rate)
        return sound(bench, rounds=2)[..., 5]

    def test_recabling_and_planted_faults(self):
        for command, factors in ((("phase_jump", "rx", 1, 90), [[1, 1], [1j, 1j]]),
                                 (("dead", "tx", 0), [[0, 1], [0, 1]]),
                                 (("dead", "rx", 0), [[0, 0], [1, 1]]),
                                 (("gain", "tx", 1, -20), [[1, 0.1], [1, 0.1]]),
                                 (("cable", 0, 1, 50), [[0, 0], [0.1, 0]]),
                                 (("cable", 1, "all"), [[0, 1], [0, 1]])):
            before, after = self.changed_by(*command)
            np.testing.assert_allclose(after / before, factors, atol=0.01,
                                       err_msg=str(command))
        before, after = self.changed_by("swap", "rx", 0, 1)
        np.testing.assert_allclose(after, before[::-1], rtol=0.01)

    def test_planted_dc_noise_and_unsteady_phase(self):
        bench = self.bench("n310", quiet_room(**{"radar.noise_db": -40}), flaws=0,
                           plant="dc:0:-20+noise:1:12")
        heard = bench.exchange({}, 20000)
        gains_db = [chain["gain_db"] for chain in bench.truth()["calibration"]["rx"]]
        self.assertAlmostEqual(db(heard[0].mean()), -20, delta=0.1)
        self.assertAlmostEqual(*(db(heard.std(axis=1)) - gains_db - [0, 12]), delta=0.2)
        for fault in ("unstable_phase:tx:0", "lo_unlocked:rx:0"):
            heard = tone(self.cabled("b210", fault), cycles=0, length=48 * LENGTH)
            self.assertGreater(np.std(deg(heard / heard[0])), 8, fault)

    def test_no_other_port_hears_the_cable(self):
        bench = self.cabled("n310")
        bench.source.set_antenna("CAL", 0)
        levels_db = db(sound(bench)[0].mean(axis=-1))
        self.assertLess(max(levels_db[0] - levels_db[1]), -60)


if __name__ == "__main__":
    gr_unittest.run(qa_virtual_front_ends)
