# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of one complex signal: arrays, tables, raw samples and SigMF."""

import contextlib
import json
import logging
import re
import tarfile
import tempfile
from pathlib import Path
from typing import Any, Iterator, NamedTuple, Optional

import numpy as np

from . import parts, text
from .arrays import blame, checked_size, container_reader, read_as_stored
from .atomic import PathLike
from .containers import MAX_ENTRIES, Wanted, join_parts
from .headers import polar_columns
from .layout import advice, layout_words

_log = logging.getLogger(__name__)

_DATATYPE = re.compile(r"c(f32|f64|[iu]32|[iu]16|[iu]8)(_le|_be)?")
_RAW_SUFFIXES = {".cf32": "cf32", ".fc32": "cf32", ".cfile": "cf32", ".cf64": "cf64",
                 ".fc64": "cf64", ".ci16": "ci16", ".cs16": "ci16", ".sc16": "ci16"}
_MAX_METADATA_BYTES = 64 << 20


class Capture(NamedTuple):
    samples: np.ndarray  # complex64, with one axis
    samp_rate: Optional[float] = None  # only SigMF tells it


def read_capture(path: PathLike, *, variable: str = "", layout: str = "",
                 datatype: str = "", channel: Optional[int] = None,
                 max_samples: int = MAX_ENTRIES) -> Capture:
    """`datatype`, in SigMF's words, says that the file is raw samples of that type.

    `channel` picks one of several, from 0. A longer capture is cut, with a warning.
    """
    name = Path(path).expanduser()
    samp_rate = None
    with blame(path), contextlib.ExitStack() as unpacked:
        if name.suffix.lower() == ".sigmf":
            name = unpacked.enter_context(_unpacked(name))
        metadata = _sigmf_metadata_path(name)
        if metadata is not None:
            _warn_of_unused(path, variable=variable, layout=layout, datatype=datatype)
            columns, samp_rate = _read_sigmf(metadata, max_samples + 1)
        elif datatype or _is_raw(name):
            _warn_of_unused(path, variable=variable, layout=layout)
            columns = _read_raw(name, datatype, max_samples + 1)
        else:
            columns = _read_table(name, variable, layout_words(layout))
        samples = _pick(columns, channel)
        if len(samples) > max_samples:
            _log.warning("%s: using the first %d samples", path, max_samples)
        with np.errstate(all="ignore"):
            samples = samples[:max_samples].astype(np.complex64)
        for index in np.flatnonzero(~np.isfinite(samples))[:1]:
            raise ValueError(f"sample {index} (from 0) is NaN or infinite")
    return Capture(samples, samp_rate)


def _warn_of_unused(path: PathLike, **settings: str) -> None:
    for name, value in settings.items():
        if value:
            _log.warning("the %s %s has no effect: %s holds samples alone", name, value,
                         path)


@contextlib.contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    """The one recording of a SigMF archive, in a folder that lasts for a while."""
    checked_size(path)
    with tempfile.TemporaryDirectory(prefix="gr-drip-") as folder:
        try:
            with tarfile.open(path, "r:") as archive:
                files = {item.name: item for item in archive if item.isfile()
                         and not Path(item.name).name.startswith("._")}
                stems = [name.removesuffix("-meta") for name in files
                         if name.endswith(".sigmf-meta")]
                if len(stems) != 1 or stems[0] + "-data" not in files:
                    raise ValueError("must hold exactly one whole recording; unpack it "
                                     "with tar, and name one")
                for ending in ("-meta", "-data"):
                    member = files[stems[0] + ending]
                    if member.issparse():
                        raise ValueError("is stored sparse; unpack it with tar")
                    archive.makefile(member, f"{folder}/take.sigmf{ending}")
        except tarfile.TarError as error:
            raise ValueError(f"is not a whole, uncompressed tar file: {error}") from None
        yield Path(folder, "take.sigmf-meta")


def _is_raw(path: Path) -> bool:
    checked_size(path)
    with open(path, "rb") as file:
        start = file.read(1024)
    return container_reader(path, start) is None and (
        path.suffix.lower() in _RAW_SUFFIXES or not text.is_text(start))


def _read_raw(path: Path, datatype: str, max_samples: int) -> np.ndarray:
    known = datatype or _RAW_SUFFIXES.get(path.suffix.lower())
    remedy = "set the datatype, such as cf32, cf64, or ci16 for UHD's sc16"
    try:
        columns = _read_samples(path, known or "cf32", 1, max_samples)
    except ValueError as error:
        raise ValueError(f"{error}; {remedy}") from error
    # Integers or doubles read as floats give NaN and exponents of every size.
    if not known and not 1e-12 < np.abs(columns).max(initial=0) < 1e12:
        raise ValueError("is not .npy, .mat, text or a signal in raw complex float; if "
                         f"it is raw, {remedy}")
    return columns


def _read_samples(path: Path, datatype: Any, n_channels: int,
                  max_samples: int) -> np.ndarray:
    match = _DATATYPE.fullmatch(str(datatype).lower())
    if match is None:
        raise ValueError(f"{str(datatype)[:40]!r} is not a complex datatype")
    kind, bits = match[1][0], int(match[1][1:])
    part = np.dtype(f"{'>' if match[2] == '_be' else '<'}{kind}{bits // 8}")
    n_samples, left_over = divmod(checked_size(path), 2 * part.itemsize * n_channels)
    if left_over:
        raise ValueError(f"does not hold a whole number of {match[0]} samples")
    count = 2 * n_channels * min(n_samples, max_samples)
    if count > 4 * MAX_ENTRIES:
        raise ValueError("has too many channels; save the one that is wanted")
    with np.errstate(all="ignore"):
        values = np.fromfile(path, part, count).astype(float)
    if kind != "f":
        values = values / 2 ** (bits - 1) - (kind == "u")
    return values.view(complex).reshape(-1, n_channels)


def _sigmf_metadata_path(path: Path) -> Optional[Path]:
    """From the name of either file of the pair, or from their common stem."""
    suffix = path.suffix.lower()
    if suffix in (".sigmf-meta", ".sigmf-data"):
        return path if suffix == ".sigmf-meta" else _sibling(path, ".sigmf-meta")
    beside = Path(f"{path}.sigmf-meta")
    return beside if not path.exists() and beside.exists() else None


def _sibling(path: Path, suffix: str) -> Path:
    """The other file of a pair, whose ending may be in either case."""
    names = [path.with_suffix(suffix), path.with_suffix(suffix.upper())]
    return next(filter(Path.exists, names), names[0])


def _read_sigmf(path: Path, max_samples: int) -> tuple[np.ndarray, Optional[float]]:
    if checked_size(path) > _MAX_METADATA_BYTES:
        raise ValueError(f"the metadata is larger than {_MAX_METADATA_BYTES >> 20} MiB")
    try:
        metadata = json.loads(path.read_bytes())
        header = metadata["global"]
        datatype = header["core:datatype"]
        n_channels = header.get("core:num_channels", 1)
        samp_rate = header.get("core:sample_rate")
        is_foreign = any([
            header.get("core:dataset"), header.get("core:trailing_bytes"),
            *(each.get("core:header_bytes") for each in metadata.get("captures", []))])
    except (ValueError, RecursionError) as error:
        raise ValueError(f"the metadata is not JSON: {error}") from error
    except (KeyError, TypeError, AttributeError) as error:
        raise ValueError("the metadata is not SigMF, with global, core:datatype and a "
                         "list of captures") from error
    if is_foreign:
        raise ValueError("describes a non-conforming dataset, which is not read")
    if isinstance(n_channels, bool) or n_channels not in range(1, 1025):
        raise ValueError("core:num_channels must be a whole number from 1 to 1024")
    if samp_rate is not None and not (isinstance(samp_rate, (int, float))
                                      and 0 < samp_rate <= 1e12):
        raise ValueError("core:sample_rate must be a number above 0, up to 1e12")
    data = _sibling(path, ".sigmf-data")
    columns = _read_samples(data, datatype, int(n_channels), max_samples)
    described = header.get("drip:described_samples")
    if isinstance(described, int) and len(columns) < min(described, max_samples):
        _log.warning("%s is cut short: %d of its %d samples per channel are missing",
                     data, described - len(columns), described)
    return columns, samp_rate


def _read_table(path: Path, variable: str, words: frozenset[str]) -> np.ndarray:
    table = read_as_stored(path, Wanted(variable), words)
    for names in table.headers:
        for column in polar_columns(names)[1]:
            raise ValueError(f"its column {names[column][:40]!r} is a phase; a capture "
                             "needs I and Q, not magnitude and phase")
    return _as_columns(parts.joined(table.values, words), words)


def _as_columns(array: np.ndarray, words: frozenset[str]) -> np.ndarray:
    """A complex column per channel. Time is the longer axis."""
    table = np.atleast_2d(array.squeeze())
    if table.ndim > 2:
        raise ValueError(f"has shape {array.shape}, but a capture has one or two axes")
    table = table.T if table.shape[0] < table.shape[1] else table
    if np.iscomplexobj(table):
        return table
    if table.shape[1] == 2 and "real" not in words:
        if len(table) > 16 and np.all(np.diff(table[:, 0]) > 0):
            raise ValueError("its first column is a time or an index, which leaves no "
                             "imaginary part; a capture needs I and Q")
        return join_parts(table[:, :1], table[:, 1:])
    raise ValueError(f"holds only real numbers, in shape {array.shape}; name the columns "
                     "I and Q, or " + advice("pairs", "halves"))


def _pick(columns: np.ndarray, channel: Optional[int]) -> np.ndarray:
    n_channels = columns.shape[1]
    if (channel is None and n_channels > 1) or not 0 <= (channel or 0) < n_channels:
        raise ValueError(f"holds {n_channels} channel{'s' * (n_channels > 1)}; set the "
                         f"channel to one from 0 to {n_channels - 1}")
    return columns[:, channel or 0]
