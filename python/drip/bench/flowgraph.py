# SPDX-License-Identifier: GPL-3.0-or-later
"""The generator in a flowgraph, beside multiply_matrix_cc."""

from functools import partial
from itertools import count
from typing import Iterator, Optional

from . import Table
from .workload import Workload, in_turn, matrix_seconds, stream_seconds


def run(quick: bool) -> Table:
    streams = Workload().streams(10000)
    n_items = 70000 if quick else 7000000

    def generator(objective: str, port: Optional[str], seeds: Iterator[int]) -> float:
        workload = Workload(seed=next(seeds))
        return stream_seconds(
            workload.generator(objective=objective),
            streams,
            workload.n_tx,
            n_items // (2 if objective == "mui" else 1),
            port,
        )

    cases = [
        (objective, port)
        for port in (None, "metrics")
        for objective in ("zf_distance", "mui")
    ]
    yardstick, *times = in_turn(
        [partial(matrix_seconds, Workload(), streams, n_items)]
        + [partial(generator, *case, count(1)) for case in cases],
        1 if quick else 7,
    )

    table = Table(
        "Sample rate in a flowgraph",
        ["block", "MS/s", "ratio"],
        [["multiply_matrix_cc", 1e-6 / yardstick, 1.0]],
        "The paper's setting and scene, one solver thread; medians over channels.",
    )
    for (objective, port), time in zip(cases, times):
        name = f"generator, {objective}" + (", metrics connected" if port else "")
        table.rows.append([name, 1e-6 / time, yardstick / time])
    return table
