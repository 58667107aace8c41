# SPDX-License-Identifier: GPL-3.0-or-later
"""Collects the radar's channel estimates into a cube, for a user's own processing."""

import collections
import threading
from typing import Any, Optional

import numpy as np
import pmt
from gnuradio import gr

from .. import drip_python as drip
from ..files import check_writable, write_array
from ..files.atomic import PathLike

ESTIMATE_SUFFIXES = (".npy", ".mat")


def offsets_hz(frame: drip.frame_layout) -> np.ndarray:
    """Each subcarrier's distance from the carrier, in the frame's order."""
    return np.array(frame.subcarriers) * frame.samp_rate / frame.block_len


class EstimateRecorder(gr.basic_block):
    """Keeps the latest `max_bursts` from a radar receiver's `estimates` port."""

    def __init__(self, frame: drip.frame_layout, freq_hz: float, max_bursts: int = 2000):
        if not frame.is_wideband:
            raise ValueError("only a wideband frame has channel estimates to record")
        if max_bursts < 1:
            raise ValueError(f"max_bursts is {max_bursts}; it must be at least 1")
        super().__init__("drip_estimate_recorder", None, None)
        self._frame, self._freq_hz, self._max_bursts = frame, freq_hz, max_bursts
        self._bursts: collections.deque[tuple[int, np.ndarray]] = collections.deque()
        self._lock = threading.Lock()
        self.message_port_register_in(pmt.intern("estimates"))
        self.set_msg_handler(pmt.intern("estimates"), self._take)

    def _take(self, message: Any) -> None:
        fields = pmt.to_python(pmt.car(message))
        shape = fields["n_subcarriers"], fields["n_rx"], fields["n_tx"]
        channel = np.array(pmt.c32vector_elements(pmt.cdr(message)), np.complex64)
        number = fields["number"]
        with self._lock:
            if self._bursts and number <= self._bursts[-1][0]:
                self._bursts.clear()  # the radio's clock has restarted
            self._bursts.append((number, channel.reshape(shape)))
            while self._bursts[0][0] <= number - self._max_bursts:
                self._bursts.popleft()

    def latest_number(self) -> Optional[int]:
        """The frame number of the latest burst; None before the first."""
        with self._lock:
            return self._bursts[-1][0] if self._bursts else None

    def cube(self) -> tuple[np.ndarray, np.ndarray]:
        """Times, and (bursts, subcarriers, n_rx, n_tx), where a lost burst is NaN."""
        with self._lock:
            bursts = list(self._bursts)
        if not bursts:
            raise ValueError("the radar has estimated no burst's channel yet")
        first, last = bursts[0][0], bursts[-1][0]
        cube = np.full((last - first + 1, *bursts[0][1].shape), np.nan, np.complex64)
        for number, channel in bursts:
            cube[number - first] = channel
        return np.arange(first, last + 1) * self._frame.frame_s, cube

    def save(self, path: PathLike) -> None:
        """Writes the cube as .npy, or as .mat with its axes."""
        check_writable(path, ESTIMATE_SUFFIXES)
        times_s, cube = self.cube()
        write_array(path, cube, variable="H", metadata={
            "times_s": times_s, "offsets_hz": offsets_hz(self._frame),
            "freq_hz": self._freq_hz, "burst_rate_hz": 1 / self._frame.frame_s})
