# SPDX-License-Identifier: GPL-3.0-or-later
"""Replacing a file in one step."""

import contextlib
import os
import secrets
import shutil
from pathlib import Path
from typing import Iterator, Sequence, Union

PathLike = Union[str, os.PathLike]


def check_writable(path: PathLike, suffixes: Sequence[str] = ()) -> None:
    """Refuses a path that cannot be written. Call it before long work."""
    path = Path(path)
    if suffixes and path.suffix.lower() not in suffixes:
        raise ValueError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    if path.is_dir():
        raise ValueError(f"{path}: is a folder; give a file's name")
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        raise ValueError(f"{path}: there is no folder {folder}")
    if _is_stream(path):
        return
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise ValueError(f"{path}: no permission to write")


@contextlib.contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yields a path to write, which replaces `path` if the body ends without an error."""
    check_writable(path)
    if _is_stream(Path(path)):
        yield Path(path)
        return
    final = Path(os.path.realpath(path))
    partial = final.with_name(f".partial-{secrets.token_hex(6)}{final.suffix}")
    try:
        partial.touch(exist_ok=False)
        yield partial
        with open(partial, "rb") as written:
            os.fsync(written.fileno())
        if final.exists():
            shutil.copymode(final, partial)
        os.replace(partial, final)
    finally:
        partial.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A device or a pipe, which must be written to and never replaced."""
    return path.exists() and not path.is_file()
