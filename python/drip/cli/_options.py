# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that several commands share."""

import argparse
import json
import os
from typing import Callable, Optional

from ..drip_python import scenario
from ..scenarios import load_scenario, scenario_names


def check_utf8(name: str) -> None:
    """The C++ library, scenarios and SigMF all hold names as UTF-8."""
    try:
        os.fsencode(name).decode()
    except UnicodeError:
        shown = os.fsencode(name).decode(errors="backslashreplace")
        raise ValueError(f"{shown}: the name is not UTF-8; rename it") from None


def count(low: int, high: int) -> Callable[[str], int]:
    """An argparse type: a whole number in a range."""
    def parse(text: str) -> int:
        try:
            if low <= float(text) <= high and float(text).is_integer():
                return int(float(text))
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a whole number from {low} to {high}")
    return parse


def add_scenario_arguments(parser: argparse.ArgumentParser,
                           default: Optional[str] = None) -> None:
    """SCENARIO, optional if it has a default, with --set and --channel."""
    parser.add_argument(
        "scenario", metavar="SCENARIO", nargs="?" if default else None,  # type: ignore
        default=default, help="a scenario file, or one of " + ", ".join(scenario_names())
        + (f" (default: {default})" if default else ""))
    parser.add_argument(
        "--set", metavar="KEY=VALUE", action="append", default=[], type=_assignment,
        help="change a key of the scenario, as in waveform.papr_db=3; may be repeated")
    add_file_arguments(parser, "channel",
                       "a channel matrix or one per subcarrier, or a stack of those")


def add_file_arguments(parser: argparse._ActionsContainer, name: str, about: str) -> None:
    """--NAME, with the two options that settle an ambiguous file."""
    parser.add_argument(f"--{name}", metavar="FILE", help=f"{about} (.npy, .mat or text)")
    parser.add_argument(f"--{name}-variable", metavar="NAME", default="",
                        help="which array, in a file that holds several")
    parser.add_argument(f"--{name}-layout", metavar="WORDS", default="",
                        help="how to read an ambiguous file; the error names the word")


def scenario_from(args: argparse.Namespace) -> scenario:
    overrides = {}
    if args.channel is not None:
        path = os.path.abspath(os.path.expanduser(args.channel))
        check_utf8(path)
        overrides = {"users.channel": json.dumps(path, ensure_ascii=False),
                     "users.matrix": "[]", "users.taps": "[]",
                     "users.channel_variable": "", "users.channel_layout": ""}
    for name in ("channel_variable", "channel_layout"):
        if getattr(args, name):
            overrides[f"users.{name}"] = json.dumps(getattr(args, name))
    overrides.update(args.set)
    return load_scenario(args.scenario, overrides)


def _assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE")
    return key.strip(), value
