# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether the tests run at full size. DRIP_LONG_TESTS unset, empty or 0 means no."""
import os

LONG = os.environ.get("DRIP_LONG_TESTS", "") not in ("", "0")


def note(text):
    if LONG:
        print(text, flush=True)
