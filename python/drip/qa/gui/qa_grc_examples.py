# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles every example with grcc, and runs it."""

import re
import sys
from pathlib import Path

import numpy as np
import yaml
from folders import ROOT
from gnuradio import drip, gr_unittest
from grc_rig import GrcTest, options_of


def placed(block_id, **parameters):
    name = block_id.removeprefix("drip_")
    return dict(name=name, id=block_id, parameters=parameters, states={})


class qa_grc_examples(GrcTest):
    def test_every_example(self):
        printed = {}
        for path in sorted((ROOT / "examples").glob("*.grc")):
            if path.stem == "user":
                continue  # it needs a base station
            with self.subTest(path.name):
                printed[path.stem] = self.compile_and_run(path)
        self.assertIn("moved 5 sliders", printed["loopback"])
        self.assertIn("moved 4 sliders", printed["dashboard"])
        report = printed["loopback_headless"]
        self.assertIn("PAPR 2.50 dB, clipped 0.0%", report)
        sinr_db = re.findall(r"measured (\S+) dB, predicted (\S+) dB", report)
        self.assertEqual(len(sinr_db), 2)
        for measured, predicted in sinr_db:
            self.assertAlmostEqual(float(measured), float(predicted), delta=0.5)

    def test_the_user_example_beside_a_base_station(self):
        path = ROOT / "examples" / "user.grc"
        printed, = self.run_beside_a_base_station([self.compile(path)], options_of(path))
        self.assertIn("moved 0 sliders", printed)

    def test_the_link_blocks_that_no_example_uses(self):
        earlier, later = str(self.folder / "it's old"), str(self.folder / 'a "new" one')
        drip.sigmf_recorder(earlier, 4, 1e6, 1e9)
        graph = dict(
            options=dict(
                parameters=dict(id="link", generate_options="no_gui"), states={}
            ),
            blocks=[
                placed("drip_transmitter", kind="frame_transmitter"),
                placed("drip_channel_collector"),
                placed("drip_user_receiver"),
                placed("drip_sigmf_player", path=earlier),
                placed("drip_sigmf_recorder", path=later, samp_rate="1e6"),
                placed("blocks_null_sink", type="complex", num_inputs="3"),
            ],
            connections=[
                ["transmitter", "0", "user_receiver", "0"],
                ["transmitter", "1", "blocks_null_sink", "0"],
                ["transmitter", "2", "blocks_null_sink", "1"],
                ["transmitter", "3", "blocks_null_sink", "2"],
                ["transmitter", "frames", "channel_collector", "frames"],
                ["user_receiver", "reports", "channel_collector", "reports"],
                ["channel_collector", "channel", "transmitter", "channel"],
                ["sigmf_player", "0", "sigmf_recorder", "0"],
            ],
            metadata=dict(file_format=1),
        )
        (self.folder / "link.grc").write_text(yaml.safe_dump(graph))
        self.call("grcc", "-o", ".", "link.grc")
        self.call(sys.executable, "-c", "import link; link.link()")
        self.assertTrue(Path(later + ".sigmf-meta").exists())

    def test_parameters_are_named_as_the_keywords(self):
        for path in (ROOT / "grc").glob("*.block.yml"):
            make = yaml.safe_load(path.read_text())["templates"].get("make", "")
            for keyword, parameter in re.findall(r"(\w+)=\$\{(\w+)\}[,)]", make):
                # A second parameter holds a keyword's default for wideband frames.
                self.assertIn(parameter, (keyword, f"room_{keyword}"), path.name)

    def test_the_reference_lists_every_block(self):
        index = (ROOT / "docs" / "blocks.md").read_text()
        for path in (ROOT / "grc").glob("*.block.yml"):
            name = yaml.safe_load(path.read_text())["id"].removeprefix("drip_")
            self.assertRegex(index, f"`(qtgui.)?{name}`")

    def test_the_blocks_that_no_example_uses(self):
        path = self.folder / "it's a stack by myself.npy"
        np.save(path, np.ones((3, 1, 2), complex))
        amplifier = self.folder / "it's an amplifier.json"
        table = drip.amplifier_table([0], [0], [0])
        drip.write_amplifier(amplifier, drip.measured_amplifier(table=table))
        one_each = dict(n_tx="1", n_rx="1", n_targets="1", samp_rate="1e6")
        graph = dict(
            options=dict(
                parameters=dict(id="others", generate_options="no_gui"), states={}
            ),
            blocks=[
                placed("variable", value="2"),
                placed("drip_channel_source", origin="file", path=str(path),
                       n_tx="variable"),
                dict(placed("drip_channel_source", channels="[[1, variable]]"),
                     name="typed"),
                placed("drip_scene_source", interferer_angles_deg="[]",
                       angle_tolerances_deg="[3]"),
                placed("drip_radar_scene", n_tx="1", n_rx="1", samp_rate="1e6",
                       rolloff="0.25"),
                placed("drip_receive_beamformer", **one_each),
                placed("drip_multiuser_channel", n_users="1", n_tx="2", model="rician"),
                placed("drip_hpa", n_channels="1", model="table", file=str(amplifier)),
                placed("drip_aclr_meter", samp_rate="4e6", bandwidth_hz="1.25e6"),
                placed("drip_radar_receiver", behind="streams", n_tx="1", n_rx="1"),
                placed("blocks_null_source", type="complex"),
                placed("blocks_null_sink", type="complex"),
            ],
            connections=[
                ["channel_source", "channel", "multiuser_channel", "channel"],
                ["scene_source", "scene", "receive_beamformer", "scene"],
                ["blocks_null_source", "0", "multiuser_channel", "0"],
                ["blocks_null_source", "0", "multiuser_channel", "1"],
                ["multiuser_channel", "0", "receive_beamformer", "0"],
                ["blocks_null_source", "0", "receive_beamformer", "1"],
                ["blocks_null_source", "0", "hpa", "0"],
                ["hpa", "0", "aclr_meter", "0"],
                ["multiuser_channel", "0", "radar_receiver", "0"],
                ["blocks_null_source", "0", "radar_scene", "0"],
                ["radar_scene", "0", "radar_receiver", "1"],
                ["typed", "channel", "multiuser_channel", "channel"],
                ["receive_beamformer", "0", "blocks_null_sink", "0"],
            ],
            metadata=dict(file_format=1),
        )
        (self.folder / "others.grc").write_text(yaml.safe_dump(graph))
        self.assertNotIn("dropped", self.compile_and_run(self.folder / "others.grc"))
        script = (self.folder / "others.py").read_text()
        self.assertEqual(re.findall(r"\S*set_channels", script),
                         ["self.typed.set_channels"])
        self.assertIn("rolloff=0.25", script)
        self.assertIn("'angle_tolerance_deg': [3]", script)


if __name__ == "__main__":
    gr_unittest.run(qa_grc_examples)
