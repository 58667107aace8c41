# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole transmitter and one receiver, beside a plain precoder with pulse shaping."""

from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from gnuradio import filter as filters

from .. import drip_python as drip
from ..link.receivers import frame_of
from ..scenarios import load_scenario
from ..scenarios.inputs import channels
from ..shutdown import run_to_end
from . import Table
from .workload import in_turn, seconds

SIZE = gr.sizeof_gr_complex
SHAPES = ((4, 2), (2, 1), (8, 4))  # antennas, users
FRAMES_HEARD = 20


def _transmitter(scenario: Any, channel: np.ndarray, n_frames: int) -> Any:
    block = drip.frame_transmitter(
        frame_of(scenario), len(channel), options=scenario.designer_options(),
        scene=scenario.scene(), repeat_lost=False, max_frames=n_frames)
    block.set_channel(channel)
    pdu = np.random.default_rng(1).bytes(frame_of(scenario).payload_bytes(2))
    for user in range(len(channel)):
        for _ in range(n_frames):
            block.send(user, pdu)
    return block


def _plain_seconds(frame: Any, channel: np.ndarray, n_frames: int) -> float:
    graph, sink = gr.top_block(), blocks.null_sink(SIZE)
    precoder = blocks.multiply_matrix_cc(np.linalg.pinv(channel).tolist(), gr.TPP_DONT)
    symbols = np.random.default_rng(1).choice(drip.constellation("qpsk").points, 10000)
    for user in range(len(channel)):
        graph.connect(blocks.vector_source_c(symbols, True),
                      blocks.head(SIZE, n_frames * frame.frame_len), (precoder, user))
    taps = filters.firdes.root_raised_cosine(frame.sps, frame.sps, 1, frame.rolloff,
                                             16 * frame.sps + 1)
    for port in range(frame.n_tx):
        graph.connect((precoder, port), filters.interp_fir_filter_ccf(frame.sps, taps),
                      (sink, port))
    return seconds(lambda: run_to_end(graph))


def _transmitter_seconds(scenario: Any, channel: np.ndarray, n_frames: int) -> float:
    graph, sink = gr.top_block(), blocks.null_sink(SIZE)
    block, n_tx = _transmitter(scenario, channel, n_frames), channel.shape[1]
    for port in range(n_tx):
        graph.connect((block, port), (sink, port))
    graph.connect((block, n_tx), blocks.null_sink(SIZE * n_tx))
    return seconds(lambda: run_to_end(graph))


def _heard(scenario: Any, channel: np.ndarray) -> np.ndarray:
    """Some frames at the first user, with noise and a carrier offset."""
    graph, block = gr.top_block(), _transmitter(scenario, channel, FRAMES_HEARD)
    sinks = [blocks.vector_sink_c() for _ in channel[0]]
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    run_to_end(graph)
    bursts = (channel[0] @ [sink.data() for sink in sinks]).reshape(FRAMES_HEARD, -1)
    rest = frame_of(scenario).frame_samples - bursts.shape[1]
    samples = np.pad(bursts, ((0, 0), (0, rest))).ravel()
    noise = np.random.default_rng(1).normal(size=(samples.size, 2)) @ [1, 1j]
    carrier = np.exp(0.03j * np.arange(samples.size))
    return (samples + 0.03 * samples.std() * noise) * carrier


def _receiver_seconds(frame: Any, samples: np.ndarray, n_frames: int) -> float:
    graph, receiver = gr.top_block(), drip.frame_receiver(frame, 0)
    graph.connect(blocks.vector_source_c(samples, True),
                  blocks.head(SIZE, n_frames * frame.frame_samples), receiver)
    elapsed = seconds(lambda: run_to_end(graph))
    if receiver.reading().frames_ok < 0.9 * n_frames:
        raise RuntimeError("the receiver lost frames, so its rate would mean nothing")
    return elapsed


def run(quick: bool) -> Table:
    table = Table(
        "The link's sample rates",
        ["antennas", "users", "precoder and filters, MS/s", "transmitter, MS/s", "ratio",
         "with a pulse, MS/s", "one receiver, MS/s"],
        note="The testbed scenario with data for all users, at 2 samples per symbol. "
        "Rates are per channel. The transmitter and the receiver have one thread each; "
        "multiply_matrix_cc and its filters have one per block.")
    n_frames = FRAMES_HEARD if quick else 1000
    for n_antennas, n_users in SHAPES[:1 if quick else None]:
        scenario = load_scenario("testbed", {
            "array.n_tx": n_antennas, "array.n_rx": n_antennas, "users.count": n_users})
        frame, channel = frame_of(scenario), channels(scenario)[0][0]
        shaped = load_scenario(scenario, {"waveform.pulse": True})
        times = in_turn(
            [partial(_plain_seconds, frame, channel, n_frames),
             partial(_transmitter_seconds, scenario, channel, n_frames),
             partial(_transmitter_seconds, shaped, channel, n_frames // 5),
             partial(_receiver_seconds, frame, _heard(scenario, channel), n_frames)],
            1 if quick else 5)
        plain, ours, pulsed, receiver = 1e-6 * n_frames * frame.frame_samples / times
        table.rows.append([n_antennas, n_users, plain, ours, ours / plain, pulsed / 5,
                           receiver])
    return table
