# SPDX-License-Identifier: GPL-3.0-or-later
"""Design a scenario's waveform and save it.

The output is (blocks, antennas, block length), and each block has unit norm. A stack of
channels is run through in turn: first all blocks of the first channel, and so on. With a
pulse, each channel's blocks are a burst, designed with silence around it. Wideband blocks
get their prefix in .csv and SigMF, which hold a stream, but not in .npy and .mat.
"""

import argparse
import collections
import os
import threading
from concurrent import futures
from typing import Optional

import numpy as np

from .. import drip_python as drip
from .. import files, spectra
from ..scenarios import inputs, scenario_path
from . import _options, _report, _unused, _unused_wideband
from ._shaped_peak import shaped_peak_db

_USUAL_BLOCKS = 100
_SAMPLES_PER_CALL = 1 << 12
_WIDEBAND_BLOCKS_PER_THREAD = 16  # enough to fill the widest SIMD lanes
_STREAM_SUFFIXES = (".csv", ".sigmf-meta")
_BARE_SUFFIXES = (".npy", ".csv")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario_arguments(parser)
    _options.add_file_arguments(parser, "symbols", "what to send over each channel")
    parser.add_argument("--blocks", metavar="N", type=_options.count(1, 10**7),
                        help="blocks of random symbols per channel (default: "
                        f"{_USUAL_BLOCKS} in all, and at least 1 per channel)")
    parser.add_argument("--out", metavar="FILE",
                        help="the waveform: " + ", ".join(files.ARRAY_SUFFIXES))
    parser.add_argument("--out-symbols", metavar="FILE", help="the symbols it carries")
    parser.add_argument("--out-channel", metavar="FILE", help="the channels (.npy, .mat)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    scenario = _options.scenario_from(args)
    _check_outputs(args, scenario)
    scenario, channels, skipped = inputs.fitted_channels(scenario)
    symbols = _symbols(args, scenario, len(channels))
    results = _design(scenario, channels, symbols)
    _unused.warn_of_keys(
        args, _unused_wideband.before(_unused.in_design(scenario, args), scenario))
    if args.symbols is None:
        _unused.warn_of_flags(args, ("symbols_variable", "symbols_layout"),
                              "there is no --symbols")

    statuses = collections.Counter(map(str, results["status"]))
    summary = {
        "format_version": 1, "blocks": len(results["x"]), "channels": len(channels),
        "channels_skipped": skipped, "feasible_blocks": int(results["feasible"].sum()),
        "statuses": statuses, **_report.band_summary(scenario),
        **_report.limit_summary(
            scenario, results["papr_db"].max(), results["antenna_papr_db"].max(),
            results["similarity"].max(), results["sinr_db"].min(axis=0)),
        "evm_db": 10 * np.log10(np.mean(10 ** (results["evm_db"] / 10)) + 1e-30),
    }
    if scenario["waveform.pulse"]:
        summary["shaped_papr_db"] = results["shaped_papr_db"].max()
        if len(channels) > 1:
            streams = results["x"].swapaxes(0, 1).reshape(scenario["array.n_tx"], -1)
            summary["joined_shaped_papr_db"] = shaped_peak_db(
                streams, scenario["radio.rolloff"])
    if scenario.is_wideband:
        summary["interpolated_papr_db"] = spectra.interpolated_peak_db(results["x"])
    written = _write_waveform(args.out, scenario, results) if args.out else None
    if args.out_symbols:
        files.write_array(args.out_symbols, np.concatenate(symbols), variable="S",
                          metadata=_report.band_summary(scenario))
    if args.out_channel:
        files.write_array(args.out_channel, channels, variable="H",
                          metadata=_report.band_summary(scenario))

    if args.json:
        print(files.to_json(summary))
        return
    _report.print_setting(scenario, summary)
    _report.print_table(_report.limit_rows(summary))
    if "joined_shaped_papr_db" in summary:
        print("\nEach channel's blocks are a burst. Sent with no silence between the "
              f"bursts,\nthey peak at {summary['joined_shaped_papr_db']:.2f} dB after "
              "the pulse.")
    print(f"\nMean EVM without noise: {summary['evm_db']:.2f} dB. Status: "
          + ", ".join(f"{count} {status}" for status, count in statuses.items()) + ".")
    print(f"Wrote {written}" if written else "Give --out FILE to save the waveform.")


def _write_waveform(path: str, scenario: drip.scenario,
                    results: dict[str, np.ndarray]) -> str:
    """Returns the names of the files."""
    x, samp_rate = results["x"], inputs.block_rate_hz(scenario)
    metadata = {"block_len": scenario["waveform.block_len"], "gain": results["gain"],
                "feasible": results["feasible"], "scenario": scenario.to_yaml(),
                **_report.band_summary(scenario)}
    if scenario.is_wideband:
        metadata["has_prefix"] = path.lower().endswith(_STREAM_SUFFIXES)
        if metadata["has_prefix"]:
            x = drip.add_prefix(x, **scenario.prefix_keywords())
    files.write_array(path, x, freq_hz=scenario["radio.freq_hz"], samp_rate=samp_rate,
                      metadata=metadata)
    if beside := _description_path(path, scenario):
        files.write_json(beside, {"format_version": 1, **metadata})
    return f"{path} and {beside}" if beside else path


def _description_path(path: Optional[str], scenario: drip.scenario) -> Optional[str]:
    """Wideband blocks mean little without their subcarriers, so a format with no room
    for those gets a file beside it."""
    if path and scenario.is_wideband and path.lower().endswith(_BARE_SUFFIXES):
        return path + ".json"
    return None


def _check_outputs(args: argparse.Namespace, scenario: drip.scenario) -> None:
    taken = {os.path.realpath(path) for path in (
        scenario_path(args.scenario), scenario["users.channel"],
        scenario["waveform.reference"], args.symbols) if path}
    for path, suffixes in ((args.out, files.ARRAY_SUFFIXES),
                           (_description_path(args.out, scenario), (".json",)),
                           (args.out_symbols, files.ARRAY_SUFFIXES),
                           (args.out_channel, (".npy", ".mat"))):
        if path is not None:
            files.check_writable(path, suffixes)
            if os.path.realpath(path) in taken:
                raise ValueError(f"{path}: is also an input or another output")
            taken.add(os.path.realpath(path))


def _symbols(args: argparse.Namespace, scenario: drip.scenario,
             n_channels: int) -> np.ndarray:
    """(n_channels, n_blocks, n_users, symbols_per_block)"""
    shape = (scenario["users.count"], scenario.symbols_per_block)
    if args.symbols is None:
        n_blocks = args.blocks or max(1, _USUAL_BLOCKS // n_channels)
        symbols = inputs.random_symbols(scenario, n_channels * n_blocks)
        return symbols.reshape(n_channels, n_blocks, *shape)
    if args.blocks:
        raise ValueError("give --symbols or --blocks, not both")
    symbols = files.read_symbols(args.symbols, *shape, variable=args.symbols_variable,
                                 layout=args.symbols_layout)
    inputs.check_size(scenario, n_channels * len(symbols))
    return np.broadcast_to(symbols, (n_channels, *symbols.shape))


def _design(scenario: drip.scenario, channels: np.ndarray,
            symbols: np.ndarray) -> dict[str, np.ndarray]:
    """The designer's results, with one entry per block."""
    designer = drip.designer(options=inputs.designer_options(scenario))
    designer.set_scene(scenario.scene())
    # Ctrl-C is seen between calls, so keep them short.
    is_fast = drip.design_methods()[scenario["waveform.method"]].is_vectorised
    step = max(1, _SAMPLES_PER_CALL // symbols.shape[-1]) if is_fast else 1
    names = ["x", "feasible", "status", "evm_db", "papr_db", "antenna_papr_db",
             "similarity", "sinr_db"]
    if scenario.is_wideband:
        step = max(step, _WIDEBAND_BLOCKS_PER_THREAD * scenario["waveform.threads"])
    if scenario["waveform.pulse"]:
        # A call assumes silence around its blocks, so a cut would break the limit.
        step = symbols.shape[1]
        names.append("shaped_papr_db")
    fields = collections.defaultdict(list)
    for channel, blocks in zip(channels, symbols):
        designer.set_channel(channel)
        for first in range(0, len(blocks), step):
            result = _interruptible(designer, blocks[first:first + step])
            fields["gain"].append(np.full(len(result.x), result.gain))
            for name in names:
                fields[name].append(getattr(result, name))
    return {name: np.concatenate(parts) for name, parts in fields.items()}


def _interruptible(designer: drip.designer, blocks: np.ndarray) -> drip.design_result:
    """Makes a long call in the background, so that Ctrl-C is heard."""
    if len(blocks) * blocks.shape[-1] <= _SAMPLES_PER_CALL:
        return designer.design(blocks)
    result: futures.Future = futures.Future()

    def work() -> None:
        try:
            result.set_result(designer.design(blocks))
        except Exception as error:
            result.set_exception(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.05)
    return result.result()
