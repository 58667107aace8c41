# SPDX-License-Identifier: GPL-3.0-or-later
"""Fit an amplifier model to captures of its input and output.

Aligns the captures, fits a memory polynomial and an AM/AM, AM/PM table to the first half,
and reports their errors on the second. The HPA block and scenarios load the file that it
writes. A capture is CSV, .npy, .mat, raw complex float or SigMF. See docs/amplifier.md.
"""

import argparse
import logging
import os
from pathlib import Path
from typing import Any, Optional

import numpy as np

from .. import drip_python as drip
from .. import files
from . import _options, _report, _unused

_log = logging.getLogger(__name__)

_SIDES = ("input", "output")
_CAPTURE_KEYS = ("variable", "layout", "datatype", "channel")
_POOR_FIT_DB = -20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", nargs="?", help="what went in")
    parser.add_argument("output", metavar="OUTPUT", nargs="?",
                        help="what came out, at the same sample rate")
    parser.add_argument("--out", metavar="FILE", type=Path, default="amplifier.json",
                        help="the model (default: amplifier.json)")
    parser.add_argument("--figure", metavar="FILE", type=Path,
                        help="the curves (default: the model's name, with .png)")
    parser.add_argument("--no-figure", action="store_true", help="plot nothing")
    parser.add_argument("--order", metavar="N", type=_options.count(1, 9), default=5,
                        help="the polynomial's highest power (default: 5)")
    parser.add_argument("--taps", metavar="N", type=_options.count(1, 64), default=32,
                        help="its memory, in samples of the captures (default: 32)")
    parser.add_argument("--samp-rate", metavar="HZ", type=float,
                        help="of the captures, for the record; SigMF gives its own")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    for side in _SIDES:
        group = parser.add_argument_group(f"if {side.upper()} is ambiguous")
        group.add_argument(f"--{side}-variable", metavar="NAME", default="",
                           help="which array, in a file that holds several")
        group.add_argument(f"--{side}-layout", metavar="WORDS", default="",
                           help="how to read it; the error names the word")
        group.add_argument(f"--{side}-datatype", metavar="TYPE", default="",
                           help="of raw samples: cf32, cf64, ci16, ci8, cu8")
        group.add_argument(f"--{side}-channel", metavar="N", type=_options.count(0, 1023),
                           help="which of several, from 0")
    _options.add_file_arguments(parser.add_argument_group(
        "instead of captures, rows of input (dB), output (dB) and phase (deg)"), "table",
        "a power sweep")


def run(args: argparse.Namespace) -> None:
    sources = [path for path in (args.input, args.output, args.table) if path is not None]
    if len(sources) != (2 if args.table is None else 1):
        raise ValueError("give INPUT and OUTPUT, or --table alone")
    figure_path = None if args.no_figure else args.figure or args.out.with_suffix(".png")
    files.check_writable(args.out, (".json",))
    if figure_path is not None:
        files.check_writable(figure_path, files.FIGURE_SUFFIXES)
    if os.path.realpath(args.out) in map(os.path.realpath, sources):
        raise ValueError(f"{args.out}: --out would replace the measurement")

    if args.table is None:
        captures, fit = _fit_captures(args)
        model, summary = fit.model, _fit_summary(captures, fit)
    else:
        captures = fit = None
        model = _model_of_sweep(args)
        summary = {"gain_db": model.gain_db, "points": len(model.table.input_db)}
    _warn_of_unused(args)
    with files.atomic_path(args.out) as partial:
        partial.write_text(model.to_json())
    if figure_path is not None:
        from ..plots.amplifier import amplifier_figure
        files.write_figure(figure_path, amplifier_figure(model, captures, fit))

    if args.json:
        print(files.to_json({"format_version": 1, **summary, "file": str(args.out)}))
        return
    if fit is None:
        print(f"A table of {summary['points']} points. Gain: {model.gain_db:.2f} dB.")
    else:
        _print_fit(summary)
    print(f"Wrote {args.out}" + (f" and {figure_path}" if figure_path else ""))


def _warn_of_unused(args: argparse.Namespace) -> None:
    if args.no_figure:
        _unused.warn_of_flags(args, ["figure"], "--no-figure draws nothing")
    if args.table is None:
        _unused.warn_of_flags(args, ("table_variable", "table_layout"),
                              "there is no --table")
    else:
        of_captures = [f"{side}_{key}" for side in _SIDES for key in _CAPTURE_KEYS]
        _unused.warn_of_flags(args, ("order", "taps", "samp_rate", *of_captures),
                              "a --table is taken as it is")


def _model_of_sweep(args: argparse.Namespace) -> drip.measured_amplifier:
    input_db, output_db, phase_deg = files.read_power_sweep(
        args.table, variable=args.table_variable, layout=args.table_layout)
    return drip.measured_amplifier(
        output_db[0] - input_db[0],
        drip.amplifier_table(input_db, output_db, phase_deg - phase_deg[0]))


def _fit_captures(args: argparse.Namespace) -> tuple[Any, Any]:
    sent, heard = (
        files.read_capture(getattr(args, side), max_samples=drip.max_capture_len, **{
            key: getattr(args, f"{side}_{key}") for key in _CAPTURE_KEYS})
        for side in _SIDES)
    samp_rate = _common_rate(args.samp_rate, sent.samp_rate, heard.samp_rate)
    captures = drip.align_captures(sent.samples, heard.samples)
    fit = drip.fit_amplifier(captures, args.order, args.taps, samp_rate)
    if fit.polynomial_error_db > _POOR_FIT_DB:
        _log.warning("a poor fit: look for noise, a frequency offset or lost samples")
    table = fit.model.table
    if table.output_db[-1] - table.input_db[-1] > fit.model.gain_db + 0.2:
        _log.warning("the gain rises at the peaks; are INPUT and OUTPUT swapped?")
    return captures, fit


def _common_rate(*rates: Optional[float]) -> float:
    known = [rate for rate in rates if rate is not None]
    if known and max(known) - min(known) > 1e-6 * max(known):
        raise ValueError(f"the sample rates differ: {min(known):g} and {max(known):g}")
    return known[0] if known else 0.0


def _fit_summary(captures: Any, fit: Any) -> dict[str, Any]:
    polynomial = fit.model.polynomial
    taps, order = polynomial.coefficients.shape
    mean_output = np.mean(np.abs(captures.output) ** 2, dtype=float)
    return {
        "delay_samples": captures.delay_samples, "phase_deg": captures.phase_deg,
        "gain_db": fit.model.gain_db, "samples_fitted": fit.n_fitted,
        "samples_tested": len(captures.input) - fit.n_fitted, "order": order,
        "taps": taps, "samp_rate": polynomial.samp_rate or None,
        "bandwidth_share": captures.bandwidth_share,
        "level_db": 10 * np.log10(polynomial.max_output ** 2 / mean_output),
        "error_db": {"linear": fit.linear_error_db, "table": fit.table_error_db,
                     "memory_polynomial": fit.polynomial_error_db}}


def _print_fit(summary: dict[str, Any]) -> None:
    print("Output against input: {delay_samples:.2f} samples late, turned by "
          "{phase_deg:+.1f} deg, gain {gain_db:.2f} dB.\nFitted on {samples_fitted} "
          "samples, tested on the next {samples_tested}.\n".format(**summary))
    _report.print_table([("Model", "Normalised error"), *(
        (name, f"{error_db:.1f} dB") for name, error_db in summary["error_db"].items())])
    print(f"\nA level_db of {summary['level_db']:.1f} drives the polynomial as hard as "
          f"the capture did.\nIts {summary['taps']} taps are samples of the capture, "
          f"whose signal fills {summary['bandwidth_share']:.0%} of the sample rate:\nrun "
          f"it at {1 / summary['bandwidth_share']:.1f} samples per symbol or more, and "
          "otherwise use the table.")
