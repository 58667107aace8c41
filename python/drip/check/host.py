# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the rate and the burst share that this host sustains."""

import dataclasses
from typing import Callable, Optional

from .findings import ADVICE, PASS, Finding
from .streaming import Trial

# Halving keeps a rate free of droop, and a burst on a whole sample.
DIVISORS = (2, 4, 8, 16, 32, 64)
PACE_TOLERANCE = 0.2


@dataclasses.dataclass
class Capacity:
    """None means that nothing which was tried was sustained."""

    transmitter_samp_rate: float
    samp_rate: Optional[float] = None  # frame after frame
    burst_share: Optional[float] = None  # at the rate that was asked for
    trials: list[Trial] = dataclasses.field(default_factory=list)


def find_capacity(samp_rate: float, transmitter_samp_rate: float,
                  try_out: Callable[[float, float], Optional[Trial]]) -> Capacity:
    """`try_out` takes a rate and a share, and gives None if the radio lacks that rate.

    No higher rate is tried, since the user has not allowed a wider signal.
    """
    found = Capacity(transmitter_samp_rate)

    def holds(rate: float, share: float) -> bool:
        trial = try_out(rate, share)
        found.trials += [trial] if trial else []
        return trial is not None and not trial.trouble

    if holds(samp_rate, 1.0):
        found.samp_rate, found.burst_share = samp_rate, 1.0
        return found
    hopeful = [each for each in DIVISORS if samp_rate / each <= transmitter_samp_rate]
    found.burst_share = next(
        (1 / each for each in hopeful if holds(samp_rate, 1 / each)), None)
    found.samp_rate = next(
        (samp_rate / each for each in hopeful if holds(samp_rate / each, 1.0)), None)
    return found


def judge_capacity(found: Capacity, is_virtual: bool,
                   burst_rate_hz: Optional[float] = None) -> Finding:
    """A slow host is no fault of the radio's, so this never fails.

    `burst_rate_hz` is that of a wideband frame, of which the shares are then meant.
    """
    first = found.trials[0]
    asked = f"{first.samp_rate / 1e6:.10g} MS/s"
    notes = f"; the transmitter alone makes {found.transmitter_samp_rate / 1e6:.3g} MS/s"
    if is_virtual:
        notes += "; the cost of simulating the radio is included"
    if abs(first.clock_pace - 1) > PACE_TOLERANCE:
        notes += f"; the radio's clock ran at {first.clock_pace:.2g} times the host's"
    if not first.trouble:
        how = (f"{burst_rate_hz:.4g} bursts a second" if burst_rate_hz
               else "frame after frame")
        return Finding("host", PASS, f"it sustains {asked}, {how}{notes}")

    held = [f"{found.samp_rate / 1e6:.10g} MS/s"] if found.samp_rate else []
    setting = f"samp_rate={found.samp_rate:.12g}" if found.samp_rate else ""
    if found.burst_share and burst_rate_hz:
        held.append(f"{found.burst_share * burst_rate_hz:.4g} bursts a second")
        setting = f"burst_rate_hz={found.burst_share * burst_rate_hz:.12g}"
    elif found.burst_share:
        held.append(f"bursts at {asked} for 1/{1 / found.burst_share:.0f} of the time")
    remedy = ("end other programs, set the processor's governor to performance, and "
              "follow gr_drip doctor on the socket buffers.")
    return Finding(
        "host", ADVICE, f"at {asked}: {first.trouble}; it sustains "
        f"{', or '.join(held) or 'nothing that was tried'}{notes}",
        f"Use --set radio.{setting} at both ends. Or {remedy}"
        if setting else remedy[0].upper() + remedy[1:])
