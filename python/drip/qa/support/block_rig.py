# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a row of the block table between stock sources and sinks.

As a script, it runs every row until Ctrl-C, the way that GRC's programs do.
"""

import signal
import sys
from pathlib import Path

import numpy as np
import pmt
from block_table import TABLE, Setting
from gnuradio import blocks, drip, gr, pdu
from stream_rig import gaussian, wait_until

NOISE = gaussian(1, 4099)


class Watcher(gr.sync_block):
    """Keeps the highest power that it has seen; NaN stays."""

    def __init__(self):
        super().__init__("watcher", [np.complex64], None)
        self.peak = 0.0

    def work(self, inputs, _outputs):
        self.peak = np.max(np.abs(inputs[0]) ** 2, initial=self.peak)
        return len(inputs[0])


class Clock(gr.sync_block):
    """Adds the time tag that a radio gives when it starts."""

    def __init__(self):
        super().__init__("clock", [np.complex64], [np.complex64])

    def work(self, inputs, outputs):
        if self.nitems_written(0) == 0:
            time = pmt.make_tuple(pmt.from_uint64(0), pmt.from_double(0))
            self.add_item_tag(0, 0, pmt.intern("rx_time"), time)
        outputs[0][:] = inputs[0]
        return len(inputs[0])


class BlockRig(gr.top_block):
    def __init__(self, name, setting, rate=5e6, watch=False):
        super().__init__(name)
        self.row = TABLE[name]
        self.block = block = self.row.make(setting)
        # A hierarchical block's streams and messages end in these.
        self.core = getattr(block, "core", getattr(block, "detector", block))
        self.listeners = {
            name: inner.to_basic_block()
            for inner in (self.core, getattr(block, "tracker", self.core))
            for name in pmt.to_python(inner.to_basic_block().message_ports_in())
        }
        self.n_inputs = block.input_signature().min_streams()
        self.n_outputs = block.output_signature().min_streams()
        self.posted = 0
        self.watchers = []
        self.pace = blocks.throttle(gr.sizeof_gr_complex, rate)
        self._feed(setting)
        self._drain(watch)

    def _feed(self, setting):
        if self.n_inputs == 0:
            return
        self.connect(blocks.vector_source_c(NOISE, True), self.pace)
        inputs = [self.pace] * self.n_inputs
        if isinstance(self.block, drip.radar_frontend):
            self.clock = Clock()
            self.connect(self.pace, self.clock)
            sender = drip.frame_transmitter(setting.frame, 1, start_time_s=0)
            for port in range(2):
                self.connect((sender, port), blocks.null_sink(gr.sizeof_gr_complex))
            inputs = [self.clock, self.clock, (sender, 2)]
        for index, port in enumerate(inputs):
            self.connect(port, (self.block, index))

    def _drain(self, watch):
        for port in range(self.n_outputs):
            size = self.block.output_signature().sizeof_stream_item(port)
            self.connect((self.block, port), blocks.null_sink(size))
            if watch and size == gr.sizeof_gr_complex:
                self.watchers.append(Watcher())
                self.connect((self.block, port), self.watchers[-1])
        if self.n_outputs and not self.n_inputs:
            self.connect(self.block, self.pace, blocks.null_sink(gr.sizeof_gr_complex))
        elif isinstance(self.block, drip.scene_source):
            self.heard = blocks.message_debug()
            self.msg_connect(self.block, "scene", self.heard, "store")
        elif not self.n_inputs:
            silent = pdu.pdu_remove(pmt.PMT_T)
            self.msg_connect(silent, "pdus", self.block, self.ports()[0])

    def ports(self):
        return [name for name in self.listeners if name != "system"]

    def post(self, port, message):
        self.listeners[port]._post(pmt.intern(port), message)
        self.posted += 1

    def bad_messages(self):
        if hasattr(self.block, "refresh"):
            self.block.refresh()
        return self.block.bad_messages()

    def progress(self):
        """A count that grows only while the block's thread is at work."""
        if self.n_outputs:
            return self.core.nitems_written(0)
        if self.n_inputs:
            return self.core.nitems_read(0)
        if isinstance(self.block, drip.scene_source):
            self.block.set_scene(drip.scene())
            return self.heard.num_messages()
        if isinstance(self.block, drip.channel_source):
            self.post("next", pmt.PMT_T)
            return self.block.index()
        self.post(self.row.refusing_ports[0], pmt.PMT_T)
        return self.bad_messages()

    def wait_for_progress(self, n_items=1):
        has_streams = self.n_inputs or self.n_outputs
        goal = self.progress() + (n_items if has_streams else 1)
        wait_until(lambda: self.progress() >= goal)


def run_all_until_ctrl_c(folder):
    rigs = [BlockRig(name, Setting(folder), rate=1e5) for name in TABLE]

    def end(*_):
        for rig in rigs:
            rig.stop()
        for rig in rigs:
            rig.wait()
        sys.exit(0)

    signal.signal(signal.SIGINT, end)
    for rig in rigs:
        rig.start()
        rig.wait_for_progress()
    print("running", flush=True)
    signal.pause()


if __name__ == "__main__":
    run_all_until_ctrl_c(Path(sys.argv[1]))
