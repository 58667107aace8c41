# SPDX-License-Identifier: GPL-3.0-or-later
"""The problems that the benchmarks solve, and how they are timed."""

import contextlib
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Optional, Sequence

import numpy as np

from .. import drip_python as drip
from ..shutdown import run_to_end


@dataclass(frozen=True)
class Workload:
    """By default the paper's setting, at the zero-forcing gain."""

    n_tx: int = 12
    n_users: int = 4
    block_len: int = 7
    papr_db: float = 2.5
    epsilon: float = 1.115
    floor_db: float = 20.0
    seed: int = 1

    def channel(self) -> np.ndarray:
        parts = np.random.default_rng(self.seed).normal(size=(2, self.n_users, self.n_tx))
        return (parts[0] + 1j * parts[1]) / np.sqrt(2)

    def symbols(self, n_blocks: int) -> np.ndarray:
        return np.random.default_rng([self.seed, 1]).choice(
            drip.constellation("16qam").points, (n_blocks, self.n_users, self.block_len))

    def streams(self, n_blocks: int) -> np.ndarray:
        return np.concatenate(self.symbols(n_blocks), axis=1)

    def scene(self) -> Any:
        return drip.scene([drip.target(angle, 0, self.floor_db) for angle in (10, 30)],
                          [drip.interferer(-50, 0)], noise_db=-40)

    def options(self, **changes: Any) -> Any:
        return drip.designer_options(**{
            "n_tx": self.n_tx, "n_rx": 7, "block_len": self.block_len,
            "papr_db": self.papr_db, "epsilon": self.epsilon,
            "gain": drip.zf_gain(self.channel(), self.block_len), **changes})

    def designer(self, **changes: Any) -> Any:
        designer = drip.designer(self.options(**changes))
        designer.set_channel(self.channel())
        designer.set_scene(self.scene())
        return designer

    def generator(self, vector_ports: bool = False, **changes: Any) -> Any:
        return drip.sequence_generator(self.n_users, options=self.options(**changes),
                                       channel=self.channel(), scene=self.scene(),
                                       vector_ports=vector_ports)


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def thread_seconds(*prefixes: str) -> float:
    """The CPU time of the running threads that are named so; a block's has its name."""
    total_ns = 0
    for task in Path("/proc/self/task").iterdir():
        with contextlib.suppress(OSError):  # it has just ended
            if (task / "comm").read_text().startswith(prefixes):
                total_ns += int((task / "schedstat").read_text().split()[0])
    if not total_ns:
        raise RuntimeError(f"/proc gives no CPU time for a thread named {prefixes[0]}")
    return 1e-9 * total_ns


def in_turn(jobs: Sequence[Callable[[], float]], rounds: int) -> np.ndarray:
    """Each job's median result. They take turns, so a slow spell hits all alike."""
    return np.median([[job() for job in jobs] for _ in range(rounds)], axis=0)


def design_timer(designer: Any, symbols: np.ndarray) -> Callable[[], float]:
    """Seconds per block of design(), reports included, after one call to warm up."""
    designer.design(symbols[:1])
    return lambda: seconds(lambda: designer.design(symbols)) / len(symbols)


def stream_seconds(block: Any, streams: np.ndarray, n_outputs: int, n_items: int,
                   listen_to: Optional[str] = None) -> float:
    """Seconds per item of a block between repeating sources and a null sink.

    The rows of `streams` and the `n_outputs` are ports, or the entries of one port's
    vectors if that is what the block has.
    """
    from gnuradio import blocks, gr

    graph = gr.top_block()
    in_size = block.input_signature().sizeof_stream_item(0)
    out_size = block.output_signature().sizeof_stream_item(0)
    width = in_size // gr.sizeof_gr_complex
    for port, rows in enumerate(np.split(streams, len(streams) // width)):
        graph.connect(blocks.vector_source_c(rows.T.ravel(), True, width),
                      blocks.head(in_size, n_items), (block, port))
    sink = blocks.null_sink(out_size)
    for port in range(n_outputs * gr.sizeof_gr_complex // out_size):
        graph.connect((block, port), (sink, port))
    if listen_to:
        graph.msg_connect(block, listen_to, blocks.message_debug(), "store")
    return seconds(lambda: run_to_end(graph)) / n_items


def matrix_seconds(workload: Workload, streams: np.ndarray, n_items: int) -> float:
    """The yardstick: GNU Radio's plain linear precoder on the same shape."""
    from gnuradio import blocks, gr

    precoder = np.linalg.pinv(workload.channel()).tolist()
    return stream_seconds(blocks.multiply_matrix_cc(precoder, gr.TPP_DONT), streams,
                          workload.n_tx, n_items)
