# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure each channel's delay, gain and phase.

Cable all transmit ports through a combiner, attenuators and a splitter to all receive
ports, or describe a reflector with --reference. Most radios change phase when they are
opened again, so `gr_drip run --reference` measures at each start instead.
"""

import argparse

from . import _unused
from ._radio import (add_radio_arguments, calibration_plan, check_reference,
                     logs_on_stderr, radio_scenario)

PATIENCE_S = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_radio_arguments(parser)
    parser.add_argument("--out", metavar="FILE", default="calibration.json",
                        help="default: %(default)s")


def run(args: argparse.Namespace) -> None:
    from ..files import atomic_path, check_writable
    from ..link.testbed import Testbed, running, wait_for

    scenario, uhd_args = radio_scenario(args)
    check_writable(args.out)
    plan = calibration_plan(args, uhd_args)
    if not plan.calibrate_at_start:
        args.reference = (0.0,)
        plan = calibration_plan(args, uhd_args)
    testbed = Testbed(scenario, uhd_args, user_args={}, calibration=plan, open_loop=False)
    check_reference(plan, scenario, uhd_args)
    _unused.warn_of_keys(args, _unused.in_calibration(scenario, args, uhd_args))

    def finished() -> bool:
        reading = testbed.frontend.reading()
        return reading.calibrations + reading.failed_calibrations > 0

    with logs_on_stderr(), running(testbed):
        if not wait_for(finished, PATIENCE_S):
            raise OSError("no whole frames came back; lower radio.samp_rate")
    if error := testbed.frontend.reading().calibration_error:
        raise ValueError(f"calibration failed: {error}")

    measured = testbed.frontend.calibration()
    with atomic_path(args.out) as path:
        path.write_text(measured.to_json(), encoding="utf-8")
    print(f"{measured.device}, {measured.freq_hz / 1e6:g} MHz, "
          f"{measured.samp_rate / 1e6:g} MS/s")
    print("channel  gain (dB)  phase (deg)  delay (samples)")
    for name, chains in (("tx", measured.tx), ("rx", measured.rx)):
        for index, chain in enumerate(chains):
            print(f"{name} {index:<4} {chain.gain_db:10.2f} {chain.phase_deg:12.1f} "
                  f"{chain.delay_samples:16.2f}")
    print(f"Unexplained: {measured.residual_db:.1f} dB. Wrote {args.out}")
