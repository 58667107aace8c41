# SPDX-License-Identifier: GPL-3.0-or-later
"""Time and memory per antenna sample, across sizes."""

from dataclasses import replace

import numpy as np

from . import Table, probes  # type: ignore
from .workload import Workload, design_timer, in_turn

# Antennas, users, block length: the paper's, the growth cases, then the testbeds.
SHAPES = [
    (12, 4, 7),
    (12, 4, 64),
    (12, 4, 640),
    (6, 4, 64),
    (60, 4, 64),
    (60, 4, 640),
    (6, 4, 7),
    (60, 4, 7),
    *((n_tx, n_tx // 2, length) for n_tx in (2, 4, 8) for length in (64, 256)),
]


def run(quick: bool) -> Table:
    table = Table(
        "Time and memory per antenna sample",
        [
            "antennas",
            "users",
            "L",
            "zf_distance, ns",
            "mui, ns",
            "mui, MS/s",
            "heap, bytes",
        ],
        note="design() on one thread, means over channels. Heap is what a designer "
        "holds after solving, per sample of one block.",
    )
    for n_tx, n_users, length in SHAPES:
        shape = Workload(n_tx, n_users, length)
        samples = n_tx * length
        n_blocks = 2 if quick else 16 * max(1, 10000 // samples)
        workloads = [replace(shape, seed=seed) for seed in range(1, 2 if quick else 9)]
        times = in_turn(
            [
                design_timer(each.designer(objective=objective), each.symbols(n_blocks))
                for objective in ("zf_distance", "mui")
                for each in workloads
            ],
            1 if quick else 5,
        )
        zf_time, mui_time = np.reshape(times, (2, -1)).mean(axis=1)
        table.rows.append(
            [
                n_tx,
                n_users,
                length,
                1e9 * zf_time / samples,
                1e9 * mui_time / samples,
                1e-6 * length / mui_time,
                _heap_bytes(shape) / samples,
            ]
        )
    return table


def _heap_bytes(workload: Workload) -> float:
    symbols = workload.symbols(1)
    before = probes.heap_bytes()
    designer = workload.designer()
    designer.design(symbols)
    return float(probes.heap_bytes() - before)
