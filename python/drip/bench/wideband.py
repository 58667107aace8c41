# SPDX-License-Identifier: GPL-3.0-or-later
"""The wideband designer's time, in FFTW transforms, by SIMD target and by task."""

from typing import Any

import numpy as np

from .. import drip_python as drip
from . import Table, probes  # type: ignore
from .wideband_workload import WidebandWorkload, block_timer, level_db, mean_db
from .workload import in_turn

FFTW_POINTS = 1024
# A name, the floors of the two targets, and the designer's keywords.
TASKS: list[tuple[str, Any, dict[str, Any]]] = [
    ("no floors", None, {}),
    ("slack floors", 30, {}),
    ("automatic gain", None, {"gain": None}),
    ("stopping at -30 dB", None, {"stop_evm_db": -30}),
    ("the optimum", None, {"stop_evm_db": -np.inf}),
    ("zf_distance", None, {"objective": "zf_distance"}),
]
MAIN_TASKS = ("no floors", "slack floors")


def run(quick: bool) -> Table:
    table = Table(
        "Wideband blocks",
        ["target", "task", "us per block", "transforms per antenna",
         "2 threads, speed-up", "EVM, dB", "level, dB", "feasible, %"],
        note=f"design() on one thread, over Rayleigh channels. A transform is FFTW's, of "
        f"{FFTW_POINTS:,} points, timed in turn with the designer.")
    best, *others = drip.simd_targets()
    try:
        for target, tasks in [(best, TASKS), *((other, TASKS[:2]) for other in others)]:
            drip.set_simd_target(target)
            for name, floor_db, options in tasks:
                is_main = name in MAIN_TASKS and target in (best, "AVX2")
                workloads = WidebandWorkload(floor_db=floor_db).on_channels(
                    1 if quick else 48 if is_main else 8)
                n_blocks = 2 if quick else 32 if is_main else 8
                table.rows.append([target, name, *_measure(
                    workloads, n_blocks, options, 1 if quick else 9 if is_main else 3)])
    finally:
        drip.set_simd_target(best)
    return table


def _measure(workloads: list[WidebandWorkload], n_blocks: int, options: dict[str, Any],
             rounds: int) -> list[float]:
    symbols = [each.symbols(n_blocks) for each in workloads]
    alone, paired = ([each.designer(threads=count, **options) for each in workloads]
                     for count in (1, 2))
    one, transform, two = in_turn(
        [block_timer(alone, symbols),
         lambda: probes.fftw_seconds(FFTW_POINTS, 40 * len(workloads) * n_blocks),
         block_timer(paired, symbols)], rounds)
    results = [designer.design(blocks) for designer, blocks in zip(alone, symbols)]
    return [1e6 * one, one / workloads[0].n_tx / transform, one / two,
            mean_db([result.evm_db for result in results]),
            level_db(workloads, [result.x for result in results]),
            100 * float(np.mean([result.feasible for result in results]))]
