# SPDX-License-Identifier: GPL-3.0-or-later
import os
import pickle
import re
import tempfile
from pathlib import Path

import numpy as np
from folders import ROOT
from gnuradio import drip, gr_unittest
from hypothesis import given, settings, strategies as st

CLEAN = """\
array: {n_tx: 3, n_rx: 5}
waveform:
  papr_db: 1.5
  constellation: 16qam
radio: {freq_hz: 2400000000}
radar:
  targets:
    - {angle_deg: -12, min_sinr_db: 7}
    - {angle_deg: 40, range_m: 100, velocity_mps: -30, angle_rate_deg_per_s: 20}
"""
quick = settings(max_examples=300, derandomize=True, database=None, deadline=None)


class qa_scenario(gr_unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def load(self, data, overrides=None):
        path = self.folder / "lab.YML"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return drip.load_scenario(path, overrides)

    def test_values_arrive(self):
        s = self.load(CLEAN)
        self.assertEqual((s.array.n_tx, s["array.n_rx"], s.radio.freq_hz), (3, 5, 2.4e9))
        self.assertEqual(s.scene().targets[0].min_sinr_db, 7)
        self.assertEqual(s.scene().targets[1].min_sinr_db, drip.no_floor_db)

    def test_reflectors_move_and_stop(self):
        for time_s, expected in ((2, (80, 40)), (10, (90, 0))):
            target = self.load(CLEAN).scene(time_s).targets[1]
            self.assertEqual((target.angle_deg, target.range_m), expected)

    def test_forms_that_people_save(self):
        forms = [CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be")]
        forms += [("# Größe\n" + CLEAN).encode("cp1252"), "---\n" + CLEAN + "...\n",
                  CLEAN.replace("\n", "\r\n").encode("utf-16"), "version: 1\n" + CLEAN,
                  CLEAN + "users:\n", CLEAN + "---\n", CLEAN.rstrip()]
        forms += [CLEAN.replace(*change) for change in (
            ("\n", "\r\n"), ("\n", "\r"), ("\n", " \n\n"), ("16qam", "16-QAM"),
            ("16qam", "QAM16"), ("2400000000", "2.4e9"), ("2400000000", "24E+8"),
            ("1.5", "'+1.5'"), ("n_tx: 3", "n_tx: 3.0"), ("-12", "\u221212"))]
        for form in forms:
            with self.subTest(form):
                self.assertEqual(self.load(form).to_yaml(), self.load(CLEAN).to_yaml())

    def test_refusals_name_line_and_cause(self):
        for old, new, message in (
                ("papr_db", "papr_bd", "line 3: unknown key .* waveform.papr_db"),
                ("papr_db", "papr", "line 3: .* waveform.papr_db"),
                ("papr_db", "PAPR_dB", "line 3: .* waveform.papr_db"),
                ("n_rx", "papr_db", "line 1: .* waveform.papr_db"),
                ("radar", "rader", "line 6: .* key is radar$"),
                ("targets", "target", "line 7: .* key is radar.targets$"),
                ("min_sinr_db", "min_snr_db", "line 8: .*targets.0.min_sinr_db"),
                ("1.5", "1,5", "line 3: .*decimal point"),
                ("db: 7", "db: 7,5", "line 8: .*decimal comma"),
                ("1.5", "1.5 dB", "line 3: .*no unit"),
                ("1.5", ".nan", "line 3: .*a number"),
                ("1.5", "", "line 3: waveform.papr_db is empty"),
                ("n_tx: 3", "n_tx:3", "line 1: .*space after the colon"),
                ("n_tx: 3", "n_tx: 3.5", "line 1: .*whole number"),
                ("n_tx: 3", "n_tx: 65", "line 1: array.n_tx is 65.* 1 to 64"),
                ("n_rx", "n_tx", "line 1: array.n_tx is given twice"),
                ("16qam", "17qam", "line 4: .*qpsk"),
                ("  papr", "\tpapr", "line 3: .*tab"),
                ("angle_deg: -12, ", "", "line 8: .*no angle_deg"),
                ("radio:", "version: 2\nradio:", "line 5: .*newer"),
                ("radio:", "---\nradio:", "second document"),
                ("radio:", "users: {channel: raleigh}\nradio:", "line 5: .*rayleigh"),
                ("radio:", "users: {angles_deg: [1]}\nradio:", "users.count is 4"),
                ("radio:", "users: {matrix: [[1]]}\nradio:", "'given'"),
                ("radio:", "users: &a {matrix: [*a]}\nradio:", "line 5: users.matrix"),
                (CLEAN, "[" * 5000 + "]" * 5000, "nested"),
                (CLEAN, "", "not a scenario"),
                (CLEAN, ",", "stray"),
                (CLEAN, "#" * 2**21, "1 MiB"),
                (CLEAN, "radar: {targets: [" + "{angle_deg: 1}," * 33 + "]}", "0 to 32")):
            with self.subTest(new[:40]):
                with self.assertRaisesRegex(ValueError, "lab.YML.*" + message):
                    self.load(CLEAN.replace(old, new))
        with self.assertRaisesRegex(ValueError, "line 1: unknown key 'gr.+e'"):
            self.load("größe: 1".encode("cp1252"))
        with self.assertRaisesRegex(ValueError, "one of office, paper, room, street"):
            drip.load_scenario("papre")

    def test_paths_are_relative_to_the_file_and_overrides_to_here(self):
        text = "users: {channel: data/h.npy}"
        self.assertEqual(self.load(text).users.channel, str(self.folder / "data/h.npy"))
        self.assertEqual(self.load(text, {"users.channel": "g.mat"}).users.channel,
                         os.path.abspath("g.mat"))

    def test_overrides(self):
        s = self.load(CLEAN, {
            "waveform.papr_db": np.float32(3), "waveform.gain": None,
            "radar.targets.all.min_sinr_db": "25", "radar.targets.1.angle_deg": 1e-5,
            "radar.interferers": [{"angle_deg": 5}], "users": "{count: 1}",
            "users.channel": "given", "users.matrix": np.array([[1, -2j, 1e-9 + 4j]])})
        self.assertEqual((s.waveform.papr_db, s.waveform.gain), (3, None))
        self.assertEqual([(t.angle_deg, t.min_sinr_db) for t in s.scene().targets],
                         [(-12, 25), (1e-5, 25)])
        self.assertEqual(s.scene().interferers[0].angle_deg, 5)
        np.testing.assert_array_equal(s.draw_channels(1), [[[1, -2j, 1e-9 + 4j]]])
        np.testing.assert_equal(pickle.loads(pickle.dumps(s)).to_dict(), s.to_dict())
        with self.assertRaisesRegex(ValueError, "override .*unknown key"):
            self.load(CLEAN, {"radar.targets.2.angle_deg": 0})

    def test_every_key_is_documented(self):
        page = (ROOT / "docs/scenarios.md").read_text()
        for key in drip.load_scenario("testbed").to_dict():
            name = re.sub(r".*\.\d+\.", "", key)
            self.assertTrue(f"`{name}`" in page, f"docs/scenarios.md lacks `{name}`")

    @quick
    @given(st.floats(0, 2), st.text(st.characters(whitelist_categories="LNPSZ")))
    def test_written_text_reads_back(self, epsilon, args):
        args = args.replace("\ufffd", "")
        s = drip.load_scenario("paper", {"waveform.epsilon": epsilon,
                                         "radio": {"args": args}})
        again = drip.parse_scenario(s.to_yaml())
        self.assertEqual((again.waveform.epsilon, again.radio.args), (epsilon, args))

    @quick
    @given(st.integers(0, len(CLEAN)), st.integers(0, 9),
           st.text("{}[]:,-&*!|>?'\"\n a1", max_size=5))
    def test_damage_is_read_or_refused_in_one_line(self, start, length, text):
        try:
            s = drip.parse_scenario(CLEAN[:start] + text + CLEAN[start + length:])
        except ValueError as error:
            self.assertRegex(str(error), r"^scenario[^\n]+$")
        else:
            self.assertEqual(drip.parse_scenario(s.to_yaml()).to_yaml(), s.to_yaml())

    def test_options_never_leave_out_a_reference_file(self):
        scenario = drip.parse_scenario("waveform: {reference: ./mine.npy}")
        self.assertRaisesRegex(ValueError, "mine.npy", scenario.designer_options)


if __name__ == "__main__":
    gr_unittest.run(qa_scenario)
