# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading captures, aligning them, and fitting an amplifier."""

import json

import matplotlib.image
import numpy as np
import scipy.io
from amplifier_cases import AmplifierTest, band_noise, delayed, error_db, polynomial
from command_rig import gr_drip
from gnuradio import drip, gr_unittest
from gnuradio.drip import files
from stream_rig import through


class qa_fit_hpa(AmplifierTest):
    def fit(self, x, y, options="--no-figure"):
        for name, samples in (("x", x), ("y", y)):
            np.save(self.folder / f"{name}.npy", samples)
        return self.command(f"{self.folder}/x.npy {self.folder}/y.npy {options}")

    def command(self, line):
        status, printed, error = gr_drip(f"fit-hpa {line} --json --out {self.file}")
        if status:
            self.assertEqual(status, 2)
            raise ValueError(error)
        summary = json.loads(printed)
        self.assertEqual(summary["format_version"], 1)
        return summary

    def test_the_measured_amplifier(self):
        paths = self.measured_paths()
        x, y = (np.loadtxt(path, delimiter=",", skiprows=1) @ [1, 1j] for path in paths)
        errors = self.command(f"{paths[0]} {paths[1]} --no-figure")["error_db"]
        self.assertAlmostEqual(errors["linear"], -19.7, delta=0.1)
        self.assertLess(errors["memory_polynomial"], -36)

        # The saved file, in the block, against the capture as it came.
        model = drip.read_amplifier(self.file)
        gain = 10 ** (model.gain_db / 20)
        level_db = 20 * np.log10(model.polynomial.max_output / gain)
        hpa = drip.hpa(1, "memory_polynomial", level_db, file=self.file)
        guess = gain * through(hpa, [x], 1)[0, hpa.delay_samples():]
        half = slice(len(x) // 2, len(guess))
        self.assertLess(error_db(guess[half], y[half]), -36)

        for late in (delayed(y, 137), delayed(y, 999.4)[:len(y)], y[50:], np.roll(y, 9)):
            errors = self.fit(x, late * 0.01 * np.exp(2.1j))["error_db"]
            self.assertLess(errors["memory_polynomial"], -36)

    def test_alignment_finds_delay_and_phase(self):
        x = band_noise(1, 3000, 0.5)
        for delay in (0, 0.5, 17.3, 4000.9):
            found = drip.align_captures(x, 3j * delayed(x, delay))
            self.assertAlmostEqual(found.delay_samples, delay, delta=0.002)
            self.assertAlmostEqual(found.phase_deg, 90, delta=0.05)
            self.assertAlmostEqual(found.bandwidth_share, 0.495, delta=0.01)
            self.assertLess(error_db(found.output, 3 * found.input), -50)
        self.assertAlmostEqual(drip.align_captures(x, x[700:]).delay_samples, -700, 1)

    def test_the_error_is_that_of_the_second_half(self):
        x = band_noise(2, 8000) / 4
        x = np.roll(x, 1000 - np.argmax(abs(x)))  # the test stays within the fit's range
        y = polynomial(x)
        summary = self.fit(x, delayed(y, 20.4), "")
        self.assertLess(summary["error_db"]["memory_polynomial"], -50)
        image = matplotlib.image.imread(self.file.with_suffix(".png"))
        self.assertGreater((np.ptp(image[..., :3], axis=2) > 0.3).sum(), 500)
        # Out of the capture's band, a weak signal must not be amplified wildly.
        linear = drip.read_amplifier(self.file).polynomial.coefficients[:, 0]
        self.assertLess(abs(np.fft.fft(linear, 256)).max(), 2 * abs(linear.sum()))

        y[4000:] *= 1.1
        self.assertAlmostEqual(self.fit(x, y)["error_db"]["memory_polynomial"],
                               20 * np.log10(0.1 / 1.1), delta=0.3)

    def test_the_table_follows_a_known_curve(self):
        def curve(r):
            return r / (1 + (r / 2) ** 4) ** 0.25, 5 * r

        x = band_noise(3, 20000)
        amplitude, phase_deg = curve(abs(x))
        captures = drip.align_captures(
            x, amplitude * np.exp(1j * (np.angle(x) + np.radians(phase_deg))))
        table = drip.fit_amplifier(captures).model.table
        amplitude, phase_deg = curve(10 ** (table.input_db / 20))
        np.testing.assert_allclose(table.output_db, 20 * np.log10(amplitude), atol=0.15)
        np.testing.assert_allclose(table.phase_deg + captures.phase_deg, phase_deg,
                                   atol=0.5)

    def test_a_power_sweep_becomes_a_table(self):
        path = self.folder / "sweep.csv"
        path.write_text("Pin (dBm);Pout (dBm);Phase\n0;26,5;-170\n-20;10;175\n-10;20;176")
        self.assertEqual(self.command(f"--table {path}")["gain_db"], 30)
        out = drip.amplify([0.01, 100], "table", 0, file=self.file)
        np.testing.assert_allclose(out, [0.01, np.exp(1j * np.radians(15))], rtol=1e-5)
        path.write_text("Pin,Gain\n-20,30\n-10,30\n0,26.5")
        self.assertRaisesRegex(ValueError, "not gain", self.command, f"--table {path}")

    def test_captures_that_show_nothing_are_refused_and_the_old_file_stays(self):
        x, before = band_noise(4, 4000), self.file.read_text()
        for sent, heard, cause in (
                (x, band_noise(5, 4000), "does not resemble"), (x, x.conj(), "I and Q"),
                (x, 0 * x, "output is silent"), (x[:9], x, "samples in the input"),
                (x[:900], x, "lower them"), (x / abs(x), x / abs(x), "hardly varies"),
                (x, np.append(x, np.nan), "y.npy: sample 4000"),
                (x * (np.arange(4000) > 2500),) * 2 + ("first half",)):
            with self.subTest(cause):
                self.assertRaisesRegex(ValueError, cause, self.fit, sent, heard)
        self.assertEqual(self.file.read_text(), before)

    def test_every_form_of_capture_reads_alike(self):
        x = (band_noise(6, 600) / 8).astype(np.complex64)
        x[:3] = 0
        pairs = np.column_stack([x.real, x.imag])
        codes = np.round(pairs * 32768)
        at = self.folder.joinpath
        x.tofile(at("a.dat"))
        x.astype(complex).tofile(at("double.bin"))
        for name in ("a.sc16", "short.bin"):
            codes.astype("<i2").tofile(at(name))
        np.save(at("a.npy"), pairs.T)
        np.savetxt(at("a.txt"), pairs)
        np.savetxt(at("A.CSV"), pairs[:, ::-1], delimiter=";", header="Q;I", comments="")
        at("wide.csv").write_text(at("A.CSV").read_text().replace(".", ","), "utf-16")
        np.savetxt(at("timed.csv"), np.column_stack([np.arange(600), x.real]))
        scipy.io.savemat(at("a.mat"), {"x": x, "fs": 1e6})
        scipy.io.savemat(at("both.mat"), {"x": x, "y": -x})
        files.write_array(at("two.sigmf-meta"), np.array([-x, x]), samp_rate=5e6)
        codes.astype(">i2").tofile(at("b.sigmf-data"))
        at("b.sigmf-meta").write_text('{"global": {"core:datatype": "ci16_be"}}')
        for name, options, cause in (
                *((name, {}, "") for name in ("a.dat a.sc16 a.npy a.txt A.CSV wide.csv "
                                              "a.mat b b.sigmf-data").split()),
                ("double.bin", {"datatype": "cf64"}, "set the datatype"),
                ("short.bin", {"datatype": "ci16"}, "set the datatype"),
                ("both.mat", {"variable": "x"}, "set the variable"),
                ("two.sigmf-meta", {"channel": 1}, "set the channel")):
            with self.subTest(name):
                capture = files.read_capture(at(name), **options)
                np.testing.assert_allclose(capture.samples, x, atol=3e-5)
                if cause:
                    with self.assertRaisesRegex(ValueError, cause):
                        files.read_capture(at(name))
        self.assertEqual(files.read_capture(at("two"), channel=0).samp_rate, 5e6)
        self.assertRaisesRegex(ValueError, "a time", files.read_capture, at("timed.csv"))
        for metadata in ("[]", "{", "[" * 9999, '{"global": {"core:datatype": "rf32"}}'):
            at("b.sigmf-meta").write_text(metadata)
            self.assertRaises(ValueError, files.read_capture, at("b"))


if __name__ == "__main__":
    gr_unittest.run(qa_fit_hpa)
