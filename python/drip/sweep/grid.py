# SPDX-License-Identifier: GPL-3.0-or-later
"""From the keys to vary to the points of a sweep and their tasks."""

import itertools
import math
import os
import re
from typing import Optional, Sequence

import numpy as np
import yaml

from .. import drip_python as drip
from ..own_design import DesignFile
from ..scenarios import inputs, load_scenario
from .trials import Task

METHOD = "waveform.method"
MAX_POINTS = 10_000
MAX_TRIALS = 1_000_000
# What only a radio, real or virtual, reads.
_WITHOUT_EFFECT = re.compile(
    r"(radio(?!\.(rolloff|samp_rate)$)|simulation)\b"
    r"|.*\.(fade_s|clock_offset_ppm|angle_rate_deg_per_s)$")
_PLACE_OR_SPEED = re.compile(r"radar\..*\.(range_m|velocity_mps)$")

Axis = tuple[str, list[str]]


def parse_axis(text: str, on_radio: bool = False) -> Axis:
    """KEY=A,B,C or KEY=START:STOP:COUNT. The values stay YAML text."""
    key, _, values = (part.strip() for part in text.partition("="))
    if not key or not values:
        raise ValueError(f"--vary {text}: give KEY=A,B,C or KEY=START:STOP:COUNT")
    if _WITHOUT_EFFECT.match(key) and not on_radio:
        raise ValueError(f"--vary {key}: has no effect, as this sweep runs no radio; add "
                         "--args type=drip_sim for the virtual one, or --device")
    if _PLACE_OR_SPEED.match(key) and not on_radio:
        raise ValueError(f"--vary {key}: has no effect, as a sweep puts all reflectors "
                         "at rest in one range cell")
    if re.fullmatch(r"[-+.\deE ]*(:[-+.\deE ]*)+", values):
        return key, _spaced_values(values)
    listing = f"[{values}]"
    try:
        items = yaml.compose(listing, yaml.SafeLoader).value
    except (yaml.YAMLError, RecursionError):
        raise ValueError(f"--vary {key}: {values} is not a list such as 1,2,3") from None
    return key, [listing[item.start_mark.index:item.end_mark.index] for item in items]


def _spaced_values(text: str) -> list[str]:
    try:
        start, stop, count = map(float, text.split(":"))
        is_count = count.is_integer() and 2 <= count <= MAX_POINTS
        if is_count and math.isfinite(stop - start):
            return [f"{value:.12g}" for value in np.linspace(start, stop, int(count))]
    except ValueError:
        pass
    raise ValueError(f"--vary: {text} is not START:STOP:COUNT, with a whole COUNT from 2 "
                     f"to {MAX_POINTS:,}")


def with_designs(axes: Sequence[Axis], names: Sequence[str]) -> list[Axis]:
    """Users' designs join the values of waveform.method, or make that axis."""
    if names and METHOD not in dict(axes):
        axes = [*axes, (METHOD, [])]
    return [(key, [*values, *names] if key == METHOD else values) for key, values in axes]


def grid_points(axes: Sequence[Axis], n_trials: int) -> list[dict[str, str]]:
    """Every combination of the values; the last key changes fastest."""
    keys = [key for key, _ in axes]
    for key in keys:
        if keys.count(key) > 1:
            raise ValueError(f"--vary {key}: is given twice")
    count = math.prod(len(values) for _, values in axes)
    if count > MAX_POINTS or count * n_trials > MAX_TRIALS:
        raise ValueError(f"{count:,} points of {n_trials:,} trials are too many; the "
                         f"limits are {MAX_POINTS:,} points and {MAX_TRIALS:,} trials")
    return [dict(zip(keys, values))
            for values in itertools.product(*(values for _, values in axes))]


def point_tasks(scenario: drip.scenario, n_trials: int, n_blocks: int,
                design: Optional[DesignFile] = None) -> list[Task]:
    """Reads the scenario's files. A stack of channels is run through, and repeated."""
    if (method := scenario[METHOD]) in drip.baseline_names():
        raise ValueError(f"{METHOD}={method} is a transmitter's, and needs a radio: add "
                         "--args type=drip_sim for the virtual one, or --device")
    inputs.check_size(scenario, n_blocks)
    amplifier = inputs.symbol_rate_amplifier(scenario)
    if amplifier["file"]:
        drip.amplify([], **amplifier)  # a bad file is refused before any work
    scenario, channels, _ = inputs.fitted_channels(scenario, n_trials)
    options = inputs.designer_options(scenario)
    channels = channels[np.arange(n_trials) % len(channels)]
    stand_ins = {"users.channel": "rayleigh", "waveform.reference": "chirp"}
    text = load_scenario(scenario, {key: value for key, value in stand_ins.items()
                                    if os.path.isabs(scenario[key])}).to_yaml()
    # Long enough to hide the cost of sending it, short enough to lose little.
    step = 16 if drip.design_methods()[options.method].is_vectorised else 1
    return [Task(text, options.reference, channels[first:first + step], first, n_blocks,
                 design=design) for first in range(0, n_trials, step)]
