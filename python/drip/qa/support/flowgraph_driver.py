# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a script from grcc until its streams flow, moves each slider, and stops it."""

import os
import runpy
import sys
from pathlib import Path

from stream_rig import wait_until


def main(script):
    names = runpy.run_path(script)
    application = names["Qt"].QApplication([]) if "Qt" in names else None
    graph = names[Path(script).stem]()
    parts = [getattr(part, "core", part) for part in vars(graph).values()]
    readers = [
        part
        for part in parts
        if hasattr(part, "nitems_read") and part.input_signature().min_streams() > 0
    ]
    assert readers, "no block reads a stream"

    def run_until_each_block_has_read_more():
        before = [part.nitems_read(0) for part in readers]

        def flowing():
            if application:
                application.processEvents()
            return all(p.nitems_read(0) > count for p, count in zip(readers, before))

        wait_until(flowing)

    graph.start()
    if application:
        graph.show()
    run_until_each_block_has_read_more()
    sliders = graph.findChildren(names["Qt"].QDoubleSpinBox) if application else []
    for slider in sliders:
        slider.stepDown()
    run_until_each_block_has_read_more()
    graph.stop()
    graph.wait()
    print(f"moved {len(sliders)} sliders", flush=True)
    if application:
        os._exit(0)  # a stock Function Probe's thread would outlive its widgets


if __name__ == "__main__":
    main(sys.argv[1])
