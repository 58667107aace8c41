# SPDX-License-Identifier: GPL-3.0-or-later
"""One array from a file of any kind. The contents tell the kind, not the name."""

import contextlib
import logging
import warnings
from pathlib import Path
from typing import Callable, Iterator, Optional

import numpy as np

from . import containers, parts, text
from .atomic import PathLike
from .containers import Wanted
from .layout import layout_words

MAX_FILE_BYTES = 2 << 30
_HDF5_MAGIC = b"\x89HDF"


def read_array(path: PathLike, *, variable: str = "", layout: str = "") -> np.ndarray:
    """The numbers in a .npy, .npz, .mat or text file, as float64 or complex128.

    Text gives two axes. `variable` picks among the arrays of a .mat or .npz file.
    """
    words = layout_words(layout)
    with blame(path):
        return parts.joined(read_as_stored(path, Wanted(variable), words).values, words)


def read_as_stored(path: PathLike, wanted: Wanted, words: frozenset[str]) -> text.Table:
    """The numbers with their headers, before a layout joins any parts."""
    table = _read(Path(path).expanduser(), wanted, words)
    if table.values.size == 0:
        raise ValueError("holds an empty array")
    return table


@contextlib.contextmanager
def blame(path: PathLike) -> Iterator[None]:
    """Puts the file's name before the message of a ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error


def checked_size(path: Path) -> int:
    size = path.stat().st_size
    if not path.is_file():
        raise ValueError("is a folder or a device, not a file")
    if size > MAX_FILE_BYTES:
        raise ValueError(f"is larger than {MAX_FILE_BYTES >> 30} GiB")
    return size


def container_reader(path: Path,
                     start: bytes) -> Optional[Callable[[Path, Wanted], np.ndarray]]:
    """The reader for the binary format, if any, that begins with `start`."""
    if start.startswith(b"\x93NUMPY"):
        return containers.read_npy
    if start.startswith(b"PK\3\4"):
        return containers.read_npz
    if _HDF5_MAGIC in (start[:4], start[512:516]):
        return containers.read_hdf5
    if b"\0" in start and (start[126:128] in (b"IM", b"MI")
                           or path.suffix.lower() == ".mat"):
        return containers.read_mat
    return None


def _read(path: Path, wanted: Wanted, words: frozenset[str]) -> text.Table:
    size = checked_size(path)
    with open(path, "rb") as file:
        reader = container_reader(path, file.read(1024))
    if reader is None and size > text.MAX_TEXT_BYTES:
        raise ValueError(f"is larger than {text.MAX_TEXT_BYTES >> 20} MiB, the limit "
                         "for text; save it as .npy or .mat")
    if wanted.name and reader in (None, containers.read_npy):
        logging.getLogger(__name__).warning(
            "the variable %s has no effect: %s holds one array", wanted.name, path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if reader is None:
                return text.read_table(path.read_bytes(), words)
            return text.Table(reader(path, wanted))
    except (ValueError, ImportError):
        raise
    except Exception as error:  # the libraries raise many types on a damaged file
        raise ValueError(f"is damaged or cut short ({error})") from error
