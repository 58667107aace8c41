# SPDX-License-Identifier: GPL-3.0-or-later
"""Listens, and then sends test bursts from the lowest transmit gain up."""

import dataclasses
from typing import Any

import numpy as np

from .. import drip_python as drip

LINK_AMPLITUDE = 0.25  # the transmitter's RMS
GAIN_STEP_DB = 10.0
# The filters behind a converter round its clipped peaks off.
CLIPPED_DBFS = -1.0
N_LISTENS, LISTEN_LEN = 7, 8192
N_BURSTS = 16
# Bursts this much softer show whether the others were compressed.
SOFTER_DB, N_SOFT_BURSTS = 12.0, 4
MOST_BACK_OFF_DB = 40.0
# A window reaches this far past its burst, so that the radio has reported on it.
WINDOW_EXTRA_SAMPLES = 256


@dataclasses.dataclass
class Survey:
    """Levels hold for the radio's gains as they were set, and the link's amplitude.

    Where a channel clipped, they are computed from bursts at lower gains.
    """

    noise_dbfs: np.ndarray  # per receive channel
    dc_dbfs: np.ndarray
    clipped: np.ndarray
    highest_tx_gain_db: float
    # The fields of path_reading, each (n_rx, n_tx), with compression_db and its margin.
    paths: dict[str, np.ndarray]


def take_survey(device: Any) -> Survey:
    """Never raises the transmit gain above the one that the device was opened with."""
    heard = [drip.measure_levels(device.probe(None, LISTEN_LEN).samples)
             for _ in range(N_LISTENS)]
    sender = _Sender(device)
    clipped = sender.raise_gain()
    sender.back_off(clipped)
    paths, soft = sender.measure(N_BURSTS, 0.0), sender.measure(N_SOFT_BURSTS, SOFTER_DB)
    paths["compression_db"] = soft["level_dbfs"] - paths["level_dbfs"]
    paths["soft_margin_db"] = soft["margin_db"]
    # Medians leave out another transmitter's odd packet.
    return Survey(np.median(_field(heard, "ac_dbfs"), axis=0),
                  np.median(_field(heard, "dc_dbfs"), axis=0), clipped,
                  sender.tx_gain_db, paths)


def _field(rows: list[list[Any]], name: str) -> np.ndarray:
    return np.array([[getattr(reading, name) for reading in row] for row in rows])


class _Sender:
    """Sends the path meter's bursts, and knows how far it is below the set gains."""

    def __init__(self, device: Any):
        self._device = device
        status = device.status()
        self._shape = len(status.tx), len(status.rx)
        self._lowest_tx_db = status.tx[0].min_gain_db
        self._set_tx_db = min(device.options().tx_gain_db, status.tx[0].max_gain_db)
        self._set_rx_db = np.array([channel.gain_db for channel in status.rx])
        self._lowest_rx_db = np.array([channel.min_gain_db for channel in status.rx])
        self.tx_gain_db = self._set_tx_db
        self._rx_gains_db = self._set_rx_db.copy()
        self._back_off_db = 0.0

    def raise_gain(self) -> np.ndarray:
        """Stops early if a receive channel clips, and returns which do."""
        steps = np.arange(self._lowest_tx_db, self._set_tx_db, GAIN_STEP_DB)
        for self.tx_gain_db in [*steps.tolist(), self._set_tx_db]:
            self._device.set_tx_gain(self.tx_gain_db)
            if (clipping := self._clipping()).any():
                break
        return clipping

    def back_off(self, clipping: np.ndarray) -> None:
        """Lowers those channels' gains, and then the amplitude, until none clips."""
        while clipping.any() and self._back_off_db < MOST_BACK_OFF_DB:
            lowered = clipping & (self._rx_gains_db > self._lowest_rx_db)
            for channel in np.flatnonzero(lowered).tolist():
                self._rx_gains_db[channel] = max(
                    self._rx_gains_db[channel] - GAIN_STEP_DB,
                    self._lowest_rx_db[channel])
                self._device.set_rx_gain(self._rx_gains_db[channel], channel)
            if not lowered.any():
                self._back_off_db += GAIN_STEP_DB
            clipping = self._clipping()

    def measure(self, n_bursts: int, softer_db: float) -> dict[str, np.ndarray]:
        meter = self._meter(softer_db)
        for _ in range(n_bursts):
            capture = self._send(meter)
            meter.add(capture.samples, capture.offset_samples)
        reading = meter.reading()
        paths = {name: _field(reading, name) for name in drip.path_reading.fields}
        paths["level_dbfs"] += (
            softer_db + self._back_off_db + self._set_tx_db - self.tx_gain_db
            + (self._set_rx_db - self._rx_gains_db)[:, None])
        return paths

    def _meter(self, softer_db: float = 0.0) -> drip.path_meter:
        scale = 10 ** (-(self._back_off_db + softer_db) / 20)
        return drip.path_meter(*self._shape, LINK_AMPLITUDE * scale)

    def _send(self, meter: drip.path_meter) -> drip.radio_capture:
        burst = meter.burst()
        return self._device.probe(burst, burst.shape[1] + WINDOW_EXTRA_SAMPLES)

    def _clipping(self) -> np.ndarray:
        levels = drip.measure_levels(self._send(self._meter()).samples)
        return np.array([level.peak_dbfs > CLIPPED_DBFS for level in levels])
