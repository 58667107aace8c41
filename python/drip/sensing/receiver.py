# SPDX-License-Identifier: GPL-3.0-or-later
"""The hierarchical radar receiver."""

from typing import Any, Optional

from gnuradio import gr

from .. import drip_python as drip

TRACKER_KEYWORDS = (
    "speed_threshold_mps", "hits_to_confirm", "misses_to_drop", "acceleration_mps2",
    "angle_acceleration_deg_per_s2", "min_sinr_db", "angle_tolerance_deg",
    "initial_intervals", "sounding_period_s", "sound_after_loss")
LONGEST_INTERVAL = 1 << 21
NARROWBAND_INTERVAL_S = 0.016
WIDEBAND_INTERVAL_S = 0.128
FEWEST_BURSTS, MOST_BURSTS = 16, 4096


def _whole_units(interval_s: Optional[float], samp_rate: float, unit_len: int) -> int:
    interval_s = NARROWBAND_INTERVAL_S if interval_s is None else interval_s
    if not 0 < interval_s * samp_rate <= LONGEST_INTERVAL:
        raise ValueError(f"interval_s is {interval_s:g}; at {samp_rate:g} symbols/s it "
                         f"must be above 0 and hold at most {LONGEST_INTERVAL} of them")
    return max(1, min(round(interval_s * samp_rate / unit_len),
                      LONGEST_INTERVAL // unit_len))


def _whole_bursts(interval_s: Optional[float], frame: drip.frame_layout) -> int:
    if interval_s is None:
        bursts = round(WIDEBAND_INTERVAL_S / frame.frame_s)
        return min(max(bursts, FEWEST_BURSTS), MOST_BURSTS)
    if not FEWEST_BURSTS - 0.5 < interval_s / frame.frame_s <= MOST_BURSTS:
        raise ValueError(f"interval_s is {interval_s:g}; it must hold {FEWEST_BURSTS} to "
                         f"{MOST_BURSTS} bursts, which are {frame.frame_s:g} s apart")
    return round(interval_s / frame.frame_s)


class radar_receiver(gr.hier_block2):
    """Finds and tracks reflectors, and tells the transmitter where they are.

    Inputs are the n_rx received, then the n_tx sent streams, or with `vector_ports` one
    port of vectors for each. Behind a radar_frontend give its `frame`; for plain streams
    give n_tx, block_len and samp_rate. Other keywords are those of radar_detector and
    radar_tracker, listed in docs/sensing.md. For a wideband frame the defaults suit
    people in a room, and there is an `estimates` port; see docs/room-radar.md.
    """

    def __init__(self, frame: Optional[drip.frame_layout] = None, n_rx: int = 4, *,
                 interval_s: Optional[float] = None, vector_ports: bool = False,
                 **keywords: Any):
        tracking = {key: keywords.pop(key) for key in TRACKER_KEYWORDS if key in keywords}
        stream: dict[str, Any]
        in_room = frame is not None and frame.is_wideband
        if frame is None:
            stream = {"n_tx": 4, "block_len": 64, "samp_rate": 1e6, **keywords}
            n_frames = 1
            unit_len = max(stream["block_len"], 1)
            stream["interval_len"] = unit_len * _whole_units(
                interval_s, stream["samp_rate"], unit_len)
        elif in_room:
            n_frames = _whole_bursts(interval_s, frame)
            stream = dict(interval_bursts=n_frames, **keywords)
        else:
            rate = frame.samp_rate / frame.sps
            n_frames = _whole_units(interval_s, rate, frame.frame_len)
            # Pilots and sounding frames repeat after one frame.
            stream = dict(n_tx=frame.n_tx, block_len=frame.block_len, samp_rate=rate,
                          rolloff=frame.rolloff, interval_len=n_frames * frame.frame_len,
                          max_delay_samples=frame.frame_len - 1, **keywords)
        detector = drip.radar_detector(frame, n_rx=n_rx, vector_ports=vector_ports,
                                       **stream)
        super().__init__("drip_radar_receiver", detector.input_signature(),
                         gr.io_signature(0, 0, 0))
        self.detector = detector
        self.tracker = drip.radar_tracker(n_frames, in_room, **tracking)
        self.coverage = detector.coverage
        self.set_false_alarm_probability = detector.set_false_alarm_probability
        for method in ("pin", "set_min_sinr_db", "set_angle_tolerance_deg",
                       "set_speed_threshold_mps", "reading"):
            setattr(self, method, getattr(self.tracker, method))

        for port in range(detector.input_signature().min_streams()):
            self.connect((self, port), (detector, port))
        self.msg_connect(detector, "detections", self.tracker, "detections")
        for name, block in (("pin", self.tracker), ("skipped", detector)):
            self.message_port_register_hier_in(name)
            self.msg_connect(self, name, block, name)
        for name in ("scene", "sound", "tracks", "picture"):
            self.message_port_register_hier_out(name)
            self.msg_connect(self.tracker, name, self, name)
        self.message_port_register_hier_out("estimates")
        if in_room:
            self.msg_connect(detector, "estimates", self, "estimates")

    def reset(self) -> None:
        """Forgets the learnt room and drops all tracks, as after a change of gain."""
        self.detector.reset()
        self.tracker.reset()

    def bad_messages(self) -> int:
        """The malformed messages that were dropped."""
        return self.detector.bad_messages() + self.tracker.bad_messages()

    def tracks(self) -> list[drip.track]:
        """The confirmed tracks, as last estimated."""
        return self.tracker.reading().tracks
