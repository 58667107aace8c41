# SPDX-License-Identifier: GPL-3.0-or-later
"""Recables a virtual radio, changes its room and plants faults while it is open."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any, Optional, Union

from .virtual import is_virtual, parse_args


class VirtualLab:
    """The control file of a virtual radio with `device=`. Open it with control=lab.path.

    Without a path, the file lasts as long as this object. docs/virtual-radio.md lists the
    commands.
    """

    def __init__(self, path: Union[str, os.PathLike, None] = None):
        if path is None:
            folder = tempfile.mkdtemp(prefix="gr-drip-")
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            path = Path(folder) / "control"
        self.path = Path(path)

    @classmethod
    def of(cls, args: str) -> Optional["VirtualLab"]:
        """The lab that these device arguments name, if any."""
        path = parse_args(args).get("control")
        return cls(path) if path and is_virtual(args) else None

    def do(self, *words: Any, at_s: Optional[float] = None) -> None:
        """Such as do("cable", 0, "all"), at once or at the device time `at_s`.

        The radio logs a command that it refuses, and will not open again with it.
        """
        when = "" if at_s is None else f"@{float(at_s)!r}"
        with self.path.open("a", encoding="utf-8") as file:
            file.write(":".join(map(str, words)) + when + "\n")
