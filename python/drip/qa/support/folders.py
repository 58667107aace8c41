# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the tests find the project's own files."""
from pathlib import Path

SUPPORT = Path(__file__).resolve().parent
ROOT = SUPPORT.parents[3]
