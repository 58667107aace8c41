# SPDX-License-Identifier: GPL-3.0-or-later
"""The project's benchmarks. Each section is a module whose run(quick) returns a Table."""

from dataclasses import dataclass, field
from typing import Union

Cell = Union[str, int, float]


@dataclass
class Table:
    title: str
    columns: list[str]
    rows: list[list[Cell]] = field(default_factory=list)
    note: str = ""

    def markdown(self) -> str:
        cells = [self.columns] + [[_format(cell) for cell in row] for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*cells)]
        cells.insert(1, ["-" * width for width in widths])
        lines = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells]
        return "\n\n".join(
            filter(None, [f"## {self.title}", "\n".join(lines), self.note])
        )


def _format(cell: Cell) -> str:
    if not isinstance(cell, float):
        return str(cell)
    return f"{float(f'{cell:.3g}'):,.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
