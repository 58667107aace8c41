# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's blocks without a radio: limits, tags, malformed messages and files."""

import json

import numpy as np
import pmt
from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip.link.hierarchical import feedback_address
from gnuradio.drip.shutdown import running
from hypothesis import given, settings
from hypothesis import strategies as st
from link_rig import LinkTest, listen, payloads, random_bytes
from stream_rig import Rig, data, gaussian, tag, wait_until

QUICK = settings(max_examples=150, derandomize=True, database=None, deadline=None)
CHAIN = dict(gain_db=1.0, phase_deg=20.0, delay_samples=0.5)
CALIBRATION = dict(format="gr-drip calibration", version=1, device="é", freq_hz=5.8e9,
                   samp_rate=2e6, tx=[CHAIN], rx=[CHAIN], residual_db=-30.0)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3)
    | st.dictionaries(st.sampled_from(list(CHAIN)), inner), max_leaves=6)


def transmit(frame, n_frames, channel, pdus=(), **keywords):
    """The bursts' samples, what was sent, and the first port's tags."""
    block = drip.frame_transmitter(frame, len(channel), max_frames=n_frames, **keywords)
    block.set_channel(channel)
    for pdu in pdus:
        block.send(0, pdu)
    rig = Rig()
    sinks = rig.record([(block, port) for port in range(frame.n_tx)])
    sent = blocks.vector_sink_c(frame.n_tx)
    rig.connect((block, frame.n_tx), sent)
    rig.finish()
    return data(sinks), np.reshape(sent.data(), (-1, frame.n_tx)).T, sinks[0].tags()


class qa_link_blocks(LinkTest):
    def test_bursts_are_timed_and_within_the_limits(self):
        frame = drip.frame_layout(3, 7, 600)
        for papr_db, amplitude in ((0, 0.25), (2.5, 1.0), (20, 1.0)):
            samples, sent, tags = transmit(frame, 5, gaussian(1, 2, 3), papr_db=papr_db,
                                           amplitude=amplitude, start_time_s=100)
            self.assertLessEqual(np.max(abs(sent) ** 2), 10 ** (papr_db / 10) * 1.00001)
            self.assertTrue(0.15 < np.max(abs(samples)) <= 1)
            values = {key: [pmt.to_python(t.value) for t in tags if str(t.key) == key]
                      for key in ("tx_time", "packet_len")}
            self.assertEqual(values["packet_len"], [samples.shape[1] // 5] * 5)
            times = np.sum(values["tx_time"], axis=1)
            self.assertTrue(100 <= times[0] < 100 + frame.frame_s)
            np.testing.assert_allclose(np.diff(times), frame.frame_s, atol=1e-10)

    def test_pdus_of_any_length_cross_a_plain_channel_with_no_way_back(self):
        frame, channel = drip.frame_layout(), gaussian(2, 1, 4)
        pdus = [random_bytes(k, n) for k, n in enumerate((1, 65535, 2, 3, 406, 5000))]
        samples, _, _ = transmit(frame, 100, channel, pdus, constellation="16qam",
                                 repeat_lost=False, papr_db=4, epsilon=1.5)
        bursts = np.reshape(channel @ samples, (100, -1))
        rest = frame.frame_samples - bursts.shape[1]
        heard = np.pad(bursts, ((0, 1), (0, rest))).ravel()
        heard[-100] = np.nan
        rig, receiver = Rig(), drip.user_receiver(frame)
        rig.wire(rig.sources([heard]), receiver)
        inbox = listen(rig, receiver, "data")
        rig.finish(100)
        self.assertTrue(payloads(inbox) == pdus)

    def test_a_frame_that_failed_is_kept_out_of_the_evm(self):
        frame = drip.frame_layout(1)
        samples, _, _ = transmit(frame, 55, [[1]], papr_db=10, epsilon=2)
        bursts = np.reshape(samples, (55, -1))
        level = np.std(bursts)
        heard = np.pad(bursts, ((0, 1), (0, frame.frame_samples - bursts.shape[1])))
        heard += 0.1 * level * gaussian(1, *heard.shape)

        def receive():
            rig, receiver = Rig(), drip.frame_receiver(frame, 0)
            rig.wire(rig.sources([heard.ravel()]), receiver)
            rig.finish()
            return receiver.reading()

        clean = receive()
        heard[20, 2000:3500] += 10 * level * gaussian(2, 1500)
        hit = receive()
        self.assertEqual((clean.frames_ok, hit.frames_ok, hit.frames_bad), (55, 54, 1))
        # The noise is 20 dB down, and the matched filter takes out half of it.
        self.assertAlmostEqual(clean.evm_db, -23, delta=1)
        self.assertAlmostEqual(hit.evm_db, clean.evm_db, delta=0.05)
        self.assertEqual(clean.failed_evm_db, 0)
        self.assertGreater(hit.failed_evm_db, 0)

    def test_a_flood_of_pdus_is_lost_only_beyond_the_queues_size(self):
        frame = drip.frame_layout(1, 64, 32768)
        transmitter = drip.frame_transmitter(frame, 1, papr_db=10, epsilon=2,
                                             constellation="16qam", repeat_lost=False)
        transmitter.set_channel([[1]])
        small = [b"%10d" % number for number in range(140000)]
        # Each PDU takes 6 bytes more, for its length and its checksum.
        n_large = (2**24 - 16 * len(small)) // 60006
        port, post = pmt.intern("data0"), transmitter.to_basic_block()._post
        for pdu in small:
            content = pmt.init_u8vector(len(pdu), list(pdu))
            post(port, pmt.cons(pmt.PMT_NIL, content))
        large = pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(60000, 7))
        for _ in range(n_large + 3):
            post(port, large)
        rig, receiver = Rig(), drip.frame_receiver(frame, 0)
        burst = transmit(frame, 1, [[1]])[0].size
        silence = frame.frame_samples - burst
        air = blocks.stream_mux(gr.sizeof_gr_complex, [burst, silence])
        rig.wire([transmitter, blocks.null_source(gr.sizeof_gr_complex)], air)
        rig.connect(air, receiver)
        inbox = listen(rig, receiver, "data")
        with running(rig):
            wait_until(lambda: inbox.num_messages() > len(small), 120)
        self.assertTrue(payloads(inbox)[:len(small)] == small)
        self.assertEqual(transmitter.reading().dropped_pdus, 3)

    def test_malformed_messages_are_counted_and_frames_go_on(self):
        def pdu(header, values=(1, 1, 1, 1)):
            return pmt.cons(pmt.to_pmt(header), pmt.init_c32vector(len(values), values))

        def event(**fields):
            return pmt.cons(pmt.intern("uhd_async_msg"), pmt.to_pmt(fields))

        report = dict(version=1, user=0, frame=1, next_segment=1)
        order = dict(measuring=1, gains_db=[0.0], phases_deg=[0.0], delays_samples=[0.0])
        junk = [pmt.PMT_T, pmt.cons(pmt.PMT_T, pmt.PMT_T), pmt.to_pmt({"what": 1})]
        bad = dict(
            data0=[pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(n, 0)) for n in (0, 65536)],
            reports=[pdu({**report, **change}) for change in (
                dict(version=2), dict(user=2), dict(user=-1), dict(held=256),
                dict(frame=np.nan), dict(next_segment=2.0**40))] + [pdu(report, ())],
            calibration=[pmt.to_pmt(order), pmt.to_pmt({**order, "gains_db": []})],
            async_msgs=[event(time_spec=(1e300, 0.0)), event(time_spec="now")],
            sound=[pmt.to_pmt({"frames": -1})], channel=[], scene=[], cmd=[])
        block, rig = drip.frame_transmitter(drip.frame_layout(), 2), Rig()
        rig.wire([(block, k) for k in range(4)], blocks.null_sink(gr.sizeof_gr_complex))
        rig.start()
        try:
            expected = 0
            for port, own in bad.items():
                for message in own + junk:
                    block._post(pmt.intern(port), message)
                    expected += 1
            wait_until(lambda: block.bad_messages() == expected)
            before = block.reading().frames
            wait_until(lambda: block.reading().frames > before)
        finally:
            rig.stop()
            rig.wait()

    def test_bad_arguments_are_named(self):
        frame = drip.frame_layout()
        for make, cause in (
                (lambda: drip.frame_layout(sps=1), "sps"),
                (lambda: drip.frame_transmitter(frame, 0), "n_users"),
                (lambda: drip.frame_transmitter(frame, n_tx=3), "n_tx"),
                (lambda: drip.frame_transmitter(frame, amplitude=2), "amplitude"),
                (lambda: drip.frame_receiver(frame, 32), "user"),
                (lambda: drip.channel_collector(2, 4, 0), "timeout_frames"),
                (lambda: drip.radar_frontend(frame, load_path="/absent"), "/absent"),
                (lambda: drip.sigmf_player("/absent", 1), "/absent.sigmf-meta")):
            self.assertRaisesRegex(ValueError, cause, make)

    def test_a_port_alone_is_on_loopback(self):
        self.assertEqual(feedback_address(5555), "tcp://127.0.0.1:5555")
        self.assertEqual(feedback_address(":5555"), "tcp://127.0.0.1:5555")
        self.assertEqual(feedback_address("base:1"), "tcp://base:1")

    def test_a_calibration_reads_back_and_names_each_mismatch(self):
        read = drip.parse_calibration("\ufeff" + json.dumps(CALIBRATION))
        self.assertEqual(json.loads(read.to_json()), CALIBRATION)
        self.assertEqual(read.mismatches("é", 5.8e9, 2e6), [])
        self.assertEqual(len(read.mismatches("b210", 2.4e9, 1e6)), 3)
        self.assertRaisesRegex(ValueError, "nested", drip.parse_calibration, "[" * 100000)

    @QUICK
    @given(st.sampled_from(list(CALIBRATION)), JSON)
    def test_a_changed_calibration_is_read_as_written_or_refused(self, key, value):
        changed = {**CALIBRATION, key: value}
        try:
            read = drip.parse_calibration(json.dumps(changed))
        except ValueError:
            return
        self.assertEqual(json.loads(read.to_json()), changed)

    def test_a_calibration_that_the_transmitter_cannot_apply_is_refused(self):
        path = self.folder / "calibration.json"
        path.write_text(json.dumps({
            "format": "gr-drip calibration", "version": 1, "device": "", "freq_hz": 5.8e9,
            "samp_rate": 2e6, "residual_db": -30, "rx": [CHAIN],
            "tx": [{**CHAIN, "delay_samples": 5}]}))
        with self.assertRaisesRegex(ValueError, "delay_samples"):
            drip.radar_frontend(drip.frame_layout(1), 1, load_path=path)

    def test_a_detector_takes_its_symbol_rate_from_the_frame(self):
        detector = drip.radar_detector(drip.frame_layout(4, samp_rate=8e6), n_rx=4)
        self.assertAlmostEqual(detector.coverage().range_cell_m, 299792458 / 2 / 4e6)

    def test_a_recording_keeps_samples_times_and_text_when_cut_short(self):
        path, about = str(self.folder / 'a "b"'), 'quote " and \\ and\nline'
        samples = gaussian(3, 600).astype(np.complex64)
        times = {0: (5, 0.25), 120: (1800000000, 1e-7)}
        tags = [tag(at, "rx_time", pmt.make_tuple(pmt.from_uint64(s), pmt.from_double(f)))
                for at, (s, f) in times.items()] + [tag(7, "rx_time", pmt.PMT_T)]
        rig = Rig()
        rig.connect(blocks.vector_source_c(samples, False, 3, tags),
                    drip.sigmf_recorder(path, 3, 1e6, 2.4e9, about))
        rig.finish()
        with open(path + ".sigmf-meta") as metadata:
            self.assertEqual(json.load(metadata)["global"]["core:description"], about)
        with open(path + ".sigmf-data", "r+b") as file:
            file.truncate(150 * 24 + 5)

        rig, sink = Rig(), blocks.vector_sink_c(3)
        rig.connect(drip.sigmf_player(path + ".sigmf-data", 3), sink)
        rig.finish()
        np.testing.assert_array_equal(sink.data(), samples[:450])
        self.assertEqual({t.offset: pmt.to_python(t.value) for t in sink.tags()}, times)
        self.assertRaisesRegex(ValueError, "num_channels", drip.sigmf_player, path, 2)


if __name__ == "__main__":
    gr_unittest.run(qa_link_blocks)
