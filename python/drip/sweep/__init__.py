# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps over scenario keys, in simulation or on a radio.

grid turns options into points, journal keeps finished trials under their fingerprint, and
summary turns them into rows. In simulation, trials runs a task and executors run many. On
a radio, schedule orders the trials, and an experiment measures each from its frame_log.
"""
