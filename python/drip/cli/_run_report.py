# SPDX-License-Identifier: GPL-3.0-or-later
"""The results of `gr_drip run`, as text."""

from typing import Any, Iterator

RELAXED = {"sinr_relaxed_blocks": "an SINR floor", "similarity_relaxed_blocks": "epsilon",
           "peak_relaxed_blocks": "the peak limit"}
FLOOR_LIMITS = {"users": "what the users' modes need", "max_evm_db": "max_evm_db",
                "power": "the power, papr_db and epsilon",
                "bandwidth": "the bandwidth that the echoes need"}


def _user_line(figures: dict[str, Any]) -> str:
    if figures["frames_ok"] is None:
        heard = {True: ", reporting", False: ", silent", None: ""}
        return "received elsewhere" + heard[figures.get("reporting")]
    if figures["evm_db"] is None and not figures["frames_bad"]:
        return f"no data frame, {figures['sounding_frames']} sounding frames"
    evm = "unknown" if figures["evm_db"] is None else f"{figures['evm_db']:.1f} dB"
    failed_db = figures["failed_evm_db"]
    failed = "" if failed_db is None else f" (their EVM {failed_db:.1f} dB)"
    return (f"{figures['frames_ok']} frames good, {figures['frames_bad']} bad{failed}, "
            f"EVM {evm}, SNR {figures['snr_db']:.1f} dB, "
            f"carrier {figures['carrier_offset_hz'] / 1e3:+.1f} kHz, "
            f"{figures['pdu_bytes']} bytes")


def _transmitter_lines(sent: dict[str, Any]) -> Iterator[str]:
    yield (f"Transmitter: {sent['frames']} frames "
           f"({sent['sounding_frames']} sounding), "
           f"{sent['late_bursts']} late, {sent['underflows']} underflows, "
           f"{sent['repeats']} payloads repeated")
    if sent["channel_age_s"]:
        yield f"  channels were {1e3 * sent['channel_age_s']:.1f} ms old when used"
    if sent["turns"] > 1:
        yield f"  users take turns: each is served in one frame of {sent['turns']}"
    if sent["frame_step"] > 1:
        yield f"  design is slow: one frame in {sent['frame_step']} is sent"
    for key, limit in RELAXED.items():
        if sent[key]:
            yield f"  {limit} gave way in {sent[key]} of {sent['blocks']} blocks"
    if sent["reachable_sinr_db"]:
        asked_db, had_db = max(zip(sent["min_sinr_db"], sent["reachable_sinr_db"]))
        yield (f"  at the end, {had_db:.1f} dB could be had for the floor of "
               f"{asked_db:.1f} dB, limited by {FLOOR_LIMITS[sent['floor_limit']]}")
    if sent["clipped_samples"]:
        yield f"  {sent['clipped_samples']} samples were cut down to full scale"


def radio_lines(radio: dict[str, Any]) -> Iterator[str]:
    kind = "virtual" if radio["virtual"] else "hardware"
    role = ", standing in for hardware" if radio["stand_in"] else ""
    yield f"Radio: {kind}{role} ({radio['name']})"
    if radio.get("skips") or radio.get("restarts") or radio.get("missed_windows"):
        yield (f"  skipped ahead {radio['skips']} times, restarted receiving "
               f"{radio['restarts']} times, missed {radio['missed_windows']} windows")


def lines(summary: dict[str, Any]) -> Iterator[str]:
    yield from radio_lines(summary["radio"])
    if sent := summary.get("transmitter"):
        yield from _transmitter_lines(sent)
    for user, figures in enumerate(summary["users"]):
        yield f"User {user}: {_user_line(figures)}"
        if sent and figures.get("goodput_bps"):
            yield (f"  {sent['modes'][user]} at an SINR of {figures['sinr_db']:.1f} dB: "
                   f"room for {figures['goodput_bps'] / 1e6:.3g} Mbit/s")
        if figures.get("likely_cause"):
            yield f"  likely cause: {figures['likely_cause']}"
        if figures.get("pending_bytes"):
            yield f"  at least {figures['pending_bytes']} bytes were not acknowledged"
    if radar := summary.get("radar"):
        yield (f"Radar: {radar['frames']} frames, {radar['frames_missed']} missed in "
               f"{radar['overflows']} overflows, {radar['frames_unsent']} not sent whole")
        if radar["frames_clipped"]:
            yield (f"  clipping in {radar['frames_clipped']} frames; "
                   "lower radio.rx_gain_db")
        if radar["rate_error"]:
            yield f"  wrong sample rate: {radar['rate_error']}"
        if radar["calibration_error"]:
            yield f"  calibration failed: {radar['calibration_error']}"
        if radar["calibration_warning"]:
            yield f"  calibration warning: {radar['calibration_warning']}"
        if radar["echo_checks"]:
            yield (f"  static echoes: {radar['echo_checks']} checks, "
                   f"{radar['corrections']} corrections, "
                   f"{radar['frames_held']} frames held")
        pairs = zip(radar.get("sinr_db", []), radar.get("predicted_sinr_db", []))
        for index, (measured, predicted) in enumerate(pairs):
            yield (f"  target {index}: SINR {measured:.1f} dB, "
                   f"predicted {predicted:.1f} dB")
