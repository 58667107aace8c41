# SPDX-License-Identifier: GPL-3.0-or-later
"""Atomic writers for arrays, tables and figures."""

import csv
import json
import math
import time
from pathlib import Path
from typing import Any, Iterable, Mapping, Optional, Sequence

import numpy as np

from .atomic import PathLike, atomic_path, check_writable

FORMAT_VERSION = 1
ARRAY_SUFFIXES = (".npy", ".mat", ".csv", ".sigmf-meta")
FIGURE_SUFFIXES = (".png", ".pdf", ".svg")


def write_array(path: PathLike, array: np.ndarray, *, variable: str = "x",
                metadata: Optional[Mapping[str, Any]] = None,
                samp_rate: Optional[float] = None,
                freq_hz: Optional[float] = None) -> None:
    """Writes an array in the format that the name's ending gives.

    For .csv and SigMF the last two axes are channels and time, and axes before them
    count consecutive blocks. Only .mat and SigMF keep `metadata`.
    """
    check_writable(path, ARRAY_SUFFIXES)
    array = np.asarray(array)
    suffix = Path(path).suffix.lower()
    if suffix == ".sigmf-meta":
        _write_sigmf(Path(path), array, metadata or {}, samp_rate, freq_hz)
    elif suffix == ".csv":
        samples = _samples(array).astype(np.result_type(array, np.complex64))
        header = [f"{variable}{channel}_{part}" for channel in range(samples.shape[1])
                  for part in ("re", "im")]
        write_csv(path, header, samples.view(samples.real.dtype))
    else:
        with atomic_path(path) as partial, open(partial, "wb") as file:
            if suffix == ".npy":
                np.save(file, array, allow_pickle=False)
            else:
                from scipy.io import savemat
                savemat(file, {**(metadata or {}), "format_version": FORMAT_VERSION,
                               variable: array})


def write_csv(path: PathLike, header: Sequence[str],
              rows: Iterable[Iterable[Any]]) -> None:
    """A text that a spreadsheet would run as a formula gets a leading apostrophe."""
    def cell(value: Any) -> Any:
        is_formula = isinstance(value, str) and value.startswith(tuple("=+-@\t\r"))
        return "'" + value if is_formula else value

    with atomic_path(path) as partial:
        with open(partial, "w", newline="", encoding="utf-8", errors="replace") as file:
            table = csv.writer(file)
            table.writerow(map(cell, header))
            table.writerows(map(cell, row) for row in rows)


def to_json(value: Any) -> str:
    """Strict JSON, also from NumPy's types: NaN and infinity become null."""
    def plain(item: Any) -> Any:
        if isinstance(item, (np.ndarray, np.generic)):
            item = item.tolist()
        if isinstance(item, Mapping):
            return {key: plain(entry) for key, entry in item.items()}
        if isinstance(item, (list, tuple)):
            return [plain(entry) for entry in item]
        return None if isinstance(item, float) and not math.isfinite(item) else item

    return json.dumps(plain(value), indent=2)


def write_json(path: PathLike, value: Any) -> None:
    with atomic_path(path) as partial:
        partial.write_text(to_json(value) + "\n")


def write_figure(path: PathLike, figure: Any) -> None:
    """Saves a Matplotlib figure as .png, .pdf or .svg."""
    check_writable(path, FIGURE_SUFFIXES)
    with atomic_path(path) as partial:
        figure.savefig(partial, format=Path(path).suffix[1:].lower())


def _samples(array: np.ndarray) -> np.ndarray:
    """One row per instant and one column per channel."""
    by_time = np.atleast_2d(array).swapaxes(-1, -2)
    return np.ascontiguousarray(by_time.reshape(-1, by_time.shape[-1]))


def _write_sigmf(path: Path, array: np.ndarray, metadata: Mapping[str, Any],
                 samp_rate: Optional[float], freq_hz: Optional[float]) -> None:
    samples = _samples(array).astype("<c8")
    header = {
        "core:version": "1.0.0",
        "core:datatype": "cf32_le",
        "core:num_channels": samples.shape[1],
        "core:recorder": "gr-drip",
        "core:extensions": [
            {"name": "drip", "version": f"{FORMAT_VERSION}.0.0", "optional": True}],
        **{f"drip:{key}": value for key, value in metadata.items()},
    }
    capture: dict[str, Any] = {
        "core:sample_start": 0,
        "core:datetime": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())}
    if samp_rate is not None:
        header["core:sample_rate"] = samp_rate
    if freq_hz is not None:
        capture["core:frequency"] = freq_hz
    # Both files are complete before either takes its name.
    with atomic_path(path) as meta, atomic_path(path.with_suffix(".sigmf-data")) as data:
        meta.write_text(
            to_json({"global": header, "captures": [capture], "annotations": []}) + "\n")
        samples.tofile(data)
