# SPDX-License-Identifier: GPL-3.0-or-later
"""The rules of _unused for wideband scenarios, which go before a command's own."""

from typing import Iterable, Iterator

from ..drip_python import scenario as Scenario
from ._unused import Rule

_HAS_EFFECT = ""


def draws_paths(scenario: Scenario) -> bool:
    users = scenario.users
    return users.channel in ("rayleigh", "rician") and users.delay_spread_s > 0


def before(rules: Iterable[Rule], scenario: Scenario, *,
           has_stream: bool = True) -> Iterator[Rule]:
    if scenario.is_wideband:
        yield r"radio\.(sps|rolloff)", "wideband blocks have no pulse"
        if scenario.users.channel not in ("rayleigh", "rician", "room"):
            yield r"users\.delay_spread_s", "a given channel has its own paths"
        if scenario.users.channel == "room":
            yield r"radio\.(freq_hz|samp_rate)", _HAS_EFFECT
        if has_stream or draws_paths(scenario):
            yield r"radio\.samp_rate", _HAS_EFFECT
        if scenario.waveform.stop_evm_db is None:
            # The SNR sets the EVM at which a block stops, whatever the gain.
            source = "users" if scenario.waveform.snr_db is None else "waveform"
            yield rf"{source}\.snr_db", _HAS_EFFECT
        if not has_stream:
            yield (r"waveform\.(prefix|crossfade)_len",
                   "this command takes the prefix to cover every path")
    yield from rules
