# SPDX-License-Identifier: GPL-3.0-or-later
"""What a scenario gives the designer, with the files that it names read."""

import os
from typing import Any

import numpy as np

from .. import drip_python as drip
from .. import files

MAX_SAMPLES = 1 << 26


def designer_options(scenario: drip.scenario) -> drip.designer_options:
    """The scenario's options, with its reference."""
    waveform = scenario.waveform
    if not os.path.isabs(waveform.reference):
        return scenario.designer_options()
    return scenario.designer_options(files.read_reference(
        waveform.reference, scenario["array.n_tx"], waveform.block_len,
        variable=waveform.reference_variable, layout=waveform.reference_layout))


def channels(scenario: drip.scenario, n_fades: int = 1) -> tuple[np.ndarray, int]:
    """A stack of channels, and the count skipped: a file's, or `n_fades` of a model."""
    users = scenario.users
    if os.path.isabs(users.channel):
        return files.read_channels(users.channel, users.count, scenario["array.n_tx"],
                                   variable=users.channel_variable,
                                   layout=users.channel_layout)
    if users.channel != "given":
        return np.array(scenario.draw_channels(n_fades)), 0
    stack = np.array(scenario.draw_channels(1))
    files.warn_of_unreached_users("users.matrix", stack)
    return stack, 0


def random_symbols(scenario: drip.scenario, n_blocks: int) -> np.ndarray:
    """(n_blocks, n_users, block_len), from the scenario's constellation and seed."""
    check_size(scenario, n_blocks)
    waveform = scenario.waveform
    shape = (n_blocks, scenario["users.count"], waveform.block_len)
    points = drip.constellation(waveform.constellation).points
    return np.random.default_rng(scenario.seed).choice(points, shape)


def check_size(scenario: drip.scenario, n_blocks: int) -> None:
    """Refuses more blocks than can sensibly be held in memory."""
    n_streams = max(scenario[key] for key in ("array.n_tx", "array.n_rx", "users.count"))
    most = MAX_SAMPLES // (n_streams * scenario["waveform.block_len"])
    if n_blocks > most:
        raise ValueError(f"{n_blocks:,} blocks over all channels are too many; at these "
                         f"sizes the limit is {most:,}")


def symbol_rate_amplifier(scenario: drip.scenario) -> dict[str, Any]:
    """The keywords of drip.hpa and drip.amplify, for one sample per symbol."""
    amplifier = scenario.amplifier._asdict()
    if amplifier["model"] == "memory_polynomial":
        raise ValueError("this command works at one sample per symbol, where a memory "
                         "polynomial does not hold; set amplifier.model to table")
    return amplifier
