# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of `gr_drip run --send` and `--save`."""

import contextlib
import os
from pathlib import Path
from typing import Any, BinaryIO, Iterable, Sequence

from ..files import check_writable


def open_outgoing(paths: Sequence[str], n_users: int,
                  files: contextlib.ExitStack) -> dict[int, BinaryIO]:
    paths = list(paths) * (n_users if len(paths) == 1 else 1)
    if len(paths) not in (0, n_users):
        raise ValueError(f"--send takes one file, or {n_users}: one for each user")
    return {user: files.enter_context(open(path, "rb"))
            for user, path in enumerate(paths)}


def saved_paths(folder: Path, users: Iterable[int],
                sent: Sequence[str]) -> dict[int, Path]:
    """Where each user's bytes will go. Refuses a bad folder, and makes nothing."""
    paths = {user: folder / f"user{user}.bin" for user in users}
    nearest = next(filter(os.path.lexists, (folder, *folder.absolute().parents)))
    if not nearest.is_dir():
        raise ValueError(f"--save {folder}: {nearest} is not a folder")
    for path in paths.values():
        check_writable(path if nearest == folder else nearest / ".new")
        if path.exists() and any(map(path.samefile, sent)):
            raise ValueError(f"--save {folder} would replace a file that is being sent")
    return paths


def add_writers(graph: Any, paths: dict[int, Path],
                files: contextlib.ExitStack) -> dict[int, Any]:
    from ..link.transfer import PduWriter, SavedFile

    writers = {}
    for user, path in paths.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        file = files.enter_context(contextlib.closing(SavedFile(path)))
        writers[user] = PduWriter(file)
        graph.msg_connect(graph.users[user], "data", writers[user], "data")
    return writers
