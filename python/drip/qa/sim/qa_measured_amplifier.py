# SPDX-License-Identifier: GPL-3.0-or-later
"""The table and the memory polynomial: their file, the block, and scenarios."""

import json

import numpy as np
import pmt
from amplifier_cases import AmplifierTest, clipped, polynomial
from command_rig import gr_drip
from gnuradio import drip, gr_unittest
from hypothesis import given, settings
from hypothesis import strategies as st
from stream_rig import Rig, data, gaussian, tag

MODELS = ("table", "memory_polynomial")
QUICK = settings(max_examples=150, derandomize=True, database=None, deadline=None)


class qa_measured_amplifier(AmplifierTest):
    def test_the_table_is_interpolated_and_held(self):
        top = 10 ** 0.5
        amplitudes = np.array([0, 1e-3, 0.5, 1, (1 + top) / 2, top, 1e30])
        out = drip.amplify(1j * amplitudes, "table", 6, file=self.file)
        peak = 10 ** 0.3
        np.testing.assert_allclose(
            abs(out), [0, 1e-3, 0.5, 1, (1 + peak) / 2, peak, peak], rtol=1e-5)
        np.testing.assert_allclose(
            np.angle(out[1:], deg=True) - 90, [0, 0, 0, 15, 30, 30], atol=1e-3)

    def test_the_block_follows_the_formula_however_it_is_cut(self):
        x = gaussian(1, 2, 12000)
        saturation = 10 ** 0.15
        wanted = [saturation * clipped(polynomial(clipped(u))) for u in x / saturation]
        for max_items in (2, 100000):
            rig, hpa = Rig(), drip.hpa(2, "memory_polynomial", 3, file=self.file)
            tags = [tag(100, "mark", pmt.PMT_T)]
            sinks = rig.record(rig.wire(rig.sources(x, tags), hpa, 2))
            rig.finish(max_items)
            np.testing.assert_allclose(data(sinks), wanted, atol=1e-5)
            self.assertEqual([each.offset for each in sinks[1].tags()], [101])
            self.assertEqual(hpa.delay_samples(), 1)
        at_once = drip.amplify(x, "memory_polynomial", 3, file=self.file)
        np.testing.assert_allclose(at_once[:, :-1], np.array(wanted)[:, 1:], atol=1e-5)

    @QUICK
    @given(st.lists(st.floats(width=32), min_size=2, max_size=40), st.floats(-100, 100),
           st.sampled_from(MODELS))
    def test_no_input_takes_the_output_past_the_level(self, parts, level_db, model):
        x = np.array(parts[:len(parts) // 2 * 2], np.float32).view(np.complex64)
        out = drip.amplify(x, model, level_db, file=self.file)
        self.assertTrue(np.all(abs(out) <= 10 ** (level_db / 20) * (1 + 1e-5)))

    @QUICK
    @given(st.data())
    def test_a_changed_file_is_refused_or_stays_bounded(self, draws):
        file = json.loads(self.model.to_json())
        section = draws.draw(st.sampled_from([file, *(file[name] for name in MODELS)]))
        key = draws.draw(st.sampled_from(sorted(section)))
        value = draws.draw(st.none() | st.text() | st.integers() | st.floats()
                           | st.lists(st.floats(), max_size=4))
        if isinstance(section[key], list) and draws.draw(st.booleans()):
            section[key][-1] = value
        else:
            section[key] = value
        path = self.folder / "changed.json"
        path.write_text(json.dumps(file))
        try:
            drip.read_amplifier(path)
        except ValueError as error:
            return self.assertIn("changed.json: ", str(error))
        for model in MODELS:
            out = drip.amplify(gaussian(2, 50), model, 0, file=path)
            self.assertTrue(np.all(abs(out) <= 1 + 1e-5))

    def test_faults_are_named(self):
        text = self.model.to_json()
        for contents, cause in (
                (text[:100], "not JSON"), ("[" * 999, "nested"),
                (text.replace('"version": 1', '"version": 2'), "newer gr-drip"),
                (text.replace('"taps": 3', '"taps": 4'), "taps times order"),
                (text.replace("-20.0", "5"), "must rise, but does not at point 2"),
                (text.replace('"table"', '"x"'), "set the model to memory_polynomial")):
            self.file.write_text(contents)
            with self.assertRaisesRegex(ValueError, cause):
                drip.hpa(1, "table", file=self.file)
        self.assertRaisesRegex(ValueError, "needs a file", drip.hpa, 1, "table")
        self.assertRaisesRegex(ValueError, "not clip", drip.hpa, 1, file=self.file)

    def test_a_scenario_finds_the_file_beside_it(self):
        path = self.folder / "lab.yml"
        path.write_text(f"amplifier: {{model: table, file: {self.file.name}}}")
        scenario = drip.load_scenario(drip.load_scenario(path))
        self.assertEqual(scenario["amplifier.file"], str(self.file))
        demo = f"demo {path} --blocks 100 --no-figure --json"
        status, printed, _ = gr_drip(f"{demo} --set amplifier.level_db=-3")
        self.assertEqual(status, 0)
        self.assertGreater(json.loads(printed)["clipped_share"], 0.3)
        for model, cause in (("memory_polynomial", "one sample per symbol"),
                             ("none", "amplifier.file needs amplifier.model")):
            status, _, error = gr_drip(f"{demo} --set amplifier.model={model}")
            self.assertEqual(status, 2)
            self.assertIn(cause, error)


if __name__ == "__main__":
    gr_unittest.run(qa_measured_amplifier)
