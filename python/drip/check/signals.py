# SPDX-License-Identifier: GPL-3.0-or-later
"""Judges each channel's level, noise, DC, delay, phase and linearity.

Absolute levels depend on the antennas or the attenuator, so level and noise are judged
against the radio's other channels. The limits are reasoned, and untried on hardware.
"""

import math
import statistics
from typing import Callable, Iterator, Mapping, NamedTuple, Sequence

from .channels import Channel
from .findings import ADVICE, FAIL, PASS, SKIPPED, Finding


class Limits(NamedTuple):
    advice: float
    fail: float = math.inf


# Leakage differs by some dB from antenna to antenna.
LEVEL_GAP_DB = Limits(10.0, 20.0)
NOISE_EXCESS_DB = Limits(6.0, 12.0)
LOUD_NOISE_DBFS = -30.0
# The receivers remove DC, but it takes the converter's range.
DC_DBFS = Limits(-30.0, -20.0)
DELAY_RMS_SAMPLES = Limits(0.1, 0.25)
# At a high rate, two channels' strongest echoes may come from different walls.
DELAY_SKEW_SAMPLES = Limits(2.0)
# 10 degrees fill a beam's nulls to 15 dB below its peak.
PHASE_RMS_DEG = Limits(5.0, 10.0)
COMPRESSION_DB = Limits(1.0, 3.0)
_TOO_WEAK = "no path is strong enough to tell"


def judge_signals(channels: Sequence[Channel]) -> Iterator[Finding]:
    level = _judge_level(channels)
    yield level
    yield _judge_noise([each for each in channels if each.name not in level.channels])
    yield _judge("dc", _figures(channels, "dc_dbfs"), DC_DBFS, "{:.0f} dBFS".format,
                 "Look for a carrier at this very frequency. On a UBX or SBX, run the "
                 "uhd_cal programs once. Otherwise lower the receive gain, and restart.")
    yield _judge_delay(channels)
    yield _judge("phase", _figures(channels, "phase_rms_deg"), PHASE_RMS_DEG,
                 "{:.1f} degrees RMS".format,
                 "Tighten the connectors, fix the cables, and let the radio warm up. If "
                 "all channels are named, keep people and fans away from the antennas, "
                 "and check the reference.")
    yield _judge("linearity", _figures(channels, "compression_db"), COMPRESSION_DB,
                 "{:.1f} dB of compression".format,
                 "Lower the gain of the channels named; if both ways are, "
                 "radio.tx_gain_db first.")


def _figures(channels: Sequence[Channel], name: str) -> dict[str, float]:
    return {each.name: getattr(each, name) for each in channels
            if getattr(each, name) is not None}


def _judge(check: str, figures: Mapping[str, float], limits: Limits,
           show: Callable[[float], str], remedy: str) -> Finding:
    """Names the channels whose figure is over the limit."""
    if not figures:
        return Finding(check, SKIPPED, _TOO_WEAK)
    worst = max(figures.values())
    if worst <= limits.advice:
        return Finding(check, PASS, "at most " + show(worst))
    over = [name for name, figure in figures.items() if figure > limits.advice]
    return Finding(check, FAIL if worst > limits.fail else ADVICE,
                   "; ".join(f"{name} has {show(figures[name])}" for name in over),
                   remedy, over)


def _level_gaps_db(channels: Sequence[Channel]) -> dict[str, float]:
    """Against the usual level of each direction; of two channels, the stronger's."""
    gaps = {}
    for way in ("tx", "rx"):
        heard = [each for each in channels if each.way == way and each.heard]
        if usual := [each for each in heard if not each.clipped] or heard:
            usual_dbfs = statistics.median_high(_figures(usual, "level_dbfs").values())
            levels = _figures([each for each in channels if each.way == way],
                              "level_dbfs")
            gaps.update({name: level - usual_dbfs for name, level in levels.items()})
    return gaps


def _judge_level(channels: Sequence[Channel]) -> Finding:
    if not _figures(channels, "level_dbfs"):
        return Finding("level", SKIPPED, "no path has two locked oscillators")
    if not (gaps := _level_gaps_db(channels)):
        return Finding("level", FAIL, "no receive channel hears any transmit channel",
                       "Check that the antennas or cables are on the ports of "
                       "radio.tx_antenna and radio.rx_antenna. Then raise the gains.")
    odd = [each for each in channels
           if abs(gaps.get(each.name, 0.0)) > LEVEL_GAP_DB.advice]
    if not odd and not all(each.heard for each in channels if each.name in gaps):
        return Finding("level", SKIPPED, "some channels are too weak to tell")
    if not odd:
        widest = max(abs(gap) for gap in gaps.values())
        return Finding("level", PASS, f"each is within {widest:.1f} dB of the others")

    def describe(channel: Channel) -> str:
        gap = gaps[channel.name]
        if not channel.heard and gap < 0:
            return f"{channel.name} " + ("is not heard" if channel.way == "tx"
                                         else "hears nothing")
        return (f"{channel.name} is {abs(gap):.0f} dB "
                f"{'stronger' if gap > 0 else 'weaker'} than the others")

    fails = any(not each.heard or abs(gaps[each.name]) > LEVEL_GAP_DB.fail
                for each in odd)
    return Finding("level", FAIL if fails else ADVICE, "; ".join(map(describe, odd)),
                   "Check its port, cable, antenna, and any attenuator or amplifier. "
                   "Swap its cable with a sound channel's at the radio: if the fault "
                   "stays, it is the radio's.", [each.name for each in odd])


def _judge_noise(channels: Sequence[Channel]) -> Finding:
    if not (noise := _figures(channels, "noise_dbfs")):
        return Finding("noise", SKIPPED, "no receive channel has a sound level")
    remedy = ("Put 50 ohms in place of the antenna. If the noise goes, it is "
              "interference: change radio.freq_hz. If not, suspect the radio or its "
              "power supply.")
    quiet = sorted(noise, key=noise.__getitem__)[(len(noise) - 1) // 2]
    # A channel with more gain has more noise, and is none the worse for it.
    levels = _figures([each for each in channels if each.heard], "level_dbfs")
    gains_db = {name: max(levels[name] - levels[quiet], 0.0)
                for name in levels if quiet in levels}
    excess = {name: dbfs - noise[quiet] - gains_db.get(name, 0.0)
              for name, dbfs in noise.items()}
    finding = _judge("noise", excess, NOISE_EXCESS_DB,
                     "{:.0f} dB more noise than the others".format, remedy)
    if finding.status != PASS:
        return finding
    return _judge("noise", noise, Limits(LOUD_NOISE_DBFS), "{:.0f} dBFS".format,
                  "Lower radio.rx_gain_db, or look for its source. " + remedy)


def _judge_delay(channels: Sequence[Channel]) -> Finding:
    jitter = _judge("delay", _figures(channels, "delay_rms_samples"), DELAY_RMS_SAMPLES,
                    "a delay that moves by {:.2f} samples RMS".format,
                    "The radio does not keep time from burst to burst. Check the PPS "
                    "and the reference, and that its FPGA image is this UHD's.")
    if jitter.status != PASS:
        return jitter
    delays = _figures(channels, "delay_samples")
    skews = {}
    for way in ("tx", "rx"):
        own = _figures([each for each in channels if each.way == way], "delay_samples")
        skews.update({name: delay - min(own.values()) for name, delay in own.items()})
    skew = _judge("delay", skews, DELAY_SKEW_SAMPLES,
                  "{:.1f} samples more delay than the first".format,
                  "Use cables of equal length, and one PPS for all devices.")
    if skew.status != PASS:
        return skew
    return Finding("delay", PASS, f"{min(delays.values()):.1f} samples from transmit to "
                   "receive, and steady")
