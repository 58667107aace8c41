# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio's plain classes, presets and block. Only the virtual device is opened."""


import numpy as np
import pmt
import yaml
from folders import ROOT
from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip.link.devices import device_presets, open_device
from gnuradio.drip.link.testbed import running
from hypothesis import given, settings
from hypothesis import strategies as st
from link_rig import LinkTest, listen, shaped
from stream_rig import messages, tag, wait_until

RATE = 2e6
DELAY = 20
QUIET = dict(simulation__delay_samples=DELAY, simulation__delay_skew_samples=0,
             radar__noise_db=-80)


def device(n_antennas=2, args="", **changes):
    return open_device(shaped(n_antennas, 1, **{**QUIET, **changes}),
                       f"type=drip_sim,start_seed=1,{args}")


def noise_burst(n_tx, length, seed=0):
    parts = np.random.default_rng(seed).uniform(-0.2, 0.2, (2, n_tx, length))
    return parts[0] + 1j * parts[1]


def lag_of(received, sent):
    """Where a received channel matches the sent ones best, and how well."""
    power = sum(abs(np.correlate(received, row, "valid")) ** 2 for row in sent)
    energy = np.sum(abs(received) ** 2) * np.sum(abs(sent[0]) ** 2)
    return np.argmax(power), np.max(power) / energy


def burst_source(burst, starts_s, n_untagged=0):
    """The burst at each of the times, after `n_untagged` copies with no tags."""
    length, tags = burst.shape[1], []
    for index, start_s in enumerate(starts_s, n_untagged):
        tags += [tag(index * length, "packet_len", pmt.from_long(length)),
                 tag(index * length, "tx_time", pmt.make_tuple(
                     pmt.from_uint64(int(start_s)), pmt.from_double(start_s % 1)))]
    samples = np.tile(burst.T.ravel(), n_untagged + len(starts_s))
    return blocks.vector_source_c(samples, False, len(burst), tags)


def times_of(sink):
    return [(each.offset, sum(pmt.to_python(each.value))) for each in sink.tags()
            if str(each.key) == "rx_time"]


class qa_presets(gr_unittest.TestCase):
    def test_grc_lists_the_presets(self):
        path = ROOT / "grc" / "drip_radio.block.yml"
        listed = yaml.safe_load(path.read_text())["parameters"][0]["options"]
        self.assertEqual(listed, [repr(name) for name in (
            "", *device_presets(), *device_presets(wideband=True))])

    def test_no_rate_leaves_the_cic_filter_drooping(self):
        for preset in drip.radio_presets():
            clock_hz = float(preset.options.args.partition("master_clock_rate=")[2])
            decimation = clock_hz / preset.options.samp_rate
            self.assertTrue(decimation in (1, 2, 4) or decimation % 8 == 0, preset.name)

    def test_arguments_add_to_a_preset(self):
        preset = "type=n3xx,addr=1.2.3.4,master_clock_rate=125e6"
        for extra, merged in {
            "": preset,
            "addr=5.6.7.8": "type=n3xx,master_clock_rate=125e6,addr=5.6.7.8",
            "addr0=a,addr1=b": "type=n3xx,master_clock_rate=125e6,addr0=a,addr1=b",
            "serial=A1": "type=n3xx,master_clock_rate=125e6,serial=A1",
            "type=n3xx,master_clock_rate=1": "type=n3xx,addr=1.2.3.4,master_clock_rate=1",
            "type=b200": "type=b200",
            "type=drip_sim": "type=drip_sim",
            "type=drip_sim,device=x": "master_clock_rate=125e6,type=drip_sim,device=x",
        }.items():
            self.assertEqual(drip.merge_radio_args(preset, extra), merged)

    @settings(max_examples=50, deadline=None, derandomize=True, database=None)
    @given(*[st.dictionaries(st.sampled_from("abcd"), st.text("xy1.", min_size=1))] * 2)
    def test_other_keys_merge_as_dicts_do(self, own, extra):
        def text(args):
            return ",".join(map("=".join, args.items()))

        self.assertEqual(drip.merge_radio_args(text(own), text(extra)),
                         text({**own, **extra}))


class qa_radio_device(LinkTest):
    def test_empty_arguments_are_refused(self):
        for args in ("", " , ", "type="):
            with self.assertRaisesRegex(ValueError, "arguments are empty"):
                drip.radio(args=args)

    def test_what_the_device_cannot_do_is_named(self):
        args = drip.virtual_args(shaped(2, 1))
        for keywords, cause in (
            (dict(n_tx=3), "2 transmit channels, not 3"),
            (dict(samp_rate=2.01e6), "radio.samp_rate=2000000"),
            (dict(freq_hz=2.4e9), "cannot tune to 2400000000"),
            (dict(rx_antenna="RX9"), "RX9.*RX2"),
            (dict(clock_source="sundial"), "clocks.*sundial"),
            (dict(tx_gain_db=np.nan), "tx_gain_db"),
            (dict(preset="b100"), "b100.*b210"),
            (dict(n_tx=0, windows=True), "windows"),
        ):
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                drip.radio(args=args, **keywords)
        with self.assertRaisesRegex(TypeError, "gain"):
            drip.radio(args=args, gain=3)

    def test_settings_are_read_back(self):
        radio = device()
        self.assertEqual(radio.status().warnings, [])
        radio.set_rx_gain(7, channel=1)
        radio.set_tx_gain(99, channel=0)
        status = radio.status()
        self.assertEqual([channel.gain_db for channel in status.rx], [0, 7])
        self.assertEqual((status.is_virtual, status.samp_rate), (True, RATE))
        self.assertEqual(status.warnings, [
            "transmit channel 0 has a gain of 30 dB, not 99; its range is 0 to 30"])

    def test_a_probe_hears_its_burst_after_the_radios_delay(self):
        radio = device()
        radio.set_rx_antenna("CAL")
        for length in (500, 500, 100000):
            burst = noise_burst(2, length)
            capture = radio.probe(burst, length + 100)
            self.assertAlmostEqual(capture.offset_samples, 0, delta=1e-3)
            for channel in capture.samples:
                lag, match = lag_of(channel, burst)
                self.assertEqual(lag, DELAY)
                self.assertGreater(match, 0.8)
        silence = radio.probe(None, 1000).samples
        self.assertLess(np.std(silence), 0.05 * np.std(capture.samples))
        for bad in (burst[:1], 10 * burst, np.nan * burst):
            with self.assertRaisesRegex(ValueError, "burst"):
                radio.probe(bad, 100)


class qa_radio_block(LinkTest):
    def wire(self, radio, source):
        graph, sink = gr.top_block(), blocks.vector_sink_c(2)
        graph.connect(source, radio, sink)
        return graph, sink

    def test_bursts_leave_at_their_times_and_late_ones_are_dropped(self):
        radio, burst = drip.radio(device()), noise_burst(2, 500)
        radio.device.set_rx_antenna("CAL")
        graph, sink = self.wire(radio, burst_source(burst, [0.01, 0.005, 0.02]))
        events = listen(graph, radio, "async_msgs")
        with running(graph):
            wait_until(lambda: sink.nitems_read(0) > 0.025 * RATE)
            wait_until(events.num_messages)
            with self.assertRaisesRegex(RuntimeError, "already"):
                radio.device.probe(None, 10)
        (offset, first_s), = times_of(sink)
        received = np.array(sink.data())[::2]
        for start_s in (0.01, 0.02):
            start = offset + round((start_s - first_s) * RATE)
            self.assertEqual(lag_of(received[start:][:600], burst)[0], DELAY)
        reading = radio.reading()
        self.assertEqual((reading.bursts, reading.late_bursts, reading.skips), (2, 1, 1))
        event, = (pmt.cdr(message) for message in messages(events))
        resume = pmt.dict_ref(event, pmt.intern("resume_s"), pmt.PMT_NIL)
        self.assertAlmostEqual(pmt.to_double(resume), 0.01 + 500 / RATE + 0.03, places=7)

    def test_untagged_samples_and_nan_never_reach_the_antenna(self):
        radio, burst = drip.radio(device()), noise_burst(2, 500)
        radio.device.set_rx_antenna("CAL")
        spoilt = burst.copy()
        spoilt[0, 7] = np.nan
        graph, sink = self.wire(radio, burst_source(spoilt, [0.01], n_untagged=3))
        with running(graph):
            wait_until(lambda: sink.nitems_read(0) > 0.015 * RATE)
        (_, first_s), = times_of(sink)
        start = round((0.01 - first_s) * RATE)
        received = np.array(sink.data())[::2]
        self.assertEqual(lag_of(received[start:][:600], burst)[0], DELAY)
        self.assertLess(max(abs(received[:start])), 0.1 * max(abs(received)))
        self.assertEqual(radio.reading().bursts, 1)

    def test_it_streams_again_after_a_restart_and_a_lock(self):
        radio, graph = drip.radio(device()), gr.top_block()
        transmitter = drip.frame_transmitter(drip.frame_layout(2), 1, vector_ports=True)
        graph.connect(transmitter, radio, blocks.null_sink(2 * gr.sizeof_gr_complex))
        graph.msg_connect(radio, "async_msgs", transmitter, "async_msgs")

        def wait_for_more():
            before = radio.reading()
            wait_until(lambda: radio.reading().bursts > before.bursts + 10
                       and radio.reading().samples > before.samples + 40000)

        for _ in range(2):
            with running(graph):
                wait_for_more()
                graph.lock()
                graph.unlock()
                wait_for_more()
        self.assertEqual(radio.reading().error, "")

    def test_commands_set_the_device_and_bad_ones_are_counted(self):
        radio = drip.radio(device())
        graph, _ = self.wire(radio, burst_source(noise_burst(2, 500), [0.01]))
        for command in ({"antenna": "RX9"}, {"gain": 3}, {"rx_gain_db": 6},
                        {"antenna": "CAL"}):
            graph.msg_connect(blocks.message_strobe(pmt.to_pmt(command), 20), "strobe",
                              radio, "command")
        with running(graph):
            wait_until(lambda: radio.bad_messages() >= 2 and all(
                (channel.antenna, channel.gain_db) == ("CAL", 6)
                for channel in radio.device.status().rx))
        self.assertEqual(radio.reading().error, "")


if __name__ == "__main__":
    gr_unittest.main()
