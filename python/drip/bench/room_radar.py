# SPDX-License-Identifier: GPL-3.0-or-later
"""The processor time that the wideband radar takes for a second on the air."""

import time
from typing import Any

import numpy as np

from ..build_options import VIRTUAL_RADIO
from ..link.testbed import Testbed, wait_for
from ..scenarios import load_scenario
from ..sensing.closed_loop import ClosedLoop
from ..shutdown import running
from . import Table
from .workload import thread_seconds

BLOCKS = ("radar_fron", "radar_dete", "radar_trac")  # a thread's name is cut short
CROWD = [{"path_m": [[x, y], [-x, y + 3]]} for x, y in (
    (-3, 3), (2, 4), (-4, 6), (5, 7), (-2, 8), (3, 10), (-5, 11), (1, 12))]
# The scenario's keys, the Testbed's keywords and the radar's.
CASES: dict[str, tuple[dict[str, Any], dict[str, Any], dict[str, Any]]] = {
    "150 scatterers": ({}, {}, {}),
    "1,500 scatterers": ({"room.furniture": 1500}, {}, {}),
    "15 pictures a second": ({}, {}, {"picture_rate_hz": 1e9}),
    "a continuous stream": ({}, {"windows": False}, {}),
    "8 people, wall bounces": ({"room.people": CROWD, "room.wall_bounces": True}, {}, {})}
WARM_UP_FRAMES = 130
PATIENCE_S = 600


def run(quick: bool) -> Table:
    table = Table(
        "Cost of the room's radar, in processor seconds per second on the air",
        ["room", "front end", "detector", "tracker", "together", "ratio",
         "whole process"],
        note="The room scenario's closed loop on the virtual radio, without floors. Each "
        "block's figure is its thread's time, the scheduler's share included. The whole "
        "process also has the transmitter, two users and the simulation.")
    if not VIRTUAL_RADIO:
        table.note = "This build has no virtual radio, so nothing was measured."
        return table
    for name in list(CASES)[:1 if quick else None]:
        *blocks, whole = _costs(*CASES[name], n_frames=32 if quick else 640)
        first = table.rows[0][4] if table.rows else sum(blocks)
        table.rows.append([name, *blocks, sum(blocks), sum(blocks) / float(first), whole])
    return table


def _costs(keys: dict[str, Any], testbed_keywords: dict[str, Any],
           radar_keywords: dict[str, Any], n_frames: int) -> list[float]:
    testbed = Testbed(load_scenario("room", keys), "", open_loop=False, radio_block=True,
                      **testbed_keywords)
    loop = ClosedLoop(testbed, **{"picture_rate_hz": 0, **radar_keywords})
    frame = testbed.frame

    def frames_done() -> float:
        return loop.radar.detector.nitems_read(0) / frame.sent_len

    def reading_after(count: int) -> np.ndarray:
        if not wait_for(lambda: frames_done() >= count, PATIENCE_S):
            raise RuntimeError("the radar has stopped getting frames")
        return np.array([frames_done() * frame.frame_s, *map(thread_seconds, BLOCKS),
                         time.process_time()])

    with running(testbed):
        wait_for(lambda: loop.radar.reading().intervals > 0, PATIENCE_S)
        before = reading_after(WARM_UP_FRAMES)
        air_s, *spent = reading_after(round(frames_done()) + n_frames) - before
    if not any(track.kind == "target" for track in loop.radar.tracks()):
        raise RuntimeError("the radar tracked nobody, so its cost would mean nothing")
    return [float(seconds / air_s) for seconds in spent]
