# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays' tables in files and in scenarios."""

import pickle
import tempfile
from pathlib import Path

import numpy as np
from array_cases import coupled, line_xy, ring_xy
from gnuradio import drip, gr_unittest
from gnuradio.drip import files
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

ANGLES = np.arange(-60.0, 61, 10)
ROWS = coupled(line_xy(3))(ANGLES)
PAIRS = np.dstack([ROWS.real, ROWS.imag]).reshape(13, 6)
NAMES = "re0,im0,re1,im1,re2,im2"


def as_text(header, *columns):
    lines = [",".join(str(cell).strip("()") for cell in row)
             for row in np.column_stack(columns).tolist()]
    return "\n".join([header, *lines]) + "\n"


class FolderTest(gr_unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def written(self, text, name="table.csv"):
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name


class qa_files(FolderTest):
    def check(self, path, **keywords):
        array = files.read_antenna_array(path, **keywords)
        assert_allclose(array.angles_deg, ANGLES)
        assert_allclose(array.response, ROWS)

    def refused(self, path, cause, **keywords):
        with self.assertRaisesRegex(ValueError, f"{path.name}: .*{cause}"):
            files.read_antenna_array(path, **keywords)

    def test_binary_files(self):
        np.save(self.folder / "a.npy", np.c_[ANGLES, ROWS])
        np.save(self.folder / "b.npy", np.c_[ANGLES, ROWS].T)
        np.savez(self.folder / "c.npz", angles_deg=ANGLES, response=ROWS)
        savemat(self.folder / "d.mat",
                {"azRad": np.radians(ANGLES), "A": ROWS.T, "f": 5e9})
        savemat(self.folder / "e.mat",
                {"run": {"theta": ANGLES, "tx": ROWS, "rx": -ROWS}})
        savemat(self.folder / "f.mat", {"table": np.c_[ANGLES, ROWS]})
        for name in ("a.npy", "c.npz", "d.mat", "f.mat"):
            self.check(self.folder / name)
        self.refused(self.folder / "b.npy", "transposed")
        self.check(self.folder / "b.npy", layout="transposed")
        self.refused(self.folder / "e.mat", "several arrays")
        self.check(self.folder / "e.mat", variable="run.tx")
        self.refused(self.folder / "a.npy", "3 elements.*has 4", n_elements=4)

    def test_text_files(self):
        polar = np.dstack([20 * np.log10(abs(ROWS)), np.angle(ROWS, deg=True)])
        named = as_text("angle_deg," + NAMES, ANGLES, PAIRS)
        for text in (
                as_text("", ANGLES, ROWS), named,
                named.replace(",", ";").replace(".", ","),
                as_text(NAMES + ",Azimuth (rad)", PAIRS, np.radians(ANGLES)),
                as_text("im2,re2,im1,re1,im0,re0,az", PAIRS[:, ::-1], ANGLES),
                as_text("freq_hz,pan," + NAMES, 0 * ANGLES + 6e10, ANGLES, PAIRS),
                as_text("θ (°)," + ",".join(f"mag{n}_dB,angle{n}_deg" for n in range(3)),
                        ANGLES, polar.reshape(13, 6))):
            self.check(self.written(text))

    def test_what_a_file_leaves_open_is_asked_for(self):
        bare = self.written(as_text("", ANGLES, PAIRS))
        self.refused(bare, "'pairs'")
        self.check(bare, layout="pairs")
        radians = self.written(as_text("", np.radians(ANGLES), ROWS))
        self.refused(radians, "angles_in_radians")
        self.check(radians, layout="angles_in_radians")
        self.refused(self.written(as_text(NAMES, PAIRS)), "no column of angles")
        self.refused(self.written(as_text("az," + NAMES[:-4], ANGLES, PAIRS[:, :-1])),
                     "without its partner")
        self.assertRaisesRegex(ValueError, "no layout 'planes'", files.read_antenna_array,
                               bare, layout="planes")

    def test_rows_with_gaps_are_skipped_and_counted(self):
        lines = as_text("pan," + NAMES, ANGLES, PAIRS).splitlines()
        lines[1:1] = ["-70,,,,,,", "-65,1,2,,,5,6", ",1,2,3,4,5,6"]
        lines += ["65,1,2,#N/A,4,5,6", "70,1,2,3,NaN,5,6", "75,1,2,3,4,,"]
        with self.assertLogs() as logs:
            self.check(self.written("\n".join(lines)))
        self.assertIn("skipped 6 of 19 rows", logs.output[0])


class qa_scenarios(FolderTest):
    TEXT = ("array: {n_tx: 5, n_rx: 3}\nrx_array: {table: table.csv}\n"
            f"tx_array: {{positions: {ring_xy(5).tolist()}}}\n"
            "radar: {targets: [{angle_deg: 50, angle_rate_deg_per_s: 4}]}\n")

    def setUp(self):
        super().setUp()
        self.table = self.written(as_text("", ANGLES, ROWS))
        self.path = self.written(self.TEXT, "lab.yml")

    def test_a_scenario_stands_without_its_tables_file(self):
        first = drip.load_scenario(self.path)
        self.table.unlink()
        for again in (first, pickle.loads(pickle.dumps(first)),
                      drip.load_scenario(first)):
            self.assertEqual(again.to_yaml(), first.to_yaml())
            assert_array_equal(again.designer_options().tx_array.positions, ring_xy(5))
            assert_array_equal(again.array_keywords()["rx_array"].response, ROWS)

    def test_a_large_table_reads_back(self):
        angles = np.arange(-180, 180, 0.25)
        np.save(self.folder / "fine.npy", np.c_[angles, coupled(ring_xy(20))(angles)])
        text = drip.load_scenario(self.path, {
            "array.n_rx": 20, "rx_array.table": str(self.folder / "fine.npy")}).to_yaml()
        self.assertGreater(len(text), 2**20)
        again = drip.load_scenario(self.written(text, "big.yml"))
        self.assertEqual(again.to_yaml(), text)

    def test_reflectors_stop_at_a_tables_edge_and_go_round_a_ring(self):
        self.assertEqual(drip.load_scenario(self.path).scene(9).targets[0].angle_deg, 60)
        rings = drip.load_scenario(self.path, {"rx_array.table": "",
                                               "rx_array.positions": ring_xy(3)})
        self.assertEqual(rings.scene(40).targets[0].angle_deg, -150)

    def test_what_does_not_fit_is_refused(self):
        for key, value, cause in (
                ("radar.targets.0.angle_deg", 61, "-60 to 60"),
                ("array.n_tx", 4, "tx_array.positions: it has 5 elements"),
                ("array.n_rx", 4, "rx_array.table: .*table.csv: holds 3"),
                ("array.tx_spacing", 0.6, "only one"),
                ("rx_array.positions", line_xy(3), "not both"),
                ("tx_array.table_layout", "pairs", "need tx_array.table"),
                ("rx_array.table", str(self.folder / "none.csv"), "none.csv")):
            with self.assertRaisesRegex(ValueError, f"lab.yml: .*{cause}"):
                drip.load_scenario(self.path, {key: value})


if __name__ == "__main__":
    gr_unittest.main()
