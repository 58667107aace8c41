# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario as a flowgraph with no radio: one sample per symbol, known channels.

    symbols -> generator -> HPA -+-> channel -> equaliser -> link meter
                   |             +-> radar scene -> SINR estimator
                   +-> PAPR meter
"""

import threading
from dataclasses import dataclass
from typing import Any, Callable, Optional

import numpy as np
from gnuradio import blocks, gr

from . import drip_python as drip
from .scenarios import inputs
from .shutdown import run_to_end

# The echo model's interpolator needs this much delay in hand.
_INTERPOLATOR_DELAY = 16
_ECHO_SAMPLES_KEPT = 1 << 14


@dataclass
class LoopbackResult:
    """Streams are (n_streams, n_samples). The readings are those of the meters."""

    transmitted: np.ndarray
    equalized: np.ndarray
    echoes: np.ndarray  # the start of the run only
    echo_delay_samples: int
    hpa_level_db: float
    clipped_share: float
    papr: Any
    link: Any
    sinr: Any  # None without targets


class _Feeder(gr.sync_block):
    """Sends each channel's symbols once those of the one before have arrived.

    Otherwise symbols in the buffers would meet a channel they were not designed for.
    """

    def __init__(self, streams: np.ndarray, n_channels: int,
                 select_channel: Callable[[int], None], lookahead: int) -> None:
        super().__init__("feeder", None, [np.complex64] * len(streams))
        self._streams = streams
        self._per_channel = streams.shape[1] // n_channels
        self._select_channel = select_channel
        self._lookahead = lookahead
        self._progress = threading.Condition()
        self._n_sent = 0
        self._n_arrived = 0
        self.error: Optional[ValueError] = None

    def arrived(self, n_symbols: int) -> None:
        with self._progress:
            self._n_arrived = n_symbols
            self._progress.notify()

    def work(self, _: list, outputs: list) -> int:
        if self._n_sent == self._streams.shape[1]:
            return int(gr.WORK_DONE)
        # Under a pulse the generator reads into the next channel's symbols.
        n_designed = self._n_sent - self._lookahead
        index, offset = divmod(n_designed, self._per_channel)
        if offset == 0 and index > 0:
            with self._progress:
                if not self._progress.wait_for(lambda: self._n_arrived == n_designed,
                                               timeout=0.1):
                    return 0
            try:
                self._select_channel(index)
            except ValueError as error:
                # An exception here would end this thread and leave the others waiting.
                self.error = ValueError(f"channel {index} (from 0): {error}")
                return int(gr.WORK_DONE)
        count = min(len(outputs[0]), self._per_channel - offset,
                    self._streams.shape[1] - self._n_sent)
        for output, stream in zip(outputs, self._streams):
            output[:count] = stream[self._n_sent:self._n_sent + count]
        self._n_sent += count
        return count


class _Recorder(gr.sync_block):
    """Keeps the first samples of its inputs in an array, and tells how many came."""

    def __init__(self, n_streams: int, n_samples: int,
                 on_progress: Callable[[int], None] = lambda n_seen: None) -> None:
        super().__init__("recorder", [np.complex64] * n_streams, None)
        self.samples = np.zeros((n_streams, n_samples), np.complex64)
        self._on_progress = on_progress
        self._n_seen = 0

    def work(self, streams: list, _: list) -> int:
        count = len(streams[0])
        for kept, stream in zip(self.samples[:, self._n_seen:][:, :count], streams):
            kept[:] = stream[:len(kept)]
        self._n_seen += count
        self._on_progress(self._n_seen)
        return count


def run_loopback(scenario: drip.scenario, channels: np.ndarray,
                 symbols: np.ndarray) -> LoopbackResult:
    """Sends an equal share of `symbols` (n_blocks, n_users, block_len) per channel."""
    options = inputs.designer_options(scenario)
    windows = drip.designer(options).windows()
    if len(symbols) == 0 or len(symbols) % (len(channels) * windows.blocks):
        raise ValueError(f"{len(symbols)} blocks cannot be shared equally among "
                         f"{len(channels)} channels, in windows of {windows.blocks}")
    scene = scenario.scene()
    n_users, n_tx, n_rx = scenario["users.count"], options.n_tx, options.n_rx
    streams = np.concatenate(symbols, axis=1).astype(np.complex64)
    n_samples = streams.shape[1]
    graph = gr.top_block("DRIP loopback")

    def connect(source: Any, sink: Any, n_streams: int, first_input: int = 0) -> None:
        for stream in range(n_streams):
            graph.connect((source, stream), (sink, first_input + stream))

    def select_channel(index: int) -> None:
        generator.set_channel(channels[index])
        downlink.set_channel(channels[index])

    generator = drip.sequence_generator(n_users=n_users, options=options)
    generator.set_scene(scene)
    downlink = drip.multiuser_channel(n_users, n_tx, channel=channels[0],
                                      snr_db=scenario["users.snr_db"], seed=scenario.seed,
                                      perfect_csi=False)
    select_channel(0)
    amplifier = inputs.symbol_rate_amplifier(scenario)
    if amplifier["model"] == "none":
        amplifier = {"model": "clip", "level_db": options.papr_db}
    hpa = drip.hpa(n_tx, **amplifier)
    feeder = _Feeder(streams, len(channels), select_channel,
                     windows.lookahead_blocks * options.block_len)
    equalizer = drip.user_equalizer(n_users)
    link_meter = drip.link_meter(n_users, scenario["waveform.constellation"])
    papr_meter = drip.papr_meter(n_tx, options.block_len)
    transmitted = _Recorder(n_tx, n_samples)
    equalized = _Recorder(n_users, n_samples, feeder.arrived)
    connect(feeder, generator, n_users)
    for sink in (hpa, papr_meter, transmitted):
        connect(generator, sink, n_tx)
    connect(hpa, downlink, n_tx)
    connect(downlink, equalizer, n_users)
    connect(equalizer, equalized, n_users)
    connect(equalizer, link_meter, n_users)
    for user, stream in enumerate(streams):
        graph.connect(blocks.vector_source_c(stream), (link_meter, n_users + user))

    has_range = any(item.range_m for item in scene.targets + scene.interferers)
    radar = dict(scenario.array_keywords(), block_len=options.block_len, scene=scene,
                 samp_rate=scenario["radio.samp_rate"] / scenario["radio.sps"],
                 freq_hz=scenario["radio.freq_hz"],
                 delay_samples=_INTERPOLATOR_DELAY if has_range else 0)
    world = drip.radar_scene(seed=scenario.seed, **radar)
    echoes = _Recorder(n_rx, min(n_samples, _ECHO_SAMPLES_KEPT))
    connect(hpa, world, n_tx)
    connect(world, echoes, n_rx)
    estimator = None
    if scene.targets:
        estimator = drip.sinr_estimator(n_targets=len(scene.targets), **radar)
        connect(world, estimator, n_rx)
        connect(generator, estimator, n_tx, first_input=n_rx)

    run_to_end(graph)
    if feeder.error:
        raise feeder.error
    return LoopbackResult(transmitted.samples, equalized.samples, echoes.samples,
                          radar["delay_samples"], amplifier["level_db"],
                          hpa.clipped_share(), papr_meter.reading(), link_meter.reading(),
                          estimator.reading() if estimator else None)
