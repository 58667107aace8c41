# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF: what we write, and what editors, other tools and accidents make of it."""

import io
import json
import os
import re
import tarfile
import tempfile
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np
from folders import ROOT
from gnuradio import blocks, drip, gr_unittest
from gnuradio.drip import files
from gnuradio.drip.link.recording import _read_settings
from hypothesis import given, settings
from hypothesis import strategies as st
from command_rig import gr_drip
from sigmf_rules import valid_metadata
from stream_rig import Rig

SAMPLES = np.arange(12, dtype=np.complex64) * (1 - 2j)
GLOBAL = {"core:datatype": "cf32_le", "core:num_channels": 2, "core:author": "Größe"}
SETTINGS = {"version": 1, "device": "b210", "reference_angle_deg": 10,
            "reference_range_m": 3, "reference_power_db": 0, "settle_s": 0.2}


def metadata(fields={}, captures=({"core:sample_start": 0},)):
    return json.dumps({"global": {**GLOBAL, **fields}, "captures": captures,
                       "annotations": []}, indent=2, ensure_ascii=False)


class qa_recording_files(gr_unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def play(self, text, encoding="utf-8"):
        (self.folder / "x.sigmf-meta").write_bytes(text.encode(encoding))
        SAMPLES.tofile(self.folder / "x.sigmf-data")
        return self.played("x")[0]

    def played(self, name):
        """The samples, and what the player says is missing."""
        player = drip.sigmf_player(self.folder / name, 2)
        rig, sink = Rig(), blocks.vector_sink_c(2)
        rig.connect(player, sink)
        rig.finish()
        return sink.data(), player.error()

    def pack(self, recordings, form=tarfile.PAX_FORMAT):
        with tarfile.open(self.folder / "a.sigmf", "w", format=form) as archive:
            for name, samples in recordings.items():
                for ending, content in (("meta", metadata().encode()),
                                        ("data", samples.tobytes())):
                    member = tarfile.TarInfo(f"{name}.sigmf-{ending}")
                    member.size = len(content)
                    archive.addfile(member, io.BytesIO(content))

    def test_every_complex_datatype(self):
        for kind in ("f32", "f64", "i32", "i16", "i8", "u32", "u16", "u8"):
            bits = int(kind[1:])
            orders = {"_le": "<", "_be": ">"} if bits > 8 else {"": ""}
            for ending, order in orders.items():
                wanted = np.array([-1, -0.5, 0, 0.25, 1 / 128, -1 / 128, 127 / 128, 0.75])
                stored = wanted if kind[0] == "f" else (
                    (wanted + (kind[0] == "u")) * 2 ** (bits - 1))
                stored.astype(f"{order}{kind[0]}{bits // 8}").tofile(
                    self.folder / "x.sigmf-data")
                (self.folder / "x.sigmf-meta").write_text(
                    metadata({"core:datatype": f"c{kind}{ending}"}))
                samples, missing = self.played("x")
                self.assertEqual((samples, missing), (list(wanted.view(complex)), ""),
                                 kind + ending)

    def test_archives(self):
        for form in (tarfile.PAX_FORMAT, tarfile.GNU_FORMAT):
            for name in ("x", "./take/x", "Größe/" + "long" * 40):
                self.pack({name: SAMPLES, "._x": SAMPLES[:2]}, form)
                for path in ("a.sigmf", "a"):
                    self.assertEqual(self.played(path), (list(SAMPLES), ""))
                capture = files.read_capture(self.folder / "a.sigmf", channel=1)
                np.testing.assert_array_equal(capture.samples, SAMPLES[1::2])
        self.pack({"take/radar": SAMPLES, "take/sent": -SAMPLES})
        for path in ("a.sigmf/sent", "a.sigmf/take/sent.sigmf-meta"):
            self.assertEqual(self.played(path)[0], list(-SAMPLES))
        for path in ("a.sigmf", "a.sigmf/user0"):
            self.assertRaisesRegex(ValueError, "holds take/radar, take/sent", self.played,
                                   path)
        self.assertRaisesRegex(ValueError, "b.sigmf: there is no", self.played, "b.sigmf")

    @settings(max_examples=60, derandomize=True, database=None, deadline=None)
    @given(st.integers(0, 4000))
    def test_an_archive_that_is_cut_is_refused_or_says_what_is_missing(self, size):
        samples = np.arange(300, dtype=np.complex64)
        self.pack({"x": samples}, tarfile.USTAR_FORMAT)
        os.truncate(self.folder / "a.sigmf", size)
        # Two headers and the metadata take a block of 512 bytes each.
        if size < 3 * 512:
            self.assertRaisesRegex(ValueError, "a.sigmf", self.played, "a.sigmf")
            return
        whole = min((size - 3 * 512) // 16, 150)
        played, missing = self.played("a.sigmf")
        self.assertEqual(played, list(samples[:2 * whole]))
        self.assertRegex(missing, f"{150 - whole} of its 150" if whole < 150 else "^$")

    def test_missing_samples_are_counted(self):
        noted = json.loads(metadata())
        noted["annotations"] = [{"core:sample_start": 2, "core:sample_count": 8}]
        for text, size, message in (
                (metadata({"drip:described_samples": 6}), 0, "6 of its 6"),
                (metadata({"drip:described_samples": 6}), 70, "2 of its 6"),
                (metadata(), 90, "1 of its 6"), (json.dumps(noted), 96, "4 of its 10")):
            self.play(text)
            os.truncate(self.folder / "x.sigmf-data", size)
            samples, missing = self.played("x")
            self.assertEqual(samples, list(SAMPLES[:size // 16 * 2]))
            self.assertIn(f"x.sigmf-data is cut short: {message}", missing)

    def test_what_we_write_is_valid_dated_and_described(self):
        began = datetime.now(timezone.utc) - timedelta(seconds=1)
        for line in (f"design paper --out {self.folder}/d.sigmf-meta",
                     f"run testbed --frames 20 --record {self.folder}/r"):
            self.assertEqual(gr_drip(line)[0], 0)
        written = set()
        for path in self.folder.rglob("*.sigmf-meta"):
            for capture in valid_metadata(path)["captures"]:
                when = datetime.strptime(capture["core:datetime"][:19] + "Z",
                                         "%Y-%m-%dT%H:%M:%S%z")
                self.assertTrue(began <= when <= datetime.now(timezone.utc))
            written.update(re.findall(r'"(drip:\w+)"', path.read_text()))
        description = (ROOT / "docs/drip.sigmf-ext.md").read_text()
        self.assertEqual(written, set(re.findall(r"`(drip:\w+)`", description)))

    def test_sigmf_as_editors_save_it(self):
        text = metadata()
        for form in ([text], [text, "utf-8-sig"], [text.replace("\n", "\r\n")],
                     [metadata({"core:num_channels": 2.0})], [metadata(captures=[])]):
            with self.subTest(form):
                np.testing.assert_array_equal(self.play(*form), SAMPLES)

    def test_sigmf_that_would_be_misread_is_refused(self):
        header = [{"core:sample_start": 0, "core:header_bytes": 16}]
        for form, message in (
                ([metadata(), "utf-16"], "UTF-16"), ([metadata(), "cp1252"], "UTF-8"),
                ([metadata()[:-9]], "not JSON"),
                ([metadata({"core:datatype": "rf32_le"})], "must be complex"),
                ([metadata({"core:datatype": "ci16"})], "ci16_le"),
                ([metadata({"core:extensions": [{"name": "drip", "version": "2.0.0"}]})],
                 "version 2.0.0"),
                ([metadata({"core:dataset": "other.dat"})], "core:dataset"),
                ([metadata({"core:trailing_bytes": 16})], "core:trailing_bytes"),
                ([metadata(captures=header)], "core:header_bytes")):
            with self.subTest(message):
                self.assertRaisesRegex(ValueError, f"x.sigmf-meta: .*{message}",
                                       self.play, *form)

    def test_a_copy_through_player_and_recorder_keeps_the_frames(self):
        original = json.loads(metadata())
        original["annotations"] = [{"core:sample_start": 2, "core:sample_count": 4,
                                    "core:label": "data", "drip:frame": 7}]
        self.play(json.dumps(original))
        rig = Rig()
        rig.connect(drip.sigmf_player(self.folder / "x", 2),
                    drip.sigmf_recorder(self.folder / "y", 2, 1e6, 1e9))
        rig.finish()
        copy = json.loads((self.folder / "y.sigmf-meta").read_text())
        self.assertEqual(copy["annotations"], original["annotations"])

    def settings(self, text, encoding="utf-8"):
        (self.folder / "recording.json").write_bytes(text.encode(encoding))
        return _read_settings(self.folder)

    def test_settings_as_editors_save_them(self):
        text = json.dumps(SETTINGS, indent=2).replace("\n", "\r\n")
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            device, plan = self.settings(text, encoding)
            self.assertEqual((device, plan.reference_angle_deg, plan.settle_s),
                             ("b210", 10, 0.2))

    def test_bad_settings_are_named(self):
        for change, message in (({"version": 2}, "version"),
                                ({"settle_s": "0,2"}, "settle_s must be a number"),
                                ({"settle_s": True}, "settle_s must be a number"),
                                ({"settle_s": np.nan}, "settle_s must be a number"),
                                ({"reference_range_m": None}, "reference_range_m")):
            with self.subTest(change):
                self.assertRaisesRegex(ValueError, f"recording.json.*{message}",
                                       self.settings, json.dumps({**SETTINGS, **change}))
        self.assertRaisesRegex(ValueError, "not JSON", self.settings, "{")


if __name__ == "__main__":
    gr_unittest.run(qa_recording_files)
