# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo sweeps over scenario keys.

grid turns options into points and tasks, trials runs a task, executors run many, journal
keeps the finished ones, and summary turns them into rows.
"""
