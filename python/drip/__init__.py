# SPDX-License-Identifier: GPL-3.0-or-later
"""DRIP waveforms for integrated sensing and communications."""

from .drip_python import *  # noqa: F401, F403
