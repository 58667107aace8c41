# SPDX-License-Identifier: GPL-3.0-or-later
"""Rooms with people drawn at random, on which to score a radar."""

from typing import Any, Optional

import numpy as np

from ..drip_python import scenario
from . import Overrides, load_scenario

NEAREST_M, FURTHEST_M = 3.0, 15.0
WIDEST_DEG = 60.0
_FROM_WALLS_M = 0.5
_SHORTEST_LEG_M = 2.0
_SPEEDS_MPS = (0.6, 1.4)
_N_POINTS = 4
_PAUSES_S = (1.0, 3.0)
_SHARE_OF_PAUSES = 0.25
_MOST_TRIES = 10000


def random_room(seed: int, n_people: Optional[int] = None,
                overrides: Overrides = None) -> scenario:
    """The scenario `room` with other furniture and people, which `seed` decides.

    Each person walks a loop of four points, 3 to 15 m away and within 60 degrees, and
    stops at a quarter of them. None is one, two or three people. Overrides apply before
    the people are drawn, so they may resize the room; those of `room.people` after it.
    """
    later = {key: value for key, value in (overrides or {}).items()
             if key.startswith("room.people")}
    earlier = {key: value for key, value in (overrides or {}).items() if key not in later}
    empty = load_scenario("room", {"seed": int(seed), "room.people": [], **earlier})
    random = np.random.default_rng(seed)
    drawn_count = random.integers(1, 4)
    people = [_person(random, empty.room)
              for _ in range(drawn_count if n_people is None else n_people)]
    return load_scenario(load_scenario(empty, {"room.people": people}), later)


def _person(random: np.random.Generator, room: Any) -> dict[str, Any]:
    stops = random.random(_N_POINTS) < _SHARE_OF_PAUSES
    return {"path_m": _loop(random, room),
            "pauses_s": (stops * random.uniform(*_PAUSES_S, _N_POINTS)).round(2),
            "speed_mps": round(random.uniform(*_SPEEDS_MPS), 2)}


def _loop(random: np.random.Generator, room: Any) -> np.ndarray:
    side_m, back_m = room.width_m / 2 - _FROM_WALLS_M, room.depth_m - _FROM_WALLS_M
    along = np.linspace(0, 1, 100)[:, None, None]
    for _ in range(_MOST_TRIES):
        points = random.uniform((-side_m, 0), (side_m, back_m), (_N_POINTS, 2)).round(2)
        legs = np.roll(points, -1, axis=0) - points
        x, y = np.moveaxis(points + along * legs, -1, 0)
        ranges_m = np.hypot(x, y)
        if (NEAREST_M <= ranges_m.min() and ranges_m.max() <= FURTHEST_M
                and np.degrees(np.abs(np.arctan2(x, y))).max() <= WIDEST_DEG
                and np.hypot(*legs.T).min() >= _SHORTEST_LEG_M):
            return points
    raise ValueError(f"a room of {room.width_m:g} by {room.depth_m:g} m is too small for "
                     f"people who walk {NEAREST_M:g} m or more from the arrays")
