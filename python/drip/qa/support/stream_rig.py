# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds arrays to blocks and collects what comes out."""

import threading
import time

import numpy as np
import pmt
from gnuradio import blocks, gr


def gaussian(seed, *shape):
    rng = np.random.default_rng(seed)
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def tag(offset, key, value):
    return gr.python_to_tag(dict(offset=offset, key=pmt.intern(key), value=value))


def wait_until(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)


class Rig(gr.top_block):
    def sources(self, rows, tags=(), repeat=False):
        return [blocks.vector_source_c(row, repeat, 1, list(tags)) for row in rows]

    def wire(self, ports, block, n_outputs=0):
        """Connects ports to the block's inputs, and returns its outputs."""
        for index, port in enumerate(ports):
            self.connect(port, (block, index))
        return [(block, index) for index in range(n_outputs)]

    def record(self, ports, kind=blocks.vector_sink_c):
        sinks = [kind() for _ in ports]
        for port, sink in zip(ports, sinks):
            self.connect(port, sink)
        return sinks

    def listen(self, block, port):
        store = blocks.message_debug()
        self.msg_connect(block, port, store, "store")
        return store

    def finish(self, max_items=100000000):
        """Runs to the end of the input."""
        self.start(max_items)
        waiter = threading.Thread(target=self.wait, daemon=True)
        waiter.start()
        waiter.join(120)
        hung = waiter.is_alive()
        self.stop()
        assert not hung, "the flowgraph did not finish"


def data(sinks):
    return np.array([sink.data() for sink in sinks])


def messages(store):
    return [store.get_message(i) for i in range(store.num_messages())]


def through(block, rows, n_outputs, tags=(), max_items=100000000):
    rig = Rig()
    sinks = rig.record(rig.wire(rig.sources(rows, tags), block, n_outputs))
    rig.finish(max_items)
    return data(sinks)
