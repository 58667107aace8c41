# SPDX-License-Identifier: GPL-3.0-or-later
"""What SINR floors cost a wideband block, from slack to out of reach, and in crowds."""

from functools import partial
from typing import Any, Optional

import numpy as np

from .. import drip_python as drip
from . import Table, probes  # type: ignore
from .wideband import FFTW_POINTS
from .wideband_workload import WidebandWorkload, block_timer, level_db, two_targets
from .workload import in_turn, seconds

OUT_OF_REACH_DB = 60
TOLERANCE_DEG = 7


def _crowd(n_interferers: int, tolerance_deg: float, resolved: bool) -> Any:
    """Sixteen targets over 120 degrees."""
    rng = np.random.default_rng(1)
    return drip.scene(
        [drip.target(angle, rng.uniform(-3, 0), OUT_OF_REACH_DB,
                     angle_tolerance_deg=tolerance_deg)
         for angle in np.linspace(-60, 60, 16) + rng.uniform(-3, 3, 16)],
        [drip.interferer(rng.uniform(-80, 80), 0) for _ in range(n_interferers)],
        -40, resolved)


def _tasks() -> list[tuple[str, Any, Optional[float]]]:
    """A name, a scene, and max_evm_db."""
    reach_db = WidebandWorkload(floor_db=0).designer().reachable_sinr_db().min()
    beyond = two_targets(OUT_OF_REACH_DB)
    return [
        *((f"2 targets, {under_db} dB under their reach",
           two_targets(reach_db - under_db), None)
          for under_db in (20, 2.5, 1.5, 1, 0.6, 0.3)),
        *(("2 targets, out of reach", beyond, most_db)
          for most_db in (None, -10, -20, -25)),
        ("16 targets", _crowd(0, 0, False), -20),
        ("16 targets, tolerance, 16 echoes", _crowd(16, TOLERANCE_DEG, False), -20),
        ("16 resolved targets", _crowd(0, 0, True), -20),
        ("16 resolved targets, tolerance", _crowd(0, TOLERANCE_DEG, True), -20)]


def run(quick: bool) -> Table:
    table = Table(
        "Wideband floors",
        ["target", "scene", "max EVM, dB", "transforms per antenna",
         "new channel, blocks", "EVM, dB", "level, dB", "least SINR, dB", "feasible, %"],
        note="design() on one thread. EVM and SINR are means in dB. A new channel is "
        "set_channel() at a fixed gain, with what it adds to the next block.")
    best, *others = drip.simd_targets()
    try:
        for target in [best, *{"AVX2"} & {*others}]:
            drip.set_simd_target(target)
            for name, scene, most_db in _tasks():
                table.rows.append([target, name, "none" if most_db is None else most_db,
                                   *_measure(scene, most_db, quick)])
    finally:
        drip.set_simd_target(best)
    return table


def _measure(scene: Any, most_db: Optional[float], quick: bool) -> list[float]:
    workloads = WidebandWorkload().on_channels(1 if quick else 16)
    symbols = [each.symbols(1 if quick else 16) for each in workloads]
    designers = [each.designer(max_evm_db=most_db) for each in workloads]
    for designer in designers:
        designer.set_scene(scene)
    channels = [each.channel().astype(np.complex64) for each in workloads]

    def first_blocks(on_new_channels: bool) -> None:
        for designer, channel, blocks in zip(designers, channels, symbols):
            if on_new_channels:
                designer.set_channel(channel)
            designer.design(blocks[0])

    block, transform, updated, unchanged = in_turn(
        [block_timer(designers, symbols),
         lambda: probes.fftw_seconds(FFTW_POINTS, 1000 * len(workloads)),
         *(partial(seconds, partial(first_blocks, flag)) for flag in (True, False))],
        1 if quick else 7)
    results = [designer.design(blocks) for designer, blocks in zip(designers, symbols)]
    return [block / workloads[0].n_tx / transform,
            (updated - unchanged) / len(workloads) / block,
            float(np.mean([result.evm_db for result in results])),
            level_db(workloads, [result.x for result in results]),
            float(np.mean([result.sinr_db.min(axis=1) for result in results])),
            100 * float(np.mean([result.feasible for result in results]))]
