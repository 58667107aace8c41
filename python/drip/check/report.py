# SPDX-License-Identifier: GPL-3.0-or-later
"""An examination as text for the terminal, and as a document for a bug report."""

import contextlib
import dataclasses
import datetime
import os
import platform
import textwrap
from pathlib import Path
from typing import Any, Iterator, Optional

import numpy as np
from gnuradio import gr

from .. import drip_python as drip
from ..link.devices import radio_summary
from ..link.virtual import is_virtual
from .channels import Channel
from .examination import Examination
from .findings import ADVICE, FAIL

FORMAT, FORMAT_VERSION = "gr-drip check", 1
_WIDTH, _STATUS_WIDTH, _CHECK_WIDTH = 100, 9, 13
_COLUMNS = {"level_dbfs": "level (dBFS)", "snr_db": "SNR (dB)",
            "noise_dbfs": "noise (dBFS)", "dc_dbfs": "DC (dBFS)",
            "delay_samples": "delay (samples)", "phase_rms_deg": "phase (deg RMS)"}


def lines(examined: Examination) -> Iterator[str]:
    yield ("The radio is virtual: nothing below was measured on hardware."
           if is_virtual(examined.args) else f"The radio is hardware: {examined.args}")
    yield ""
    indent = " " * (_STATUS_WIDTH + _CHECK_WIDTH)
    for check, status, detail, remedy, _ in examined.findings:
        shown = status.upper() if status in (ADVICE, FAIL) else status
        head = f"{shown:{_STATUS_WIDTH}}{check:{_CHECK_WIDTH}}"
        for first, text in ((head, detail), (indent, remedy)):
            yield from textwrap.wrap(text, _WIDTH, initial_indent=first,
                                     subsequent_indent=indent, break_long_words=False,
                                     break_on_hyphens=False)
    if examined.channels:
        yield ""
        yield "  ".join(["channel", *_COLUMNS.values()])
        for channel in examined.channels:
            yield "  ".join([f"{channel.name:7}", *(
                _cell(channel, name).rjust(len(title))
                for name, title in _COLUMNS.items())])


def _cell(channel: Channel, name: str) -> str:
    if (figure := getattr(channel, name)) is None:
        return "-"
    is_bound = name in ("level_dbfs", "snr_db") and not channel.heard
    return f"{'< ' if is_bound else ''}{figure:.1f}"


def document(examined: Examination) -> dict[str, Any]:
    status, survey, capacity = examined.status, examined.survey, examined.capacity
    radio = radio_summary(examined.args, status.name if status else "", None)
    now = datetime.datetime.now(datetime.timezone.utc)
    return {
        "format": FORMAT, "format_version": FORMAT_VERSION,
        "created": now.isoformat(timespec="seconds"), "passed": examined.passed,
        "checks": [finding._asdict() for finding in examined.findings],
        "radio": {**radio, "args": examined.args, "status": status and {
            **status.to_dict(), "tx": [channel.to_dict() for channel in status.tx],
            "rx": [channel.to_dict() for channel in status.rx]}},
        "channels": [{"name": channel.name, **dataclasses.asdict(channel)}
                     for channel in examined.channels],
        "paths": survey and survey.paths,
        "highest_tx_gain_db": survey and survey.highest_tx_gain_db,
        "gains": examined.gains and examined.gains._asdict(),
        "sustained": capacity and {
            **vars(capacity), "trials": [trial._asdict() for trial in capacity.trials]},
        "software": _software(), "host": _host(), "scenario": examined.scenario.to_yaml()}


def _software() -> dict[str, Optional[str]]:
    versions = {"gr_drip": drip.version, "gnuradio": gr.version(), "uhd": None,
                "python": platform.python_version(), "numpy": np.__version__}
    with contextlib.suppress(ImportError):
        from gnuradio import uhd

        versions["uhd"] = uhd.get_version_string()
    return versions


def _setting(path: str, key: str = "") -> Optional[str]:
    """What follows `key` on its line of a system file, if the system has both."""
    with contextlib.suppress(OSError):
        for line in Path(path).read_text(errors="replace").splitlines():
            if line.startswith(key):
                return line[len(key):].strip(' \t:="')
    return None


def _host() -> dict[str, Any]:
    """Leaves out the names of the host and the user: the report may be published."""
    return {
        "system": _setting("/etc/os-release", "PRETTY_NAME"),
        "kernel": platform.release(), "machine": platform.machine(),
        "processor": _setting("/proc/cpuinfo", "model name"), "cores": os.cpu_count(),
        "simd": drip.simd_targets()[0], "memory": _setting("/proc/meminfo", "MemTotal"),
        "governor": _setting("/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor"),
        "rmem_max": _setting("/proc/sys/net/core/rmem_max"),
        "wmem_max": _setting("/proc/sys/net/core/wmem_max"),
        "load_average": os.getloadavg()[0]}
