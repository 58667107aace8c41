# SPDX-License-Identifier: GPL-3.0-or-later
"""Check a radio, its wiring and this host, and print the remedy for each fault.

  gr_drip check --device n310 --args addr=192.168.20.2
  gr_drip check --device n310 --args type=drip_sim,device=n310    a rehearsal

It transmits: fit antennas, or join the ports through at least 30 dB of attenuation. The
transmit gain rises from the lowest to radio.tx_gain_db, and no further. Exits 1 if a
check fails, and 0 on advice alone. Attach its report to any bug report.
"""

import argparse

from ..link.devices import in_world
from . import _unused
from ._radio import add_device_arguments, logs_on_stderr, radio_scenario

LONGEST_TRIAL_S = 3600


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_device_arguments(parser, default_scenario="testbed")
    parser.add_argument("--seconds", metavar="S", type=float, default=3.0,
                        help="how long the host must keep up in a streaming trial; 0 "
                        "leaves the trials out (default: %(default)g)")
    parser.add_argument("--out", metavar="FILE", default="drip_check.json",
                        help="the report (default: %(default)s)")
    parser.add_argument("--json", action="store_true",
                        help="print the report instead of a table")


def run(args: argparse.Namespace) -> int:
    from ..check import report
    from ..check.examination import Examination
    from ..check.streaming import check_scenario
    from ..files import check_writable, to_json, write_json

    if not 0 <= args.seconds <= LONGEST_TRIAL_S:
        raise ValueError(f"--seconds must be from 0 to {LONGEST_TRIAL_S}")
    scenario, uhd_args = radio_scenario(args)
    check_writable(args.out, [".json"])
    # Bad input is refused here, or it would pass for a fault of the radio.
    in_world(scenario, uhd_args)
    check_scenario(scenario)
    _unused.warn_of_keys(args, _unused.in_check(scenario, args, uhd_args))

    with logs_on_stderr():
        examined = Examination(scenario, uhd_args, args.seconds)
    document = report.document(examined)
    try:
        write_json(args.out, document)
    finally:  # a full disk must not cost the results
        print(to_json(document) if args.json else "\n".join(report.lines(examined)))
    if not args.json:
        print(f"\n{'Passed' if examined.passed else 'FAILED'}. Wrote {args.out}")
    return int(not examined.passed)
