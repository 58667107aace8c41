# SPDX-License-Identifier: GPL-3.0-or-later
"""The radar receiver, and its wiring into a base station."""
