# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that `run` and `calibrate` share."""

import argparse
import contextlib
import dataclasses
import os
import sys
from typing import Any, Iterator

from ..drip_python import scenario
from ..link.radios import device_presets
from ..link.receivers import CalibrationPlan
from ..link.virtual import is_virtual
from ._options import add_scenario_arguments, scenario_from

HARDWARE_SETTLE_S = 0.2


def add_radio_arguments(parser: argparse.ArgumentParser) -> Any:
    """Returns the group of calibration options."""
    add_scenario_arguments(parser)
    parser.add_argument("--args", metavar="UHD_ARGS",
                        help="the radio (default: radio.args, or else the virtual one)")
    parser.add_argument("--device", choices=list(device_presets()),
                        help="take this device's ports, clocks, rate and gains")
    group = parser.add_argument_group("calibration")
    group.add_argument("--cal-antenna", metavar="PORT",
                       help="the receive port that hears the reference, if it is another")
    group.add_argument("--reference", metavar="DEG[,M[,DB]]", type=_reference,
                       help="its angle, range and power; 0 is a combiner cabled to a "
                       "splitter. Write a negative angle as --reference=-10")
    return group


def radio_scenario(args: argparse.Namespace) -> tuple[scenario, str]:
    """The scenario under the device's settings and then --set, and the UHD arguments."""
    preset = device_presets().get(args.device, {})
    changes = [*((key, str(value)) for key, value in preset.items()), *args.set]
    loaded = scenario_from(argparse.Namespace(**{**vars(args), "set": changes}))
    return loaded, loaded.radio.args if args.args is None else args.args


def calibration_plan(args: argparse.Namespace, uhd_args: str) -> CalibrationPlan:
    """Measures at the start if a reference is known. The virtual radio has one."""
    virtual = is_virtual(uhd_args)
    if not (virtual or args.reference or args.cal_antenna):
        return CalibrationPlan()
    antenna = "CAL" if virtual and not args.reference else ""
    plan = CalibrationPlan(True, args.cal_antenna or antenna, *(args.reference or ()))
    return dataclasses.replace(plan, settle_s=0.0 if virtual else HARDWARE_SETTLE_S)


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


def _reference(text: str) -> tuple[float, ...]:
    try:
        if text.count(",") < 3:
            return tuple(map(float, text.split(",")))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not DEG, DEG,M or DEG,M,DB")
