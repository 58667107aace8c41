# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays from NumPy's and MATLAB's binary files. Nothing is unpickled."""

import math
import zipfile
from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterator, NamedTuple

import numpy as np

MAX_ENTRIES = 1 << 26
_MAX_NESTING = 8
_NOT_NUMERIC = ("char", "cell", "object", "function", "opaque", "string", "unknown")


class Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    load: Callable[[], Any]


class Wanted(NamedTuple):
    """Which array of a file to take."""

    name: str = ""
    # Whether a scalar or a vector could be meant, although there is a matrix beside it.
    could_be: Callable[[Variable], bool] = lambda variable: False
    # The others are passed over.
    among: Callable[[Variable], bool] = lambda variable: True


class NoSuchArray(ValueError):
    """The file holds no array of the kind that is wanted."""


def read_npy(path: Path, wanted: Wanted) -> np.ndarray:
    with open(path, "rb") as file:
        shape = _npy_shape(file)
    return _load(Variable("", shape, partial(np.load, path, allow_pickle=False)))


def read_npz(path: Path, wanted: Wanted) -> np.ndarray:
    with zipfile.ZipFile(path) as archive:
        def load(member: str) -> np.ndarray:
            with archive.open(member) as file:
                return np.lib.format.read_array(file, allow_pickle=False)

        members = [name for name in archive.namelist() if name.endswith(".npy")]
        if not members:
            raise ValueError("is a spreadsheet or an archive; save the table as CSV")
        variables = []
        for member in members:
            with archive.open(member) as file:
                variables.append(
                    Variable(member[:-4], _npy_shape(file), partial(load, member)))
        return _load(_choose(variables, wanted))


def read_mat(path: Path, wanted: Wanted) -> np.ndarray:
    """MATLAB's formats up to -v7."""
    from scipy.io import loadmat, whosmat

    def load(name: str) -> Any:
        return loadmat(path, variable_names=[name], appendmat=False)[name]

    variables: list[Variable] = []
    for name, shape, kind in whosmat(path, appendmat=False):
        if kind == "struct" and math.prod(shape) == 1:
            variables += _struct_fields(name, load(name))
        elif kind not in _NOT_NUMERIC + ("struct",) and not name.startswith("__"):
            variables.append(Variable(name, shape, partial(load, name)))
    return _load(_choose(variables, wanted))


def read_hdf5(path: Path, wanted: Wanted) -> np.ndarray:
    """MATLAB's -v7.3, which stores the axes in reverse, or plain HDF5."""
    import h5py
    variables: list[Variable] = []

    def visit(name: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset) or name.startswith("#") or item.external:
            return
        kind = item.attrs.get("MATLAB_class", "")
        kind = kind.decode() if isinstance(kind, bytes) else kind
        if kind in _NOT_NUMERIC or "MATLAB_empty" in item.attrs or not item.shape:
            return
        if "MATLAB_sparse" in item.parent.attrs:
            raise ValueError("holds a sparse matrix; save full() of it")
        order = -1 if kind or file.userblock_size else 1
        variables.append(Variable(name.replace("/", "."), item.shape[::order],
                                  lambda: item[()].T if order < 0 else item[()]))

    with h5py.File(path, "r") as file:
        file.visititems(visit)
        return _load(_choose(variables, wanted))


def _npy_shape(file: Any) -> tuple[int, ...]:
    npy = np.lib.format
    is_old = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise ValueError("holds pickled objects, which are never loaded; save "
                         "numpy.asarray(values, dtype=complex)")
    return shape


def _struct_fields(name: str, value: Any, depth: int = 0) -> Iterator[Variable]:
    if not isinstance(value, np.ndarray) or depth > _MAX_NESTING:
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _struct_fields(f"{name}.{field}", value[field].item(), depth + 1)
    elif value.dtype.kind in "biufc":
        yield Variable(name, value.shape, lambda: value)


def _choose(variables: list[Variable], wanted: Wanted) -> Variable:
    """The named variable, or the only matrix among scalars and vectors."""
    def listing(found: list[Variable]) -> str:
        return ", ".join(f"{item.name} ({'x'.join(map(str, item.shape))})"
                         for item in found[:20]) or "none"

    def rank(item: Variable) -> int:
        return min(2, sum(length > 1 for length in item.shape))

    if wanted.name:
        for item in variables:
            if item.name == wanted.name:
                return item
        raise ValueError(
            f"has no variable {wanted.name!r}; its arrays: {listing(variables)}")
    variables = list(filter(wanted.among, variables))
    if not variables:
        raise NoSuchArray("holds no numeric array; cells and texts are not read")
    highest = max(map(rank, variables))
    candidates = [item for item in variables
                  if rank(item) == highest or wanted.could_be(item)]
    if len(candidates) > 1:
        raise ValueError(f"holds several arrays: {listing(candidates)}; set the variable "
                         "to the name of one")
    return candidates[0]


def _load(variable: Variable) -> np.ndarray:
    if math.prod(variable.shape) > MAX_ENTRIES:
        raise ValueError(f"has {math.prod(variable.shape):,} entries; the limit is "
                         f"{MAX_ENTRIES:,}")
    values = variable.load()
    values = values.toarray() if hasattr(values, "toarray") else np.asarray(values)
    fields = {name.lower(): name for name in values.dtype.names or ()}
    for real, imag in (("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q")):
        if fields.keys() == {real, imag}:
            return join_parts(values[fields[real]], values[fields[imag]])
    if values.dtype.kind in "US":
        return np.vectorize(complex, [complex])(values.astype(str))
    if values.dtype.kind not in "biufc":
        raise ValueError(f"holds values of type {values.dtype}, not numbers")
    return values.astype(complex if values.dtype.kind == "c" else float)


def join_parts(real: np.ndarray, imag: np.ndarray) -> np.ndarray:
    joined = real.astype(complex)
    joined.imag = imag
    return joined
