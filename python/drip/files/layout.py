# SPDX-License-Identifier: GPL-3.0-or-later
"""The words with which a user settles what a file leaves open."""

import re

LAYOUTS = {
    "transposed": "rows and columns are swapped",
    "stack_first": "the matrices are the last two axes",
    "stack_last": "the matrices are the first two axes",
    "stacked_rows": "the matrices stand one beneath the other",
    "first_rows": "only the first rows of each matrix are wanted",
    "row_major": "it is a list of entries, row by row",
    "column_major": "it is a list of entries, column by column",
    "centred": "subcarrier 0 is in the middle of its axis",
    "fft_order": "subcarrier 0 comes first, and the negative ones last",
    "listed": "there is a matrix for each of the scenario's subcarriers, in their order",
    "flat": "each matrix serves all subcarriers",
    "pairs": "each real part is followed by its imaginary part",
    "halves": "all real parts come first, then all imaginary parts",
    "row_pairs": "each row of real parts is followed by its row of imaginary parts",
    "row_halves": "the real parts stand above the imaginary parts",
    "planes": "a leading axis of 2 holds the real and the imaginary parts",
    "real": "the numbers have no imaginary part",
    "degrees": "the phases are in degrees",
    "radians": "the phases are in radians",
    "header": "the first row numbers the columns",
    "no_header": "the first row is data",
    "decimal_comma": "the comma is the decimal mark",
    "decimal_point": "the point is the decimal mark",
}
PARTS = ("pairs", "halves", "row_halves", "row_pairs", "planes")
NUMBERINGS = ("centred", "fft_order", "listed")
_EXCLUSIVE = (
    {*NUMBERINGS, "flat"},
    {"stack_first", "stack_last", "stacked_rows", "row_major", "column_major"},
    {*PARTS, "real", "degrees", "radians"},
    {"header", "no_header"},
    {"decimal_comma", "decimal_point"},
)


def layout_words(layout: str) -> frozenset[str]:
    spelled = layout.lower().replace("-", "_").replace("centered", "centred")
    words = frozenset(re.findall(r"[^\s,]+", spelled))
    for word in sorted(words - LAYOUTS.keys()):
        raise ValueError(f"no layout {word!r}; the layouts are {', '.join(LAYOUTS)}")
    for group in _EXCLUSIVE:
        if len(words & group) > 1:
            raise ValueError(
                f"the layouts {' and '.join(sorted(words & group))} exclude each other")
    return words


def advice(*words: str) -> str:
    return "set the layout to " + ", or to ".join(
        f"'{word}' if {LAYOUTS[word]}" for word in words)
