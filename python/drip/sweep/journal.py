# SPDX-License-Identifier: GPL-3.0-or-later
"""Finished tasks on disk, so that an interrupted sweep resumes."""

import contextlib
import json
import sqlite3
from pathlib import Path
from typing import Iterator, Optional

from .trials import Measures

FORMAT_VERSION = 1


class Journal:
    """Results by their task's fingerprint, so another sweep's are never mistaken."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def find(self, fingerprint: str) -> Optional[list[Measures]]:
        row = self._database.execute("SELECT results FROM tasks WHERE fingerprint = ?",
                                     (fingerprint,)).fetchone()
        return row and json.loads(row[0])

    def add(self, fingerprint: str, results: list[Measures]) -> None:
        self._database.execute("INSERT OR REPLACE INTO tasks VALUES (?, ?)",
                               (fingerprint, json.dumps(results)))


@contextlib.contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    """Locks the file. It stays only if the body fails after something was saved."""
    is_spent = False
    try:
        with contextlib.closing(
                sqlite3.connect(path, timeout=0, isolation_level=None)) as database:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            version, = database.execute("PRAGMA user_version").fetchone()
            if version > FORMAT_VERSION:
                raise ValueError(f"{path}: is from a newer gr-drip")
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("PRAGMA synchronous = NORMAL")
            database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            database.execute("CREATE TABLE IF NOT EXISTS tasks "
                             "(fingerprint TEXT PRIMARY KEY, results)")
            try:
                yield Journal(database)
                is_spent = True
            finally:
                is_spent = is_spent or not database.execute(
                    "SELECT 1 FROM tasks").fetchone()
    except sqlite3.Error as error:
        advice = ("another sweep is writing the same file" if "locked" in str(error)
                  else "remove it to start again")
        raise ValueError(f"{path}: {error}; {advice}") from None
    finally:
        if is_spent:
            path.unlink(missing_ok=True)
