# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the link's transmitter into the radio block, to see whether the host keeps up."""

import time
from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks, gr

from .. import drip_python as drip
from ..link.receivers import frame_of
from ..link.testbed import suits_windows, wait_for
from ..scenarios import load_scenario
from ..scenarios.inputs import designer_options
from ..shutdown import running
from .survey import WINDOW_EXTRA_SAMPLES

START_LEAD_S = 0.3
START_PATIENCE_S = 2.0
TIMED_S, LEAST_TIMED_FRAMES, TIMING_PATIENCE_S = 0.2, 8, 30.0
_TROUBLES = ("late_bursts", "underflows", "overflows", "restarts", "missed_windows")


class Trial(NamedTuple):
    samp_rate: float
    burst_share: float  # 1 is frame after frame, as gr_drip run sends them
    trouble: str  # empty if it was sustained
    bursts: int = 0
    clock_pace: float = 1.0  # the radio's clock over the host's


def _frame(scenario: drip.scenario, samp_rate: float, share: float) -> drip.frame_layout:
    """One that comes `share` times as often as the scenario's."""
    if scenario.is_wideband:
        changes = {"radio.burst_rate_hz": share / frame_of(scenario).frame_s}
    else:
        # Frames that are timed for a lower rate leave the radio as bursts with gaps.
        changes = {"radio.samp_rate": samp_rate * share}
    return frame_of(load_scenario(scenario, changes))


def _transmitter(scenario: drip.scenario, frame: drip.frame_layout,
                 **keywords: Any) -> Any:
    """Designs for made-up users and the scenario's reflectors, as a closed loop would."""
    block = drip.frame_transmitter(
        frame, scenario.users.count, options=designer_options(scenario),
        constellation=scenario.waveform.constellation, scene=scenario.scene(),
        code_rate=scenario.waveform.code_rate, vector_ports=True, **keywords)
    parts = np.random.default_rng(0).normal(size=(scenario.users.count, frame.n_tx, 2))
    block.set_channel(parts @ [1, 1j] / np.sqrt(2))
    return block


def check_scenario(scenario: drip.scenario) -> None:
    """Raises ValueError if the transmitter refuses it."""
    _transmitter(scenario, frame_of(scenario))


def transmitter_rate(scenario: drip.scenario) -> float:
    """The samples per second and channel that the transmitter makes with no radio."""
    graph, block = gr.top_block(), _transmitter(scenario, frame_of(scenario), queue_s=0)
    graph.connect(block, blocks.null_sink(scenario.array.n_tx * gr.sizeof_gr_complex))
    with running(graph):
        wait_for(lambda: block.reading().frames > 0, TIMING_PATIENCE_S)
        first, began_s = block.reading().frames, time.monotonic()
        wait_for(lambda: time.monotonic() > began_s + TIMED_S
                 and block.reading().frames >= first + LEAST_TIMED_FRAMES,
                 TIMING_PATIENCE_S)
        frames, elapsed_s = block.reading().frames - first, time.monotonic() - began_s
    return frames * frame_of(scenario).frame_samples / elapsed_s


def stream(device: drip.radio_device, scenario: drip.scenario, burst_share: float,
           seconds: float) -> Trial:
    """Ends at the first trouble. The load is the same at any gain, so that is lowest."""
    samp_rate = device.options().samp_rate
    device.set_tx_gain(min(device.status().tx[0].min_gain_db, scenario.radio.tx_gain_db))
    frame = _frame(scenario, samp_rate, burst_share)
    transmitter = _transmitter(scenario, frame)
    radio = drip.radio(device, windows=burst_share < 1 or suits_windows(frame),
                       window_extra_samples=WINDOW_EXTRA_SAMPLES)
    graph = gr.top_block()
    graph.connect(transmitter, radio,
                  blocks.null_sink(scenario.array.n_rx * gr.sizeof_gr_complex))
    graph.msg_connect(radio, "async_msgs", transmitter, "async_msgs")

    def trouble() -> str:
        reading = radio.reading()
        return reading.error or ", ".join(
            name.replace("_", " ") for name in _TROUBLES if getattr(reading, name))

    def flows() -> bool:
        reading = radio.reading()
        return reading.bursts > 0 and reading.samples > 0

    began_s, radio_began_s = time.monotonic(), device.now_s()
    transmitter.set_start_time(radio_began_s + START_LEAD_S)
    with running(graph):
        wait_for(lambda: trouble() or (flows() and device.now_s() > radio_began_s
                                       + START_LEAD_S), START_PATIENCE_S)
        if flows():
            wait_for(trouble, seconds)
        found = trouble() or ("" if flows() else "no burst in time")
        pace = (device.now_s() - radio_began_s) / (time.monotonic() - began_s)
        return Trial(samp_rate, burst_share, found, radio.reading().bursts, pace)
