# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure speed and memory, as ratios to other software in the same run."""

import argparse
from dataclasses import asdict
from importlib import import_module

from ._radio import logs_on_stderr

SECTIONS = ("flowgraph", "peers", "kernel", "scaling", "latency", "link", "wideband",
            "wideband_floors", "wideband_peers", "wideband_scaling", "wideband_link",
            "virtual_radio", "room_simulation", "room_radar")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sections",
        metavar="SECTION",
        nargs="*",
        help=f"any of {', '.join(SECTIONS)} (default: all)",
    )
    parser.add_argument(
        "--quick", action="store_true", help="check that it runs; the figures mean little"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, not tables")


def run(args: argparse.Namespace) -> None:
    from ..files import to_json

    for name in args.sections:
        if name not in SECTIONS:
            raise ValueError(
                f"there is no section {name!r}; choose from {', '.join(SECTIONS)}"
            )
    tables = {}
    for name in args.sections or SECTIONS:
        with logs_on_stderr():
            table = import_module(f"..bench.{name}", __package__).run(args.quick)
        tables[name] = asdict(table)
        if not args.json:
            print(table.markdown(), end="\n\n", flush=True)
    if args.json:
        print(to_json({"format_version": 1, **tables}))
