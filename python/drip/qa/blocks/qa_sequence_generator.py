# SPDX-License-Identifier: GPL-3.0-or-later
"""The generator block: streams, messages, tags and counters."""

import threading
import unittest

import numpy as np
import pmt
from design_oracle import (
    DATA,
    chirp,
    db,
    designer,
    measured_channels,
    paper_scene,
    rayleigh,
    symbols,
    zf_gain,
)
from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip.link.testbed import running
from stream_rig import Rig, data, messages, tag, through, wait_until


def channel_message(channel):
    return pmt.cons(
        pmt.to_pmt({"n_users": channel.shape[0], "n_tx": channel.shape[1]}),
        pmt.init_c32vector(channel.size, channel.ravel().tolist()),
    )


def post(block, port, message):
    block._post(pmt.intern(port), message)


def streams(block_symbols):
    return np.concatenate(block_symbols, axis=1)


def updates(sink):
    return [
        (each.offset, pmt.to_python(each.value))
        for each in sink.tags()
        if str(each.key) == "drip_update"
    ]


class Feeder(gr.sync_block):
    """Plays rows, but only as far as the test has allowed."""

    def __init__(self, rows):
        super().__init__("feeder", None, [np.complex64] * len(rows))
        self.rows, self.allowed, self.changed = rows, 0, threading.Condition()

    def allow(self, until):
        with self.changed:
            self.allowed = until
            self.changed.notify()

    def work(self, _, outputs):
        start = self.nitems_written(0)
        with self.changed:
            self.changed.wait_for(lambda: self.allowed > start, 0.2)
        count = min(len(outputs[0]), self.allowed - start)
        for output, row in zip(outputs, self.rows):
            output[:count] = row[start:start + count]
        return count


class qa_sequence_generator(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(4)
        self.channel = rayleigh(self.rng, 4, 12).astype(np.complex64)
        self.blocks = symbols(self.rng, "16qam", 400, 4, 7)

    def expected(self, block_symbols, scene=None, **options):
        x = designer(self.channel, scene, **options).design(block_symbols).x
        return streams(x) * np.float32(np.sqrt(x[0].size))

    def live(self, generator, rows, n_outputs):
        rig = Rig()
        feeder = rig.feeder = Feeder(rows)  # a Python block must outlive its thread
        sinks = rig.record(
            rig.wire([(feeder, p) for p in range(len(rows))], generator, n_outputs)
        )
        rig.start()
        self.addCleanup(rig.wait)
        self.addCleanup(rig.stop)

        def play(until):
            wait_until(
                lambda: not any(
                    generator.nmsgs(pmt.intern(port))
                    for port in ("channel", "scene", "cmd")
                )
            )
            feeder.allow(until)
            wait_until(
                lambda: all(
                    generator.nitems_written(n) == until for n in range(n_outputs)
                )
            )

        return play, sinks

    def test_a_finite_stream_equals_the_designer_however_it_is_cut(self):
        rows = np.hstack([streams(self.blocks), np.ones((4, 5))])
        for floor_db in (20, 47):
            expected = self.expected(self.blocks, paper_scene(floor_db))
            for max_items in (7, 100, 100000):
                generator = drip.sequence_generator(
                    4, channel=self.channel, scene=paper_scene(floor_db)
                )
                np.testing.assert_array_equal(
                    through(generator, rows, 12, (), max_items), expected
                )

    def test_blocks_longer_than_the_default_buffer_allows(self):
        long_blocks = symbols(self.rng, "qpsk", 5, 4, 4096)
        generator = drip.sequence_generator(4, block_len=4096, channel=self.channel)
        np.testing.assert_array_equal(
            through(generator, streams(long_blocks), 12),
            self.expected(long_blocks, block_len=4096),
        )

    def test_it_waits_for_a_channel_and_loses_nothing(self):
        rig, generator = Rig(), drip.sequence_generator(4)
        sources = rig.sources(streams(self.blocks))
        sinks = rig.record(rig.wire(sources, generator, 12))
        rig.start()
        wait_until(lambda: sources[3].nitems_written(0) == 2800)
        self.assertEqual(generator.nitems_read(0), 0)
        post(generator, "channel", channel_message(self.channel))
        wait_until(lambda: len(sinks[11].data()) == 2800)
        rig.wait()
        np.testing.assert_array_equal(data(sinks), self.expected(self.blocks))

    def test_updates_land_on_tagged_boundaries_and_bad_ones_are_dropped(self):
        generator = drip.sequence_generator(4, channel=self.channel, scene=paper_scene())
        play, sinks = self.live(generator, streams(self.blocks), 12)
        play(700)
        post(generator, "cmd", pmt.to_pmt({"papr_db": 1, "epsilon": 1.3, "gain": 0.3}))
        post(generator, "scene", pmt.to_pmt({"min_sinr_db": np.array([50.0, 50.0])}))
        play(1400)
        bad = [
            ("cmd", pmt.to_pmt({"epsilon": 0.1, "papr_db": -1})),
            ("cmd", pmt.to_pmt({"papr": 1})),
            ("cmd", pmt.PMT_T),
            ("scene", pmt.to_pmt({"target_angles_deg": np.array([1.0, 2, 3])})),
            ("scene", pmt.to_pmt({"noise_db": float("nan")})),
            ("channel", channel_message(self.channel[:3])),
            ("channel", channel_message(self.channel * np.nan)),
            ("channel", pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(1, [1]))),
        ]
        for port, message in bad:
            post(generator, port, message)
        play(2800)
        wait_until(lambda: all(len(sink.data()) == 2800 for sink in sinks))

        self.assertEqual(generator.bad_messages(), len(bad))
        np.testing.assert_array_equal(
            data(sinks),
            np.hstack(
                [
                    self.expected(self.blocks[:100], paper_scene()),
                    self.expected(
                        self.blocks[100:],
                        paper_scene(50),
                        papr_db=1,
                        epsilon=1.3,
                        gain=0.3,
                    ),
                ]
            ),
        )
        marks = updates(sinks[5])
        self.assertEqual(
            [(offset, mark["sequence"]) for offset, mark in marks], [(0, 0), (700, 1)]
        )
        self.assertAlmostEqual(marks[1][1]["stream_gain"], 0.3 * np.sqrt(84))

    def test_a_block_with_nan_goes_out_as_the_chirp(self):
        expected = self.expected(self.blocks, paper_scene())
        for block, value in ((3, np.nan), (200, np.inf)):
            self.blocks[block, 1, 2] = value
            expected[:, 7 * block:7 * block + 7] = chirp(12, 7) * np.sqrt(84)
        generator = drip.sequence_generator(4, channel=self.channel, scene=paper_scene())
        np.testing.assert_allclose(
            through(generator, streams(self.blocks), 12), expected, atol=1e-4
        )
        self.assertEqual(generator.bad_blocks(), 2)

    def test_metrics_and_input_tags(self):
        rig = Rig()
        generator = drip.sequence_generator(
            4, channel=self.channel, scene=paper_scene(), metrics_interval=150
        )
        sources = rig.sources(streams(self.blocks), [tag(123, "mark", pmt.PMT_T)])
        sinks = rig.record(rig.wire(sources, generator, 12))
        store = rig.listen(generator, "metrics")
        rig.finish(70)
        self.assertEqual(
            [t.offset for t in sinks[7].tags() if str(t.key) == "mark"], [123]
        )
        self.assertEqual(store.num_messages(), 2)
        metrics = pmt.to_python(messages(store)[1])
        result = designer(self.channel, paper_scene()).design(self.blocks[150:300])
        self.assertEqual((metrics["n_blocks"], metrics["feasible_blocks"]), (150, 150))
        self.assertAlmostEqual(metrics["mui"] / result.mui.mean(), 1, 5)
        self.assertAlmostEqual(
            metrics["antenna_papr_db"], result.antenna_papr_db.max(), 4
        )
        np.testing.assert_allclose(
            metrics["worst_sinr_db"], result.sinr_db.min(axis=0), 1e-5
        )

    @unittest.skipUnless(DATA, "DRIP_TEST_DATA is not set")
    def test_measured_channels_through_the_message_port(self):
        channels = measured_channels(2)
        sent = symbols(self.rng, "qpsk", len(channels), 2, 56)
        generator = drip.sequence_generator(
            2, n_tx=4, block_len=7, papr_db=2.5, epsilon=1.115
        )
        play, sinks = self.live(generator, streams(sent), 4)
        gains = np.array([zf_gain(channel, 7) for channel in channels])
        for i, channel in enumerate(channels):
            post(generator, "channel", channel_message(channel))
            post(generator, "cmd", pmt.to_pmt({"gain": gains[i]}))
            play(56 * (i + 1))
        wait_until(lambda: all(len(sink.data()) == sent[:, 0].size for sink in sinks))
        x = data(sinks).reshape(4, -1, 56).swapaxes(0, 1) / np.sqrt(28)
        evm_db = db(np.mean(np.abs(channels @ x / gains[:, None, None] - sent) ** 2))
        print(f"mean EVM over {len(channels)} measured channels: {evm_db:.2f} dB")
        self.assertLess(evm_db, -12.5)

    def test_a_source_of_vectors_gets_a_long_buffer(self):
        # Without a channel nothing is consumed, so the source fills the buffer: 2,047 of
        # these vectors by default.
        generator = drip.sequence_generator(4, vector_ports=True)
        rig, source = Rig(), blocks.vector_source_c([1, 1j, -1, -1j], True, 4)
        rig.connect(source, generator, blocks.null_sink(12 * gr.sizeof_gr_complex))
        for _ in range(2):
            with running(rig):
                wait_until(lambda: source.nitems_written(0) >= 8191)
                self.assertEqual(generator.nitems_read(0), 0)
                self.assertEqual(generator.relative_rate(), 1)


if __name__ == "__main__":
    gr_unittest.run(qa_sequence_generator)
