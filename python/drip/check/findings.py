# SPDX-License-Identifier: GPL-3.0-or-later
"""What one check says."""

from typing import NamedTuple, Sequence

PASS, ADVICE, FAIL, SKIPPED = "pass", "advice", "fail", "skipped"
# In the order of the report.
CHECKS = ("open", "reference", "pps", "rate", "oscillators", "settings", "stream",
          "level", "noise", "dc", "delay", "phase", "linearity", "gains", "host")


class Finding(NamedTuple):
    check: str
    status: str
    detail: str
    remedy: str = ""
    channels: Sequence[str] = ()  # those at fault, such as "rx 1"


def channel_name(way: str, index: int) -> str:
    return f"{way} {index}"
