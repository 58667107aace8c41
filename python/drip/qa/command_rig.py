# SPDX-License-Identifier: GPL-3.0-or-later
"""Calling gr_drip within the test's own process."""

import contextlib
import io
import socket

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
