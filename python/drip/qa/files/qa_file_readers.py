# SPDX-License-Identifier: GPL-3.0-or-later
import io
import logging
import os
import tempfile
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import scipy.sparse
from gnuradio import gr_unittest
from gnuradio.drip import files
from hypothesis import given, settings, strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal

H = np.array([[1.5 + 2j, -0.25 - 1j, 3 + 0.5j], [-4 + 0.125j, 0.5 - 8j, 2 + 0j]])
STACK = np.array([H * n for n in range(1, 6)])
MATLAB = "1.5+2i,-0.25-1i,3+0.5i\n-4+0.125i,0.5-8i,2\n"
PAIRS = "1.5,2,-0.25,-1,3,0.5\n-4,0.125,0.5,-8,2,0\n"
HALVES = "1.5,-0.25,3,2,-1,0.5\n-4,0.5,2,0.125,-8,0\n"
EXCEL = MATLAB.replace(",", ";").replace(".", ",")
quick = settings(max_examples=100, derandomize=True, database=None, deadline=None)


def saved(save, *args, **keywords):
    file = io.BytesIO()
    save(file, *args, **keywords)
    return file.getvalue()


def mat(**variables):
    return saved(scipy.io.savemat, variables, do_compression=True)


def mat73(**variables):
    """As MATLAB lays it out: a header block, reversed axes, a compound type."""
    data = io.BytesIO()
    with h5py.File(data, "w", userblock_size=512) as file:
        for name, value in variables.items():
            parts = np.rec.fromarrays([value.T.real, value.T.imag], names="real,imag")
            file.create_dataset(name, data=parts).attrs["MATLAB_class"] = b"double"
        note = file.create_dataset("note", data=np.ones((4, 9), "u2"))
        note.attrs["MATLAB_class"] = np.bytes_("char")
    return b"MATLAB 7.3 MAT-file".ljust(512) + data.getvalue()[512:]


class qa_file_readers(gr_unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        logging.getLogger("gnuradio.drip").addHandler(logging.NullHandler())

    def file(self, data, name="h.CSV"):
        path = self.folder / name
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    def check(self, data, expected=H, name="h.CSV", **options):
        with self.subTest(data[:70], **options):
            stack, skipped = files.read_channels(self.file(data, name), 2, 3, **options)
            assert_array_equal(stack, np.reshape(expected, (-1, 2, 3)))
            self.assertEqual((skipped, stack.dtype), (0, complex))

    def refused(self, data, message, name="h.CSV", **options):
        with self.subTest(data[:70]):
            with self.assertRaisesRegex(ValueError, f"{name}: .*{message}"):
                files.read_channels(self.file(data, name), 2, 3, **options)

    def test_npy_of_any_type_and_order(self):
        for dtype in ("c8", ">c16", "G", "U20"):
            for order in "CF":
                self.check(saved(np.save, STACK.astype(dtype, order)), STACK, "h.NPY")
        for dtype in ("f2", "i1", ">i4", "?"):
            self.check(saved(np.save, H.real.astype(dtype)), H.real.astype(dtype))
        self.check(saved(np.save, np.rec.fromarrays([H.real, H.imag], names="re,im")))
        self.check(saved(np.savez_compressed, anything=H, rate=5))
        parts = saved(np.save, np.stack([H.real, H.imag], axis=-1))
        self.refused(parts, "'pairs'")
        self.check(parts, layout="pairs")
        self.refused(saved(np.save, H.astype(object)), "pickled")

    def test_mat_with_any_name(self):
        for data in (mat(any_name=H), mat(G=H, fc=5e9, note="lab", t=np.arange(9)),
                     mat(run={"cfg": {"H": H}, "fc": 1}), mat73(G=H), mat73(**{"s/H": H}),
                     mat(G=scipy.sparse.csc_matrix(H)),
                     saved(scipy.io.savemat, {"H": H}, format="4")):
            self.check(data, name="h.MAT")
        for make in (mat, mat73):
            self.check(make(H=STACK), STACK, "h.mat")
            self.check(make(H=STACK.transpose(1, 2, 0)), STACK, "h.mat")
            self.refused(make(A=2 * H, B=H), r"A \(2x3\), B \(2x3\); set the variable")
            self.check(make(A=2 * H, B=H), variable="B")
            self.refused(make(A=H), "no variable 'B'.* A ", variable="B")

    def test_text_dialects(self):
        for text in (MATLAB, EXCEL, MATLAB.replace(",", ";"), MATLAB.replace(",", "\t"),
                     MATLAB.replace(",", "  "), MATLAB.replace(",", ", "),
                     EXCEL.replace(";", "\t"), EXCEL.replace(";", " "),
                     '"1,5+2i","-0,25-1i","3+0,5i"\n"-4+0,125i","0,5-8i",2\n',
                     "1.5 + 2i  -0.25 - 1i  3 + 0.5i\n-4 + 0.125i  0.5 - 8i  2 + 0i",
                     saved(np.savetxt, H),
                     saved(np.savetxt, H, header="H", delimiter=","),
                     ",0,1,2\n0,(1.5+2j),(-0.25-1j),(3+0.5j)\n1,(-4+0.125j),(0.5-8j),2\n",
                     "0,1,2\n" + MATLAB, MATLAB.replace("-", "\u2212"),
                     "user,tx 1,tx 2,tx 3\nA," + MATLAB.replace("\n-", "\nB,-"),
                     "h1_re,h1_im,h2_re,h2_im,h3_re,h3_im\n" + PAIRS,
                     "I,Q,I,Q,I,Q\nV,V,V,V,V,V\n" + PAIRS,
                     "a,b,c,remark\n" + MATLAB.replace("\n", ",checked\n"),
                     "# Re1,Re2,Re3,Im1,Im2,Im3\n" + HALVES):
            self.check(text)

    def test_text_as_windows_saves_it(self):
        for text in (MATLAB, EXCEL):
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32",
                         "cp1252"):
                self.check(("Messung für Raum 2, 5.8 GHz\n" + text).encode(code))
            for ending in ("\r\n", "\r", "\n\n", "\n;;\n", "\n,,\n", " \n"):
                self.check(text.replace("\n", ending))
            for title in ("sep=;\n", "2026-03-01 run 4\n\n", "% lab\n", "Channel;;\n"):
                self.check(title + text)

    def test_ambiguity_is_named_and_settled(self):
        flat = "I,Q\n" + "".join(f"{z.real},{z.imag}\n" for z in H.ravel())
        for data, word, expected in (
                (PAIRS, "pairs", H), (HALVES, "halves", H),
                (saved(np.save, H.T), "transposed", H),
                (saved(np.savetxt, STACK.reshape(-1, 3)), "stacked_rows", STACK),
                (saved(np.savetxt, STACK.reshape(-1, 3)), "first_rows", H),
                (saved(np.save, STACK.transpose(1, 2, 0)), "stack_last", STACK),
                (flat, "row_major", H), (flat, "column_major", H.reshape(3, 2).T)):
            self.refused(data, f"'{word}'")
            self.check(data, expected, layout=word)
        cube = np.arange(18).reshape(2, 3, 3)
        self.refused(mat(H=cube), "'stack_first'.*'stack_last'", "h.mat")
        self.check(mat(H=cube), cube.transpose(2, 0, 1), "h.mat", layout="stack_last")
        commas = self.file("1,5\n2,25\n")
        with self.assertRaisesRegex(ValueError, "decimal_comma"):
            files.read_array(commas)
        assert_array_equal(files.read_array(commas, layout="decimal_comma"),
                           [[1.5], [2.25]])

    def test_a_header_of_numbers_is_no_user(self):
        labelled = "A," + MATLAB.replace("\n-", "\nB,-")
        indexed = "1," + MATLAB.replace("\n-", "\n2,-")
        wide = np.hstack([H, H])[:, :4]
        for text in ("1,2,3\n" + MATLAB, "user,1,2,3\n" + labelled,
                     "user,1,2,3\n" + indexed, "rx/tx,0,1,2\n" + indexed,
                     "user,a,b,c\n" + indexed):
            self.check(text)
        text = b"1 2 3 4\n" + saved(np.savetxt, wide)
        assert_array_equal(files.read_channels(self.file(text), 2, 4)[0], [wide])
        whole = "1,2,3\n1,0,0\n0,1,1\n"
        self.refused(whole, "'header'.*'no_header'")
        self.check(whole, [[1, 0, 0], [0, 1, 1]], layout="header")
        self.check(whole, [[1, 2, 3], [1, 0, 0]], layout="no_header")
        self.refused("1,2,3\n.5,.5,.5\n", "'no_header'")
        self.check("1,2,3\n.5,.5,.5\n", [[1, 2, 3], [0.5] * 3], layout="no_header")

    def test_a_real_matrix_of_the_wanted_shape_needs_no_option(self):
        rng = np.random.default_rng(3)
        for shape in ((1, 1), (1, 2), (2, 2), (2, 4), (4, 4), (4, 2)):
            for real in (rng.normal(size=shape),
                         np.arange(1, 1 + np.prod(shape)).reshape(shape)):
                names = ",".join(f"tx{n}" for n in range(shape[1]))
                for data in (saved(np.save, real), mat(G=real),
                             saved(np.savetxt, real, "%.17g"),
                             saved(np.savetxt, real, "%.17g", ";", header=names)):
                    with self.subTest(data[:70], shape=shape):
                        stack, _ = files.read_channels(self.file(data), *shape)
                        assert_array_equal(stack, [real])
        self.check(saved(np.save, STACK.real), STACK.real)

    def test_real_numbers_that_could_be_two_parts_are_refused(self):
        rng = np.random.default_rng(4)
        wide = rng.normal(size=(2, 4)) + 1j * rng.normal(size=(2, 4))
        square = wide[:, :2]
        two = np.array([wide.real, wide.imag])
        for data, name, word, expected in (
                (saved(np.savetxt, np.vstack(two)), "h.txt", "row_halves", wide),
                (saved(np.savetxt, np.hstack(two).reshape(4, 4)), "h.txt", "row_pairs",
                 wide),
                (saved(np.save, two), "h.npy", "planes", wide),
                (mat(H=np.dstack(two)), "h.mat", "pairs", wide),
                (saved(np.save, np.dstack(two)[:, :2]), "h.npy", "pairs", square),
                (saved(np.save, two[..., :2]), "h.npy", "planes", square)):
            with self.subTest(word, name=name):
                path = self.file(data, name)
                with self.assertRaisesRegex(ValueError, f"'{word}'.*'real'"):
                    files.read_channels(path, *expected.shape)
                stack, _ = files.read_channels(path, *expected.shape, layout=word)
                assert_array_equal(stack, [expected])
                stack, _ = files.read_channels(path, *expected.shape, layout="real")
                self.assertFalse(stack.imag.any())

    def test_a_vector_that_could_be_the_channel_is_not_passed_over(self):
        for name, n_users in (("G", 1), ("H", 1), ("H", 2)):
            path = self.file(mat(**{name: H[:1], "R": np.eye(3)}), "h.mat")
            with self.assertRaisesRegex(ValueError, "1x3.*3x3.*set the variable"):
                files.read_channels(path, n_users, 3)
        assert_array_equal(files.read_channels(path, 1, 3, variable="H")[0], [H[:1]])
        self.check(mat(G=H, positions=np.arange(3)), name="h.mat")

    def test_headers_that_name_the_parts(self):
        def header(*forms):
            return ",".join(form.format(n) for n in (1, 2, 3) for form in forms) + "\n"

        def polar(size, angle):
            return saved(np.savetxt, np.dstack([size, angle]).reshape(2, 6),
                         delimiter=",").decode()

        for forms in (("ReH{}", "ImH{}"), ("H{}r", "H{}i"), ("REH{}", "IMH{}"),
                      ("realh{}", "imagh{}"), ("hi{}", "hq{}"), ("Re(h{})", "Im(h{})")):
            self.check(header(*forms) + PAIRS)
        radians, degrees = np.angle(H), np.angle(H, deg=True)
        unitless = header("mag{}", "phase{}") + polar(abs(H), degrees)
        in_db = polar(20 * np.log10(abs(H)), radians)
        for text, layout in (
                (unitless, "degrees"),
                (header("Amp{}", "Phase{} (deg)") + polar(abs(H), degrees), ""),
                (header("mag{} (dB)", "angle{}_rad") + in_db, "")):
            stack, _ = files.read_channels(self.file(text), 2, 3, layout=layout)
            np.testing.assert_allclose(stack, [H], atol=1e-12)
        self.refused(header("mag{}", "angle{}_rad") + polar(-abs(H), radians), "in dB")
        self.refused(PAIRS, "no columns named", layout="degrees")
        self.refused(unitless, "'degrees'.*'radians'", layout="pairs")
        for text, cause in ((unitless, "'degrees'"),
                            (header("a{}", "b{}") + PAIRS, "'pairs'.*'real'")):
            with self.assertRaisesRegex(ValueError, cause):
                files.read_channels(self.file(text), 2, 6)

    def test_a_capture_of_magnitude_and_phase_is_refused(self):
        rows = saved(np.savetxt, np.random.default_rng(5).random((40, 2)), delimiter=",")
        for names in (b"magnitude,phase_deg\n", b"# Power (dBm),Angle\n"):
            for layout in ("", "pairs"):
                with self.assertRaisesRegex(ValueError, "needs I and Q"):
                    files.read_capture(self.file(names + rows), layout=layout)
        path = self.file(b"In-phase,Quadrature\n" + rows)
        self.assertEqual(len(files.read_capture(path).samples), 40)

    def test_damage_is_refused(self):
        self.refused(MATLAB.replace("0.5-8i", "O.5"), "line 2, column 2: 'O.5'")
        self.refused(MATLAB.replace("1.5+2i", "l.5") + MATLAB, "line 1, column 1")
        self.refused(MATLAB.replace(",2\n", "\n"), "line 2: 2 columns")
        self.refused(MATLAB.replace("-0.25-1i", ""), "line 1, column 2")
        self.refused(MATLAB + "#DIV/0!,1,2\n" + MATLAB, "line 3, column 1")
        self.refused("1,(0.25),3\n4,5,6", "line 1, column 2")
        self.refused("re1,im2,re2,im1,re3,im3\n" + PAIRS, "same order")
        self.refused("1.0e-03 *\n" + MATLAB, "scaled")
        self.refused("# name: H\n# type: matrix\n1 2 3\n4 5 6", "Octave")
        self.refused("", "no numbers")
        self.refused(b"\x89PNG" + bytes(range(256)), "is not .npy")
        self.refused(saved(np.save, H * np.nan), "every matrix")
        self.refused(saved(np.save, H[:0]), "empty")
        for data in (saved(np.save, STACK), mat(H=STACK), mat73(H=STACK)):
            self.refused(data[:-40], "")
        huge = {"descr": "<c16", "fortran_order": False, "shape": (10**9, 2, 3)}
        self.refused(saved(np.lib.format.write_array_header_1_0, huge), "the limit is")

    def test_spare_rows_go_and_nan_is_skipped(self):
        stack = np.concatenate([STACK, np.full((5, 1, 3), np.nan)], axis=1)
        stack[1, 0, 0], stack[3, 1, 2] = np.nan, np.inf
        with self.assertLogs(level="WARNING"):
            read, skipped = files.read_channels(self.file(saved(np.save, stack)), 2, 3)
        assert_array_equal(read, STACK[[0, 2, 4]])
        self.assertEqual(skipped, 2)

    def test_symbols_and_references(self):
        streams = np.concatenate(STACK, axis=1)
        for data, layout in ((saved(np.save, STACK), ""),
                             (saved(np.savetxt, streams), ""),
                             (mat(S=streams.T), "transposed")):
            assert_array_equal(files.read_symbols(self.file(data), 2, 3, layout=layout),
                               STACK)
        assert_array_equal(files.read_reference(self.file(EXCEL), 2, 3), H)
        for read, data, message in (
                (files.read_symbols, PAIRS, "'pairs'"),
                (files.read_symbols, mat(S=streams.T), "'transposed'"),
                (files.read_symbols, mat(S=streams[:, 1:]), "whole number"),
                (files.read_symbols, MATLAB.replace(",2\n", ",NaN"), r"\[1, 2\].*NaN"),
                (files.read_reference, mat(X=STACK), "5 matrices"),
                (files.read_reference, mat(X=0 * H), "zeros")):
            with self.assertRaisesRegex(ValueError, message):
                read(self.file(data), 2, 3)

    def test_symbols_and_references_in_each_format(self):
        for data in (saved(np.save, H.astype(">c8", "F")), mat(any_name=H), mat73(x0=H),
                     saved(np.savetxt, H), ("Title\n\n" + MATLAB).encode("utf-8-sig"),
                     EXCEL.replace("\n", "\r\n").encode("utf-16"),
                     "re1,im1,re2,im2,re3,im3\n" + PAIRS):
            with self.subTest(data[:70]):
                assert_array_equal(files.read_symbols(self.file(data), 2, 3), [H])
                assert_array_equal(files.read_reference(self.file(data), 2, 3), H)

    def test_a_huge_file_is_refused_unread(self):
        for start, size in ((b"1,2,3\n" * 999, 2**26 + 1), (b"\x93NUMPY", 2**31 + 1)):
            path = self.file(start)
            os.truncate(path, size)
            self.assertRaisesRegex(ValueError, "[MG]iB", files.read_array, path)

    def test_measured_channels(self):
        if "DRIP_TEST_DATA" not in os.environ:
            self.skipTest("DRIP_TEST_DATA is not set")
        path = Path(os.environ["DRIP_TEST_DATA"], "ubilocate_csi_4x4.mat")
        stack, skipped = files.read_channels(path, 2, 4)
        self.assertEqual((stack.shape, skipped), ((2340, 2, 4), 220))
        raw = scipy.io.loadmat(path)["csi_data"][:, :, :2]
        assert_array_equal(stack.ravel(), raw[np.isfinite(raw)])

    @quick
    @given(arrays(complex, st.tuples(st.integers(1, 4), st.integers(1, 4)),
                  elements=st.complex_numbers(max_magnitude=1e30, allow_nan=False)),
           st.sampled_from([",.", ";.", ";,", "\t,", " ."]))
    def test_any_matrix_survives_text(self, matrix, dialect):
        text = "\n".join(dialect[0].join(f"{z.real:.17e}{z.imag:+.17e}i" for z in row)
                         for row in matrix).replace(".", dialect[1])
        assert_array_equal(files.read_array(self.file(text)), matrix)


if __name__ == "__main__":
    gr_unittest.run(qa_file_readers)
