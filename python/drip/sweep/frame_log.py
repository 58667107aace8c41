# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the link's messages about each frame, and the radar's about each CPI."""

import dataclasses
import math
from typing import Any, Callable

import pmt
from gnuradio import gr

# A header holds its frame's number modulo this.
_HEADER_FRAMES = 1 << 32


@dataclasses.dataclass(frozen=True)
class Sent:
    frame: int
    is_data: bool
    peak_db: float
    blocks: int
    relaxed_blocks: int
    users: int  # a bit for each user that the frame serves


@dataclasses.dataclass(frozen=True)
class Received:
    """The fields are keys of a receiver's `metrics` message."""

    frame: int
    ok: bool
    evm_db: float
    snr_db: float
    sinr_db: float
    payload_bytes: int


@dataclasses.dataclass(frozen=True)
class Sensed:
    time_s: float  # the middle of the CPI
    sinr_db: list[float]  # of each target that was detected in it


def _field(message: Any, key: str, default: Any = None) -> Any:
    """Far faster than converting the whole dict."""
    value = pmt.dict_ref(message, pmt.intern(key), pmt.PMT_NIL)
    if pmt.is_uint64(value):
        return pmt.to_uint64(value)
    return default if pmt.is_null(value) else pmt.to_python(value)


class FrameLog(gr.basic_block):
    """Connect its ports `sent`, `tracks`, and `user0` and so on. Lists are oldest first.

    The scheduler's thread only appends, so one other thread may read and call forget().
    """

    def __init__(self, n_users: int):
        super().__init__("drip_frame_log", None, None)
        self.sent: list[Sent] = []
        self.received: list[list[Received]] = [[] for _ in range(n_users)]
        self.sensed: list[Sensed] = []
        self._handlers: dict[str, Callable[[Any], None]] = {
            "sent": self._on_sent, "tracks": self._on_tracks,
            **{f"user{user}": self._user_handler(user) for user in range(n_users)}}
        for name, handler in self._handlers.items():
            # GNU Radio finds a handler by its name, as an attribute of the block.
            setattr(self, handler.__name__, handler)
            self.message_port_register_in(pmt.intern(name))
            self.set_msg_handler(pmt.intern(name), handler)

    def forget(self) -> None:
        self.sent.clear()
        self.sensed.clear()
        for entries in self.received:
            entries.clear()

    def is_up_to_date(self) -> bool:
        """Whether no user's message waits to be handled."""
        return all(self.empty_p(pmt.intern(f"user{user}"))
                   for user in range(len(self.received)))

    def received_of(self, user: int, sent: list[Sent]) -> dict[int, Received]:
        """By frame number: those of `sent` whose header this user has read."""
        heard = {each.frame: each for each in self.received[user][:]}
        return {each.frame: heard[each.frame % _HEADER_FRAMES] for each in sent
                if each.frame % _HEADER_FRAMES in heard}

    def has_passed(self, user: int, frame: int) -> bool:
        """Whether this user has read that frame's header, or a later one's."""
        latest = self.received[user][-1:]
        return bool(latest) and (
            (latest[0].frame - frame) % _HEADER_FRAMES < _HEADER_FRAMES // 2)

    def _on_sent(self, message: Any) -> None:
        self.sent.append(Sent(
            _field(message, "frame"), _field(message, "kind") == "data",
            _field(message, "peak_db", math.nan), _field(message, "blocks", 0),
            _field(message, "relaxed_blocks", 0), _field(message, "users", ~0)))

    def _user_handler(self, user: int) -> Callable[[Any], None]:
        def handler(message: Any) -> None:
            self.received[user].append(Received(
                *(_field(message, field.name) for field in dataclasses.fields(Received))))

        handler.__name__ = f"_on_user{user}"
        return handler

    def _on_tracks(self, message: Any) -> None:
        tracks = zip(*(_field(message, key, [])
                       for key in ("sinr_db", "is_target", "misses")))
        self.sensed.append(Sensed(_field(message, "time_s"), [
            float(sinr_db) for sinr_db, is_target, misses in tracks
            if is_target and not misses]))
