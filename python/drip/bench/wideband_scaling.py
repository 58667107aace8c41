# SPDX-License-Identifier: GPL-3.0-or-later
"""Wideband time and memory per antenna sample, and what a new channel costs."""

from functools import partial
from typing import Any, Callable, Sequence

import numpy as np

from . import Table, probes  # type: ignore
from .wideband_workload import WidebandWorkload, block_timer, mean_db
from .workload import in_turn, seconds

# Antennas, users, block length.
SHAPES = [(4, 2, 256), (4, 2, 2048), (40, 2, 256), (2, 1, 256), (8, 4, 256)]


def run(quick: bool) -> Table:
    table = Table(
        "Wideband time and memory per antenna sample",
        ["antennas", "users", "L", "ns", "growth", "heap, bytes", "heap's growth",
         "EVM, dB", "new channel, blocks"],
        note="design() on one thread. A new channel is set_channel() and the automatic "
        "gain, counted in blocks of the same row.")
    shapes = [WidebandWorkload(*shape) for shape in SHAPES]
    timers, evms_db = [], []
    for shape in shapes:
        workloads = shape.on_channels(1 if quick else 16)
        # The first block of a call finds the caches cold, so all calls are as long.
        n_blocks = 1 if quick else 32
        designers = [each.designer() for each in workloads]
        symbols = [each.symbols(n_blocks) for each in workloads]
        timers += [block_timer(designers, symbols), _update_timer(workloads)]
        evms_db.append(mean_db([designer.design(blocks).evm_db
                                for designer, blocks in zip(designers, symbols)]))
    blocks, updates = in_turn(timers, 1 if quick else 5).reshape(-1, 2).T
    samples = np.array([shape.n_tx * shape.block_len for shape in shapes])
    times = 1e9 * blocks / samples
    heaps = np.array([_heap_bytes(shape) for shape in shapes]) / samples
    for i, sizes in enumerate(SHAPES):
        table.rows.append([*sizes, times[i], times[i] / times[0], heaps[i],
                           heaps[i] / heaps[0], evms_db[i], updates[i] / blocks[i]])
    return table


def _update_timer(workloads: Sequence[WidebandWorkload]) -> Callable[[], float]:
    def take_all(designer: Any, channels: list[np.ndarray]) -> None:
        for channel in channels:
            designer.set_channel(channel)
            designer.gain()

    job = partial(take_all, workloads[0].designer(gain=None),
                  [each.channel() for each in workloads])
    job()
    return lambda: seconds(job) / len(workloads)


def _heap_bytes(workload: WidebandWorkload) -> float:
    """After a block that takes every grid: its EVM is out of reach."""
    symbols = workload.symbols(1)
    before = probes.heap_bytes()
    designer = workload.designer(gain=1.5 * workload.gain())
    designer.design(symbols)
    return float(probes.heap_bytes() - before)
