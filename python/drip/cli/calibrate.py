# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure each channel's delay, gain and phase, and the room's static echoes.

  gr_drip calibrate testbed --device n310                through a combiner and splitter
  gr_drip calibrate testbed --device n310 --one-cable    one cable, moved between ports
  gr_drip calibrate testbed --device n310 --reflector=-40,3 --reflector 0,3 \\
      --reflector 40,3                                   over the air

It asks for each step, and on a virtual radio does them itself. From the saved echoes,
`gr_drip run --calibration FILE` finds the channels again after a restart or a change
of gain.
"""

import argparse
import logging
import sys

from .. import drip_python as drip
from ..link.devices import has_combiner, open_device, plays_scenario, radio_summary
from ..link.receivers import frame_of
from ..link.virtual_lab import VirtualLab
from . import _calibration_steps, _run_report, _unused
from ._radio import (add_radio_arguments, calibration_plan, check_reference,
                     logs_on_stderr, radio_scenario, reference)

PATIENCE_S = 60
NEAREST_REFLECTOR_M = 0.01  # --reference may leave the range out
FURTHEST_VIRTUAL_REFLECTOR_M = 5000
log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    method = add_radio_arguments(parser).add_mutually_exclusive_group()
    method.add_argument("--one-cable", action="store_true",
                        help="move one cable and attenuator from port to port")
    method.add_argument("--reflector", metavar="DEG,M[,DB]", type=_place, action="append",
                        default=[], help="measure the empty room, then a corner "
                        "reflector here; several places average out mutual coupling")
    parser.add_argument("--out", metavar="FILE", default="calibration.json",
                        help="default: %(default)s")


def _place(text: str) -> tuple[float, ...]:
    if "," not in text:
        raise argparse.ArgumentTypeError(f"{text!r} is not DEG,M or DEG,M,DB")
    return reference(text)


def _is_guided(args: argparse.Namespace, uhd_args: str) -> bool:
    """A port that hears the reference needs nobody, and a script cannot be asked."""
    if args.one_cable or args.reflector:
        flag = "--one-cable" if args.one_cable else "--reflector"
        if has_combiner(uhd_args):
            raise ValueError(f"{flag} needs a lab, which the plain virtual radio lacks; "
                             "add device= to --args, as in type=drip_sim,device=n310")
        if args.cal_antenna or (args.reference and (args.reflector
                                                    or any(args.reference[:2]))):
            raise ValueError(f"{flag} is a reference of its own; leave out "
                             + ("--cal-antenna" if args.cal_antenna else "--reference"))
        return True
    if has_combiner(uhd_args) or args.cal_antenna:
        return False
    has_person = sys.stdin is not None and sys.stdin.isatty()
    return plays_scenario(uhd_args) or has_person


def _guided(args: argparse.Namespace, scenario: drip.scenario,
            uhd_args: str) -> drip.calibration:
    lab = VirtualLab.of(uhd_args) if plays_scenario(uhd_args) else None
    if plays_scenario(uhd_args) and lab is None:
        lab = VirtualLab()
        uhd_args = f"{uhd_args},control={lab.path}"
    given = (*(args.reference or ()), 0.0, 0.0, 0.0)[:3]
    place = (given[0], given[1] or NEAREST_REFLECTOR_M, given[2])
    places = args.reflector or ([place] if any(given[:2]) else [])
    if lab and any(abs(place[0]) > 90 or place[1] > FURTHEST_VIRTUAL_REFLECTOR_M
                   for place in places):
        raise ValueError("the virtual lab's reflector stands within 90 degrees and "
                         f"{FURTHEST_VIRTUAL_REFLECTOR_M} m")

    device = open_device(scenario, uhd_args)
    arrays = scenario.array_keywords()
    n_tx = arrays.pop("n_tx")
    guide = drip.guided_calibration(frame_of(scenario), freq_hz=scenario.radio.freq_hz,
                                    device=device.status().name, **arrays)
    steps = (_calibration_steps.reflector_steps(guide, places) if places else
             _calibration_steps.cable_steps(guide, n_tx, arrays["n_rx"], args.one_cable,
                                            given[2]))
    try:
        _calibration_steps.walk(steps, guide, device, lab)
    finally:
        for command in ("antennas", "reflector:none", "room:full"):
            if lab:
                lab.do(command)
    if warning := guide.warning():
        log.warning("%s", warning)
    return guide.result()


def _unattended(args: argparse.Namespace, scenario: drip.scenario,
                uhd_args: str) -> drip.calibration:
    from ..link.testbed import Testbed, running, wait_for

    args.reference = args.reference or (0.0,)
    plan = calibration_plan(args, uhd_args)
    testbed = Testbed(scenario, uhd_args, user_args={}, calibration=plan, open_loop=False,
                      radio_block=True)
    check_reference(plan, scenario, uhd_args)
    if not (plan.calibration_antenna or has_combiner(uhd_args)):
        log.warning("with nobody to ask, the strongest path is taken for the reference, "
                    "even if it is leakage; run this in a terminal")

    def finished() -> bool:
        reading = testbed.frontend.reading()
        return bool(reading.failed_calibrations or testbed.radio_errors()
                    or reading.calibrations and reading.frames)

    with running(testbed):
        if not wait_for(finished, PATIENCE_S):
            raise OSError("no whole frames came back; lower radio.samp_rate")
    for cause in testbed.radio_errors():
        raise OSError(f"the radio failed: {cause}")
    if error := testbed.frontend.reading().calibration_error:
        raise ValueError(f"calibration failed: {error}")
    return testbed.frontend.calibration()


def _print(measured: drip.calibration, uhd_args: str) -> None:
    print(*_run_report.radio_lines(radio_summary(uhd_args, measured.device, None)))
    print(f"{measured.device}, {measured.freq_hz / 1e6:g} MHz, "
          f"{measured.samp_rate / 1e6:g} MS/s")
    print("channel  gain (dB)  phase (deg)  delay (samples)")
    for name, chains in (("tx", measured.tx), ("rx", measured.rx)):
        for index, chain in enumerate(chains):
            print(f"{name} {index:<4} {chain.gain_db:10.2f} {chain.phase_deg:12.1f} "
                  f"{chain.delay_samples:16.2f}")
    print("No static echoes were measured, so this holds only until the radio restarts."
          if measured.echoes is None else
          "The static echoes are saved too, so this outlasts restarts and gain changes.")


def run(args: argparse.Namespace) -> None:
    from ..files import atomic_path, check_writable

    scenario, uhd_args = radio_scenario(args)
    check_writable(args.out)
    measure = _guided if _is_guided(args, uhd_args) else _unattended
    _unused.warn_of_keys(args, _unused.in_calibration(scenario, args, uhd_args))
    with logs_on_stderr():
        measured = measure(args, scenario, uhd_args)
    with atomic_path(args.out) as path:
        path.write_text(measured.to_json(), encoding="utf-8")
    _print(measured, uhd_args)
    print(f"Unexplained: {measured.residual_db:.1f} dB. Wrote {args.out}")
