# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs of `gr_drip run`: a base station with its users, and a user alone."""

import time
from typing import Any, Callable, Collection, Mapping, Optional

from .. import drip_python as drip
from ..scenarios.inputs import designer_options
from ..shutdown import running  # noqa: F401 (scripts import it from here)
from .devices import BlockRadio, has_combiner, in_world, radio_summary, user_radio
from .hierarchical import Address, transmitter
from .radios import BaseRadio, device_name, user_source
from .receivers import CalibrationPlan, Receivers
from .virtual import CABLED_PORT, is_virtual, parse_args, virtual_args

VIRTUAL_CALIBRATION = CalibrationPlan(True, calibration_antenna=CABLED_PORT)
# More than the buffers from a virtual radio to a receiver's output hold.
DRAIN_SAMPLES, DRAIN_S = 40000, 6e-3
# In samples. With less between bursts, windows would save little or overlap.
LEAST_WINDOW_GAP = 1024


def suits_windows(frame: drip.frame_layout) -> bool:
    """Whether the radar is best received in one window per burst."""
    return frame.is_wideband and frame.frame_samples - frame.burst_len > LEAST_WINDOW_GAP


def wait_for(done: Callable[[], Any], timeout_s: float = float("inf")) -> bool:
    """Polls, so that Ctrl-C is heard. False if the time ran out."""
    deadline = time.monotonic() + timeout_s
    while not done():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.005)
    return True


class Testbed(Receivers):
    """A base station on a radio, real or virtual, and the users received in this process.

    args: UHD arguments; None takes the scenario's, and empty is the virtual radio.
    user_args: each local user's radio; an empty text is a virtual one. None is all users
        on the virtual radio, and none on hardware.
    calibration: None calibrates at the start if the radio has a combiner, as only the
        plain virtual one has.
    open_loop: whether the designer and an SINR estimator are told the scenario's scene.
    radio_block: use the DRIP Radio block, and not the stock UHD blocks. `radio` is then a
        BlockRadio, and `received_ports` and `radar_ports` carry vectors.
    windows: with the radio block, receive the radar in one window per burst. None
        does so for wideband frames that leave room between the windows.
    Other keywords go to `transmitter`, such as max_frames and feedback.
    """

    def __init__(self, scenario: drip.scenario, args: Optional[str] = None, *,
                 user_args: Optional[Mapping[int, str]] = None,
                 calibration: Optional[CalibrationPlan] = None, open_loop: bool = True,
                 radio_block: bool = False, windows: Optional[bool] = None,
                 **keywords: Any):
        super().__init__(scenario)
        if windows and not radio_block:
            raise ValueError("windows need radio_block=True")
        if windows is None:
            windows = radio_block and suits_windows(self.frame)
        self.args = scenario.radio.args if args is None else args
        self.transmitter = transmitter(
            self.frame, scenario.users.count, options=designer_options(scenario),
            constellation=scenario.waveform.constellation, vector_ports=radio_block,
            **{"code_rate": scenario.waveform.code_rate,
               "priority": scenario.waveform.priority, **keywords})
        args = in_world(scenario, self.args)
        self.radio: Any = (BlockRadio(scenario, args, windows) if radio_block
                           else BaseRadio(scenario, args))
        self.plan = calibration or (
            VIRTUAL_CALIBRATION if has_combiner(args) else CalibrationPlan())
        if self.plan.calibration_antenna:
            self.radio.check_receive_port(self.plan.calibration_antenna)
        self._radio_blocks = [self.radio.block] if radio_block else []
        self._has_run = False
        # Each recorder, with the block and input port whose samples it shares.
        self.recorders: list[tuple[Any, Any, int]] = []
        self._connect_radio(radio_block)
        if open_loop:
            self.transmitter.set_scene(scenario.scene())
            self.measure_sinr(scenario.scene())

        if user_args is None:
            local = range(scenario.users.count if self.radio.virtual else 0)
            user_args = dict.fromkeys(local, "")
        self.user_sources = {}
        for user, own in user_args.items():
            if is_virtual(own) and not self.radio.virtual:
                raise ValueError(f"user {user}'s virtual radio cannot hear real hardware")
            if is_virtual(own):
                shared = {**parse_args(args), **parse_args(own)}
                own = virtual_args(scenario, **{**shared, "user": str(user)})
            self.user_sources[user] = (user_radio if radio_block else user_source)(
                scenario, own)
            self._radio_blocks += [self.user_sources[user]] if radio_block else []
            self.msg_connect(self.add_user(user, self.user_sources[user]), "reports",
                             self.transmitter, "reports")

    def _connect_radio(self, radio_block: bool) -> None:
        if radio_block:
            sink = source = self.radio.block
            n_in, n_out, antenna = 1, 1, source.device.status().rx[0].antenna
        else:
            sink, source = self.radio.sink, self.radio.source
            n_in, n_out = self.frame.n_tx, self.scenario.array.n_rx
            antenna = source.get_antenna(0)
        for channel in range(n_in):
            self.connect((self.transmitter, channel), (sink, channel))
        self.received_ports = [(source, k) for k in range(n_out)]
        self.sent_port = (self.transmitter, n_in)
        self.add_radar(self.received_ports, self.sent_port, self.plan,
                       vector_ports=radio_block, device=self.radio.name,
                       radar_antenna=antenna)
        self.msg_connect(sink, "async_msgs", self.transmitter, "async_msgs")
        self.msg_connect(self.frontend, "calibration", self.transmitter, "calibration")
        self.msg_connect(self.frontend, "command", source, "command")

    def start(self, *limits: int) -> None:
        start_s = self.radio.schedule_start()
        if self._radio_blocks and self._has_run:
            # After a stop, the device may still hold the last run's bursts.
            unsent = self.transmitter.reading().next_frame - 0.5
            start_s = max(start_s, unsent * self.frame.frame_s)
        self._has_run = True
        self.transmitter.set_start_time(start_s)
        super().start(*limits)

    def frames_sent(self) -> int:
        return self.transmitter.reading().frames

    def radio_errors(self) -> list[str]:
        """Why any of the radio blocks has stopped streaming."""
        errors = (block.reading().error for block in self._radio_blocks)
        return [error for error in errors if error]

    def drain(self, timeout_s: float = 20.0) -> bool:
        """After the transmitter's last frame, waits until all receivers and recorders
        have had it."""
        sent = self.transmitter.reading()
        end_s = sent.next_frame * self.frame.frame_s + max(
            DRAIN_SAMPLES / self.frame.samp_rate, DRAIN_S, self.radio.lead_s)

        def drained() -> bool:
            symbols = self.frontend.reading().frames * self.frame.frame_len
            return (self.radar_frames() >= sent.frames
                    and (not self.estimator or self.estimator.nitems_read(0) >= symbols)
                    and (not self.users or self.radio.now_s() >= end_s))

        if not wait_for(drained, timeout_s):
            return False
        goals = [(recorder, receiver.nitems_read(port))
                 for recorder, receiver, port in self.recorders]
        return wait_for(lambda: all(recorder.nitems_read(0) >= goal
                                    for recorder, goal in goals), timeout_s)

    def summary(self) -> dict[str, Any]:
        sent = self.transmitter.reading().to_dict()
        result = {**super().summary(), "frames": sent["frames"], "transmitter": sent,
                  "radio": radio_summary(self.args, self.radio.name,
                                         getattr(self.radio, "block", None))}
        for user, present in enumerate(self.transmitter.collector.present()):
            result["users"][user].update(
                reporting=present, pending_bytes=self.transmitter.pending_bytes(user))
        # What the good payloads could carry, over the time of the data frames.
        for figures in result["users"]:
            good = figures["payload_bytes"]
            figures["goodput_bps"] = 8 * good / sent["data_s"] if good else good
        return result


class UserStation(Receivers):
    """One user on a radio of its own, reporting to a base station over ZeroMQ.

    A scenario's ports and clock sources are the base station's, except for `own_keys`,
    such as "radio.rx_antenna". `radio_block` is as for Testbed.
    """

    def __init__(self, scenario: drip.scenario, user: int, args: str, feedback: Address,
                 own_keys: Collection[str] = (), *, radio_block: bool = False):
        super().__init__(scenario)
        self.args = args
        if is_virtual(args):
            if "air" not in parse_args(args):
                raise ValueError("a virtual user hears the base station through a file: "
                                 "give both --args type=drip_sim,air=FILE")
            args = in_world(scenario, f"{args},user={user}")
        source = (user_radio if radio_block else user_source)(scenario, args, own_keys)
        self.user_sources = {user: source}
        self.receiver = self.add_user(user, source, feedback)
        self._block = source if radio_block else None
        self._name = source.device.status().name if radio_block else device_name(source)

    def radio_errors(self) -> list[str]:
        error = "" if self._block is None else self._block.reading().error
        return [error] if error else []

    def frames_found(self) -> int:
        reading = self.receiver.reading()
        return (reading.frames_ok + reading.frames_bad + reading.sounding_frames
                + reading.frames_unserved)

    def summary(self) -> dict[str, Any]:
        return {**super().summary(), "frames": self.frames_found(),
                "radio": radio_summary(self.args, self._name, self._block)}
