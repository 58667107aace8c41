# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens the DRIP Radio block from a scenario's `radio` section and UHD arguments."""

import itertools
import os
from typing import Any, Collection, Optional, Sequence

from .. import drip_python as drip
from ..scenarios import load_scenario
from .virtual import is_virtual, parse_args, virtual_args

# Which ports and references exist differs from radio to radio.
_WIRING_KEYS = ("radio.rx_subdev", "radio.rx_antenna", "radio.clock_source",
                "radio.time_source")
_PORT_KEYWORDS = ("tx_subdev", "rx_subdev", "tx_antenna", "rx_antenna")
_STAND_IN = "stand_in"
_serials = itertools.count()


def device_presets(wideband: bool = False) -> dict[str, dict[str, Any]]:
    """Per known device, the scenario keys that suit it."""
    return {preset.name: _scenario_keys(preset.options.to_dict())
            for preset in drip.radio_presets() if preset.wideband == wideband}


def _scenario_keys(options: dict[str, Any]) -> dict[str, Any]:
    del options["freq_hz"]  # the scenario's
    keys = {f"array.{name}": options.pop(name) for name in ("n_tx", "n_rx")}
    if keys["array.n_tx"] == 2:
        keys["users.count"] = 1  # two would leave no freedom to meet the limits
    return {**keys, "waveform.pulse": True,
            **{f"radio.{name}": value for name, value in options.items() if value != ""}}


def has_device_ports(args: str) -> bool:
    """Hardware has a device's ports and gains, and so has a virtual imitation of it."""
    return not is_virtual(args) or "device" in parse_args(args)


def has_combiner(args: str) -> bool:
    """Only the plain virtual radio has a port that hears all transmit channels."""
    return not has_device_ports(args)


def clock_runs(args: str) -> bool:
    """False for a virtual radio whose clock waits for the host."""
    return not is_virtual(args) or parse_args(args).get("clock") == "free"


def stands_in(args: str) -> bool:
    """Whether a virtual radio is to be treated as hardware, whose world is unknown."""
    value = parse_args(args).get(_STAND_IN, "0")
    if value not in ("0", "1"):
        raise ValueError(f"{_STAND_IN} must be 0 or 1, not {value!r}")
    if value == "1" and not (is_virtual(args) and has_device_ports(args)):
        raise ValueError(f"{_STAND_IN}=1 is for a virtual radio with device=")
    return value == "1"


def plays_scenario(args: str) -> bool:
    """Whether the scenario's reflectors may be taken for what the radio faces."""
    return not stands_in(args) and is_virtual(args)


def start_lead_s(args: str) -> float:
    """The time that commands and the first bursts need to reach the device."""
    return 0.25 if clock_runs(args) else 0.001


def in_world(scenario: drip.scenario, args: str) -> str:
    """Gives a virtual radio the scenario to play, and an air of its own."""
    if not (stands_in(args) or is_virtual(args)):
        return args
    given = {key: value for key, value in parse_args(args).items() if key != _STAND_IN}
    return virtual_args(scenario, **{"serial": f"run{next(_serials)}", **given})


def quieten_uhd() -> None:
    """UHD reads this when it first logs."""
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")


def _keywords(scenario: drip.scenario, args: str) -> dict[str, Any]:
    settings = {**scenario.radio._asdict(), "args": args}
    left_out = () if has_device_ports(args) else _PORT_KEYWORDS
    return {name: settings[name] for name in drip.radio_options.fields
            if name in settings and name not in left_out}


def open_device(scenario: drip.scenario, args: Optional[str] = None) -> drip.radio_device:
    """The base station's radio. None takes the scenario's arguments; empty is virtual."""
    args = in_world(scenario, scenario.radio.args if args is None else args)
    quieten_uhd()
    return drip.radio_device(n_tx=scenario.array.n_tx, n_rx=scenario.array.n_rx,
                             **_keywords(scenario, args))


def user_wiring(scenario: drip.scenario, own_keys: Collection[str]) -> drip.scenario:
    """The scenario without the base station's ports and clocks, but for `own_keys`."""
    return load_scenario(
        scenario, {key: '""' for key in _WIRING_KEYS if key not in own_keys})


def user_radio(scenario: drip.scenario, args: str,
               own_keys: Collection[str] = ()) -> drip.radio:
    """A user's receive channel. Of the ports and clocks, only `own_keys` hold."""
    quieten_uhd()
    return drip.radio(n_tx=0, n_rx=1, **_keywords(user_wiring(scenario, own_keys), args))


def check_port(port: str, channel: int, ports: Sequence[str]) -> None:
    if port not in ports:
        raise ValueError(f"the radio has no receive port {port!r} to calibrate on; "
                         f"channel {channel} has {', '.join(ports)}")


def radio_summary(args: str, name: str, block: Optional[drip.radio]) -> dict[str, Any]:
    counts = {} if block is None else block.reading().to_dict()
    return {"virtual": is_virtual(args), "stand_in": stands_in(args), "name": name,
            **counts}


class BlockRadio:
    """A base station's DRIP Radio block. It has what a Testbed uses of BaseRadio."""

    def __init__(self, scenario: drip.scenario, args: str, windows: bool = False):
        self.device = open_device(scenario, args)
        self.block = drip.radio(self.device, windows=windows)
        self.virtual = is_virtual(args)
        self.name = self.device.status().name
        self.lead_s = start_lead_s(args)
        self.now_s = self.device.now_s

    def check_receive_port(self, port: str) -> None:
        for channel, status in enumerate(self.device.status().rx):
            check_port(port, channel, status.antennas)

    def schedule_start(self) -> float:
        """The time for the first burst. The block times its own receiving."""
        return self.now_s() + 2 * self.lead_s
