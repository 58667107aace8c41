# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import os
import tempfile
from pathlib import Path

import numpy as np
import scipy.io
from gnuradio import gr_unittest
from gnuradio.drip import files
from numpy.testing import assert_array_equal

X = (np.arange(24).reshape(2, 3, 4) * (0.1 - 2j)).astype(np.complex64)
STREAMS = np.hstack([X[0], X[1]])


class qa_file_writers(gr_unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_arrays_read_back(self):
        for name in ("x.NPY", "x.mat", "x.csv", "x.sigmf-meta"):
            files.write_array(self.folder / name, X, metadata={"note": '"\n'},
                              samp_rate=1e6)
        assert_array_equal(np.load(self.folder / "x.NPY"), X)
        assert_array_equal(scipy.io.loadmat(self.folder / "x.mat")["x"], X)
        table = files.read_array(self.folder / "x.csv")
        assert_array_equal(table.astype(np.complex64).T, STREAMS)
        meta = json.loads((self.folder / "x.sigmf-meta").read_text())["global"]
        self.assertEqual((meta["core:datatype"], meta["drip:note"]), ("cf32_le", '"\n'))
        samples = np.fromfile(self.folder / "x.sigmf-data", "<c8")
        assert_array_equal(samples.reshape(-1, meta["core:num_channels"]).T, STREAMS)

    def test_sigmf_reads_back_in_capitals_and_with_a_channel_count_of_3_point_0(self):
        for name in ("U.SIGMF-META", "V.Sigmf-Meta"):
            path = self.folder / name
            files.write_array(path, X)
            assert_array_equal(files.read_capture(path, channel=1).samples, STREAMS[1])
        path.write_text(path.read_text().replace('channels": 3', 'channels": 3.0'))
        assert_array_equal(files.read_capture(path, channel=2).samples, STREAMS[2])

    def test_an_interrupted_write_keeps_the_old_file(self):
        path = self.folder / "x.csv"
        path.write_text("old")
        with self.assertRaises(KeyboardInterrupt), files.atomic_path(path) as partial:
            partial.write_text("half")
            raise KeyboardInterrupt
        self.assertEqual((path.read_text(), os.listdir(self.folder)), ("old", ["x.csv"]))

    def test_links_and_permissions_stay(self):
        path, link = self.folder / "real.json", self.folder / "link.json"
        path.touch(0o600)
        link.symlink_to(path)
        files.write_json(link, {"a": np.array([1, np.nan])})
        self.assertEqual(json.loads(path.read_text()), {"a": [1, None]})
        self.assertEqual(path.stat().st_mode & 0o777, 0o600)

    def test_text_stays_text(self):
        files.write_csv(self.folder / "t.csv", ["a", "b", "c"], [["=1+1", 'x,"y"', -2]])
        with open(self.folder / "t.csv", newline="") as file:
            self.assertEqual(list(csv.reader(file))[1], ["'=1+1", 'x,"y"', "-2"])

    def test_refusals(self):
        for name, message in (("x.txt", "must end in"), ("no/x.npy", "no folder")):
            with self.assertRaisesRegex(ValueError, message):
                files.write_array(self.folder / name, X)


if __name__ == "__main__":
    gr_unittest.run(qa_file_writers)
