# SPDX-License-Identifier: GPL-3.0-or-later
"""Regenerate the paper's results figures, as PNG and CSV.

docs/paper.md gives the assumptions, and the paper's numbers beside these.
docs/amplifier.md describes one more figure, amplifier_drive.
"""

import argparse
from pathlib import Path

from .. import files
from ..drip_python import read_amplifier, version
from ..figures import figure_names, load_figure
from . import _options, _report, _unused


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", metavar="FIGURE", nargs="*", help="default: all")
    parser.add_argument("--out", metavar="DIR", type=Path, default=Path("figures"),
                        help="the folder, made if need be (default: figures)")
    parser.add_argument("--seed", metavar="N", type=_options.count(0, 2**32 - 1),
                        default=1, help="seeds channels and symbols (default: 1)")
    parser.add_argument("--quick", action="store_true",
                        help="only a few trials: the curves are rough")
    parser.add_argument("--amplifier", metavar="FILE",
                        help="for amplifier_drive, a file from fit-hpa (default: closed "
                        "forms)")
    parser.add_argument("--list", action="store_true", help="describe the figures")


def run(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    from ..figures._trials import Run

    chosen = {name: load_figure(name) for name in args.names or figure_names()}
    if args.list:
        _unused.warn_of_flags(args, ("out", "seed", "quick", "amplifier"),
                              "--list draws nothing")
        _report.print_table([(name, (module.__doc__ or name).splitlines()[0])
                             for name, module in chosen.items()])
        return
    if args.amplifier is not None:
        read_amplifier(args.amplifier)
    if "amplifier_drive" not in chosen:
        _unused.warn_of_flags(args, ["amplifier"], "only amplifier_drive uses it")
    args.out.mkdir(parents=True, exist_ok=True)
    for name in chosen:
        for suffix in (".csv", ".png"):
            files.check_writable(args.out / f"{name}{suffix}")

    origin = {"seed": args.seed, "quick": int(args.quick), "gr_drip": version,
              "format_version": 1}
    with tqdm(total=len(chosen), unit="figure", miniters=0, mininterval=1, smoothing=0,
              disable=None) as bar:
        for name, module in chosen.items():
            bar.set_description(name)
            rows = module.compute(
                Run(args.seed, args.quick, lambda: bar.update(0), args.amplifier))
            files.write_csv(args.out / f"{name}.csv", [*rows[0], *origin],
                            ([*row.values(), *origin.values()] for row in rows))
            files.write_figure(args.out / f"{name}.png", module.draw(rows))
            bar.write(f"Wrote {args.out / name}.png and .csv")
            bar.update()
