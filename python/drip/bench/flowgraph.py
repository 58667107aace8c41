# SPDX-License-Identifier: GPL-3.0-or-later
"""The generator in a flowgraph, beside multiply_matrix_cc."""

from functools import partial
from itertools import count
from typing import Any, Iterator, NamedTuple, Optional

from .. import drip_python as drip
from . import Table
from .workload import Workload, in_turn, matrix_seconds, stream_seconds


class Case(NamedTuple):
    name: str
    objective: str
    fewer_items: int  # keeps each run near a third of a second
    listen_to: Optional[str] = None
    pulse: Any = None


CASES = [Case("zf_distance", "zf_distance", 1),
         Case("mui", "mui", 4),
         Case("zf_distance, metrics connected", "zf_distance", 1, "metrics"),
         Case("mui, metrics connected", "mui", 4, "metrics"),
         Case("mui with a pulse", "mui", 32, pulse=drip.pulse(4, 0.25))]


def run(quick: bool) -> Table:
    streams = Workload().streams(10000)
    n_items = 70000 if quick else 7000000

    def generator_seconds(case: Case, seeds: Iterator[int]) -> float:
        workload = Workload(seed=next(seeds))
        block = workload.generator(objective=case.objective, pulse=case.pulse)
        return stream_seconds(block, streams, workload.n_tx, n_items // case.fewer_items,
                              case.listen_to)

    yardstick, *times = in_turn(
        [partial(matrix_seconds, Workload(), streams, n_items)]
        + [partial(generator_seconds, case, count(1)) for case in CASES],
        1 if quick else 9)
    return Table(
        "Sample rate in a flowgraph", ["block", "MS/s", "ratio"],
        [["multiply_matrix_cc", 1e-6 / yardstick, 1.0],
         *([f"generator, {case.name}", 1e-6 / time, yardstick / time]
           for case, time in zip(CASES, times))],
        "The paper's setting and scene, one solver thread; medians over channels.")
