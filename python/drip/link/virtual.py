# SPDX-License-Identifier: GPL-3.0-or-later
"""Device arguments for the virtual radio."""

import hashlib
import json
import logging
import os
import tempfile
from pathlib import Path
from typing import Any, Union

import numpy as np

from .. import drip_python as drip
from ..build_options import VIRTUAL_RADIO
from ..scenarios import load_scenario

TYPE = "drip_sim"
CABLED_PORT = "CAL"
_log = logging.getLogger(__name__)
_folders: list[tempfile.TemporaryDirectory] = []


def parse_args(args: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in args.split(",") if item.strip())
    return {key.strip(): value.strip() for key, _, value in pairs}


def is_virtual(args: str) -> bool:
    """Empty arguments mean the virtual radio: UHD would search the network."""
    found = parse_args(args)
    return found.get("type", "") == TYPE or not found


def virtual_args(world: Union[str, os.PathLike, drip.scenario], /, **args: Any) -> str:
    """UHD arguments for a virtual radio that plays `world`: a scenario, name or path.

    Keywords are further arguments, such as user=0; see docs/virtual-radio.md. Give a sink
    and a source the same text, and they share one device.
    """
    if not VIRTUAL_RADIO:
        raise ValueError("this build has no virtual radio; name a USRP in the device "
                         "arguments, or build with -DDRIP_WITH_VIRTUAL_RADIO=ON")
    args = {"type": TYPE, **args}
    if "scenario" not in args:
        args["scenario"] = _written(load_scenario(world))
    for key, value in args.items():
        if set(str(value)) & set(",="):
            raise ValueError(f"UHD cannot take a comma or '=' in {key}={value}")
    return ",".join(f"{key}={value}" for key, value in args.items())


def _written(world: drip.scenario) -> Path:
    """A file that holds the whole world, until this process ends."""
    from ..scenarios.inputs import channels, fitted_channels

    if os.path.isabs(world.users.channel) and world.is_wideband:
        world, stack, _ = fitted_channels(world)
        stack = np.ascontiguousarray(stack, "<c16")
        responses = _own_file(hashlib.sha256(stack).hexdigest()[:16] + ".npy")
        np.save(responses, stack)
        world = load_scenario(world, {
            "users.channel": json.dumps(str(responses), ensure_ascii=False),
            "users.channel_variable": "", "users.channel_layout": "listed"})
    elif os.path.isabs(world.users.channel):
        stack, _ = channels(world)
        if len(stack) > 1:
            _log.warning("%s: the virtual radio plays only the first of %d matrices",
                         world.users.channel, len(stack))
        rows = [[str(complex(entry)).strip("()") for entry in row] for row in stack[0]]
        world = load_scenario(world, {"users.channel": "given", "users.matrix": rows})
    text = world.to_yaml()
    path = _own_file(f"{hash(text) % 2**64:x}.yml")
    path.write_text(text, encoding="utf-8")
    return path


def _own_file(name: str) -> Path:
    if not _folders:
        _folders.append(tempfile.TemporaryDirectory(prefix="gr-drip-"))
    return Path(_folders[0].name) / name
