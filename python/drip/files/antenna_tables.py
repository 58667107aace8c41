# SPDX-License-Identifier: GPL-3.0-or-later
"""An array's measured responses over azimuth."""

import logging
import re
from pathlib import Path
from typing import Optional, Sequence

import numpy as np

from ..drip_python import antenna_array
from . import headers, parts, text
from .arrays import blame, container_reader, read_as_stored
from .atomic import PathLike
from .containers import NoSuchArray, Variable, Wanted, read_npy
from .layout import advice, layout_words
from .stacks import shown

_log = logging.getLogger(__name__)

_ANGLE_WORDS = {"angle", "angles", "ang", "azimuth", "azimuths", "az", "azi", "azim",
                "theta", "thetas", "phi", "pan", "aoa", "doa", "bearing", "θ", "φ"}
_ANGLE_UNITS = {"angles_in_degrees": "deg", "angles_in_radians": "rad"}
_USABLE_LAYOUTS = {"transposed", "pairs", "halves", "real", "degrees", "radians",
                   "header", "no_header", "decimal_comma", "decimal_point"}


def read_antenna_array(path: PathLike, n_elements: Optional[int] = None, *,
                       variable: str = "", layout: str = "") -> antenna_array:
    """From a row per angle: the angle in degrees, then each element's response.

    A .mat or .npz file may hold the angles as a vector of their own. Rows with gaps are
    skipped, with a warning. Give `n_elements` if you know it: it reveals stray columns.
    """
    words, unit = _settled(layout)
    with blame(path):
        table = read_as_stored(path, Wanted(variable), words | {text.WITH_GAPS})
        if table.values.ndim not in (1, 2):
            raise ValueError(f"has shape {shown(table.values.shape)}; an array's table "
                             "is angles by elements, at one frequency and elevation")
        values = table.values.reshape(len(table.values), -1)
        values = values.T if "transposed" in words else values
        names = [] if "transposed" in words else _column_names(table.headers)
        if found := _angle_vector(Path(path).expanduser()):
            angle_name, angles = found
            values = _along(angles, values, words)
        else:
            column = next((k for k, name in enumerate(names) if _names_angle(name)), 0)
            angle_name = names.pop(column) if names else ""
            if headers.names_a_part(angle_name):
                raise ValueError("has no column of angles; name one angle_deg")
            angles, values = values[:, column], np.delete(values, column, axis=1)
        angles_deg = _in_degrees(angles, angle_name, unit)
        response = _complex_response(values, names, words)
        if n_elements not in (None, response.shape[1]):
            raise ValueError(f"holds {response.shape[1]} elements beside its angles, but "
                             f"the array has {n_elements}")
        array = antenna_array(angles_deg=angles_deg, response=response)
    if array.skipped_rows:
        _log.warning("%s: skipped %d of %d rows, which have gaps", path,
                     array.skipped_rows, len(angles))
    return array


def _settled(layout: str) -> tuple[frozenset[str], str]:
    """The layout's words, and the unit that it gives the angles."""
    given = set(re.findall(r"[^\s,]+", layout.lower().replace("-", "_")))
    for word in sorted(given - _USABLE_LAYOUTS - _ANGLE_UNITS.keys()):
        raise ValueError(f"no layout {word!r} for an array's table; its layouts are "
                         + ", ".join(sorted({*_USABLE_LAYOUTS, *_ANGLE_UNITS})))
    units = [unit for word, unit in _ANGLE_UNITS.items() if word in given]
    if len(units) > 1:
        raise ValueError(f"the layouts {' and '.join(_ANGLE_UNITS)} exclude each other")
    return layout_words(" ".join(given & _USABLE_LAYOUTS)), "".join(units)


def _column_names(rows: Sequence[Sequence[str]]) -> list[str]:
    """A header of several rows, such as names above units, as one name per column."""
    return [" ".join(cells) for cells in zip(*rows)]


def _names_angle(name: str) -> bool:
    """Not angle1, which is an element's phase."""
    return not re.search(r"\d", name) and bool(
        _ANGLE_WORDS & {*headers.name_words(name), *re.findall("[θφ]", name)})


def _angle_vector(path: Path) -> Optional[tuple[str, np.ndarray]]:
    """The name and values of a vector of angles, in a file that holds several arrays."""
    with open(path, "rb") as file:
        reader = container_reader(path, file.read(1024))
    if reader in (None, read_npy):
        return None
    names = []

    def is_angles(item: Variable) -> bool:
        is_vector = sum(length > 1 for length in item.shape) == 1
        if is_vector and _names_angle(item.name.rpartition(".")[2]):
            names.append(item.name)
        return names == [item.name]

    try:
        values = read_as_stored(path, Wanted(among=is_angles), frozenset()).values.ravel()
    except NoSuchArray:
        return None
    if len(names) > 1:
        raise ValueError(f"holds several vectors of angles: {', '.join(names)}; keep one")
    return names[0], values


def _along(angles: np.ndarray, values: np.ndarray, words: frozenset[str]) -> np.ndarray:
    """The values with a row per angle, and without a copy of the angles."""
    if len(values) != len(angles) and "transposed" not in words:
        values = values.T
    if len(values) != len(angles):
        raise ValueError(f"holds {len(angles)} angles, but a response of shape "
                         + shown(values.shape))
    return values[:, 1:] if np.array_equal(values[:, 0], angles) else values


def _in_degrees(angles: np.ndarray, name: str, unit: str) -> np.ndarray:
    known = angles[np.isfinite(angles)]
    if np.any(known.imag):
        raise ValueError("its angles are complex; put them in the first column or in a "
                         "vector named angles_deg, or " + advice("transposed"))
    words = {word[:3] for word in headers.name_words(name.replace("°", " deg"))}
    unit = unit or next(iter(words & {"deg", "rad"}), "")
    if not unit and len(known) > 1 and np.abs(known).max() < 2.01 * np.pi:
        raise ValueError("its angles are so small that they may be radians; set the "
                         "layout to 'angles_in_radians', or to 'angles_in_degrees'")
    # Rounded, so that a table which ends at pi / 3 holds 60 degrees.
    return np.degrees(angles.real).round(9) if unit == "rad" else angles.real


def _join_named(values: np.ndarray, names: Sequence[str],
                words: frozenset[str]) -> np.ndarray:
    order = headers.by_their_numbers(names)
    values, names = values[:, order], [names[column] for column in order]
    joined = headers.join_named_parts(values, names)
    if np.isrealobj(joined):
        return headers.join_polar(values, names, words)
    if sum(map(headers.names_a_part, names)) > 2 * joined.shape[1] \
            and not headers.polar_columns(names)[0]:
        raise ValueError("has a column of real or imaginary parts without its partner")
    return joined


def _complex_response(values: np.ndarray, names: Sequence[str],
                      words: frozenset[str]) -> np.ndarray:
    if values.shape[1] == 0:
        raise ValueError("holds angles alone; each needs the elements' responses")
    if np.any(values.imag[np.isfinite(values)]) or "real" in words:
        return values
    values = values.real
    if names:
        values = _join_named(values, names, words)
    values = parts.joined(values, words)
    if np.isrealobj(values):
        raise ValueError("its responses are real numbers, with no phase; put one "
                         "name above each column of numbers, as in re0,im0 or "
                         "mag0,phase0_deg, or "
                         + advice("pairs", "halves", "real"))
    return values
