# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of methods, and all that must agree with it."""


import yaml
from design_cases import Case
from folders import ROOT
from gnuradio import drip, gr_unittest

METHODS = drip.design_methods()


class qa_method_table(gr_unittest.TestCase):
    def test_grc_and_the_manual_offer_the_same_methods(self):
        path = ROOT / "grc/drip_sequence_generator.block.yml"
        block = yaml.safe_load(path.read_text())
        field, = (each for each in block["parameters"] if each["id"] == "method")
        self.assertEqual(field["options"], list(METHODS))
        self.assertEqual(field["option_labels"], [m.label for m in METHODS.values()])
        for name in METHODS:
            self.assertIn(f'`"{name}"`', (ROOT / "docs/designer.md").read_text())

    def test_each_row_runs_its_own_solver_and_does_what_it_says(self):
        case, waveforms = Case(1, 3, 2, 2), set()
        for name, method in METHODS.items():
            scenario = drip.load_scenario("paper", {"waveform.method": name})
            self.assertEqual(scenario.designer_options().method, name)
            result = case.design(method=name, objective="mui", certify=True)
            waveforms.add(result.x.tobytes())
            cost = getattr(case, method.cost or "mui")(result.x)
            self.assertAlmostEqual(result.cost[0], cost[0], places=4)
            self.assertEqual(bool(result.history), method.keeps_history)
            if not method.takes_pulse:
                self.assertRaisesRegex(ValueError, "with a pulse", drip.designer,
                                       method=name, pulse=drip.pulse())
        self.assertEqual(len(waveforms), len(METHODS))

    def test_another_name_is_refused_with_the_list(self):
        self.assertRaisesRegex(ValueError, ", ".join(METHODS), drip.designer,
                               method="sqr")


if __name__ == "__main__":
    gr_unittest.run(qa_method_table)
