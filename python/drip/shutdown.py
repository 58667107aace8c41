# SPDX-License-Identifier: GPL-3.0-or-later
"""Ending flowgraphs in order, however many Ctrl-Cs or SIGTERMs come.

A flowgraph that is stopped but not waited for hangs in its destructor, if a Python block
still needs the interpreter. And one request is often two signals: GNU timeout sends both
to the process and to its group.
"""

import contextlib
import os
import signal
import sys
import threading
import time
from typing import Any, Iterator, Optional

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# A signal this long after the first means that the shutdown is stuck.
PATIENCE_S = 10.0


class Interrupts:
    """A signal handler that raises KeyboardInterrupt, but not for a repeated signal."""

    def __init__(self) -> None:
        self.may_raise = True
        self.is_pending = False  # a signal came while it could not raise
        self._heard_s: Optional[float] = None

    def __call__(self, number: int, _: Any) -> None:
        now_s = time.monotonic()
        if self._heard_s is not None:
            if now_s < self._heard_s + PATIENCE_S:
                return
            if not self.may_raise:
                os._exit(128 + number)
        self._heard_s = now_s
        if self.may_raise:
            raise KeyboardInterrupt
        self.is_pending = True


def ignore_from_now_on() -> None:
    """Ignores the stop signals for good, also one that is already on its way."""
    report = sys.unraisablehook

    # Python prints a traceback for a signal that it caught just before it was ignored.
    def report_others(unraisable: Any) -> None:
        if "ignored due to race condition" not in str(unraisable.exc_value):
            report(unraisable)

    sys.unraisablehook = report_others
    for stop in STOP_SIGNALS:
        signal.signal(stop, signal.SIG_IGN)


@contextlib.contextmanager
def one_interrupt() -> Iterator[Interrupts]:
    """Within it, only the first signal raises. A program's own handlers are left be."""
    handlers: dict[int, Any] = {stop: signal.getsignal(stop) for stop in STOP_SIGNALS}
    outer = [handler for handler in handlers.values() if isinstance(handler, Interrupts)]
    interrupts = outer[0] if outer else Interrupts()
    if threading.current_thread() is not threading.main_thread():
        handlers, interrupts = {}, Interrupts()
    taken = [stop for stop in handlers if handlers[stop] is signal.default_int_handler]
    try:
        for stop in taken:
            signal.signal(stop, interrupts)
        yield interrupts
    finally:
        for stop in taken:
            signal.signal(stop, signal.default_int_handler)


@contextlib.contextmanager
def running(graph: Any) -> Iterator[Any]:
    """Starts a flowgraph, and stops it and waits for it whatever happens."""
    with one_interrupt() as interrupts:
        could_raise = interrupts.may_raise
        # Only one interrupt comes: if it cuts the inner clause short, the outer is safe.
        try:
            try:
                graph.start()
                yield graph
            finally:
                could_raise = interrupts.may_raise
                interrupts.may_raise = False
        finally:
            graph.stop()
            graph.wait()
            interrupts.may_raise = could_raise
        if could_raise and interrupts.is_pending:
            interrupts.is_pending = False
            raise KeyboardInterrupt


def run_to_end(graph: Any) -> None:
    """As graph.run(), in which Ctrl-C would pass for the end of the run."""
    graph.handle_sigint = False
    with running(graph):
        graph.wait()
