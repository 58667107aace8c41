# SPDX-License-Identifier: GPL-3.0-or-later
"""Check the installation, and print the remedy for each fault.

Judges this shell's environment, as your own scripts and GRC would find it. Exits 1 on a
fault, and 0 on warnings alone. It looks for radios only when given --args.
"""

import argparse

from .. import diagnosis
from ..link.virtual import parse_args


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--args", metavar="UHD_ARGS",
                        help="also look for this radio, such as addr=192.168.10.2")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    if args.args is not None and not any(parse_args(args.args).values()):
        raise ValueError("--args must name a radio, such as type=b200 or "
                         "addr=192.168.10.2; with none, UHD would search the network")
    findings = diagnosis.examine()
    if args.args is not None:
        findings.append(diagnosis.check_radio(args.args))
    return diagnosis.report(findings, args.json)
