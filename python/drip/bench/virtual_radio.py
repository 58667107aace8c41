# SPDX-License-Identifier: GPL-3.0-or-later
"""The processor time that a second of the virtual radio takes, at 50 MS/s."""

import time
from typing import Any, Optional

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..build_options import VIRTUAL_RADIO
from ..link.radios import LENGTH_TAG
from ..link.testbed import wait_for
from ..link.virtual import virtual_args
from ..scenarios import load_scenario
from ..shutdown import running
from . import Table

RATE = 50e6
N_CHANNELS = 4
PERIOD_S = 0.002
BURST_LEN = 4096
WINDOW_LEN = BURST_LEN + 512
START_S = 0.002
BURSTS_PER_ROUND = 25  # their windows fit in the device's queue of commands
MODELLED = {"device": "x410", "master_clock_rate": 250e6, "patience": 60}


def run(quick: bool) -> Table:
    table = Table(
        "Cost of the virtual radio",
        ["radio", "sending", "receiving", "processor s per device s", "ratio"],
        note=f"The testbed scenario at {RATE / 1e6:g} MS/s on {N_CHANNELS} channels each "
        f"way. A burst is {BURST_LEN} samples every {1e3 * PERIOD_S:g} ms. The time is "
        "the whole process's, with the stock UHD blocks.",
    )
    if not VIRTUAL_RADIO:
        return table
    rounds = 1 if quick else 10
    costs = {
        ("ideal", "bursts", "always"): _Loop().cost(rounds, None),
        ("x410", "bursts", "always"): _Loop(**MODELLED).cost(rounds, None),
        ("x410", "bursts", "in windows"): _Loop(**MODELLED).cost(rounds, WINDOW_LEN),
        ("x410", "nothing", "nothing"): _Loop(**MODELLED, clock="free").idle_cost(rounds),
    }
    first = next(iter(costs.values()))
    table.rows = [[*case, cost, cost / first] for case, cost in costs.items()]
    return table


class _Loop(gr.top_block):
    def __init__(self, **args: Any):
        from gnuradio import pdu, uhd

        super().__init__()
        self._uhd = uhd
        text = virtual_args(load_scenario("testbed", {"radio.samp_rate": RATE}), **args)
        streams = uhd.stream_args("fc32", channels=list(range(N_CHANNELS)))
        self._sink = uhd.usrp_sink(text, streams, LENGTH_TAG)
        self._source = uhd.usrp_source(text, streams, False)
        self._sender = pdu.pdu_to_tagged_stream(gr.types.complex_t, LENGTH_TAG)
        self._sender.set_min_output_buffer(8 * BURST_LEN)
        self._drain = blocks.null_sink(gr.sizeof_gr_complex)
        for channel in range(N_CHANNELS):
            self.connect(self._sender, (self._sink, channel))
            self.connect((self._source, channel), (self._drain, channel))
        self._sink.set_samp_rate(RATE)
        self._source.set_samp_rate(RATE)
        self._sink.set_time_now(uhd.time_spec(0.0))
        chirp = 0.25 * np.exp(1j * np.arange(BURST_LEN) ** 2 / BURST_LEN)
        self._burst = pmt.init_c32vector(BURST_LEN, chirp)

    def idle_cost(self, rounds: int) -> float:
        with running(self):
            start, start_s = time.process_time(), time.monotonic()
            time.sleep(0.2 * rounds)
            return (time.process_time() - start) / (time.monotonic() - start_s)

    def cost(self, rounds: int, window_len: Optional[int]) -> float:
        per_burst = window_len or round(PERIOD_S * RATE)
        with running(self):
            start = time.process_time()
            if not window_len:
                self._receive(START_S, None)
            for done in range(0, rounds * BURSTS_PER_ROUND, BURSTS_PER_ROUND):
                times_s = START_S + PERIOD_S * (done + np.arange(BURSTS_PER_ROUND))
                for time_s in times_s if window_len else ():
                    self._receive(time_s, window_len)
                for time_s in times_s:
                    self._send(time_s)
                due = (done + BURSTS_PER_ROUND - 1) * per_burst
                if not wait_for(lambda: self._drain.nitems_read(0) >= due, 300):
                    raise RuntimeError("the virtual radio has stopped streaming")
            return (time.process_time() - start) / (due / per_burst * PERIOD_S)

    def _receive(self, time_s: float, n_samples: Optional[int]) -> None:
        modes = self._uhd.stream_mode_t
        command = self._uhd.stream_cmd(modes.STREAM_MODE_NUM_SAMPS_AND_DONE if n_samples
                                       else modes.STREAM_MODE_START_CONTINUOUS)
        command.num_samps, command.stream_now = n_samples or 0, False
        command.time_spec = self._uhd.time_spec(time_s)
        self._source.issue_stream_cmd(command)

    def _send(self, time_s: float) -> None:
        when = pmt.make_tuple(pmt.from_uint64(int(time_s)), pmt.from_double(time_s % 1))
        header = pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), when)
        self._sender.to_basic_block()._post(pmt.intern("pdus"),
                                            pmt.cons(header, self._burst))
