# SPDX-License-Identifier: GPL-3.0-or-later
"""Wideband scenarios, and channel files with a subcarrier axis."""

import pickle
import tempfile
from pathlib import Path

import h5py
import numpy as np
from design_oracle import rayleigh
from gnuradio import drip, gr_unittest
from gnuradio.drip import files
from gnuradio.drip.scenarios import inputs
from hypothesis import given, settings, strategies as st
from scipy.io import savemat

USED = [-5, -4, -3, -2, -1, 1, 2, 3, 4, 5]


def office(**changes):
    return drip.load_scenario(
        "office", {key.replace("__", "."): value for key, value in changes.items()})


class qa_wideband_scenarios(gr_unittest.TestCase):
    def test_office(self):
        s = office()
        options = inputs.designer_options(s)
        self.assertEqual(options.subcarriers, [*range(-104, 0), *range(1, 105)])
        self.assertEqual((options.n_tx, options.n_rx, options.block_len, options.papr_db,
                          options.epsilon), (4, 4, 256, 3, 1.3))
        self.assertEqual(s.prefix_keywords(), {"prefix_len": 32, "crossfade_len": 16})
        self.assertEqual(inputs.random_symbols(s, 3).shape, (3, 2, 208))
        self.assertIn("[-104..-1, 1..104]", s.to_yaml())
        self.assertFalse(drip.load_scenario("testbed").is_wideband)

    def test_ways_to_write_subcarriers(self):
        for text in (str(USED), "-5..5 without 0", "[-5..-1, 1..5]", "+-1..5", "±1..5",
                     "\u22125..+5 WITHOUT 0", "[-7..7, without, 0, +-6..7]",
                     "-5..-1,1..5", np.array(USED)):
            with self.subTest(text):
                self.assertEqual(office(waveform__subcarriers=text).waveform.subcarriers,
                                 USED)

    @settings(max_examples=100, derandomize=True, database=None, deadline=None)
    @given(st.lists(st.integers(-8, 7), min_size=1, unique=True), st.integers(0, 16))
    def test_written_text_reads_back(self, subcarriers, prefix_len):
        s = office(waveform={"subcarriers": subcarriers, "block_len": 16,
                             "prefix_len": prefix_len, "stop_evm_db": -33.5},
                   users={"channel": "given", "taps": np.full((3, 2, 4), 0.1 - 2j)})
        again = pickle.loads(pickle.dumps(s))
        np.testing.assert_equal(again.to_dict(), s.to_dict())
        options = again.designer_options()
        self.assertEqual((options.subcarriers, options.stop_evm_db), (subcarriers, -33.5))

    def test_given_taps_are_a_sample_apart(self):
        taps = rayleigh(np.random.default_rng(1), 5, 2, 4)
        s = office(users={"channel": "given", "taps": taps})
        expected = np.fft.fft(taps, 256, axis=0)[s.waveform.subcarriers]
        np.testing.assert_allclose(inputs.channels(s)[0], [expected], atol=1e-9)

    def test_the_delay_spread_arrives(self):
        s = office(waveform__subcarriers="-128..127", users__delay_spread_s=80e-9)
        taps = np.fft.ifft(np.fft.ifftshift(inputs.channels(s, 100)[0], 1), axis=1)
        profile = np.mean(np.abs(taps) ** 2, axis=(0, 2, 3))
        delays_s = np.fft.fftfreq(256, 1 / 256) / 50e6
        self.assertAlmostEqual(np.cov(delays_s, aweights=profile, bias=True) ** 0.5,
                               80e-9, delta=4e-9)

    def test_the_orthogonal_reference_keeps_to_the_subcarriers(self):
        options = office(waveform__reference="orthogonal_lfm").designer_options()
        spectrum = np.fft.fft(options.reference, norm="ortho")[:, options.subcarriers]
        self.assertAlmostEqual(np.linalg.norm(spectrum), 1)

    def test_refusals(self):
        for text, message in (
                ("waveform: {subcarriers: 5..1}", "line 1: .*'5..1'; a range must rise"),
                ("waveform: {subcarriers: 1-4}", "whole numbers and ranges"),
                ("waveform: {subcarriers: [1.5]}", "whole numbers and ranges"),
                ("waveform: {subcarriers: [[1]]}", "whole numbers and ranges"),
                ("waveform: {subcarriers: 1..2000000000}", "-2048 to 2047"),
                ("waveform: {subcarriers: +-0..4}", "above 0"),
                ("waveform: {subcarriers: 1..3 without 4}", "does not hold"),
                ("waveform: {subcarriers: 1 without 1}", "no subcarrier left"),
                ("waveform: {subcarriers: [1], block_len: 16, prefix_len: 17}", "prefix"),
                ("waveform: {subcarriers: [1], block_len: 16, prefix_len: 2, "
                 "crossfade_len: 3}", "crossfade_len"),
                ("waveform: {subcarriers: [1], block_len: 16, pulse: true}", "pulse"),
                ("waveform: {prefix_len: 1}", "prefix_len is for wideband"),
                ("waveform: {stop_evm_db: -9}", "stop_evm_db is for wideband"),
                ("users: {delay_spread_s: 1e-9}", "delay_spread_s is for wideband"),
                ("users: {taps: [[1, 2]]}", "a list of matrices")):
            with self.subTest(text), self.assertRaisesRegex(ValueError, message):
                drip.parse_scenario(text)
        ones = np.ones((1, 2, 4))
        for users, message in (
                ({"taps": ones}, "users.taps needs .*'given'"),
                ({"channel": "given", "taps": ones[:, :1]}, "each of users.taps"),
                ({"channel": "given", "taps": ones, "matrix": ones[0]}, "not both")):
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                office(users=users)


class qa_wideband_files(gr_unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.centred = rayleigh(np.random.default_rng(2), 5, 16, 2, 3)
        self.expected = self.centred[:, np.add(USED, 8)]

    def read(self, array, layout="", subcarriers=USED):
        np.save(self.folder / "h.npy", array)
        return files.read_responses(self.folder / "h.npy", 2, 3, subcarriers, 16,
                                    layout=layout)

    def test_each_order_and_container(self):
        h = self.centred
        savemat(self.folder / "first.mat", {"csi": h})
        savemat(self.folder / "last.mat", {"csi": h.transpose(2, 3, 1, 0)})
        np.savez(self.folder / "h.npz", h=h)
        with h5py.File(self.folder / "h.h5", "w") as file:
            file["h"] = h
        for name in ("first.mat", "last.mat", "h.npz", "h.h5"):
            found = files.read_responses(self.folder / name, 2, 3, USED, 16,
                                         layout="centred")
            np.testing.assert_array_equal(found.channels, self.expected)
        for array, layout in ((np.fft.ifftshift(h, 1), "FFT-order"), (h, "centered"),
                              (h.swapaxes(0, 1), "centred"), (self.expected, ""),
                              (self.expected, "listed")):
            np.testing.assert_array_equal(self.read(array, layout).channels,
                                          self.expected)
        with self.assertLogs(level="WARNING") as logs:
            odd = self.read(h[:, 3:14], "centred")
        self.assertIn("subcarriers -5 to 5", logs.output[0])
        np.testing.assert_array_equal(odd.channels, self.expected)
        np.savetxt(self.folder / "h.txt", h[0].reshape(16, 6))
        np.testing.assert_allclose(
            files.read_responses(self.folder / "h.txt", 2, 3, USED, 16,
                                 layout="row_major,centred").channels, self.expected[:1])

    def test_flat_matrices_serve_every_subcarrier(self):
        stack = self.centred[0]
        np.testing.assert_array_equal(self.read(stack[0]).channels, [[stack[0]] * 10])
        np.testing.assert_array_equal(self.read(stack, "flat").channels[:, 7], stack)
        flat, _ = files.read_channels(self.folder / "h.npy", 2, 3)
        np.testing.assert_array_equal(flat, stack)

    def test_nan_or_zero_marks_an_unused_subcarrier(self):
        h = self.centred.copy()
        h[:, 8 + 2], h[:, 8 - 3] = np.nan, 0
        h[1, 8 + 4, 0, 0], h[3] = np.inf, np.nan
        with self.assertLogs(level="WARNING") as logs:
            channels, subcarriers, skipped = self.read(h, "centred")
        self.assertRegex(logs.output[0], "unused: -3, 2$")
        self.assertEqual((list(subcarriers), skipped), ([-5, -4, -2, -1, 1, 3, 4, 5], 2))
        np.testing.assert_array_equal(channels, h[::2, subcarriers + 8])

    def test_gaps_in_every_channel_narrow_the_band(self):
        self.centred[range(5), range(9, 14)] = 0
        with self.assertLogs(level="WARNING"):
            found = self.read(self.centred, "centred")
        self.assertEqual((list(found.subcarriers), found.skipped), (USED[:5], 0))

    def test_warns_of_a_silent_user_and_of_noise_but_not_of_a_notch(self):
        self.centred[:, 9, 1] = 0
        with self.assertNoLogs(level="WARNING"):
            self.read(self.centred, "centred")
        self.centred[2, :, 1] = 0
        self.centred[:, 7] *= 0.01
        with self.assertLogs(level="WARNING") as logs:
            self.read(self.centred, "centred")
        self.assertIn("subcarriers -1 are over 20 dB under", logs.output[0])
        self.assertRegex(logs.output[1], "user 1 .* receives nothing.* 1 of 5 channels")

    def test_refusals(self):
        h = self.centred
        for arguments, message in (
                ((h,), "5x16 matrices.*'centred'.*'fft_order'.*'flat'"),
                ((h, "", range(-8, 8)), "'listed'"),
                ((h, "listed"), "each of 10 subcarriers"),
                ((h[:, :8], "fft_order"), "-4 to 3, so it lacks -5, 4, 5"),
                ((h[..., :2], "centred"), "5x16x2x2, but users by antennas is 2x3"),
                ((0 * h, "centred"), "is zero"),
                ((h, "centred,fft_order"), "exclude each other")):
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                self.read(*arguments)
        with self.assertRaisesRegex(ValueError, "for a wideband scenario"):
            files.read_channels(self.folder / "h.npy", 2, 3, layout="centred")


if __name__ == "__main__":
    gr_unittest.run(qa_wideband_files)
