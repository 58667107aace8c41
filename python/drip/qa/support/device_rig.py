# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends bursts through a modelled device with the stock UHD blocks, and keeps all."""

import itertools
import json

import numpy as np
import pmt
from gnuradio import blocks, drip, gr, pdu, uhd
from gnuradio.drip.link.virtual_lab import VirtualLab
from gnuradio.drip.shutdown import running
from link_rig import LinkTest, dicts, listen, shaped
from stream_rig import wait_until

DEVICES = ("b210", "x310", "n310", "x410")
CLOCKS_HZ = {"b210": 16e6, "x310": 200e6, "n310": 125e6, "x410": 250e6}
RATES = {"b210": 2e6, "x310": 2e6, "n310": 2.5e6, "x410": 2.5e6}
RX_GAINS_DB = {"b210": 20, "x310": 10, "n310": 30, "x410": 20}
_serials = itertools.count()


def quiet_room(n_antennas=2, **changes):
    """The testbed with so little noise that a single burst shows small flaws."""
    return shaped(n_antennas, 1, **{"radar.noise_db": -120, **changes})


class Bench(gr.top_block):
    """A sink and a source on one device, whose time is 0 and whose gains are nominal."""

    def __init__(self, folder, device, world=None, rate=None, streams_at_start=True,
                 **args):
        super().__init__()
        world = world or quiet_room()
        serial = f"bench{next(_serials)}"
        self.n, self.rate = world.array.n_tx, rate or RATES[device]
        self.lab = VirtualLab(folder / f"{serial}.txt")
        self._truth = folder / f"{serial}.json"
        args = {"master_clock_rate": CLOCKS_HZ[device], "start_seed": 1, "patience": 100,
                "control": self.lab.path, "truth": self._truth, "serial": serial, **args}
        text = drip.virtual_args(world, device=device,
                                 **{key: arg for key, arg in args.items() if arg != ""})
        streams = uhd.stream_args("fc32", channels=list(range(self.n)))
        self.sink = uhd.usrp_sink(text, streams, "packet_len")
        self.source = uhd.usrp_source(text, streams, streams_at_start)
        if device == "x310":
            self.sink.set_clock_source("external", uhd.ALL_MBOARDS)
        for block in (self.sink, self.source):
            block.set_samp_rate(self.rate)
        self.senders, self.stores = [], []
        for channel in range(self.n):
            self.source.set_gain(RX_GAINS_DB[device], channel)
            sender = pdu.pdu_to_tagged_stream(gr.types.complex_t, "packet_len")
            self.senders.append(sender)
            sender.set_min_output_buffer(1 << 17)
            self.stores.append(blocks.vector_sink_c())
            self.connect(sender, (self.sink, channel))
            self.connect((self.source, channel), self.stores[-1])
        self._events = listen(self, self.sink, "async_msgs")
        self.sink.set_time_now(uhd.time_spec(0.0))

    def send(self, time_s, burst):
        time = pmt.make_tuple(pmt.from_uint64(int(time_s)), pmt.from_double(time_s % 1))
        header = pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), time)
        for sender, row in zip(self.senders, np.asarray(burst, complex)):
            sender.to_basic_block()._post(
                pmt.intern("pdus"), pmt.cons(header, pmt.init_c32vector(len(row), row)))

    def let_run(self, until_s):
        """The waiting clock goes no further than the last sample sent."""
        self.send(until_s, np.zeros((self.n, 1)))

    def wait_for_samples(self, count):
        wait_until(lambda: all(store.nitems_read(0) >= count for store in self.stores))

    def exchange(self, bursts, n_samples, start_s=0.01):
        """What is received from `start_s` on, given bursts by their times."""
        self.source.set_start_time(uhd.time_spec(start_s))
        for time_s, burst in bursts.items():
            self.send(time_s, burst)
        self.let_run(max(start_s, *bursts, 0) + 2 * n_samples / self.rate)
        with running(self):
            self.wait_for_samples(n_samples)
        return self.samples()[:, :n_samples]

    def samples(self):
        rows = [store.data() for store in self.stores]
        return np.array([row[:min(map(len, rows))] for row in rows])

    def rx_times(self):
        """Each rx_time tag's offset and time."""
        return [(tag.offset, sum(pmt.to_python(tag.value)))
                for tag in self.stores[0].tags() if str(tag.key) == "rx_time"]

    def events(self, code):
        """The channel of each such event."""
        return [event["channel"] for _, event in dicts(self._events)
                if code in str(event["event_code"])]

    def truth(self):
        return json.loads(self._truth.read_text())


class DeviceTest(LinkTest):
    def bench(self, device, *rest, **args):
        return Bench(self.folder, device, *rest, **args)
