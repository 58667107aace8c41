# SPDX-License-Identifier: GPL-3.0-or-later
"""An open radio, on which the points of a sweep are set and measured in turn.

The transmitter runs ahead of the receivers, so results are matched to their settings by
frame number, never by the time at which they arrive.
"""

import dataclasses
import json
import math
import re
import time
from typing import Any, Callable, Mapping, Optional, Sequence

import numpy as np
from scipy.constants import speed_of_light

from .. import drip_python as drip
from ..link.testbed import DRAIN_SAMPLES, Testbed, wait_for
from ..own_design import DesignFunction
from ..sensing.closed_loop import ClosedLoop
from .frame_log import FrameLog, Received, Sent
from .trials import Measures

TX_GAIN = "radio.tx_gain_db"
# Any other key needs the radio to be opened again.
LIVE_KEYS = re.compile(
    r"waveform\.(epsilon|papr_db|gain|method|constellation|code_rate)$"
    r"|radio\.tx_gain_db$|.*\.(min_sinr_db|angle_tolerance_deg)$")

# Without a data frame for so long, no user is heard, and that is the trial's result.
_PATIENCE_FRAMES = 300
# More than the buffers between the radio and a user's receiver hold.
_BUFFERED_FRAMES = 16
# A trial that the radar's recalibration interrupts is measured again, so often in all.
_MOST_ATTEMPTS = 3
# A track needs three reports, and the CPIs of those overlap by half.
_CPIS_TO_FIND_PEOPLE = 2
_STALL_S = 60.0
_GAIN_STEP_DB = 0.25
_GAIN_ROUNDING_DB = 1e-6


@dataclasses.dataclass(frozen=True)
class Point:
    """The settings of one row.

    In a closed loop, `radar` has radar_receiver's keywords, and only the `n_targets`
    strongest tracks count: any others are ghosts. None counts all.
    """

    scenario: drip.scenario
    design: Optional[DesignFunction] = None
    radar: Optional[Mapping[str, Any]] = None
    n_targets: Optional[int] = None


def gain_request(device: Any, gain_db: float) -> float:
    """What to ask of a device that is not yet sending, to get at most this gain.

    A device takes its nearest step, which may be the one above.
    """
    channels = device.status().tx
    low = max(channel.min_gain_db for channel in channels)
    high = min(channel.max_gain_db for channel in channels)
    if not low <= gain_db <= high:
        raise ValueError(f"{TX_GAIN} is {gain_db:g}; this radio takes {low:g} to "
                         f"{high:g} dB")
    for request_db in [*np.arange(gain_db, low, -_GAIN_STEP_DB), low]:
        device.set_tx_gain(request_db)
        if _gain_of(device) <= gain_db + _GAIN_ROUNDING_DB:
            return float(request_db)
    raise ValueError(f"{TX_GAIN} is {gain_db:g}, but the radio stays at "
                     f"{_gain_of(device):g} dB")


def _gain_of(device: Any) -> float:
    return max(channel.gain_db for channel in device.status().tx)


class Experiment:
    """Run `graph`, and call measure() with any of `points`, which differ in LIVE_KEYS.

    The testbed must use the radio block, measure peaks, and receive every user.
    """

    def __init__(self, testbed: Testbed, points: Sequence[Point]):
        self.graph = testbed
        self._device = testbed.radio.device
        self._log = FrameLog(len(testbed.users))
        testbed.msg_connect(testbed.transmitter.core, "frames", self._log, "sent")
        for user, receiver in testbed.users.items():
            testbed.msg_connect(receiver, "metrics", self._log, f"user{user}")
            receiver.core.set_log_level("error")  # here, failing frames are a result
        self._radar: Any = None
        if points[0].radar is not None:
            self._radar = ClosedLoop(testbed, **points[0].radar).radar
            testbed.msg_connect(self._radar, "tracks", self._log, "tracks")
        gains_db = sorted({point.scenario[TX_GAIN] for point in points}, reverse=True)
        # The lowest comes last, and so is in force at the start.
        self._requests = {gain: gain_request(self._device, gain) for gain in gains_db}
        self._gain_db = gains_db[-1]

    def conditions(self) -> dict[str, Any]:
        """The device's settings, read back, and the radar's calibration."""
        status = self._device.status()
        calibration = self.graph.frontend.calibration()
        return {
            "radio": {**self.graph.summary()["radio"], **status.to_dict(),
                      "tx": [channel.to_dict() for channel in status.tx],
                      "rx": [channel.to_dict() for channel in status.rx]},
            "calibration": json.loads(calibration.to_json()) if calibration.tx else None}

    def measure(self, point: Point, n_frames: int, settle_frames: int) -> Measures:
        """One trial: `n_frames` frame periods, after `settle_frames` at the new point."""
        self._wait(self.graph.radar_frames)  # the start's calibration is over
        self._apply(point)
        for _ in range(_MOST_ATTEMPTS):
            self._log.forget()
            if self._radar is not None and self.graph.frame.is_wideband:
                self._restart_radar()
            first = self._settle(settle_frames)
            before = self.graph.frontend.reading()
            measures = self._observe(first, first + n_frames, point.n_targets)
            after = self.graph.frontend.reading()
            if (after.calibrations, after.echo_checks) == (before.calibrations,
                                                           before.echo_checks):
                break
        return {**measures, "tx_gain_db": _gain_of(self._device),
                "radar_frames_clipped": after.frames_clipped - before.frames_clipped}

    def _apply(self, point: Point) -> None:
        transmitter, waveform = self.graph.transmitter, point.scenario.waveform
        transmitter.set_papr_db(waveform.papr_db)
        transmitter.set_epsilon(waveform.epsilon)
        transmitter.set_gain(waveform.gain)
        transmitter.set_method(waveform.method)
        transmitter.set_design(point.design)
        transmitter.set_code_rate(waveform.code_rate)
        transmitter.set_constellation(waveform.constellation)
        if point.radar is not None:
            self._radar.set_min_sinr_db(point.radar["min_sinr_db"])
            self._radar.set_angle_tolerance_deg(point.radar["angle_tolerance_deg"])
        elif self.graph.estimator is not None:
            transmitter.set_scene(point.scenario.scene())
        if point.scenario[TX_GAIN] != self._gain_db:
            self._gain_db = point.scenario[TX_GAIN]
            self._device.set_tx_gain(self._requests[self._gain_db])

    def _restart_radar(self) -> None:
        """Has it learn the room anew, and waits until it can have found the people.

        Behind an amplifier, a new gain or waveform changes the static room's echoes,
        which the radar would take for people who stand still.
        """
        changed = self.graph.transmitter.reading().next_frame
        self._wait(lambda: self._has_arrived(changed + _BUFFERED_FRAMES))
        self._radar.reset()
        found_s = self._device.now_s() + _CPIS_TO_FIND_PEOPLE * self._cpi_s()
        self._wait(lambda: self._device.now_s() >= found_s)

    def _cpi_s(self) -> float:
        wavelength_m = speed_of_light / self.graph.scenario["radio.freq_hz"]
        return wavelength_m / (2 * self._radar.coverage().speed_cell_mps)

    def _settle(self, n_frames: int) -> int:
        """Returns the first frame after so many data frames with the new settings."""
        changed = self.graph.transmitter.reading().next_frame
        first = changed

        def is_settled() -> bool:
            nonlocal first
            since = [sent for sent in self._log.sent[:] if sent.frame >= changed]
            data = [sent for sent in since if sent.is_data]
            if len(data) > n_frames:
                first = data[n_frames].frame
            elif len(since) - len(data) > _PATIENCE_FRAMES:
                first = since[-1].frame
            else:
                return False
            return True

        self._wait(is_settled)
        return first

    def _observe(self, first: int, end: int, n_targets: Optional[int]) -> Measures:
        graph = self.graph
        frame_s = graph.frame.frame_s
        if graph.estimator is not None:
            self._wait(lambda: self._has_arrived(first))
            graph.estimator.reset()
            radar_end = graph.radar_frames() + end - first
            self._wait(lambda: graph.radar_frames() >= radar_end)
        self._wait(lambda: self._has_arrived(end))
        sent = [each for each in self._log.sent[:]
                if first <= each.frame < end and each.is_data]
        return {"start_s": first * frame_s, "duration_s": (end - first) * frame_s,
                **self._link_measures(sent),
                **self._radar_measures(first, end, n_targets)}

    def _has_arrived(self, frame: int) -> bool:
        """Whether every user has had the frames before this one, or never will."""
        layout, log = self.graph.frame, self._log
        if not any(sent.frame >= frame for sent in log.sent[-1:]):
            return False
        if all(log.has_passed(user, frame) for user in self.graph.users):
            return True
        buffered_s = max(_BUFFERED_FRAMES * layout.frame_s, self.graph.radio.lead_s,
                         2 * DRAIN_SAMPLES / layout.samp_rate)
        return (self._device.now_s() >= frame * layout.frame_s + buffered_s
                and log.is_up_to_date())

    def _link_measures(self, sent: list[Sent]) -> Measures:
        n_sent = 0
        heard: list[Received] = []
        for user in self.graph.users:
            own = [each for each in sent if each.users >> user & 1]
            n_sent += len(own)
            heard += self._log.received_of(user, own).values()
        measures: Measures = {
            "frames": n_sent, "frames_ok": sum(each.ok for each in heard),
            "bytes": sum(each.payload_bytes for each in heard if each.ok)}
        if heard:
            measures["evm_db"] = _mean_power_db([each.evm_db for each in heard])
            measures["snr_db"] = _mean_power_db([each.snr_db for each in heard])
            measures["user_sinr_db"] = float(np.mean([each.sinr_db for each in heard]))
        if blocks := sum(each.blocks for each in sent):
            peaks_db = [each.peak_db for each in sent]
            measures["peak_db"] = float(np.mean(peaks_db))
            measures["highest_peak_db"] = max(peaks_db)
            measures["feasible_share"] = (
                1 - sum(each.relaxed_blocks for each in sent) / blocks)
        return measures

    def _radar_measures(self, first: int, end: int,
                        n_targets: Optional[int]) -> Measures:
        if self.graph.estimator is not None:
            reading = self.graph.estimator.reading()
            return {"sinr_db": min(reading.measured_db)} if reading.n_blocks else {}
        if self._radar is None:
            return {}
        frame_s, cpi_s = self.graph.frame.frame_s, self._cpi_s()
        # These bound the middles of the CPIs that count. The span holds at least one.
        earliest_s = (first - 0.5) * frame_s + cpi_s / 2
        latest_s = max(end * frame_s - cpi_s / 2, earliest_s + cpi_s)
        give_up_s = latest_s + _PATIENCE_FRAMES * frame_s + self.graph.radio.lead_s
        self._wait(lambda: self._device.now_s() > give_up_s or any(
            each.time_s + cpi_s > latest_s for each in self._log.sensed[-1:]))
        # The settings still hold, so a later CPI serves if the radar skipped these.
        later = [each for each in self._log.sensed[:] if each.time_s >= earliest_s]
        intervals = [each for each in later if each.time_s <= latest_s] or later[:1]
        if not intervals:
            return {}
        measures = {"targets": float(np.mean([len(each.sinr_db) for each in intervals]))}
        if weakest_db := [min(sorted(each.sinr_db, reverse=True)[:n_targets])
                          for each in intervals if each.sinr_db]:
            measures["sinr_db"] = float(np.mean(weakest_db))
        return measures

    def _wait(self, is_done: Callable[[], Any]) -> None:
        """Raises if the radio, the calibration or the user's design fails meanwhile."""
        progress, deadline = -1, math.inf

        def is_over() -> Any:
            nonlocal progress, deadline
            for error in self.graph.radio_errors():
                raise OSError(f"the radio failed: {error}")
            if error := self.graph.frontend.reading().calibration_error:
                raise OSError(f"the calibration failed: {error}")
            reading = self.graph.transmitter.reading()
            if reading.failed_designs:
                raise ValueError(reading.design_error)
            if reading.next_frame != progress:
                progress, deadline = reading.next_frame, time.monotonic() + _STALL_S
            elif time.monotonic() > deadline:
                raise OSError(f"no frame was sent for {_STALL_S:g} s")
            return is_done()

        wait_for(is_over)


def _mean_power_db(values_db: Sequence[float]) -> float:
    return float(10 * np.log10(np.mean(10 ** (np.array(values_db) / 10))))
