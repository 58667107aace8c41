# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's results figures.

Each public module here is one figure, and its docstring's first line describes it. It
defines compute(run), which returns the rows of the CSV file as dicts with equal keys, and
draw(rows), which returns the Matplotlib figure of those rows and nothing else.
"""

import importlib
import pkgutil
from types import ModuleType


def figure_names() -> list[str]:
    return sorted(found.name for found in pkgutil.iter_modules(__path__)
                  if not found.name.startswith("_"))


def load_figure(name: str) -> ModuleType:
    if name not in figure_names():
        raise ValueError(f"no figure '{name}'; choose from " + ", ".join(figure_names()))
    return importlib.import_module(f"{__name__}.{name}")
