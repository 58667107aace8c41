# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows the tutorial's tables in GRC's own model, by the labels a reader sees."""

import os
import re
import subprocess
import sys
import tempfile

from folders import ROOT, SUPPORT
from gnuradio import gr, gr_unittest

TUTORIAL = (ROOT / "docs/tutorial.md").read_text()


def table(header):
    lines = TUTORIAL[TUTORIAL.index(header):].split("\n\n")[0].splitlines()[2:]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def fill(block, label, value):
    field, = (each for each in block.params.values()
              if each.name.lower() == label.lower())
    field.set_value(value)


def empty_canvas():
    # Imported late: GRC notes HOME, where it keeps a cache, when it is imported.
    from gnuradio.grc.core.platform import Platform

    platform = Platform(version=gr.version(), prefs=gr.prefs())
    platform.build_library()
    canvas = platform.make_flow_graph()
    canvas.import_data(platform.parse_flow_graph(""))
    return canvas


def follow(canvas, placed, blocks="| Name | Block |", wires="| From | Ports |"):
    """Two tables, those of steps 1 and 2 by default. Adds to the blocks by name."""
    known = canvas.parent_platform.blocks
    for name, label, fields in table(blocks):
        block = {"Options": canvas.options_block, "": placed.get(name),
                 "Variable": canvas.get_block("samp_rate")}.get(label)
        if block is None:
            block = canvas.new_block(next(k for k in known if known[k].label == label))
            block.params["id"].set_value(f"block_{len(placed)}")
        for field, value in re.findall(r"(\w[^:`]*): `([^`]*)`", fields):
            fill(block, field, value)
        placed[name] = block
    canvas.rewrite()
    for source, outputs, sink, inputs in table(wires):
        for output, entry in zip(outputs.split(), inputs.split(), strict=True):
            canvas.connect({port.name: port for port in placed[source].sources}[output],
                           {port.name: port for port in placed[sink].sinks}[entry])
    return placed


class qa_tutorial(gr_unittest.TestCase):
    def test_the_flowgraph_is_valid_and_runs(self):
        folder = self.enterContext(tempfile.TemporaryDirectory())
        os.environ.update(HOME=folder, XDG_RUNTIME_DIR=folder)
        canvas = empty_canvas()
        scene = re.search(r"```python\n(.*)\n```", TUTORIAL)[1]
        placed = follow(canvas, {})
        fill(placed["generator"], "First scene", scene)
        self.check_runs(canvas, folder)
        follow(canvas, placed, "| Name | Change or add |", "| Also from |")
        self.check_runs(canvas, folder)

    def check_runs(self, canvas, folder):
        canvas.rewrite()
        canvas.validate()
        self.assertEqual(canvas.get_error_messages(), [])

        generator = canvas.parent_platform.Generator(canvas, folder)
        generator.write()
        done = subprocess.run(
            ["timeout", "-k", "5", "240", "xvfb-run", "-a", sys.executable, "-B",
             SUPPORT / "flowgraph_driver.py", generator.file_path],
            capture_output=True, text=True)
        self.assertIn("moved 1 sliders", done.stdout, done.stderr)


if __name__ == "__main__":
    gr_unittest.run(qa_tutorial)
