# SPDX-License-Identifier: GPL-3.0-or-later
"""What each release made, in a folder named by its version; see docs/releases.md."""

from pathlib import Path

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/values.json"))
