# SPDX-License-Identifier: GPL-3.0-or-later
"""The option --design of `run` and `sweep`."""

import argparse
from typing import Optional

from ..own_design import DesignFunction, read_design


def add_design_argument(parser: argparse._ActionsContainer, many: bool = False) -> None:
    about = "your own waveform in place of DRIP: x, gain = FUNCTION(H, S)"
    if many:
        about += "; each is one more value of waveform.method"
    parser.add_argument("--design", metavar="FILE:FUNCTION", help=about,
                        action="append" if many else "store")


def design_from(args: argparse.Namespace) -> Optional[DesignFunction]:
    return None if args.design is None else read_design(args.design).load()
