# SPDX-License-Identifier: GPL-3.0-or-later
"""The generator in a flowgraph, beside multiply_matrix_cc and a tuned precoder."""

from functools import partial
from itertools import count
from typing import Any, Iterator, NamedTuple, Optional

import numpy as np

from .. import drip_python as drip
from . import Table, probes  # type: ignore
from .workload import Workload, in_turn, matrix_seconds, stream_seconds


class Case(NamedTuple):
    name: str
    objective: str
    fewer_items: int  # keeps each run near a third of a second
    listen_to: Optional[str] = None
    pulse: Any = None
    epsilon: float = Workload.epsilon
    gain_db: float = 0.0  # over the zero-forcing gain
    vector_ports: bool = True
    simd_target: str = ""  # the best, unless named


CASES = [Case("zf_distance", "zf_distance", 1),
         Case("mui", "mui", 4),
         Case("zf_distance", "zf_distance", 1, vector_ports=False),
         Case("mui", "mui", 4, vector_ports=False),
         Case("zf_distance, metrics connected", "zf_distance", 1, "metrics"),
         Case("mui, metrics connected", "mui", 4, "metrics"),
         Case("mui, pulse", "mui", 32, None, drip.pulse(4, 0.25)),
         Case("mui, pulse, epsilon 2, gain -2 dB", "mui", 32, None,
              drip.pulse(4, 0.25), 2.0, -2.0),
         Case("zf_distance, held to AVX2", "zf_distance", 1, simd_target="AVX2"),
         Case("mui, held to AVX2", "mui", 4, simd_target="AVX2")]


def run(quick: bool) -> Table:
    streams = Workload().streams(10000)
    n_items = 70000 if quick else 7000000
    best, *lesser = drip.simd_targets()
    cases = [case for case in CASES if case.simd_target in ("", *lesser)]

    def generator_seconds(case: Case, seeds: Iterator[int]) -> float:
        workload = Workload(epsilon=case.epsilon, seed=next(seeds))
        gain = workload.options().gain * 10 ** (case.gain_db / 20)
        drip.set_simd_target(case.simd_target or best)
        try:
            block = workload.generator(case.vector_ports, objective=case.objective,
                                       pulse=case.pulse, gain=gain)
            return stream_seconds(block, streams, workload.n_tx,
                                  n_items // case.fewer_items, case.listen_to)
        finally:
            drip.set_simd_target(best)

    def tuned_seconds() -> float:
        block = probes.plain_precoder(np.linalg.pinv(Workload().channel()))
        return stream_seconds(block, streams, Workload.n_tx, n_items)

    yardstick, tuned, *times = in_turn(
        [partial(matrix_seconds, Workload(), streams, n_items), tuned_seconds,
         *(partial(generator_seconds, case, count(1)) for case in cases)],
        1 if quick else 9)
    rows = [("multiply_matrix_cc", False, yardstick),
            ("tuned plain precoder", True, tuned),
            *((f"generator, {case.name}", case.vector_ports, time)
              for case, time in zip(cases, times))]
    return Table(
        "Sample rate in a flowgraph", ["block", "ports", "MS/s", "ratio"],
        [[name, "vector" if is_vector else "streams", 1e-6 / time, yardstick / time]
         for name, is_vector, time in rows],
        "The paper's setting and scene, one solver thread; medians over channels.")
