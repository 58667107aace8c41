# SPDX-License-Identifier: GPL-3.0-or-later
"""What every screen does: keep the newest message, and draw it when Qt has time."""

import collections
import html
from typing import Any, NamedTuple, Optional, Sequence

import numpy as np
import pmt
from gnuradio import gr
from PyQt5 import QtCore

from . import theme


class Track(NamedTuple):
    id: int
    is_target: bool
    pinned: bool
    angle_deg: float
    range_m: float
    velocity_mps: float
    sinr_db: float
    misses: int

    @property
    def name(self) -> str:
        return f"{'T' if self.is_target else 'C'}{self.id}{'*' if self.pinned else ''}"

    @property
    def color(self) -> str:
        return theme.track_color(self.id) if self.is_target else theme.CLUTTER


def to_python(value: Any, levels: int = 2) -> Any:
    """As pmt.to_python for dicts of numbers and vectors, without its cost per element.

    It refuses other nesting, whose walk could freeze the window.
    """
    if pmt.is_f32vector(value):
        # The serialised form ends with the elements, big-endian.
        return np.frombuffer(pmt.serialize_str(value)[-4 * pmt.length(value):], ">f4")
    if pmt.is_pdu(value):
        return None, pmt.to_python(pmt.cdr(value))
    if pmt.is_dict(value) and levels > 0 and pmt.length(value) <= 64:
        keys = [pmt.nth(i, pmt.dict_keys(value)) for i in range(pmt.length(value))]
        if all(map(pmt.is_symbol, keys)):
            return {str(key): to_python(pmt.dict_ref(value, key, value), levels - 1)
                    for key in keys}
    if pmt.is_pair(value) or pmt.is_vector(value) or pmt.is_tuple(value):
        raise ValueError("expected a PDU, or a dict of numbers and uniform vectors")
    return pmt.to_python(value)


def tracks_of(fields: dict[str, Any]) -> list[Track]:
    columns = ("ids", "is_target", "pinned", "angles_deg", "ranges_m", "velocities_mps",
               "sinr_db", "misses")
    return [Track(int(number), *rest)
            for number, *rest in zip(*(fields[key].tolist() for key in columns))]


def check_span(span_s: float) -> float:
    if not 0 < span_s < 1e6:
        raise ValueError(f"span_s is {span_s}; it must be above 0 and under 1e6")
    return span_s


def user_ports(name: str, n_users: int) -> list[str]:
    if not 1 <= n_users <= 32:
        raise ValueError(f"n_users is {n_users}; it must be from 1 to 32")
    # GRC numbers a port's name only when there are several.
    return [f"{name}{user if n_users > 1 else ''}" for user in range(n_users)]


class Sink(gr.basic_block):
    """A block with message inputs and a `widget`. Make it in Qt's thread."""

    # How many of a port's messages wait to be drawn. Older ones are dropped.
    BACKLOG = 1

    def __init__(self, name: str, title: str, axes: tuple[str, str], update_s: float,
                 ports: Sequence[str] = ("picture",)):
        if not 0.01 <= update_s <= 60:
            raise ValueError(f"update_s is {update_s}; it must be from 0.01 to 60")
        gr.basic_block.__init__(self, name, None, None)
        self.widget = theme.panel(*axes)
        self.plot = self.widget.getPlotItem()
        self.pictures_drawn = 0
        self._bad_messages = 0
        self._title = title
        self._note: Optional[str] = None
        self._waiting: list[collections.deque] = [
            collections.deque(maxlen=self.BACKLOG) for _ in ports]
        self._marks: list[Any] = []
        self.set_note("waiting")
        for index, port in enumerate(ports):
            self._listen(index, port)
        self._timer = QtCore.QTimer(self.widget)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(round(1000 * update_s))

    def _listen(self, index: int, port: str) -> None:
        def keep(message: Any) -> None:
            self._waiting[index].append(message)

        # GNU Radio looks a handler up by its name.
        keep.__name__ = f"_keep_{index}"
        setattr(self, keep.__name__, keep)
        self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), keep)

    def refresh(self) -> None:
        drawn_before = self.pictures_drawn
        for index, waiting in enumerate(self._waiting):
            for _ in range(len(waiting)):
                self._draw_message(waiting.popleft(), index)
        if self.pictures_drawn > drawn_before:
            self.finish_drawing()

    def _draw_message(self, message: Any, port: int) -> None:
        try:
            self.draw(to_python(message), port)
            self.pictures_drawn += 1
        except (ArithmeticError, AttributeError, LookupError, RuntimeError, TypeError,
                ValueError) as fault:
            self._bad_messages += 1
            if self._bad_messages == 1:
                gr.logger(self.name()).warn(f"dropped a message: {fault!r}")

    def bad_messages(self) -> int:
        """How many of the messages that came to be drawn were malformed."""
        return self._bad_messages

    def draw(self, fields: Any, port: int) -> None:
        raise NotImplementedError

    def finish_drawing(self) -> None:
        """For a screen that gathers several messages into one picture."""

    def set_note(self, note: str) -> None:
        if note != self._note:
            self._note = note
            self.plot.setTitle(
                f"<b>{html.escape(self._title)}</b>&nbsp;&nbsp; <span style='color:"
                f"{theme.MUTED}; font-size:9pt'>{note}</span>",
                color=theme.TEXT, size="11pt", justify="left")
            # A long title is cut off rather than widening the plot.
            self.plot.titleLabel.setMinimumWidth(0)
            self.plot.layout.setColumnMinimumWidth(1, 0)

    def clear_marks(self) -> None:
        while self._marks:
            self.plot.removeItem(self._marks.pop())

    def mark(self, item: Any, *position: float) -> None:
        """Shows an item until clear_marks()."""
        if position:
            item.setPos(*position)
        self.plot.addItem(item, ignoreBounds=True)
        self._marks.append(item)
