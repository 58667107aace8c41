# SPDX-License-Identifier: GPL-3.0-or-later
"""Run a scenario through the loopback flowgraph, with no radio and no display.

Prints the limits asked beside those achieved, and draws the users' constellations, the
PAPR CCDF, the beampattern and the range profile. For a wideband scenario it adds the
spectrum, and the EVM of each subcarrier.
"""

import argparse
import math

import numpy as np

from .. import drip_python as drip
from .. import files, spectra
from ..scenarios import inputs
from . import _options, _report, _unused, _unused_wideband
from ._shaped_peak import shaped_peak_db

_USUAL_SYMBOLS = 70000
_FADES = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario_arguments(parser, default="paper")
    parser.add_argument("--blocks", metavar="N", type=_options.count(10, 10**7),
                        help="blocks in all, rounded up to as many for each channel "
                        f"(default: {_USUAL_SYMBOLS} symbols' worth)")
    parser.add_argument("--out", metavar="FILE", default="drip_demo.png",
                        help="the figure: .png, .pdf or .svg (default: %(default)s)")
    parser.add_argument("--no-figure", action="store_true", help="only print")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    from ..loopback import run_loopback

    scenario = _options.scenario_from(args)
    if not args.no_figure:
        files.check_writable(args.out, files.FIGURE_SUFFIXES)
    is_fast = drip.design_methods()[scenario["waveform.method"]].is_vectorised
    usual_blocks = _USUAL_SYMBOLS // scenario["waveform.block_len"] if is_fast else 50
    n_blocks = args.blocks or usual_blocks
    scenario, channels, skipped = inputs.fitted_channels(scenario, min(_FADES, n_blocks))
    options = inputs.designer_options(scenario)
    reference = drip.designer(options=options).reference()
    multiple = len(channels) * drip.designer(options).windows().blocks
    n_blocks = math.ceil(n_blocks / multiple) * multiple
    symbols = inputs.random_symbols(scenario, n_blocks)
    result = run_loopback(scenario, channels, symbols)
    _unused.warn_of_keys(
        args, _unused_wideband.before(_unused.in_demo(scenario), scenario))
    if args.no_figure:
        _unused.warn_of_flags(args, ["out"], "--no-figure draws nothing")

    # The limits are checked on the samples that left the generator, not on its reports.
    blocks = result.blocks(n_blocks)
    blocks /= np.sqrt(blocks[0].size)
    scene = scenario.scene()
    summary = {
        "format_version": 1, "blocks": result.papr.n_blocks, "channels": len(channels),
        "channels_skipped": skipped, **_report.band_summary(scenario),
        **_report.limit_summary(
            scenario, result.papr.papr_db, result.papr.antenna_papr_db,
            max(drip.similarity(x, reference) for x in blocks),
            np.min([drip.sinr_db(options, scene, x) for x in blocks], axis=0)),
        "hpa_level_db": result.hpa_level_db, "clipped_share": result.clipped_share,
        "evm_db": result.link.evm_db, "symbol_error_rate": result.link.symbol_error_rate,
        "sum_rate": result.link.sum_rate,
    }
    if scenario["waveform.pulse"]:
        summary["shaped_papr_db"] = shaped_peak_db(result.transmitted,
                                                   scenario["radio.rolloff"])
    if scenario.is_wideband:
        summary["interpolated_papr_db"] = spectra.interpolated_peak_db(blocks)
    for index, target in enumerate(summary["targets"]):
        target["measured_sinr_db"] = result.sinr.measured_db[index]
        target["predicted_sinr_db"] = result.sinr.predicted_db[index]

    if not args.json:
        _print_summary(scenario, summary)
    if not args.no_figure:
        from ..plots.loopback import loopback_figure
        files.write_figure(args.out, loopback_figure(scenario, channels, symbols,
                                                     reference, result))
    if args.json:
        print(files.to_json(summary))
    elif not args.no_figure:
        print(f"\nWrote {args.out}")


def _print_summary(scenario: drip.scenario, summary: dict) -> None:
    _report.print_setting(scenario, summary)
    rows = _report.limit_rows(summary) + [
        ("", "", "", ""),
        ("Mean over the run", "Predicted", "Measured", ""),
        *((f"SINR, target at {target['angle_deg']:g} deg",
           f"{target['predicted_sinr_db']:.2f} dB",
           f"{target['measured_sinr_db']:.2f} dB", "") for target in summary["targets"]),
        (f"Samples above the HPA's {summary['hpa_level_db']:g} dB", "",
         f"{100 * summary['clipped_share']:.3g} %", ""),
        (f"EVM at {scenario['users.snr_db']:g} dB SNR", "", f"{summary['evm_db']:.2f} dB",
         ""),
        ("Symbol error rate", "", f"{summary['symbol_error_rate']:.2g}", ""),
        ("Sum rate, bits per symbol", "", f"{summary['sum_rate']:.2f}", ""),
    ]
    _report.print_table(rows)
