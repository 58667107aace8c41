# SPDX-License-Identifier: GPL-3.0-or-later
"""The processor time that a second of the simulated room takes."""

import itertools
import time
from typing import Any, Iterator

import numpy as np
import pmt
from gnuradio import blocks, gr

from .. import drip_python as drip
from ..build_options import VIRTUAL_RADIO
from ..link.receivers import frame_of
from ..link.testbed import wait_for
from ..link.virtual import virtual_args
from ..scenarios import load_scenario
from ..shutdown import running
from . import Table

AMPLITUDE = 0.25
START_S = 0.004
ROOMS: dict[str, dict[str, Any]] = {
    "": {}, "1,500 scatterers": {"room.furniture": 1500},
    "wall bounces": {"room.wall_bounces": True}}
X310 = {"device": "x310", "patience": 60}
_serials = itertools.count()


def run(quick: bool) -> Table:
    table = Table(
        "Cost of the simulated room",
        ["played by", "changes", "processor s per air s", "ratio"],
        note="The room scenario: 4 by 4 antennas, 50 MS/s, 500 bursts a second, and all "
        "flaws. A radio delivers a radar window for each burst, and two users' whole "
        "streams. The time is the whole process's; no transmitter or receiver runs.")
    costs = list(_cases(25 if quick else 500))
    table.rows = [[*case, case[-1] / costs[0][-1]] for case in costs]
    return table


def _cases(n_bursts: int) -> Iterator[tuple[str, str, float]]:
    for name, changes in ROOMS.items():
        yield "room_echoes", name, _class_cost(load_scenario("room", changes), n_bursts)
    if not VIRTUAL_RADIO:
        return
    room, walking = load_scenario("room"), load_scenario("room", {"users.speed_mps": 1})
    yield "ideal radio", "", _radio_cost(room, n_bursts)
    yield "ideal radio", "users walk", _radio_cost(walking, n_bursts)
    yield "two X310s", "", _radio_cost(room, n_bursts, **X310)


def _burst(frame: drip.frame_layout) -> np.ndarray:
    turns = np.random.default_rng(1).random((frame.n_tx, frame.burst_len))
    return np.exp(2j * np.pi * turns).astype(np.complex64)


def _class_cost(scenario: drip.scenario, n_bursts: int) -> float:
    frame, world = frame_of(scenario), drip.room_echoes(scenario)
    burst = _burst(frame)
    start = time.process_time()
    for number in range(n_bursts):
        world.receive(burst, number * frame.frame_s)
    return (time.process_time() - start) / (n_bursts * frame.frame_s)


class _BurstSource(gr.sync_block):
    """The same burst in every frame, with a transmitter's tags."""

    def __init__(self, frame: drip.frame_layout, start_s: float):
        super().__init__("bursts", None, [(np.complex64, frame.n_tx)])
        self._burst = np.ascontiguousarray(AMPLITUDE * _burst(frame).T)
        self._start_s, self._period_s = start_s, frame.frame_s
        self.set_output_multiple(frame.burst_len)

    def work(self, _: list, outputs: list) -> int:
        first, length = self.nitems_written(0), len(self._burst)
        time_s = self._start_s + first // length * self._period_s
        self.add_item_tag(0, first, pmt.intern("packet_len"), pmt.from_long(length))
        self.add_item_tag(0, first, pmt.intern("tx_time"), pmt.make_tuple(
            pmt.from_uint64(int(time_s)), pmt.from_double(time_s % 1)))
        outputs[0][:length] = self._burst
        return length


def _radio_cost(scenario: drip.scenario, n_bursts: int, **args: Any) -> float:
    frame, graph = frame_of(scenario), gr.top_block()
    args["serial"] = f"bench{next(_serials)}"
    clocks = dict.fromkeys(("clock_source", "time_source"), "external")
    radio = drip.radio(args=virtual_args(scenario, **args), n_tx=frame.n_tx,
                       n_rx=scenario.array.n_rx, samp_rate=frame.samp_rate, windows=True,
                       **clocks)
    drains = []
    for user in range(scenario.users.count):
        drains.append(blocks.null_sink(gr.sizeof_gr_complex))
        graph.connect(drip.radio(args=virtual_args(scenario, user=user, **args), n_tx=0,
                                 n_rx=1, samp_rate=frame.samp_rate), drains[-1])
    source = _BurstSource(frame, radio.device.now_s() + START_S)
    graph.connect(source, radio,
                  blocks.null_sink(scenario.array.n_rx * gr.sizeof_gr_complex))
    n_samples = n_bursts * frame.frame_samples
    with running(graph):
        start = time.process_time()
        if not wait_for(lambda: all(d.nitems_read(0) >= n_samples for d in drains), 300):
            raise RuntimeError("the virtual radio has stopped streaming")
        return ((time.process_time() - start) * frame.samp_rate
                / min(drain.nitems_read(0) for drain in drains))
