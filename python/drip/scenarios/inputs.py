# SPDX-License-Identifier: GPL-3.0-or-later
"""What a scenario gives the designer, with the files that it names read."""

import os
from typing import Any

import numpy as np

from .. import drip_python as drip
from .. import files
from . import load_scenario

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
    """A stack of channels, and the count skipped: a file's, or `n_fades` of a model.

    A wideband channel is (len(subcarriers), n_users, n_tx).
    """
    fitted, stack, skipped = fitted_channels(scenario, n_fades)
    if fitted.symbols_per_block != scenario.symbols_per_block:
        raise ValueError(f"{scenario.users.channel}: lacks some of waveform.subcarriers; "
                         "leave those out, as inputs.fitted_channels does")
    return stack, skipped


def fitted_channels(scenario: drip.scenario,
                    n_fades: int = 1) -> tuple[drip.scenario, np.ndarray, int]:
    """The scenario without the subcarriers that its file marks unused, and channels()."""
    users, waveform, n_tx = scenario.users, scenario.waveform, scenario["array.n_tx"]
    how = {"variable": users.channel_variable, "layout": users.channel_layout}
    if not os.path.isabs(users.channel):
        return scenario, _modelled_channels(scenario, n_fades), 0
    if not scenario.is_wideband:
        return scenario, *files.read_channels(users.channel, users.count, n_tx, **how)
    found = files.read_responses(users.channel, users.count, n_tx, waveform.subcarriers,
                                 waveform.block_len, **how)
    check_channel_count(scenario, len(found.channels))
    return (load_scenario(scenario, {"waveform.subcarriers": found.subcarriers}),
            found.channels, found.skipped)


def _modelled_channels(scenario: drip.scenario, n_fades: int) -> np.ndarray:
    users = scenario.users
    if users.channel != "given":
        check_channel_count(scenario, n_fades)
        return np.array(scenario.draw_channels(n_fades))
    stack = np.array(scenario.draw_channels(1))
    files.warn_of_unreached_users("users.taps" if users.taps else "users.matrix", stack)
    return stack


def check_channel_count(scenario: drip.scenario, n_channels: int) -> None:
    """Refuses more wideband channels than can sensibly be held in memory."""
    most = MAX_SAMPLES // (scenario.symbols_per_block * scenario["users.count"]
                           * scenario["array.n_tx"])
    if scenario.is_wideband and n_channels > most:
        raise ValueError(f"{n_channels:,} wideband channels are too many; at these sizes "
                         f"the limit is {most:,}")


def block_rate_hz(scenario: drip.scenario) -> float:
    """The rate of a block's samples. Wideband blocks go out with no pulse shaping."""
    radio = scenario.radio
    return radio.samp_rate if scenario.is_wideband else radio.samp_rate / radio.sps


def check_fixed_constellation(scenario: drip.scenario) -> None:
    """For all that draws symbols without running the link."""
    if scenario.waveform.constellation == "auto":
        raise ValueError("waveform.constellation is auto, which follows the users' "
                         "reports in a running link; here, name one such as 16qam")


def random_symbols(scenario: drip.scenario, n_blocks: int) -> np.ndarray:
    """(n_blocks, n_users, symbols_per_block), from its constellation and seed."""
    check_size(scenario, n_blocks)
    check_fixed_constellation(scenario)
    waveform = scenario.waveform
    shape = (n_blocks, scenario["users.count"], scenario.symbols_per_block)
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
