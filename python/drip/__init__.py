# SPDX-License-Identifier: GPL-3.0-or-later
"""DRIP waveforms for integrated sensing and communications."""

from .drip_python import *  # noqa: F401, F403
from .scenarios import load_scenario, scenario_names, scenario_path  # noqa: F401
from .scenarios.rooms import random_room  # noqa: F401
from .link.hierarchical import transmitter, user_receiver  # noqa: F401
from .link.virtual import virtual_args  # noqa: F401
from .sensing.receiver import radar_receiver  # noqa: F401
from . import _help

_help.describe_bindings()
