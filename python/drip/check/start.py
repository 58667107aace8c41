# SPDX-License-Identifier: GPL-3.0-or-later
"""Judges a radio's start, and what it says of itself."""

from typing import Iterator, Sequence

from .. import drip_python as drip
from .findings import ADVICE, FAIL, PASS, SKIPPED, Finding, channel_name

_REFERENCE_REMEDY = ("Feed each device's REF IN with 10 MHz, at the level that its "
                     "manual gives.")
# By the words in which radio_device refuses: the check that fails, and the remedy.
_REFUSALS = (
    ("cannot open", "open",
     "Check the power, the cable and the address, and that no other program has the "
     "radio. gr_drip doctor --args ... looks for it, and checks the installation."),
    ("does not lock to", "reference", _REFERENCE_REMEDY),
    ("10 MHz and PPS cables", "reference", _REFERENCE_REMEDY),
    ("PPS", "pps",
     "Feed each device's PPS IN from one source, through cables of equal length. One "
     "device alone can do without: --set radio.time_source=internal."),
    ("cannot run at", "rate",
     "Take the master clock over 1, 2, 4 or a multiple of 8, as --device does."),
    ("", "open",
     "Correct that setting with --set. --device gives a known device's ports and clocks, "
     "and uhd_usrp_probe lists what yours has."),
)
# The status's warnings that have a check of their own.
_SENSOR_WARNINGS = ("is not locked", "has lost its")


def judge_refusal(error: Exception) -> Finding:
    cause = " ".join(str(error).split())
    return next(Finding(check, FAIL, cause, remedy)
                for words, check, remedy in _REFUSALS if words in cause)


def unlocked_channels(statuses: Sequence[drip.radio_status]) -> list[str]:
    return sorted({channel_name(way, index) for status in statuses for way in ("tx", "rx")
                   for index, channel in enumerate(getattr(status, way))
                   if channel.lo_locked is False})


def judge_start(options: drip.radio_options,
                statuses: Sequence[drip.radio_status]) -> Iterator[Finding]:
    """Of a radio that has opened. A lock must hold in all of `statuses`."""
    first = statuses[0]
    yield Finding("open", PASS, f"{first.name}, {len(first.tx)} transmit and "
                  f"{len(first.rx)} receive channels at {options.freq_hz / 1e6:.10g} MHz")
    yield _judge_reference(options, statuses)
    if options.time_source in ("external", "gpsdo"):
        yield Finding("pps", PASS, "the time was set on a pulse")
    else:
        yield Finding("pps", SKIPPED, "no external pulse is in use")
    yield Finding("rate", PASS, f"{first.samp_rate / 1e6:.10g} MS/s from a master clock "
                  f"of {first.master_clock_hz / 1e6:.10g} MHz")
    yield _judge_oscillators(statuses)
    if odd := [warning for warning in first.warnings
               if not any(words in warning for words in _SENSOR_WARNINGS)]:
        yield Finding("settings", ADVICE, "; ".join(odd),
                      "Change them with --set, or take a preset with --device.")
    else:
        yield Finding("settings", PASS, "they read back as asked")


def _judge_reference(options: drip.radio_options,
                     statuses: Sequence[drip.radio_status]) -> Finding:
    locks = {status.ref_locked for status in statuses}
    if False in locks:
        return Finding("reference", FAIL, "the radio locked to 10 MHz, and lost it",
                       "Check the reference's cable and level, and let it warm up.")
    if True in locks:
        return Finding("reference", PASS, "locked to 10 MHz")
    if options.clock_source not in ("", "internal"):
        return Finding("reference", SKIPPED, "the radio has no sensor for it")
    if statuses[0].n_boards > 1:
        return Finding("reference", FAIL, "each device runs on its own oscillator",
                       "Give all one 10 MHz and one PPS, and --set "
                       "radio.clock_source=external --set radio.time_source=external.")
    return Finding("reference", SKIPPED, "the internal one is in use")


def _judge_oscillators(statuses: Sequence[drip.radio_status]) -> Finding:
    if unlocked := unlocked_channels(statuses):
        return Finding("oscillators", FAIL, "not locked on " + ", ".join(unlocked),
                       "Try another radio.freq_hz, and the internal reference. An "
                       "external oscillator must be on before the start. If the fault "
                       "stays, reseat the daughterboard or have it repaired.", unlocked)
    if all(each.lo_locked is None for each in (*statuses[0].tx, *statuses[0].rx)):
        return Finding("oscillators", SKIPPED, "the radio has no sensor for them")
    return Finding("oscillators", PASS, "locked")
