# SPDX-License-Identifier: GPL-3.0-or-later
"""Adds the radar receiver to a base station or to a replay."""

from typing import Any

from ..link.receivers import Receivers
from ..link.testbed import wait_for
from .estimates import EstimateRecorder
from .receiver import radar_receiver


class ClosedLoop:
    """Of the scenario, it reads the arrays, the radio's settings and room.min_sinr_db.

    Make a Testbed with open_loop=False for it. Keywords go to `radar_receiver`.
    """

    def __init__(self, graph: Receivers, **keywords: Any):
        self.graph = graph
        self.radar = radar_receiver(
            graph.frame, **graph.arrays_beside_frame(),
            freq_hz=graph.scenario.radio.freq_hz, vector_ports=graph.vector_ports,
            **{"min_sinr_db": graph.scenario.room.min_sinr_db, **keywords})
        self._recorders: list[EstimateRecorder] = []
        graph.feed(self.radar)
        graph.msg_connect(graph.frontend, "skipped", self.radar, "skipped")
        if transmitter := getattr(graph, "transmitter", None):
            for port in ("scene", "sound"):
                graph.msg_connect(self.radar, port, transmitter, port)

    def record_estimates(self, max_bursts: int = 2000) -> EstimateRecorder:
        """Keeps the latest bursts' channel estimates. Call it before the start."""
        recorder = EstimateRecorder(self.graph.frame, self.graph.scenario.radio.freq_hz,
                                    max_bursts)
        self.graph.msg_connect(self.radar, "estimates", recorder, "estimates")
        self._recorders.append(recorder)  # the flowgraph does not keep a Python block
        return recorder

    def drain(self, timeout_s: float = 20.0) -> bool:
        """Once the front end has had its last frame, waits for the tracks to follow."""
        detector = self.radar.detector

        def drained() -> bool:
            symbols = self.graph.frontend.reading().frames * self.graph.frame.sent_len
            return (detector.nitems_read(0) >= symbols
                    and self.radar.reading().intervals >= detector.reading().intervals)

        return wait_for(drained, timeout_s)

    def summary(self) -> dict[str, Any]:
        reading = self.radar.reading()
        return {
            "tracks": [track.to_dict() for track in reading.tracks],
            "sensing": {**reading.to_dict(), **self.radar.detector.reading().to_dict(),
                        **self.radar.coverage().to_dict()}}
