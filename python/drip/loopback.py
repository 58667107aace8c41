# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario as a flowgraph with no radio: known channels, and no pulse shaping.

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
# A multipath channel can take its last samples without giving any, which wakes nobody.
_RECHECK_S = 0.005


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
    prefix_len: int = 0

    def blocks(self, n_blocks: int) -> np.ndarray:
        """What was transmitted, as (n_blocks, n_tx, block_len), without any prefix."""
        whole = np.stack(np.split(self.transmitted, n_blocks, axis=1))
        return whole[..., self.prefix_len:]


class _Feeder(gr.sync_block):
    """Sends each channel's symbols once the downlink has taken those of the one before.

    Otherwise symbols in the buffers would meet a channel they were not designed for.
    """

    def __init__(self, streams: np.ndarray, n_channels: int,
                 select_channel: Callable[[int], None], lookahead: int,
                 n_taken: Callable[[], int]) -> None:
        super().__init__("feeder", None, [np.complex64] * len(streams))
        self._streams = streams
        self._per_channel = streams.shape[1] // n_channels
        self._select_channel = select_channel
        self._lookahead = lookahead
        self._progress = threading.Condition()
        self._n_sent = 0
        self._n_taken = n_taken
        self.error: Optional[ValueError] = None

    def wake(self) -> None:
        with self._progress:
            self._progress.notify()

    def work(self, _: list, outputs: list) -> int:
        if self._n_sent == self._streams.shape[1]:
            return int(gr.WORK_DONE)
        # Under a pulse the generator reads into the next channel's symbols.
        n_designed = self._n_sent - self._lookahead
        index, offset = divmod(n_designed, self._per_channel)
        if offset == 0 and index > 0:
            with self._progress:
                if not self._progress.wait_for(lambda: self._n_taken() == n_designed,
                                               timeout=_RECHECK_S):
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
    """Keeps the first samples of its inputs in an array, and tells when some came."""

    def __init__(self, n_streams: int, n_samples: int,
                 on_progress: Callable[[], None] = lambda: None) -> None:
        super().__init__("recorder", [np.complex64] * n_streams, None)
        self.samples = np.zeros((n_streams, n_samples), np.complex64)
        self._on_progress = on_progress
        self._n_seen = 0

    def work(self, streams: list, _: list) -> int:
        count = len(streams[0])
        for kept, stream in zip(self.samples[:, self._n_seen:][:, :count], streams):
            kept[:] = stream[:len(kept)]
        self._n_seen += count
        self._on_progress()
        return count


def run_loopback(scenario: drip.scenario, channels: np.ndarray,
                 symbols: np.ndarray) -> LoopbackResult:
    """Each channel gets an equal share of `symbols`: (n_blocks, n_users, per block)."""
    options = inputs.designer_options(scenario)
    windows = drip.designer(options).windows()
    if len(symbols) == 0 or len(symbols) % (len(channels) * windows.blocks):
        raise ValueError(f"{len(symbols)} blocks cannot be shared equally among "
                         f"{len(channels)} channels, in windows of {windows.blocks}")
    scene = scenario.scene()
    n_users, n_tx, n_rx = scenario["users.count"], options.n_tx, options.n_rx
    streams = np.concatenate(symbols, axis=1).astype(np.complex64)
    prefix = scenario.prefix_keywords()
    prefix_len = prefix.get("prefix_len", 0)
    band: dict[str, Any] = {}
    if scenario.is_wideband:
        band = {"subcarriers": options.subcarriers, "block_len": options.block_len}
    stride = prefix_len + options.block_len
    n_samples = len(symbols) * stride
    graph = gr.top_block("DRIP loopback")

    def connect(source: Any, sink: Any, n_streams: int, first_input: int = 0) -> None:
        for stream in range(n_streams):
            graph.connect((source, stream), (sink, first_input + stream))

    def select_channel(index: int) -> None:
        generator.set_channel(channels[index])
        downlink.set_channel(channels[index])

    generator = drip.sequence_generator(n_users=n_users, options=options, **prefix)
    generator.set_scene(scene)
    downlink = drip.multiuser_channel(n_users, n_tx, channel=channels[0],
                                      snr_db=scenario["users.snr_db"], seed=scenario.seed,
                                      perfect_csi=False, **band)
    select_channel(0)
    amplifier = inputs.symbol_rate_amplifier(scenario)
    if amplifier["model"] == "none":
        amplifier = {"model": "clip", "level_db": options.papr_db}
    hpa = drip.hpa(n_tx, **amplifier)
    feeder = _Feeder(streams, len(channels), select_channel,
                     windows.lookahead_blocks * options.block_len,
                     lambda: downlink.nitems_read(0) // stride * symbols.shape[2])
    equalizer = drip.user_equalizer(n_users, **band, **prefix)
    link_meter = drip.link_meter(n_users, scenario["waveform.constellation"])
    papr_meter = drip.papr_meter(n_tx, options.block_len, prefix_len=prefix_len)
    transmitted = _Recorder(n_tx, n_samples)
    equalized = _Recorder(n_users, streams.shape[1], feeder.wake)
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
                 samp_rate=inputs.block_rate_hz(scenario), prefix_len=prefix_len,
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
                          estimator.reading() if estimator else None, prefix_len)
