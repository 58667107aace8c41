# SPDX-License-Identifier: GPL-3.0-or-later
"""Regenerate the paper's results figures, as PNG and CSV.

docs/paper.md gives the assumptions, and the paper's numbers beside these.
docs/amplifier.md describes amplifier_drive, and docs/wideband.md the figure wideband.
"""

import argparse
import math
from pathlib import Path

from .. import files
from ..drip_python import read_amplifier, version
from ..figures import figure_names, load_figure
from ..figures._measured_channels import WIFI_SPACING_HZ, band_of
from . import _options, _report, _unused

_CHANNEL_FLAGS = ("channel", "channel_variable", "channel_layout", "spacing_hz")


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
    _options.add_file_arguments(parser, "channel",
                                "for wideband, channels with a subcarrier axis")
    parser.add_argument("--spacing-hz", metavar="HZ", type=float, default=WIFI_SPACING_HZ,
                        help="between that file's subcarriers (default: Wi-Fi's 312500)")
    parser.add_argument("--list", action="store_true", help="describe the figures")


def run(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    from ..figures._trials import Run

    chosen = {name: load_figure(name) for name in args.names or figure_names()}
    if args.list:
        _unused.warn_of_flags(args, ("out", "seed", "quick", "amplifier",
                                     *_CHANNEL_FLAGS),
                              "--list draws nothing")
        _report.print_table([(name, (module.__doc__ or name).splitlines()[0])
                             for name, module in chosen.items()])
        return
    if args.amplifier is not None:
        read_amplifier(args.amplifier)
    if "amplifier_drive" not in chosen:
        _unused.warn_of_flags(args, ["amplifier"], "only amplifier_drive uses it")
    band = None
    if "wideband" not in chosen:
        _unused.warn_of_flags(args, _CHANNEL_FLAGS, "only the figure wideband uses it")
    elif args.channel is None:
        _unused.warn_of_flags(args, _CHANNEL_FLAGS, "there is no --channel")
        band = band_of(args.seed)
    elif not 0 < args.spacing_hz < math.inf:
        raise ValueError(f"--spacing-hz is {args.spacing_hz:g}; it must be above 0")
    else:
        band = band_of(args.seed, args.channel, args.channel_variable,
                       args.channel_layout, args.spacing_hz)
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
                Run(args.seed, args.quick, lambda: bar.update(0), args.amplifier, band))
            files.write_csv(args.out / f"{name}.csv", [*rows[0], *origin],
                            ([*row.values(), *origin.values()] for row in rows))
            files.write_figure(args.out / f"{name}.png", module.draw(rows))
            bar.write(f"Wrote {args.out / name}.png and .csv")
            bar.update()
