# SPDX-License-Identifier: GPL-3.0-or-later
"""Calling gr_drip within the test's own process."""

import contextlib
import io

from gnuradio.drip import cli


def gr_drip(line):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = cli.main(line.split())
    return status, out.getvalue(), err.getvalue()
