# SPDX-License-Identifier: GPL-3.0-or-later
"""Wires the link's blocks to radios and to recordings."""
