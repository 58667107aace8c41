# SPDX-License-Identifier: GPL-3.0-or-later
"""The receive chains, which a live run and a replay share."""

import dataclasses
from typing import Any, Optional

from gnuradio import blocks, gr

from .. import drip_python as drip
from .hierarchical import Address, user_receiver

Port = tuple[Any, int]


def frame_of(scenario: drip.scenario) -> drip.frame_layout:
    radio = scenario.radio
    if scenario.is_wideband:
        return drip.frame_layout(
            scenario.array.n_tx, scenario.waveform.block_len, samp_rate=radio.samp_rate,
            subcarriers=scenario.waveform.subcarriers, **scenario.prefix_keywords(),
            burst_rate_hz=radio.burst_rate_hz, blocks_per_burst=radio.blocks_per_burst)
    return drip.frame_layout(scenario.array.n_tx, scenario.waveform.block_len,
                             radio.frame_len, radio.sps, radio.rolloff, radio.samp_rate)


@dataclasses.dataclass
class CalibrationPlan:
    """Keywords of radar_frontend. The default measures nothing and loads nothing."""

    calibrate_at_start: bool = False
    calibration_antenna: str = ""
    reference_angle_deg: float = 0.0
    reference_range_m: float = 0.0
    reference_power_db: float = 0.0
    settle_s: float = 0.0
    load_path: str = ""
    follow_echoes: bool = True


class Receivers(gr.top_block):
    """A flowgraph with a radar front end and users' receivers, fed by a subclass.

    Connect further processing to `radar_ports`: the received, then the sent streams.
    With `vector_ports` each is one port of vectors.
    """

    def __init__(self, scenario: drip.scenario):
        super().__init__("gr_drip")
        self.scenario = scenario
        self.frame = frame_of(scenario)
        self.users: dict[int, user_receiver] = {}
        self.frontend: Any = None
        self.radar_ports: list[Port] = []
        self.vector_ports = False
        self.estimator: Any = None

    def arrays_beside_frame(self) -> dict[str, Any]:
        """The arrays' keywords for a block that takes n_tx from the frame."""
        keywords = self.scenario.array_keywords()
        del keywords["n_tx"]
        return keywords

    def add_user(self, user: int, samples: Any, feedback: Address = None) -> Any:
        self.users[user] = user_receiver(self.frame, user, feedback=feedback)
        self.connect(samples, self.users[user])
        return self.users[user]

    def add_radar(self, received: list[Port], sent: Port, plan: CalibrationPlan,
                  **keywords: Any) -> None:
        array = self.scenario.array
        self.frontend = drip.radar_frontend(
            self.frame, **self.arrays_beside_frame(), freq_hz=self.scenario.radio.freq_hz,
            **dataclasses.asdict(plan), **keywords)
        self.vector_ports = keywords.get("vector_ports", False)
        for index, port in enumerate([*received, sent]):
            self.connect(port, (self.frontend, index))
        if self.vector_ports:
            self.radar_ports = [(self.frontend, 0), (self.frontend, 1)]
            for port, size in zip(self.radar_ports, (array.n_rx, array.n_tx)):
                self.connect(port, blocks.null_sink(size * gr.sizeof_gr_complex))
            return
        self.radar_ports = [(self.frontend, k) for k in range(array.n_rx + array.n_tx)]
        self.feed(blocks.null_sink(gr.sizeof_gr_complex))

    def feed(self, block: Any) -> None:
        """Connects `radar_ports` to a block's inputs."""
        for index, port in enumerate(self.radar_ports):
            self.connect(port, (block, index))

    def measure_sinr(self, scene: drip.scene) -> None:
        """Adds an SINR estimator that looks where `scene` says, one frame at a time.

        It is for narrowband frames. With wideband ones, the tracks carry the SINR.
        """
        if not scene.targets or self.frame.is_wideband:
            return
        self.estimator = drip.sinr_estimator(
            **self.scenario.array_keywords(), block_len=self.frame.block_len,
            scene=scene, samp_rate=self.frame.samp_rate / self.frame.sps,
            freq_hz=self.scenario.radio.freq_hz, n_targets=len(scene.targets),
            rolloff=self.frame.rolloff, interval=self.frame.frame_len,
            vector_ports=self.vector_ports)
        self.feed(self.estimator)

    def radar_frames(self) -> int:
        """How many frames the front end has dealt with, passed on or not."""
        radar = self.frontend.reading()
        return (radar.frames + radar.frames_missed + radar.frames_unsent
                + radar.frames_held)

    def summary(self) -> dict[str, Any]:
        """The results so far. Users that are received elsewhere have null figures."""
        result: dict[str, Any] = {
            "format_version": 1,
            "users": [self._user_summary(k) for k in range(self.scenario.users.count)]}
        if self.frontend is not None:
            result["radar"] = self.frontend.reading().to_dict()
        if self.estimator is not None:
            reading = self.estimator.reading()
            result["radar"]["sinr_db"] = reading.measured_db
            result["radar"]["predicted_sinr_db"] = reading.predicted_db
        return result

    def _user_summary(self, user: int) -> dict[str, Optional[float]]:
        if user not in self.users:
            return dict.fromkeys(drip.receiver_reading.fields)
        figures = self.users[user].reading().to_dict()
        return {**figures,
                **{key: figures[key] or None for key in ("evm_db", "failed_evm_db")}}
