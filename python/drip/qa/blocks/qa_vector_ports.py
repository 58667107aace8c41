# SPDX-License-Identifier: GPL-3.0-or-later
"""Vector ports and stream ports carry the same samples, tags and messages."""

from typing import NamedTuple

import numpy as np
import pmt
import yaml
from block_table import TABLE, Setting, scene
from folders import ROOT
from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip.link.testbed import running
from hypothesis import given, settings, strategies
from link_rig import LinkTest
from stream_rig import Rig, gaussian, messages, tag, wait_until

GRC = ROOT / "grc"
SIZES = dict(n_tx=5, n_rx=3, n_users=2)
N_ITEMS = 8192
SAMPLE = gr.sizeof_gr_complex


class Wire(NamedTuple):
    items: np.ndarray  # an item per row
    tags: list


def item_sizes(signature):
    """Of all ports, the optional ones too."""
    return [signature.sizeof_stream_item(k) for k in range(signature.max_streams())]


def as_streams(wires, sizes):
    """Splits each wire of vectors into ports of these sizes, with its tags on each."""
    sizes, ports = list(sizes), []
    for items, tags in wires:
        count = items[0].nbytes // sizes[0]
        ports += [Wire(part, tags) for part in np.split(items, count, axis=1)]
        del sizes[:count]
    assert not sizes
    return ports


def source_of(wire):
    source = blocks.vector_source_c(wire.items.ravel(), False, wire.items.shape[1],
                                    wire.tags)
    # All at once: the block's calls are then cut alike in every run, and its sums round
    # alike.
    source.set_min_output_buffer(0, 4 * len(wire.items))
    source.set_max_noutput_items(2 * len(wire.items))
    return source


def run(block, inputs, max_items=1000):
    """Returns a wire of floats per output, and the messages of each port as bytes."""
    rig = Rig()
    outputs = rig.wire(map(source_of, inputs), block,
                       block.output_signature().max_streams())
    widths = [size // gr.sizeof_float for size in item_sizes(block.output_signature())]
    sinks = [blocks.vector_sink_f(width) for width in widths]
    for port, sink in zip(outputs, sinks):
        rig.connect(port, sink)
    core = getattr(block, "core", getattr(block, "detector", block))
    stores = {name: rig.listen(core, name)
              for name in pmt.to_python(core.message_ports_out())}
    rig.finish(max_items)
    return ([Wire(np.float32(sink.data()).reshape(-1, width), sink.tags())
             for sink, width in zip(sinks, widths)],
            {name: [pmt.serialize_str(each) for each in messages(store)]
             for name, store in stores.items()})


def marks(tags):
    return sorted((each.offset, str(each.key), pmt.serialize_str(each.value))
                  for each in tags)


def noise_inputs(block, n_items=N_ITEMS):
    update = pmt.to_pmt(dict(gain=0.1, stream_gain=0.7, sequence=0))
    tags = [tag(3, "note", pmt.PMT_T), tag(n_items // 3, "drip_update", update)]
    return [Wire(np.complex64(gaussian(port, n_items, size // SAMPLE)), tags)
            for port, size in enumerate(item_sizes(block.input_signature()))]


def frontend_inputs(setting):
    sender = drip.frame_transmitter(setting.frame, 1, start_time_s=0, max_frames=3)
    sent = run(sender, [])[0][-1]
    zero = pmt.make_tuple(pmt.from_uint64(0), pmt.from_double(0))
    received = gaussian(1, 4 * setting.frame.frame_samples, setting.n_rx)
    return [Wire(np.complex64(received), [tag(0, "rx_time", zero)]),
            Wire(sent.items.view(np.complex64), sent.tags)]


def has_array_ports(block):
    inputs = item_sizes(block.input_signature())
    outputs = item_sizes(block.output_signature())
    return max(inputs.count(SAMPLE), outputs.count(SAMPLE)) > 1


class qa_vector_ports(LinkTest):
    def assert_alike(self, streams, vectors, inputs, max_items=1000):
        split = as_streams(inputs, item_sizes(streams.input_signature()))
        expected, expected_messages = run(streams, split, max_items)
        found, found_messages = run(vectors, inputs, max_items)
        self.assertEqual(found_messages, expected_messages)
        self.assertTrue(expected or any(expected_messages.values()))
        found = as_streams(found, item_sizes(streams.output_signature()))
        for stream, part in zip(expected, found):
            self.assertGreater(len(stream.items), 0)
            np.testing.assert_array_equal(part.items.view(np.uint32),
                                          stream.items.view(np.uint32))
        # The USRP Sink reads a burst's tags from its first stream, so only that has them.
        for port, (stream, part) in enumerate(zip(expected, found)):
            if port == 0 or inputs or stream.tags:
                self.assertEqual(marks(part.tags), marks(stream.tags))

    def array_blocks(self, **changes):
        """The name, the setting and both forms of each block with a port per antenna."""
        setting = Setting(self.folder, **SIZES, **changes)
        for name, row in TABLE.items():
            streams = row.make(setting)
            if has_array_ports(streams):
                vectors = row.make(setting._replace(vector_ports=True))
                yield name, setting, streams, vectors

    def test_every_block_gives_the_same_bits(self):
        for name, setting, streams, vectors in self.array_blocks(repeatable=True):
            with self.subTest(name):
                self.assertNotIn(SAMPLE, item_sizes(vectors.input_signature()))
                if name != "receive_beamformer":  # whose outputs are targets
                    self.assertNotIn(SAMPLE, item_sizes(vectors.output_signature()))
                self.assert_alike(streams, vectors,
                                  frontend_inputs(setting) if name == "radar_frontend"
                                  else noise_inputs(vectors))

    def test_grc_offers_the_option_on_the_same_blocks(self):
        offered = set()
        for path in GRC.glob("*.block.yml"):
            block = yaml.safe_load(path.read_text())
            for port in block.get("inputs", []) + block.get("outputs", []):
                count = port.get("multiplicity", "")
                # A room's users are no array: each port feeds a receiver of its own.
                is_array = count not in ("", "${ n_targets }") and (
                    block["id"], port.get("label")) != ("drip_room_channel", "user")
                if port["domain"] == "stream" and is_array:
                    self.assertIn("vector_ports", count, path.name)
                    self.assertIn("vector_ports", port["vlen"], path.name)
                    self.assertIn("vector_ports=", block["templates"]["make"], path.name)
                    offered.add(block["id"].removeprefix("drip_"))
        offered.remove("room_channel")  # it needs bursts; qa_room.py compares its forms
        within_others = {"frame_transmitter", "radar_detector"}
        self.assertEqual(offered | within_others,
                         {name.removeprefix("wideband_")
                          for name, *_ in self.array_blocks()})

    def assert_generators_alike(self, n_users, n_tx, block_len, n_blocks, **keywords):
        streams, vectors = (
            drip.sequence_generator(n_users, n_tx=n_tx, block_len=block_len, gain=0.1,
                                    channel=gaussian(2, n_users, n_tx), scene=scene(0),
                                    metrics_interval=0, vector_ports=form, **keywords)
            for form in (False, True))
        self.assert_alike(streams, vectors, noise_inputs(vectors, n_blocks * block_len),
                          max_items=100000)

    @settings(max_examples=12, deadline=None, derandomize=True, database=None)
    @given(strategies.tuples(strategies.integers(1, 5), strategies.integers(1, 13),
                             strategies.sampled_from([1, 2, 7, 16, 75]),
                             strategies.integers(4, 40)))
    def test_the_generator_at_any_size(self, sizes):
        self.assert_generators_alike(*sizes)

    def test_the_generator_on_every_instruction_set(self):
        self.addCleanup(drip.set_simd_target, drip.simd_targets()[0])
        for target in drip.simd_targets():
            drip.set_simd_target(target)
            for block_len in (7, 75):  # blocks side by side in the lanes, and one alone
                with self.subTest(target=target, block_len=block_len):
                    self.assert_generators_alike(3, 9, block_len, 21)

    def test_the_generator_with_other_solvers(self):
        for n_blocks, keywords in ((400, dict(pulse=drip.pulse(4, 0.25))),
                                   (5, dict(papr_weight=0.01)), (5, dict(method="srip"))):
            with self.subTest(list(keywords)):
                self.assert_generators_alike(2, 3, 7, n_blocks, **keywords)

    def test_streams_joined_by_the_stock_block_are_no_overflow(self):
        setting = Setting(self.folder, **SIZES, vector_ports=True)
        frontend = TABLE["radar_frontend"].make(setting)
        received, sent = frontend_inputs(setting)
        rig, joined = Rig(), blocks.streams_to_vector(SAMPLE, setting.n_rx)
        rig.wire(map(source_of, as_streams([received], [SAMPLE] * setting.n_rx)), joined)
        outputs = rig.wire([joined, source_of(sent)], frontend, 2)
        for port, size in zip(outputs, item_sizes(frontend.output_signature())):
            rig.connect(port, blocks.null_sink(size))
        rig.finish()
        self.assertGreater(frontend.reading().frames, 0)
        self.assertEqual(frontend.reading().overflows, 0)

    def test_long_blocks_of_wide_vectors_flow_and_restart(self):
        # A default buffer would hold 128 of these vectors.
        n_tx, block_len, wide = 64, 4096, dict(vector_ports=True)
        channel = gaussian(1, 2, n_tx)
        chain = [drip.sequence_generator(2, n_tx=n_tx, block_len=block_len, **wide,
                                         objective="zf_distance", channel=channel),
                 drip.hpa(n_tx, **wide),
                 drip.multiuser_channel(2, n_tx, channel=channel, **wide),
                 drip.user_equalizer(2, **wide)]
        rig, meter = Rig(), drip.link_meter(2, **wide)
        source = blocks.vector_source_c(gaussian(2, 2000), True, 2)
        rig.connect(source, *chain, meter)
        rig.connect(source, (meter, 1))
        for _ in range(2):
            meter.reset()
            with running(rig):
                wait_until(lambda: meter.reading().n_symbols > 3 * block_len)
                for block in chain:
                    # An older GNU Radio sets the maximum to what it allocated. A newer
                    # one leaves it at -1, and then the minimum holds.
                    most = block.max_output_buffer(0)
                    size = block.min_output_buffer(0) if most == -1 else most
                    self.assertGreaterEqual(size, 8192)


if __name__ == "__main__":
    gr_unittest.run(qa_vector_ports)
