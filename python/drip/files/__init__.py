# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading files as people save them, and writing files that are whole or absent.

A file that cannot be read raises ValueError, or OSError, naming the file and the cause.
"""

from .antenna_tables import read_antenna_array
from .arrays import read_array
from .atomic import atomic_path, check_writable
from .captures import read_capture
from .layout import LAYOUTS
from .matrices import read_channels, read_reference, read_symbols, warn_of_unreached_users
from .power_sweeps import read_power_sweep
from .responses import Responses, read_responses
from .writers import (ARRAY_SUFFIXES, FIGURE_SUFFIXES, to_json, write_array, write_csv,
                      write_figure, write_json)

__all__ = [
    "ARRAY_SUFFIXES", "FIGURE_SUFFIXES", "LAYOUTS", "Responses", "atomic_path",
    "check_writable", "read_antenna_array", "read_array", "read_capture", "read_channels",
    "read_power_sweep", "read_reference", "read_responses", "read_symbols", "to_json",
    "warn_of_unreached_users", "write_array", "write_csv", "write_figure", "write_json",
]
