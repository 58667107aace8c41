# SPDX-License-Identifier: GPL-3.0-or-later
"""Scenarios by name or path. The .yml files beside this one are the named ones."""

import json
import os
from pathlib import Path
from typing import Any, Mapping, Optional, Union

import numpy as np

from ..drip_python import parse_scenario, read_scenario, scenario

Overrides = Optional[Mapping[str, Any]]


def scenario_names() -> list[str]:
    return sorted(path.stem for path in Path(__file__).parent.glob("*.yml"))


def scenario_path(name_or_path: Union[str, os.PathLike]) -> Path:
    """The file behind a name. A file of that name in the current folder wins."""
    path = Path(name_or_path).expanduser()
    if path.is_file() or path.suffix or str(path) != path.name:
        return path
    if path.name not in scenario_names():
        raise ValueError(f"no scenario '{path}'; give a file's path, or one of "
                         + ", ".join(scenario_names()))
    return Path(__file__).with_name(f"{path.name}.yml")


def load_scenario(source: Union[str, os.PathLike, scenario],
                  overrides: Overrides = None) -> scenario:
    """Reads a named scenario or a file, or copies a scenario, and applies overrides.

    An override maps a dotted key to a value. A string is read as YAML.
    """
    pairs = [(key, _as_yaml(value)) for key, value in (overrides or {}).items()]
    if isinstance(source, scenario):
        return parse_scenario(source.to_yaml(), pairs)
    return read_scenario(os.fsencode(scenario_path(source)), pairs)


def _as_yaml(value: Any) -> str:
    def plain(item: Any) -> Any:
        return item.tolist() if isinstance(item, (np.ndarray, np.generic)) else str(item)

    if isinstance(value, str):
        return value
    return json.dumps(value, default=plain, ensure_ascii=False)
