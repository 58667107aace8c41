# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls gr_drip within the test's own process, or watches it in another."""

import contextlib
import io
import socket
from pathlib import Path

from gnuradio.drip import cli


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def gr_drip(line):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = cli.main(line.split())
    return status, out.getvalue(), err.getvalue()


def runs_a_block(process, name):
    """GNU Radio names each block's thread after it."""
    for thread in Path(f"/proc/{process.pid}/task").iterdir():
        try:
            if (thread / "comm").read_text().startswith(name):
                return True
        except OSError:
            pass  # the thread has ended
    return False
