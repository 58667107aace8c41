# SPDX-License-Identifier: GPL-3.0-or-later
"""QT GUI sinks. Add a sink's `widget` to a layout, and connect a message port to it."""

from .curves import beampattern_sink, ccdf_sink, goodput_sink  # noqa: F401
from .curves import sinr_sink, symbols_sink  # noqa: F401
from .maps import micro_doppler_sink, range_angle_sink, range_doppler_sink  # noqa: F401
from .theme import STYLE_SHEET  # noqa: F401
