# SPDX-License-Identifier: GPL-3.0-or-later
"""The order of a sweep's trials on a radio."""

import random
from typing import Hashable, Sequence


def interleaved(costly: Sequence[Sequence[Hashable]], n_rounds: int,
                seed: int) -> list[tuple[int, int]]:
    """(round, point) pairs, such that drift over time favours no point.

    Each round visits every point once. Rounds come in pairs: one in random order, then
    its reverse, which cancels a linear drift. `costly` has, for each point, the settings
    that take time to change, the slowest first; points that share them stay together.
    """
    draw = random.Random(seed)
    order = list(range(len(costly)))
    trials = []
    for number in range(n_rounds):
        if number % 2 == 0:
            places = [[tuple(each[:depth + 1]) for depth in range(len(each))]
                      for each in costly]
            rank = {place: draw.random() for each in places for place in each}
            draw.shuffle(order)
            order.sort(key=lambda point: [rank[place] for place in places[point]])
        else:
            order.reverse()
        trials += [(number, point) for point in order]
    return trials
