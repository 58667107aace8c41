# SPDX-License-Identifier: GPL-3.0-or-later
"""The steps of `gr_drip calibrate`, done by a person or by the virtual lab."""

import dataclasses
import sys
from functools import partial
from typing import Callable, Optional, Sequence

from .. import drip_python as drip
from ..link.virtual_lab import VirtualLab

TRIES = 3
# The room's leakage may be weak, and its noise stays in the file for good.
ROOM_CAPTURES, REFLECTOR_CAPTURES = 4, 2
# The virtual lab's cable arrives at 0 dB through the first, and is open at the second.
ATTENUATOR_DB, OPEN_DB = 30, 200


@dataclasses.dataclass
class Step:
    request: str
    lab_commands: Sequence[str]
    take: Callable[[], None]
    captures: int = 1


def cable_steps(guide: drip.guided_calibration, n_tx: int, n_rx: int, one_cable: bool,
                power_db: float) -> list[Step]:
    attenuator = f"an attenuator of {ATTENUATOR_DB} dB or more"
    if one_cable:
        pairs = [(0, rx) for rx in range(n_rx)] + [(tx, 0) for tx in range(1, n_tx)]
        cabled = [Step(f"Join the cables of transmit channel {tx} and receive channel "
                       f"{rx}, and no others, through {attenuator}.",
                       [f"cable:{tx}:{rx}"], partial(guide.take_cable, tx, rx, power_db))
                  for tx, rx in pairs]
    else:
        cabled = [Step(f"Join all transmit cables through a combiner, {attenuator} and a "
                       "splitter to all receive cables.",
                       ["cable:all:all"], partial(guide.take_cable, power_db=power_db))]
    return [Step("Take the antennas off their cables, and join nothing yet.",
                 [f"cable:0:0:{OPEN_DB}"], guide.take_open_ports),
            *cabled,
            Step("Put the antennas back, and clear the room of all that will not stay.",
                 ["antennas", "room:empty"], guide.take_room, ROOM_CAPTURES)]


def reflector_steps(guide: drip.guided_calibration,
                    places: Sequence[tuple[float, ...]]) -> list[Step]:
    steps = [Step("With the antennas on, clear the room of the corner reflector and of "
                  "all that will not stay.", ["antennas", "room:empty", "reflector:none"],
                  guide.take_room, ROOM_CAPTURES)]
    for place in places:
        guide.check_reflector(*place)
        angle_deg, range_m, power_db = (*place, 0.0)[:3]
        steps.append(Step(f"Stand the corner reflector at {angle_deg:g} degrees and "
                          f"{range_m:g} m, facing the array, and step away.",
                          [f"reflector:{angle_deg!r}:{range_m!r}:{power_db!r}"],
                          partial(guide.take_reflector, *place), REFLECTOR_CAPTURES))
    return steps


def _say(text: str, end: str = "\n") -> None:
    print(text, end=end, file=sys.stderr, flush=True)


def _await_person(number: int) -> None:
    _say("  Then press Enter. ", end="")
    is_done = sys.stdin is not None and sys.stdin.readline()
    if not (is_done and sys.stdin.isatty()):
        _say("")
    if not is_done:
        raise ValueError(f"the input ended at step {number}, which needs a person; run "
                         "this in a terminal")


def walk(steps: Sequence[Step], guide: drip.guided_calibration, device: drip.radio_device,
         lab: Optional[VirtualLab]) -> None:
    """Without a lab it asks a person, who may mend a step that fails and try again."""
    burst = guide.burst()
    for number, step in enumerate(steps, 1):
        _say(f"Step {number} of {len(steps)}: {step.request}")
        for tries_left in reversed(range(1 if lab else TRIES)):
            if lab:
                _say(f"  Done in the virtual lab: {', '.join(step.lab_commands)}")
                for command in step.lab_commands:
                    lab.do(command)
            else:
                _await_person(number)
            try:
                for _ in range(step.captures):
                    capture = device.probe(burst, burst.shape[1])
                    guide.add_capture(capture.samples, capture.offset_samples)
                step.take()
                break
            except RuntimeError as error:
                if not tries_left:
                    raise ValueError(
                        f"calibration failed at step {number}: {error}") from None
                _say(f"  That failed: {error}.")
