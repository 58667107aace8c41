# SPDX-License-Identifier: GPL-3.0-or-later
"""The room's transmitter and one user's receiver, beside GNU Radio's stock OFDM."""

import time
from functools import partial
from typing import Any, Callable

import numpy as np
from gnuradio import blocks, digital, gr

from .. import drip_python as drip
from ..link.receivers import frame_of
from ..link.testbed import Testbed, wait_for
from ..scenarios import load_scenario
from ..sensing.closed_loop import ClosedLoop
from ..shutdown import run_to_end, running
from . import Table
from .workload import in_turn, thread_seconds

SIZE = gr.sizeof_gr_complex
FRAMES_HEARD = 24
SNR_DB = 25
LENGTH_TAG = "packet_len"
# Four rows of four, who walk away from the radar or towards it at different speeds.
CROWD = [{"path_m": [[x, y], [x * (1 + way / y), y + way]], "limbs": False,
          "speed_mps": 0.5 + 0.1 * (4 * column + row)}
         for row, y in enumerate((4.5, 7, 9.5, 12))
         for column, x in enumerate((-4.5, -1.5, 1.5, 4.5))
         for way in [2.5 * (-1) ** (row + column)]]
ROOMS: dict[str, dict[str, Any]] = {
    "DRIP transmitter and collector": {},
    "with a floor out of reach": {"room.min_sinr_db": 45},
    "with 16 people": {"room.people": CROWD},
    "with both": {"room.people": CROWD, "room.min_sinr_db": 45}}
TRACKING_FRAMES = 300  # until the radar has found the people


def _cpu_seconds(job: Callable[[], object]) -> float:
    """Of all threads, since the stock chains have many."""
    start = time.process_time()
    job()
    return time.process_time() - start


def _transmitter_seconds(keys: dict[str, Any], n_frames: int,
                         targets: list[int]) -> float:
    """Of the transmitter and the collector, in the room's closed loop.

    It adds the number of targets that had a floor in the end to `targets`.
    """
    testbed = Testbed(load_scenario("room", keys), radio_block=True, open_loop=False)
    testbed.transmitter.core.set_log_level("error")  # floors are meant to give way
    ClosedLoop(testbed, picture_rate_hz=0)
    pdu = np.random.default_rng(1).bytes(testbed.frame.payload_bytes(4))
    for user in testbed.users:
        for _ in range(2 * (TRACKING_FRAMES + n_frames)):
            testbed.transmitter.send(user, pdu)

    def after(frames: int) -> np.ndarray:
        wait_for(lambda: testbed.frames_sent() >= frames or testbed.radio_errors(), 600)
        good = min(user.reading().frames_ok for user in testbed.users.values())
        return np.array(
            [thread_seconds("frame_trans", "channel_col"), testbed.frames_sent(), good])

    with running(testbed):
        first = after(TRACKING_FRAMES)
        seconds, frames, good = after(int(first[1]) + n_frames) - first
        targets.append(len(testbed.transmitter.reading().min_sinr_db))
    if good < 0.8 * frames:
        raise RuntimeError("the users lost frames, so the time would mean nothing")
    return seconds / frames


def _with_noise(samples: np.ndarray, power: float) -> np.ndarray:
    rng = np.random.default_rng(1)
    noise = rng.standard_normal(2 * samples.size, np.float32).view(np.complex64)
    carrier = np.exp(1e-3j * np.arange(samples.size))
    return samples * carrier + noise * np.sqrt(power / 2 * 10**(-SNR_DB / 10))


def _heard(scenario: Any) -> np.ndarray:
    """The first user's whole stream, bursts and gaps."""
    frame, channel = frame_of(scenario), drip.user_multipath(scenario).response(0.0)
    block = drip.frame_transmitter(frame, channel.shape[1],
                                   options=scenario.designer_options(),
                                   constellation="16qam", queue_s=0, take_turns=False,
                                   max_frames=FRAMES_HEARD, vector_ports=True)
    block.set_channel(channel)
    graph, sink = gr.top_block(), blocks.vector_sink_c(frame.n_tx)
    graph.connect(block, sink)
    run_to_end(graph)
    bursts = np.reshape(sink.data(), (FRAMES_HEARD, frame.burst_len, frame.n_tx))
    # Paths that give the response, on a grid fine enough to hold a whole burst.
    delays = np.arange(-8, 24)
    tones = np.exp(-2j * np.pi * np.outer(frame.subcarriers, delays) / frame.block_len)
    taps = np.linalg.lstsq(tones, channel[:, 0], rcond=1e-2)[0]
    heard = np.array([sum(map(np.convolve, burst.T, taps.T)) for burst in bursts])
    stream = np.pad(heard, ((0, 0), (frame.frame_samples - heard.shape[1], 0))).ravel()
    return _with_noise(stream, float(np.mean(abs(heard[:, :frame.body_start])**2)))


def _play(samples: np.ndarray, n_samples: int, reader: Any, *after: Any) -> float:
    """The CPU time of `reader`, less that of feeding it."""
    def run(*chain: Any) -> float:
        graph = gr.top_block()
        graph.connect(source, blocks.head(SIZE, n_samples), *chain)
        source.rewind()
        return _cpu_seconds(lambda: run_to_end(graph))

    source = blocks.vector_source_c(samples.tolist(), True)
    return max(run(reader, *after) - run(blocks.null_sink(SIZE)), 1e-9)


def _receiver_seconds(frame: Any, samples: np.ndarray, n_frames: int) -> float:
    graph, receiver = gr.top_block(), drip.frame_receiver(frame, 0)
    graph.connect(blocks.vector_source_c(samples.tolist(), True), receiver)
    with running(graph):
        wait_for(lambda: receiver.nitems_read(0) >= n_frames * frame.frame_samples, 600)
        seconds, n_samples = thread_seconds("frame_rec"), receiver.nitems_read(0)
    if receiver.reading().frames_ok < 0.9 * n_frames:
        raise RuntimeError("the receiver lost frames, so its time would mean nothing")
    return seconds * frame.frame_samples / n_samples


def _stock_keywords(frame: Any) -> dict[str, Any]:
    pilots = frame.subcarriers[13::26]
    return dict(fft_len=frame.block_len, cp_len=frame.prefix_len, bps_payload=3,
                occupied_carriers=([k for k in frame.subcarriers if k not in pilots], ),
                pilot_carriers=(pilots, ), pilot_symbols=([1] * len(pilots), ))


def _stock_bytes(frame: Any) -> int:
    """With its CRC a packet must be whole symbols, or the stock chain loses the next."""
    return -(-(frame.payload_bytes(4) + 4) // 3) * 3 - 4


def _stock_transmitter(frame: Any, n_frames: int, sink: Any) -> float:
    n_bytes = _stock_bytes(frame)
    graph = gr.top_block()
    data = np.random.default_rng(1).integers(0, 256, n_bytes).tolist()
    graph.connect(
        blocks.vector_source_b(data, True), blocks.head(1, n_bytes * n_frames),
        blocks.stream_to_tagged_stream(1, 1, n_bytes, LENGTH_TAG),
        digital.ofdm_tx(packet_length_tag_key=LENGTH_TAG, **_stock_keywords(frame)), sink)
    return _cpu_seconds(lambda: run_to_end(graph)) / n_frames


def _stock_heard(frame: Any) -> np.ndarray:
    sink = blocks.vector_sink_c()
    _stock_transmitter(frame, FRAMES_HEARD, sink)
    bursts = np.reshape(sink.data(), (FRAMES_HEARD, -1))
    stream = np.pad(bursts, ((0, 0), (frame.frame_samples - bursts.shape[1], 0))).ravel()
    return _with_noise(stream, float(np.mean(abs(bursts)**2)))


def _stock_receiver(frame: Any, samples: np.ndarray) -> tuple[float, float]:
    """Its time per frame, and the share of its packets that arrive."""
    sink = blocks.vector_sink_b()
    receiver = digital.ofdm_rx(packet_length_tag_key=LENGTH_TAG, **_stock_keywords(frame))
    seconds = _play(samples, samples.size + frame.frame_samples // 2, receiver, sink)
    return seconds / FRAMES_HEARD, len(sink.data()) / _stock_bytes(frame) / FRAMES_HEARD


def run(quick: bool) -> Table:
    scenario = load_scenario("room")
    frame, n_users = frame_of(scenario), scenario.users.count
    n_frames = FRAMES_HEARD if quick else 500
    stock_samples, arrived = _stock_heard(frame), []

    def stock_receiver_seconds() -> float:
        seconds, share = _stock_receiver(frame, stock_samples)
        arrived.append(share)
        return seconds

    targets: dict[str, list[int]] = {
        name: [] for name in list(ROOMS)[:1 if quick else None]}
    cores = in_turn([
        *(partial(_transmitter_seconds, ROOMS[name], n_frames, counts)
          for name, counts in targets.items()),
        partial(_receiver_seconds, frame, _heard(scenario), n_frames),
        lambda: _stock_transmitter(frame, n_frames, blocks.null_sink(SIZE)),
        stock_receiver_seconds
    ], 1 if quick else 3) / frame.frame_s
    per_user = 8e-6 * frame.payload_bytes(4) / frame.frame_s
    rows = [*((name, frame.n_tx, n_users * per_user, min(counts))
              for name, counts in targets.items()),
            ("DRIP receiver", 1, per_user, 0), ("stock OFDM transmitter", 1, per_user, 0),
            ("stock OFDM receiver", 1, per_user * float(np.mean(arrived)), 0)]
    return Table(
        "The wideband link's cost", [
            "part", "antennas", "cores per second of air", "goodput, Mbit/s",
            "Mbit/s per core", "floors", "time over the first row's"
        ], [[name, antennas, load, goodput, goodput / load, floors, load / cores[0]]
            for (name, antennas, goodput, floors), load in zip(rows, cores)],
        "The room's closed loop, with a new channel for every burst. Receivers get the "
        "whole 50 MS/s stream. The stock chain has the same subcarriers, bursts and "
        "bytes, in uncoded 8-PSK, with no precoding or peak limit, on a flat channel.")
