# SPDX-License-Identifier: GPL-3.0-or-later
"""Wideband bursts through the virtual radio, against the models that it plays."""

import itertools
import json

import numpy as np
import pmt
from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip.shutdown import running
from link_rig import LinkTest
from room_cases import (BLOCK_LEN, FLAWLESS, FREQ_HZ, K, LIGHT_MPS, RATE, error_db, ofdm,
                        room)
from stream_rig import tag, wait_until

N_BLOCKS, EXTRA, START_S, PERIOD_S = 8, 512, 0.004, 0.002
STILL = {"users.clock_offset_ppm": 0, "simulation.gain_error_db": 0}
DEVICES = {"x310": dict(rx_gain_db=10, clock_source="external", time_source="external"),
           "b210": dict(rx_gain_db=20)}
_serials = itertools.count()


class Bursts(gr.top_block):
    """Sends the same burst again and again, and keeps what is received."""

    def __init__(self, folder, world, n_bursts, users=(), windows=True, **args):
        super().__init__()
        self.n_tx, self.rate = world.array.n_tx, world.radio.samp_rate
        self.truth = folder / "truth.json"
        args = dict(serial=f"wide{next(_serials)}", start_seed=1, **args)
        if "device" in args:
            args["patience"] = 100
        keywords = dict(freq_hz=FREQ_HZ, samp_rate=self.rate,
                        **DEVICES.get(args.get("device"), {}))
        self.radio = drip.radio(
            args=drip.virtual_args(world, truth=self.truth, **args), n_tx=self.n_tx,
            n_rx=world.array.n_rx, windows=windows, window_extra_samples=EXTRA,
            **keywords)
        burst, self.spectrum = ofdm(1, N_BLOCKS, self.n_tx)
        self.window_len = burst.shape[1] + EXTRA
        first = np.ceil((self.radio.device.now_s() + START_S) * self.rate) / self.rate
        # Two more keep the waiting clock going.
        self.times_s = first + PERIOD_S * np.arange(n_bursts + 2)
        tags = [each for k, time_s in enumerate(self.times_s) for each in (
            tag(k * burst.shape[1], "packet_len", pmt.from_long(burst.shape[1])),
            tag(k * burst.shape[1], "tx_time", pmt.make_tuple(
                pmt.from_uint64(int(time_s)), pmt.from_double(time_s % 1))))]
        stream = np.tile(burst / 4, n_bursts + 2).T.ravel()
        self.radar = blocks.vector_sink_c(world.array.n_rx)
        self.connect(blocks.vector_source_c(stream, False, self.n_tx, tags), self.radio,
                     self.radar)
        n_air = round((START_S + n_bursts * PERIOD_S) * self.rate) - 10000
        self.wanted = {self.radar: n_bursts * self.window_len if windows else n_air}
        self.users = []
        for user in users:
            own = {**keywords, "clock_source": None, "time_source": None}
            self.users.append(blocks.vector_sink_c())
            self.connect(drip.radio(args=drip.virtual_args(world, user=user, **args),
                                    n_tx=0, n_rx=1, **own), self.users[-1])
            self.wanted[self.users[-1]] = n_air

    def exchange(self):
        with running(self):
            wait_until(lambda: all(sink.nitems_read(0) >= count
                                   for sink, count in self.wanted.items()))
        return self

    def heard(self):
        samples = np.reshape(self.radar.data(), (-1, self.n_tx)).T
        return samples[:, :self.wanted[self.radar]]

    def spectra(self):
        """(burst, subcarrier, antenna), from the blocks in the middle of each window."""
        windows = self.heard().reshape(self.n_tx, -1, self.window_len // BLOCK_LEN,
                                       BLOCK_LEN)
        middle = windows[:, :, 1:N_BLOCKS - 1].mean(axis=2)
        return np.fft.fft(middle)[..., K].transpose(1, 2, 0)

    def chains(self, way):
        """(subcarrier, chain), from the truth."""
        listed = json.loads(self.truth.read_text())["calibration"][way]
        return np.transpose([
            10 ** (chain["gain_db"] / 20) * np.exp(1j * np.radians(chain["phase_deg"]))
            * np.exp(-2j * np.pi * K * chain["delay_samples"] / BLOCK_LEN)
            for chain in listed])


def burst_starts(samples):
    """Where the power first rises, of each burst that was received whole."""
    power = np.convolve(np.abs(samples - samples.mean()) ** 2, np.ones(64) / 64, "valid")
    loud = np.flatnonzero(power > 0.2 * power.max())
    starts = loud[np.diff(loud, prepend=0) > 5000]
    return starts[starts < len(samples) - 4000]


def misfit_db(samples, start, expected):
    """What is left of a block's spectrum after the best delay, gain and phase."""
    found = np.fft.fft(samples[start + 512:start + 512 + BLOCK_LEN])[K]
    padded = np.zeros(1 << 18, complex)
    padded[K] = found * expected.conj()
    kept = np.abs(np.fft.ifft(padded, norm="forward")).max() / (
        np.linalg.norm(found) * np.linalg.norm(expected))
    return 10 * np.log10(1 / kept**2 - 1)


class qa_virtual_wideband(LinkTest):
    def test_windows_hold_the_room_as_it_moves(self):
        walker = [{"path_m": [[0, 3], [0, 9]], "rcs_m2": 20, "limbs": False}]
        world = room(FLAWLESS, simulation__leakage_db=-300, room__people=walker)
        for args in ({}, dict(device="x310", flaws=0)):
            with self.subTest(args):
                run = Bursts(self.folder, world, 6, **args).exchange()
                times_s = [sum(pmt.to_python(each.value)) for each in run.radar.tags()
                           if str(each.key) == "rx_time"]
                self.assertFloatTuplesAlmostEqual(times_s[:6], run.times_s[:6], 9)
                truth = drip.room_echoes(world)
                sent = run.spectrum.T * run.chains("tx")

                def misfit(set_off_s):
                    # A path gain of -40 dB is the 0 dB of the truth's calibration.
                    expected = [100 * run.chains("rx") * np.einsum(
                        "kmn,kn->km", truth.response(t - set_off_s, K, BLOCK_LEN), sent)
                        for t in run.times_s[:6]]
                    return error_db(run.spectra(), np.array(expected))

                # On a modelled device people set off when streaming begins.
                began_s = run.times_s[0] - np.arange(0, 1.1 * START_S, 1e-4)
                self.assertLess(min(map(misfit, began_s if args else [0])), -40)

    def test_the_lab_empties_the_room_and_places_a_reflector(self):
        quiet = {**FLAWLESS, "simulation.leakage_db": -300}
        empty = drip.room_echoes(room(quiet, room__people=[])).response(0, K, BLOCK_LEN)
        towards = drip.steering_vector(4, 20)
        delayed = np.exp(-2j * np.pi * K / BLOCK_LEN * RATE * 2 * 6 / LIGHT_MPS)
        corner = delayed[:, None, None] * np.outer(towards, towards) * 10 ** (-10 / 20)
        for plant, response in (("room:empty", 100 * empty),
                                ("room:bare+reflector:20:6:-10", corner)):
            with self.subTest(plant):
                run = Bursts(self.folder, room(quiet), 1, device="x310", flaws=0,
                             plant=plant).exchange()
                expected = run.chains("rx") * np.einsum(
                    "kmn,kn->km", response, run.spectrum.T * run.chains("tx"))
                heard = run.spectra()[0]
                turn = np.exp(1j * np.angle(np.vdot(expected, heard)))
                self.assertLess(error_db(heard, turn * expected), -45)

    def test_silence_is_noise_of_the_same_level(self):
        world = room(STILL, room__noise_figure_db=20)
        for args in ({}, dict(device="x310", adc_noise=0, gain_phase=0, restart=0)):
            with self.subTest(args):
                run = Bursts(self.folder, world, 2, windows=False, **args).exchange()
                heard = run.heard()
                start = burst_starts(heard[0])[-1]
                silence = heard[:, start + 8192:start + 8192 + 65536]
                silence = silence - silence.mean(axis=1, keepdims=True)
                full_scale = 4 * 0.01 / 0.35
                level_db = 10 * np.log10(silence.var(axis=1) * full_scale**2)
                np.testing.assert_allclose(level_db, -174 + 20 + 10 * np.log10(RATE),
                                           atol=0.25)
                between = np.corrcoef([*silence, np.roll(silence[0], 32)])
                self.assertLess(np.abs(between - np.eye(5)).max(), 0.04)

    def test_users_get_their_multipath_at_their_snr(self):
        world = room({**FLAWLESS, **STILL}, users__snr_db=30, room__people=[])
        truth = drip.user_multipath(world).response(0)
        for args in ({}, dict(device="x310", flaws=0)):
            run = Bursts(self.folder, world, 4, users=(0, 1), **args).exchange()
            expected = np.einsum("kun,kn->uk", truth, run.spectrum.T * run.chains("tx"))
            for user, sink in enumerate(run.users):
                with self.subTest(args, user=user):
                    samples = np.array(sink.data())
                    start = burst_starts(samples)[-1]
                    snr_db = 30 + 10 * np.log10(
                        np.sum(np.abs(expected[user]) ** 2) / BLOCK_LEN**2
                        / (4 * np.mean(np.abs(truth) ** 2)))
                    self.assertAlmostEqual(
                        10 * np.log10(samples[start + 256:start + 1792].var()
                                      / samples[start - 4500:start - 500].var()),
                        snr_db, delta=0.4)
                    self.assertAlmostEqual(
                        misfit_db(samples, start, expected[user]),
                        -snr_db - 10 * np.log10(BLOCK_LEN / len(K)), delta=1.2)

    def test_a_user_s_carrier_and_sample_clock_are_off_alike(self):
        b210 = room(array__n_tx=2, array__n_rx=2, radio__samp_rate=30.72e6)
        for world, args in ((room(), {}), (b210, dict(device="b210"))):
            world = drip.load_scenario(world, {"users.clock_offset_ppm": [20, -20]})
            run = Bursts(self.folder, world, 8, users=(0, 1), **args).exchange()
            for ppm, sink in zip((20, -20), run.users):
                with self.subTest(args, ppm=ppm):
                    samples = np.array(sink.data())
                    starts = burst_starts(samples)
                    first = samples[starts[0] - 100:starts[0] + 2300]
                    turn = np.angle(np.vdot(first[300:1700], first[556:1956]))
                    offset = -ppm * 1e-6 * FREQ_HZ * BLOCK_LEN / run.rate
                    self.assertAlmostEqual(np.exp(1j * turn), np.exp(2j * np.pi * offset),
                                           delta=0.05)
                    sent = round((len(starts) - 1) * PERIOD_S * run.rate)
                    last = samples[starts[0] - 130 + sent:][:2460]
                    slip = np.abs(np.correlate(last, first)).argmax() - 30
                    self.assertAlmostEqual(slip, ppm * 1e-6 * sent, delta=0.7)

    def test_a_file_s_responses_are_played_in_order(self):
        stack = np.array(room(users__channel="rayleigh").draw_channels(3))
        centred = np.full((3, BLOCK_LEN, 2, 4), np.nan, complex)
        centred[:, K + BLOCK_LEN // 2] = stack
        np.save(self.folder / "h.npy", centred)
        world = room({**FLAWLESS, **STILL}, users__channel=str(self.folder / "h.npy"),
                     users__channel_layout="centred", users__snr_db=40,
                     users__response_interval_s=PERIOD_S)
        run = Bursts(self.folder, world, 6, users=(1,)).exchange()
        samples = np.array(run.users[0].data())
        expected = np.einsum("ikn,kn->ik", stack[:, :, 1],
                             run.spectrum.T * run.chains("tx"))
        misfits = np.array([[misfit_db(samples, start, each) for each in expected]
                            for start in burst_starts(samples)])
        self.assertGreaterEqual(len(misfits), 4)
        self.assertLess(misfits.min(axis=1).max(), -33)
        self.assertEqual(set(np.diff(misfits.argmin(axis=1)) % 3), {1})

    def test_the_radio_itself_names_a_file_that_it_cannot_read(self):
        good = np.ones((2, len(K), 2, 4), complex)
        path, played = self.folder / "h.npy", self.folder / "played.yml"
        played.write_text(room(users__channel=str(path)).to_yaml())
        for stack, keep in ((good.astype("c8"), None), (good[:, 1:], None), (good, -16),
                            (good, -good[0].nbytes), (good, 9), (good[:0], None)):
            np.save(path, stack)
            path.write_bytes(path.read_bytes()[:keep])
            with self.assertRaisesRegex(ValueError, "reads only as .npy"):
                drip.radio_device(args=f"type=drip_sim,scenario={played}", samp_rate=RATE)


if __name__ == "__main__":
    gr_unittest.run(qa_virtual_wideband)
