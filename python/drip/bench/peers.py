# SPDX-License-Identifier: GPL-3.0-or-later
"""The fast method beside Algorithm 1, SRIP, Ipopt and SLSQP, at equal quality."""

import time
from importlib.util import find_spec
from typing import Any, Callable, Iterator, Optional

import numpy as np

from . import Cell, Table
from .general_solvers import Programme
from .workload import Workload, design_timer, in_turn

# A general solver gets the loosest tolerance that reaches the fast method's quality.
TOLERANCES = [10.0 ** (-half_decades / 2) for half_decades in range(4, 17)]
EQUAL_DB = 0.2
# Timed as the fast method is, but on fewer blocks: the method, its blocks per call (None
# is only those that are compared), and the calls.
REFERENCE_METHODS = {"Algorithm 1": ("bccd", None, 1), "SRIP": ("srip", 64, 5)}


def run(quick: bool) -> Table:
    table = Table(
        "Time per block beside other solvers",
        [
            "floors",
            "objective",
            "solver",
            "us per block",
            "times slower",
            "MUI over fast, dB",
            "feasible",
        ],
        note="The paper's setting. Binding floors are 52 dB, slack ones 20 dB.",
    )
    for floors, floor_db in (("slack", 20.0), ("binding", 52.0)):
        for objective in ("mui", "zf_distance"):
            workloads = [
                Workload(floor_db=floor_db, seed=seed)
                for seed in range(1, 2 if quick else 7)
            ]
            table.rows += [
                [floors, objective, *row]
                for row in _compare(workloads, objective, 1 if quick else 3)
            ]
    if find_spec("gnuradio.drip.bench.ipopt_peer") is None:
        table.note += " Ipopt is left out: install coinor-libipopt-dev and build again."
    return table


def _compare(
    workloads: list[Workload], objective: str, n_blocks: int
) -> Iterator[list[Cell]]:
    designers = [each.designer(objective=objective) for each in workloads]
    symbols = [each.symbols(512) for each in workloads]
    fast_time = in_turn(
        [design_timer(*case) for case in zip(designers, symbols)], 9
    ).mean()
    programmes = [
        Programme(designer, block)
        for designer, blocks in zip(designers, symbols)
        for block in blocks[:n_blocks]
    ]

    def quality(blocks: list[np.ndarray]) -> tuple[float, int]:
        cases = list(zip(programmes, blocks))
        return (
            10 * np.log10(np.mean([programme.mui(x) for programme, x in cases])),
            sum(programme.is_feasible(x.astype(complex)) for programme, x in cases),
        )

    def design(prepared: list[Any]) -> list[np.ndarray]:
        return [
            x
            for designer, blocks in zip(prepared, symbols)
            for x in designer.design(blocks[:n_blocks]).x
        ]

    fast_db, fast_feasible = quality(design(designers))

    def row(
        name: str, solve: Callable[[], list[np.ndarray]], took: Optional[float] = None
    ) -> tuple[list[Cell], bool]:
        start = time.perf_counter()
        blocks = solve()
        took = took or (time.perf_counter() - start) / len(programmes)
        mui_db, feasible = quality(blocks)
        return (
            [
                name,
                1e6 * took,
                took / fast_time,
                round(mui_db - fast_db, 2) + 0.0,
                f"{feasible}/{len(programmes)}",
            ],
            mui_db - fast_db <= EQUAL_DB and feasible >= fast_feasible,
        )

    yield row("fast", lambda: design(designers), fast_time)[0]
    methods = REFERENCE_METHODS if objective == "zf_distance" else {}
    for name, (method, at_once, rounds) in methods.items():
        warm = [each.designer(objective=objective, method=method) for each in workloads]
        timers = [
            design_timer(designer, blocks[: at_once or n_blocks])
            for designer, blocks in zip(warm, symbols)
        ]
        yield row(name, lambda: design(warm), in_turn(timers, rounds).mean())[0]
    general = {"SLSQP": Programme.slsqp}
    if find_spec("gnuradio.drip.bench.ipopt_peer"):
        general["Ipopt"] = Programme.ipopt
        programmes[0].ipopt(1e-2)  # loads the library
    for name, solve in general.items():
        for tolerance in TOLERANCES:
            cells, equal = row(
                f"{name}, tolerance {tolerance:.0e}",
                lambda: [solve(each, tolerance) for each in programmes],
            )
            if equal:
                break
        yield cells
