# SPDX-License-Identifier: GPL-3.0-or-later
"""From a channel message to the first sample designed for it."""

from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..shutdown import running
from . import Table, probes  # type: ignore
from .workload import Workload


def run(quick: bool) -> Table:
    table = Table(
        "Latency of a channel update",
        ["gain", "median, us", "99th percentile, us"],
        note="From posting the message until its first sample reaches the next "
        "block, with the generator running flat out in the paper's setting (mui).",
    )
    workload = Workload()
    messages = [
        _message(Workload(seed=seed).channel()) for seed in range(10 if quick else 1000)
    ]
    for name, gain in (("fixed", workload.options().gain), ("automatic", None)):
        graph = gr.top_block()
        generator, probe = workload.generator(gain=gain), probes.update_probe()
        for port, stream in enumerate(workload.streams(10000)):
            graph.connect(blocks.vector_source_c(stream, True), (generator, port))
        for port in range(workload.n_tx):
            graph.connect((generator, port), (probe, port))
        with running(graph):
            latencies = probes.time_updates(generator, probe, messages)
        table.rows.append([name, *(1e6 * np.percentile(latencies, [50, 99]))])
    return table


def _message(channel: np.ndarray) -> Any:
    return pmt.cons(
        pmt.to_pmt({"n_users": channel.shape[0], "n_tx": channel.shape[1]}),
        pmt.init_c32vector(channel.size, channel.ravel().tolist()),
    )
