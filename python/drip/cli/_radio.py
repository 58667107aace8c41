# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that `run`, `calibrate` and `check` share."""

import argparse
import contextlib
import dataclasses
import os
import sys
from typing import Any, Iterator, Optional

from ..drip_python import merge_radio_args, scenario
from ..link.devices import clock_runs, device_presets, has_combiner, has_device_ports
from ..link.receivers import CalibrationPlan
from ..link.virtual import CABLED_PORT, parse_args
from ..scenarios import load_scenario
from ._options import add_scenario_arguments, scenario_from

HARDWARE_SETTLE_S = 0.2
# How far a reference may be from a reflector of the virtual radio.
NEAR_DEG, NEAR_M = 1.0, 10.0


def _all_presets() -> dict[str, dict[str, Any]]:
    return {**device_presets(), **device_presets(wideband=True)}


def add_device_arguments(parser: argparse.ArgumentParser,
                         default_scenario: Optional[str] = None) -> None:
    add_scenario_arguments(parser, default_scenario)
    parser.add_argument("--args", metavar="UHD_ARGS",
                        help="the radio (default: radio.args, or else the virtual one); "
                        "with --device, they add to its arguments")
    parser.add_argument("--device", choices=list(_all_presets()),
                        help="take this device's ports, clocks, rate and gains")


def add_radio_arguments(parser: argparse.ArgumentParser) -> Any:
    """Returns the group of calibration options."""
    add_device_arguments(parser)
    group = parser.add_argument_group("calibration")
    group.add_argument("--cal-antenna", metavar="PORT",
                       help="the receive port that hears the reference, if it is another")
    group.add_argument("--reference", metavar="DEG[,M[,DB]]", type=reference,
                       help="its angle, range and power; 0 is a combiner cabled to a "
                       "splitter. Write a negative angle as --reference=-10")
    return group


def _preset_for(args: argparse.Namespace) -> dict[str, Any]:
    """A wideband scenario takes the device's wide rate, and has no pulse."""
    presets = _all_presets()
    if args.device is None or not _is_wideband(args):
        return presets.get(args.device, {})
    preset = presets.get(f"{args.device}-wide", presets[args.device])
    return {key: value for key, value in preset.items() if key != "waveform.pulse"}


def _is_wideband(args: argparse.Namespace) -> bool:
    # The other keys may fit only the device's array.
    waveform = {key: value for key, value in args.set if key.startswith("waveform.")}
    return bool(load_scenario(args.scenario, waveform).is_wideband)


def radio_scenario(args: argparse.Namespace) -> tuple[scenario, str]:
    """The scenario under the device's settings and then --set, and the UHD arguments."""
    preset = _preset_for(args)

    def load(*left_out: str) -> scenario:
        changes = [(key, str(preset[key])) for key in preset if key not in left_out]
        return scenario_from(
            argparse.Namespace(**{**vars(args), "set": [*changes, *args.set]}))

    loaded = load()
    uhd_args = loaded.radio.args if args.args is None else args.args
    if preset and parse_args(args.args or ""):
        uhd_args = merge_radio_args(loaded.radio.args, args.args)
    if preset and not has_device_ports(uhd_args):
        # The plain virtual radio's levels are right at 0 dB, not at a device's gains.
        loaded = load("radio.tx_gain_db", "radio.rx_gain_db")
    return loaded, uhd_args


def calibration_plan(args: argparse.Namespace, uhd_args: str) -> CalibrationPlan:
    """Measures at the start if a reference is known. The plain virtual radio has one."""
    combined = has_combiner(uhd_args)
    if not (combined or args.reference or args.cal_antenna):
        return CalibrationPlan()
    is_cabled = not any((args.reference or ())[:2])
    antenna = CABLED_PORT if combined and is_cabled else ""
    plan = CalibrationPlan(True, args.cal_antenna or antenna, *(args.reference or ()))
    settle_s = HARDWARE_SETTLE_S if clock_runs(uhd_args) else 0.0
    return dataclasses.replace(plan, settle_s=settle_s)


def check_reference(plan: CalibrationPlan, loaded: scenario, uhd_args: str) -> None:
    """Refuses a reference that the plain virtual radio lacks: any echo would pass."""
    if not (plan.calibrate_at_start and has_combiner(uhd_args)):
        return
    angle_deg, range_m = plan.reference_angle_deg, plan.reference_range_m
    if plan.calibration_antenna == CABLED_PORT:
        if angle_deg or range_m:
            raise ValueError(f"the virtual radio's {CABLED_PORT} port is --reference 0")
        return
    scene = load_scenario(parse_args(uhd_args).get("scenario", loaded)).scene()
    places = [(item.angle_deg, item.range_m)
              for item in (*scene.interferers, *scene.targets)]
    if not any(abs(angle - angle_deg) <= NEAR_DEG and abs(distance - range_m) <= NEAR_M
               for angle, distance in places):
        known = "".join(f", or a reflector such as --reference={angle:g},{distance:g}"
                        for angle, distance in places[:1])
        raise ValueError(f"the virtual radio has no reflector at {angle_deg:g} deg and "
                         f"{range_m:g} m; use --reference 0 on port {CABLED_PORT}{known}")


@contextlib.contextmanager
def logs_on_stderr() -> Iterator[None]:
    """GNU Radio logs to standard output, which is for the results."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def reference(text: str) -> tuple[float, ...]:
    try:
        if text.count(",") < 3:
            return tuple(map(float, text.split(",")))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not DEG, DEG,M or DEG,M,DB")
