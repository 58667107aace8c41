# SPDX-License-Identifier: GPL-3.0-or-later
"""The wideband designer beside the usual ways to lower peaks, at one peak level."""

from functools import partial
from typing import Callable

import numpy as np

from .. import drip_python as drip
from . import Table
from .wideband_workload import WidebandWorkload, level_db, mean_db
from .workload import in_turn, seconds

LEVEL_DB = 3.3
LOWEST_CLIP_DB = -1.0
# From a clipping level to the blocks of every channel.
Method = Callable[[float], list[np.ndarray]]


def run(quick: bool) -> Table:
    table = Table(
        "Wideband blocks beside other precoders",
        ["method", "us per block", "times slower", "EVM, dB", "level, dB",
         "gain over zero forcing, dB"],
        note=f"One thread. The others clip as high as a level of {LEVEL_DB} dB allows, "
        "and keep no similarity. EVM is taken after the best common gain.")
    workloads = WidebandWorkload().on_channels(1 if quick else 12)
    symbols = [each.symbols(1 if quick else 8) for each in workloads]
    peers = [drip.wideband_baselines(each.channel(), each.subcarriers(), each.block_len)
             for each in workloads]
    gains = [each.gain() for each in workloads]

    def designed(**options: float) -> Callable[[], list[np.ndarray]]:
        designers = [each.designer(**options) for each in workloads]
        return lambda: [each.design(blocks).x for each, blocks in zip(designers, symbols)]

    def clipped(rounds: int, clip_db: float) -> list[np.ndarray]:
        return [peer.clip_and_filter(blocks, clip_db, rounds)
                for peer, blocks in zip(peers, symbols)]

    def descended(steps: int, clip_db: float) -> list[np.ndarray]:
        return [peer.accelerated_gradient(blocks, gain, clip_db, steps)
                for peer, blocks, gain in zip(peers, symbols, gains)]

    def tuned(method: Method) -> Callable[[], list[np.ndarray]]:
        low, high = LOWEST_CLIP_DB, LEVEL_DB + 1
        for _ in range(1 if quick else 8):
            middle = (low + high) / 2
            is_within = level_db(workloads, method(middle)) <= LEVEL_DB
            low, high = (middle, high) if is_within else (low, middle)
        return partial(method, low)

    jobs: dict[str, Callable[[], list[np.ndarray]]] = {
        "DRIP": designed(),
        "DRIP, stopping at -35 dB": designed(stop_evm_db=-35),
        "DRIP, the optimum": designed(stop_evm_db=-np.inf),
        "zero forcing": partial(descended, 0, 0),
        **{f"clipping and filtering, {rounds} rounds": tuned(partial(clipped, rounds))
           for rounds in (4, 12)},
        **{f"accelerated gradient, {steps} steps": tuned(partial(descended, steps))
           for steps in (6, 12, 25, 100)},
    }
    blocks = [job() for job in jobs.values()]
    times = in_turn([partial(seconds, job) for job in jobs.values()], 1 if quick else 5)
    for name, sent, time in zip(jobs, blocks, times):
        evm_db, gain_db = np.transpose(
            [_evm_and_gain_db(*case) for case in zip(workloads, symbols, sent)])
        table.rows.append([name, 1e6 * time / sum(map(len, symbols)), time / times[0],
                           mean_db(evm_db), level_db(workloads, sent), mean_db(gain_db)])
    return table


def _evm_and_gain_db(workload: WidebandWorkload, symbols: np.ndarray,
                     x: np.ndarray) -> np.ndarray:
    received = workload.received(x)
    gain = np.vdot(symbols, received).real / np.vdot(symbols, symbols).real
    evm = np.linalg.norm(received / gain - symbols) / np.linalg.norm(symbols)
    return 20 * np.log10([evm, gain / drip.zf_gain(workload.channel())])
