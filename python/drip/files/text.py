# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of numbers in text, as MATLAB, NumPy, pandas and spreadsheets write them.

Each pairing of separator and decimal mark is tried. One that reads every row wins; two
that read the file differently make it ambiguous.
"""

import codecs
import csv
import re
from typing import NamedTuple, Optional, Sequence

import numpy as np

from .headers import join_named_parts
from .layout import advice

MAX_TEXT_BYTES = 64 << 20
# Beside a layout's words: empty cells are NaN, and named parts are left to the caller.
WITH_GAPS = "with_gaps"
_DIALECTS = ((";", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", "."), ("|", ","),
             (",", "."), (",", ","), (" ", "."), (" ", ","))
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ",
                        "\ufeff": None, "\x1a": None})
_SPACED_SIGN = re.compile(r"(?<=[\dNf]) ([+-]) (?=(?:[\d.,eE+-]+|NaN|Inf)[ij])")
_STARTS_AS_NUMBER = re.compile(r"[(\s]*[+-]?[.,]?\d")
_CELL_ERROR = re.compile(r"\s*#(N/A|NV|[A-Z/0]+[!?]|#+(?=[,;\t]))")
_GAP = re.compile(r"|-+|n/?a|null|none|#(n/a|nv|[a-z/0]+[!?])", re.IGNORECASE)
_INDEX_NAMES = {"", "user", "users", "ue", "index", "row"}

Line = tuple[int, str]
Row = tuple[int, list[str]]


class Table(NamedTuple):
    values: np.ndarray
    headers: Sequence[Sequence[str]] = ()  # the rows of names above unjoined values
    is_text: bool = False
    lost_a_row: bool = False  # a row of numbers was taken for a header


class _Misfit(ValueError):
    """Why a dialect does not read the file, and how many numbers it did read."""

    def __init__(self, message: str, n_numbers: int) -> None:
        super().__init__(message)
        self.n_numbers = n_numbers


def read_table(data: bytes, words: frozenset[str]) -> Table:
    """Complex values if the cells or the header say so, and otherwise real ones."""
    lines = _lines(_decode(data))
    refused_mark = {"decimal_comma": ".", "decimal_point": ","}
    marks = {".", ","} - {refused_mark.get(word) for word in words}
    body = "".join(text for _, text in lines)
    tables: list[Table] = []
    misfits = [_Misfit("holds no numbers", 0)]
    for separator, mark in _DIALECTS:
        needless = mark == "," and (("," not in body and "." in marks)
                                    or (separator == "," and '"' not in body))
        if mark in marks and not needless and (separator == " " or separator in body):
            try:
                tables.append(_read_dialect(lines, separator, mark, words))
            except _Misfit as misfit:
                misfits.append(misfit)
    closest = max(misfits, key=lambda misfit: misfit.n_numbers)
    # A wrong dialect can pass most rows off as titles and read the rest.
    most_rows = max((len(table.values) for table in tables), default=0)
    tables = [table for table in tables if len(table.values) == most_rows]
    if not tables or closest.n_numbers > 4 * tables[0].values.size:
        raise closest
    if not all(np.array_equal(table.values, tables[0].values, equal_nan=True)
               for table in tables):
        raise ValueError("its commas may be decimal marks or separators; "
                         + advice("decimal_comma", "decimal_point"))
    return tables[0]


def is_text(start: bytes) -> bool:
    """Whether a file's first bytes are free of control codes, and mostly ASCII."""
    found = _characters(start)
    return not re.search(r"[\x00-\x08\x0e-\x19]", found) and (
        2 * sum(map(str.isascii, found)) >= len(found))


def _characters(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32", "replace")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")
    else:
        # Numbers are the same in every code page, so titles may come out wrong.
        text = data.decode("utf-8", "replace")
    return text


def _decode(data: bytes) -> str:
    text = _characters(data)
    if "\0" in text:
        raise ValueError("is not .npy, .npz, .mat or a table in text")
    if re.search(r"^# type: ", text[:1000], re.MULTILINE):
        raise ValueError("is in Octave's text format; save it with -v7")
    return text.translate(_SIGNS)


def _lines(text: str) -> list[Line]:
    lines: list[Line] = []
    for number, line in enumerate(text.splitlines(), 1):
        if re.fullmatch(r"\s*\d\.0e[+-]\d+ \*\s*", line) or "..." in line[1:-3].split():
            raise ValueError(f"line {number}: this is a scaled or shortened display of "
                             "a matrix; save the matrix itself")
        is_comment = line.lstrip().startswith(("#", "%")) and not _CELL_ERROR.match(line)
        # numpy.savetxt writes its header as a comment.
        if is_comment and (not lines or lines[-1][1].startswith("#")):
            lines.append((number, "#" + line.lstrip()[1:].lstrip()))
        elif not is_comment and line.strip(' \t,;|"'):
            lines.append((number, _SPACED_SIGN.sub(r"\1", line)))
    return lines


def _number(cell: str, mark: str) -> Optional[complex]:
    if cell.startswith("(") and not cell.endswith(("j)", "i)")):
        return None  # a spreadsheet's way of showing a negative number
    if mark == ",":
        if "." in cell:
            return None
        cell = cell.replace(",", ".")
    cell = cell.replace("+-", "-").replace("*", "")
    if cell.endswith(("i", "I")):
        cell = cell[:-1] + "j"
    try:
        return None if "_" in cell else complex(cell)
    except ValueError:
        return None


def _split(lines: list[Line], separator: str) -> list[Row]:
    rows = []
    for number, line in lines:
        if separator == " ":
            cells = line.replace("[", " ").replace("]", " ").split()
        elif '"' in line:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            cells = line.split(separator)
        cells = [cell.strip(" \t[]'\"") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((number, cells))
    return rows


def _with_gaps_filled(rows: list[Row], mark: str) -> list[Row]:
    """In the rows of numbers, NaN stands for each value that is missing."""
    def numbers_end(cells: list[str]) -> int:
        return next(end for end in range(len(cells), 0, -1)
                    if _number(cells[end - 1], mark) is not None)

    def is_data(line: int, cells: list[str]) -> bool:
        if line == rows[0][0] and not cells[0] and all(map(str.isdigit, cells[1:])):
            return False  # pandas' header
        first = next((cell for cell in cells if not _GAP.fullmatch(cell)), "")
        return _number(first, mark) is not None

    data = {line: cells for line, cells in rows if is_data(line, cells)}
    width = max(map(numbers_end, data.values()), default=0)
    for line, cells in data.items():
        padded = (cells + [""] * width)[:width]
        data[line] = ["nan" if _GAP.fullmatch(cell) else cell
                      for cell in padded] + cells[width:]
    return [(line, data.get(line, cells)) for line, cells in rows]


def _is_title(cells: list[str], width: int, mark: str) -> bool:
    """A row of numbers with a slip in it is no title: dropping it would lose data."""
    if cells[0].startswith("#"):
        return not _CELL_ERROR.match(cells[0])
    numeric = [_number(cell, mark) is not None for cell in cells
               if re.search(r"\d|nan|inf", cell, re.IGNORECASE)]
    if len(cells) == width:
        return not any(numeric) and not _STARTS_AS_NUMBER.match(cells[-1])
    if len(cells) == 1:
        return not any(numeric)
    return not _STARTS_AS_NUMBER.match(cells[0]) and 2 * sum(numeric) <= len(cells)


def _numbers_the_columns(cells: list[str], below: list[str], mark: str) -> bool:
    """Whether a row such as 0,1,2 or user,1,2,3 is plainly unlike the data below it."""
    has_corner = _number(cells[0], mark) is None
    names = cells[has_corner:]
    if not any(names == [str(first + n) for n in range(len(names))] for first in (0, 1)):
        return False
    if has_corner and cells[0].lower() in _INDEX_NAMES:
        return True
    return len(names) > 1 and not any(
        re.fullmatch(r"-?\d+", cell) for cell in below[has_corner:])


def _read_dialect(lines: list[Line], separator: str, mark: str,
                  words: frozenset[str]) -> Table:
    rows = _split(lines, separator)
    if WITH_GAPS in words:
        rows = _with_gaps_filled(rows, mark)
    width = len(rows[-1][1]) if rows else 0
    start = next((index for index, (_, cells) in enumerate(rows)
                  if not _is_title(cells, width, mark)), len(rows))
    is_numbered = start + 1 < len(rows) and "no_header" not in words and (
        "header" in words
        or _numbers_the_columns(rows[start][1], rows[start + 1][1], mark))
    start += is_numbered
    titles, rows = [cells for _, cells in rows[:start]], rows[start:]
    if not rows:
        raise _Misfit("holds no numbers", 0)

    width = len(rows[0][1])
    headers = [cells for cells in titles if len(cells) == width]
    has_index = bool(headers) and width > 1 and (
        headers[0][0].lower() in _INDEX_NAMES
        or (is_numbered and _number(headers[-1][0], mark) is None))
    first = int(has_index or (width > 1 and _is_text_column(rows, 0, mark)))
    if headers and width > 1 and _is_text_column(rows, width - 1, mark):
        width -= 1
        rows = [(number, cells[:width] + cells[width + 1:]) for number, cells in rows]
    table = _numbers(rows, first, width, mark)
    written_complex = any(cell.rstrip(")").endswith(tuple("ijIJ"))
                          for _, cells in rows for cell in cells[first:])
    names = [cells[first:width] for cells in headers]
    if WITH_GAPS in words:
        return Table(table if written_complex else table.real, names, True, is_numbered)
    if not written_complex:
        joined = (join_named_parts(table.real, row) for row in names)
        table = next(filter(np.iscomplexobj, joined), table.real)
    return Table(table, () if np.iscomplexobj(table) else names, True, is_numbered)


def _is_text_column(rows: list[Row], column: int, mark: str) -> bool:
    """Labels or remarks."""
    return all(re.match(r"[^\W\d]|$", cell) and _number(cell, mark) is None
               for _, cells in rows for cell in cells[column:column + 1])


def _numbers(rows: list[Row], first: int, width: int, mark: str) -> np.ndarray:
    values: list[Optional[complex]] = []
    for number, cells in rows:
        row = [_number(cell, mark) for cell in cells[first:]]
        values += row
        if None in row:
            column = row.index(None) + first
            problem = f", column {column + 1}: {cells[column][:40]!r} is not a number"
        elif len(cells) != width:
            problem = f": {len(cells)} columns, but line {rows[0][0]} has {width}"
        else:
            continue
        raise _Misfit(f"line {number}{problem}", len(values) - row.count(None))
    return np.array(values).reshape(len(rows), -1)
