# SPDX-License-Identifier: GPL-3.0-or-later
"""Warns of the flags and --set keys that have no effect in a command.

A scenario file serves all commands, so its keys are not judged. A rule is a pattern for
the start of a dotted key, and the reason why such keys do nothing.
"""

import argparse
import logging
import os
import re
from typing import Any, Iterable, Iterator, Optional, Sequence

import yaml

from ..drip_python import design_methods, scenario as Scenario
from ..link.devices import has_device_ports
from ..link.virtual import is_virtual, parse_args

Rule = tuple[str, str]

_REFLECTOR = r"radar\.\w+\.\w+\."
_PROMISE = _REFLECTOR + "(min_sinr_db|angle_tolerance_deg)"
_CHANNEL = r"users\.(?!count|snr_db|fade_s|clock_offset_ppm)"
_IN_TIME = (r"users\.(fade_s|clock_offset_ppm|speed_mps|response_interval_s)"
            rf"|{_REFLECTOR}angle_rate_deg_per_s")
_FLAWS = r"simulation\.(phase_noise_deg|drift_deg|image_db|carrier_db|dc_db)"
_WORLD = rf"seed|simulation|amplifier|room\.(?!min_sinr_db)|{_CHANNEL}|{_IN_TIME}"
_BURSTS = r"radio\.(burst_rate_hz|blocks_per_burst)"
_FRAME = (r"array\.n_tx|waveform\.(block_len|subcarriers|prefix_len|crossfade_len)"
          rf"|users\.count|radio\.(frame_len|sps|rolloff|samp_rate|freq_hz)|{_BURSTS}")
_RADAR_IN_ROOM = (r"room\.(wall_bounces|tx_power_dbm|antenna_gain_dbi|noise_figure_db"
                  r"|min_sinr_db)")
_PORTS = r"radio\.[rt]x_(subdev|antenna)"
_NO_RADIO = "this command runs no radio"
_UNKNOWN_SCENE = "on hardware the reflectors count only with --assume-scene"
_log = logging.getLogger(__name__)


def warn(setting: str, reason: str) -> None:
    _log.warning("%s has no effect: %s", setting, reason)


def warn_of_flags(args: argparse.Namespace, names: Iterable[str], reason: str) -> None:
    """Of those among `names` that were given."""
    for name in names:
        if getattr(args, name) != args.default_of(name):
            warn("--" + name.replace("_", "-"), reason)


def warn_of_keys(args: argparse.Namespace, *points: Iterable[Rule]) -> None:
    """Of the keys, from --set and --channel, that do nothing at any of `points`."""
    rules = [list(point) for point in points]
    keys = set_keys(args)
    for key in dict.fromkeys(keys):
        if reason := reason_at_all(key, rules):
            warn(f"--set {key}", reason)
        elif keys.count(key) > 1:
            warn(f"the earlier --set {key}", "a later one replaces it")
    for name in ("channel", "channel_variable", "channel_layout"):
        key = f"users.{name}"
        if reason := "--set replaces it" if key in keys else reason_at_all(key, rules):
            warn_of_flags(args, [name], reason)


def reason_at_all(key: str, points: Sequence[Sequence[Rule]]) -> Optional[str]:
    reasons = [next((why for start, why in rules if re.match(start, key)), None)
               for rules in points]
    return reasons[0] if all(reasons) else None


def set_keys(args: argparse.Namespace) -> list[str]:
    """The keys of --set. A mapping, as in radio={sps: 4}, stands for its keys."""
    def within(key: str, node: Any) -> Iterator[str]:
        if not isinstance(node, yaml.MappingNode):
            yield key
            return
        for name, value in node.value:
            yield from within(f"{key}.{name.value}", value)

    keys: list[str] = []
    for key, text in args.set:
        try:
            keys += list(within(key, yaml.compose(text, yaml.SafeLoader)))
        except (yaml.YAMLError, RecursionError):
            keys.append(key)
    return keys


def _by_other_keys(scenario: Scenario) -> Iterator[Rule]:
    waveform, users, model = scenario.waveform, scenario.users, scenario.amplifier.model
    if waveform.method != "bccd":
        yield r"waveform\.bccd_", "waveform.method is not bccd"
    if waveform.method not in design_methods() or design_methods()[waveform.method].cost:
        yield r"waveform\.objective", f"method {waveform.method} has its own objective"
    if waveform.method not in design_methods():
        yield r"waveform\.priority", f"method {waveform.method} heeds no floor"
    if waveform.gain is not None:
        yield r"waveform\.snr_db", "waveform.gain is not auto"
    if waveform.pulse:
        yield r"waveform\.threads", "with waveform.pulse, blocks are designed in turn"
    if not os.path.isabs(waveform.reference):
        yield r"waveform\.reference_", "the reference is not a file"
    if not os.path.isabs(users.channel):
        yield r"users\.channel_", "the channel is not a file"
        yield r"users\.response_interval_s", "the channel is not a file"
    if users.channel != "room":
        yield r"users\.positions_m", "users.channel is not room"
    if users.channel not in ("rician", "room"):
        yield r"users\.k_factor_db", "only rician and room use it"
    if users.channel != "rician":
        yield r"users\.(reflection_db|angles_deg)", "only rician uses it"
    if users.channel == "room":
        yield r"users\.(correlation|fade_s)", "a room's channel ages by users.speed_mps"
    elif users.channel not in ("rayleigh", "rician"):
        yield r"users\.(correlation|fade_s|speed_mps)", "a given channel does not fade"
    if not scenario.has_room:
        yield r"room\.", "there is no room without room.width_m and room.depth_m"
    if model == "none":
        yield r"amplifier\.(level_db|smoothness)", "amplifier.model is none"
    if model != "rapp":
        yield r"amplifier\.smoothness", "amplifier.model is not rapp"


def _gain_alone(scenario: Scenario) -> Iterator[Rule]:
    """Where the users' noise is not simulated."""
    if scenario.waveform.gain is not None or scenario.waveform.snr_db is not None:
        yield r"users\.snr_db", "it would only choose the gain, which another key does"


def in_demo(scenario: Scenario) -> Iterator[Rule]:
    yield rf"radio\.(?!freq_hz|samp_rate|sps|rolloff)|simulation|{_IN_TIME}", _NO_RADIO
    yield rf"waveform\.(code_rate|priority)|{_RADAR_IN_ROOM}", _NO_RADIO
    if scenario.users.channel != "room":
        yield r"room\.", "here a room only gives the users.channel room"
    if not scenario.waveform.pulse:
        yield r"radio\.rolloff", "waveform.pulse is false"
    yield from _by_other_keys(scenario)


def in_sweep(scenario: Scenario, *, writes_rate: bool = False) -> Iterator[Rule]:
    yield from in_demo(scenario)
    yield _REFLECTOR + "(range_m|velocity_mps)", "all reflectors rest in one range cell"
    if not writes_rate:
        yield r"radio\.(freq_hz|samp_rate)", _NO_RADIO
        if not scenario.waveform.pulse:
            yield r"radio\.sps", "waveform.pulse is false"


def in_design(scenario: Scenario, args: argparse.Namespace) -> Iterator[Rule]:
    yield "amplifier", "the waveform is saved as it is before the amplifier"
    yield r"users\.correlation", "a channel model gives this command one matrix"
    if args.symbols is not None:
        yield r"waveform\.constellation", "--symbols gives the symbols"
        if scenario.users.channel not in ("rayleigh", "rician", "room"):
            yield "seed", "neither symbols nor channels are drawn"
    yield from _gain_alone(scenario)
    is_sigmf = str(args.out).lower().endswith(".sigmf-meta")
    yield from in_sweep(scenario, writes_rate=is_sigmf)


def _on_radio(scenario: Scenario, args: argparse.Namespace,
              uhd_args: str) -> Iterator[Rule]:
    if args.args is not None and not args.device:
        yield r"radio\.args", "--args replaces it"
    if not has_device_ports(uhd_args):
        yield _PORTS, "the virtual radio's ports are fixed"
    elif is_virtual(uhd_args):
        yield _FLAWS, "a modelled device has flaws of its own"
    if scenario.is_wideband:
        yield r"radio\.(sps|rolloff|frame_len)", "it describes a narrowband frame"
        yield r"users\.(correlation|fade_s)", "a wideband channel ages by users.speed_mps"
    else:
        yield _BURSTS, "it describes a wideband frame"
    if scenario.has_room:
        yield r"radar\.noise_db", "a room's noise follows from room.noise_figure_db"
    if is_virtual(uhd_args) and "scenario" not in parse_args(uhd_args):
        if scenario.users.fade_s == 0:
            yield r"users\.correlation", "users.fade_s is 0"
    else:
        why = ("the radio plays the scenario of its arguments" if is_virtual(uhd_args)
               else "it describes the virtual radio's world")
        yield _WORLD, why
        yield from _gain_alone(scenario)
    yield from _by_other_keys(scenario)


def _in_closed_loop(args: argparse.Namespace, plays_scene: bool) -> Iterator[Rule]:
    for name in ("min_sinr_db", "angle_tolerance_deg"):
        if getattr(args, name) is not None:
            yield (rf"({_REFLECTOR}|room\.){name}",
                   f"--{name.replace('_', '-')} replaces it")
    if not plays_scene:
        yield rf"(?!{_PROMISE}|radar\.targets$)radar", "the closed loop finds the scene"


def at_base_station(scenario: Scenario, args: argparse.Namespace,
                    uhd_args: str) -> Iterator[Rule]:
    if args.closed_loop or args.gui:
        yield from _in_closed_loop(
            args, is_virtual(uhd_args) and "scenario" not in parse_args(uhd_args))
    elif not (is_virtual(uhd_args) or args.assume_scene):
        yield "radar", _UNKNOWN_SCENE
    if not (args.closed_loop or args.gui):
        yield r"room\.min_sinr_db", "only the closed loop knows where people are"
    yield from _on_radio(scenario, args, uhd_args)


def at_user(scenario: Scenario, args: argparse.Namespace,
            uhd_args: str) -> Iterator[Rule]:
    own = rf"{_FRAME}|radio\.(args|rx_|clock_source|time_source)"
    if is_virtual(uhd_args):
        # A virtual user sets its noise and its gain by the first channel.
        own += r"|seed|tx_array|room|users\.(?!correlation|fade_s)"
        own += r"|simulation\.(phase_noise|drift|image|dc)"
    yield f"(?!{own})", "it is the base station's, and this is a --user"
    yield from _on_radio(scenario, args, uhd_args)


def in_replay(args: argparse.Namespace, plays_scene: bool = True) -> Iterator[Rule]:
    yield rf"(?!{_FRAME}|([rt]x_)?array|radar)|{_IN_TIME}", "a replay only receives"
    if args.closed_loop:
        yield from _in_closed_loop(args, plays_scene=False)
    elif not (plays_scene or args.assume_scene):
        yield "radar", _UNKNOWN_SCENE
    else:
        yield _PROMISE, "a replay designs no waveform"


def in_calibration(scenario: Scenario, args: argparse.Namespace,
                   uhd_args: str) -> Iterator[Rule]:
    yield (rf"users|waveform\.(?!block_len|papr_db)|{_PROMISE}",
           "calibration frames are not designed, and serve no user")
    if not is_virtual(uhd_args):
        yield "radar", "--reference describes the reflector"
    yield from _on_radio(scenario, args, uhd_args)


def in_check(scenario: Scenario, args: argparse.Namespace,
             uhd_args: str) -> Iterator[Rule]:
    yield r"users\.(?!count|snr_db)", "no user is received"
    if args.seconds == 0:
        yield (rf"users|waveform\.(?!block_len)|radio\.(frame_len|rolloff)|{_PROMISE}",
               "with --seconds 0 no frame is made")
    yield from _on_radio(scenario, args, uhd_args)
