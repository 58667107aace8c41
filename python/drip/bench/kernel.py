# SPDX-License-Identifier: GPL-3.0-or-later
"""Each SIMD target, one and two threads, and the share of the core's peak."""

from .. import drip_python as drip
from . import Table, probes  # type: ignore
from .workload import Workload, design_timer, in_turn


def run(quick: bool) -> Table:
    table = Table(
        "SIMD targets and threads",
        [
            "target",
            "objective",
            "MS/s",
            "MS/s, 2 threads",
            "peak G FMA/s",
            "share of peak, %",
        ],
        note="design() in the paper's setting. The share counts the multiplications "
        "of the matrix products and projections on one thread.",
    )
    workload = Workload()
    symbols = workload.symbols(64 if quick else 4096)
    try:
        for target in drip.simd_targets():
            drip.set_simd_target(target)
            for objective in ("zf_distance", "mui"):
                timers = [
                    design_timer(
                        workload.designer(objective=objective, threads=count), symbols
                    )
                    for count in (1, 2)
                ]
                before = probes.kernel_multiplies()
                timers[0]()
                per_block = (probes.kernel_multiplies() - before) / len(symbols)
                one, two, peak = in_turn(
                    [*timers, probes.peak_multiply_adds_per_s], 1 if quick else 15
                )
                samples = 1e-6 * workload.block_len
                table.rows.append(
                    [
                        target,
                        objective,
                        samples / one,
                        samples / two,
                        peak / 1e9,
                        100 * per_block / one / peak,
                    ]
                )
    finally:
        drip.set_simd_target(drip.simd_targets()[0])
    return table
