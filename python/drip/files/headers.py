# SPDX-License-Identifier: GPL-3.0-or-later
"""What the names of a table's columns say about its numbers."""

import logging
import re
from typing import Sequence

import numpy as np

from .containers import join_parts
from .layout import advice

_log = logging.getLogger(__name__)

_REAL = {"re", "real", "i"}
_IMAGINARY = {"im", "imag", "imaginary", "q"}
_MARKS_WITHIN_A_WORD = (("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q"))
_MAGNITUDE = re.compile(r"\b(mag|abs|amp|gain|modulus|db\b)")
_CARTESIAN = re.compile(r"\b(in|quad|quadrature) phase\b")
_PHASE = re.compile(r"\b(pha|ph\b|phi\b|ang|arg|deg|rad(ians?)?\b)")


def name_words(name: str) -> list[str]:
    """ReH1 gives re and h."""
    name = re.sub(r"(?<![a-z])dB", "_db_", name)
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]


def _numbers(name: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d{1,9}", name)]


def _check_order(names: Sequence[str], first: list[int], second: list[int],
                 parts: str) -> None:
    order = [_numbers(names[index]) for index in first]
    if order != [_numbers(names[index]) for index in second]:
        raise ValueError(f"its {parts} columns are not in the same order")
    if order != sorted(order):
        _log.warning("columns are read in the file's order, not by their numbers")


def _twin_columns(names: Sequence[str]) -> tuple[list[int], list[int]]:
    """Columns whose names differ by the mark of the part alone, as H1r and H1i do."""
    places = {name.lower(): index for index, name in enumerate(names)}
    for real, imag in _MARKS_WITHIN_A_WORD if len(places) == len(names) else ():
        twins = {index: places[twin] for name, index in places.items()
                 for mark in re.finditer(real, name)
                 if (twin := name[:mark.start()] + imag + name[mark.end():]) in places}
        if twins:
            return list(twins), list(twins.values())
    return [], []


def by_their_numbers(names: Sequence[str]) -> list[int]:
    """The columns in the order of the numbers in their names: re2 before re10."""
    return sorted(range(len(names)), key=lambda column: _numbers(names[column]))


def names_a_part(name: str) -> bool:
    """Whether a column is named as a real or imaginary part, or as a magnitude."""
    return bool(set(name_words(name)) & (_REAL | _IMAGINARY) or polar_columns([name])[0])


def join_named_parts(table: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """Joins columns named like I and Q, or h1_re and h1_im; others, like time, go."""
    words = [set(name_words(name)) for name in names]
    real = [index for index, found in enumerate(words) if found & _REAL]
    imag = [index for index, found in enumerate(words) if found & _IMAGINARY]
    if not real or len(real) != len(imag) or set(real) & set(imag):
        real, imag = _twin_columns(names)
    if not real:
        return table
    _check_order(names, real, imag, "real and imaginary")
    return join_parts(table[:, real], table[:, imag])


def polar_columns(names: Sequence[str]) -> tuple[list[int], list[int]]:
    """The columns that are named as magnitudes, and those named as phases."""
    texts = [" ".join(name_words(name)) for name in names]
    phases = [index for index, text in enumerate(texts)
              if _PHASE.search(text) and not _CARTESIAN.search(text)]
    return [index for index, text in enumerate(texts)
            if _MAGNITUDE.search(text) and index not in phases], phases


def join_polar(table: np.ndarray, names: Sequence[str],
               layout: frozenset[str]) -> np.ndarray:
    """Joins columns named as magnitude and phase. Without them, returns the table."""
    magnitudes, phases = polar_columns(names)
    if not phases or "real" in layout:
        return table
    if len(magnitudes) != len(phases):
        raise ValueError(f"its column {names[phases[0]][:40]!r} is a phase; name a "
                         f"magnitude for each, such as mag1, or {advice('real')}")
    _check_order(names, magnitudes, phases, "magnitude and phase")
    joined = np.empty((len(table), len(phases)), complex)
    for column, (magnitude, phase) in enumerate(zip(magnitudes, phases)):
        units = ({word[:3] for word in name_words(names[phase])} & {"deg", "rad"}
                 or {word[:3] for word in layout & {"degrees", "radians"}})
        if len(units) != 1:
            raise ValueError("holds magnitudes and phases, and does not name the phases' "
                             "unit; " + advice("degrees", "radians"))
        size = table[:, magnitude]
        if "db" in name_words(names[magnitude]):
            size = 10 ** (size / 20)
        elif np.any(size < 0):
            raise ValueError(f"its magnitude {names[magnitude][:40]!r} is negative; if "
                             "it is in dB, add _dB to its name")
        angle = np.radians(table[:, phase]) if "deg" in units else table[:, phase]
        joined[:, column] = size * np.exp(1j * angle)
    return joined


def numbers_columns_twice(names: Sequence[str]) -> bool:
    """As a1, b1, a2, b2 do, which suggests two parts of each entry."""
    numbers = [_numbers(name) for name in names]
    half = len(numbers) // 2
    is_doubled = numbers[0::2] == numbers[1::2] or numbers[:half] == numbers[half:]
    return is_doubled and half > 1 and len(set(map(str, numbers))) == half
