# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording's metadata, as editors and other SigMF tools save it again."""

import json
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import blocks, drip, gr_unittest
from gnuradio.drip.link.recording import _read_settings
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
        rig, sink = Rig(), blocks.vector_sink_c(2)
        rig.connect(drip.sigmf_player(self.folder / "x", 2), sink)
        rig.finish()
        return sink.data()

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
                ([metadata({"core:datatype": "ci16_le"})], "cf32_le"),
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
