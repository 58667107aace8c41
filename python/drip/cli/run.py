# SPDX-License-Identifier: GPL-3.0-or-later
"""Run the link and the radar on a USRP, or on the virtual radio.

  gr_drip run testbed                              200 frames on the virtual radio
  gr_drip run testbed --closed-loop                find and track the targets
  gr_drip run room --gui                           wideband: people in a room
  gr_drip run street --gui                         narrowband: targets in a street
  gr_drip run testbed --send a.bin --save inbox    a file to each user
  gr_drip run testbed --device n310 --feedback 5555 --reference 0
  gr_drip run testbed --user 0 --args type=b200 --feedback 5555

Ctrl-C ends a run and prints its results. The exit status is 1 if a file was not
delivered, if a recording failed or is incomplete, or if the calibration, the radio or
the function of --design failed.
"""

import argparse
import contextlib
import dataclasses
import logging
import threading
from pathlib import Path
from typing import Any, Optional

from ..link.devices import clock_runs, plays_scenario
from ..link.receivers import CalibrationPlan, Receivers, frame_of
from ..scenarios import load_scenario
from ..shutdown import one_interrupt, running
from . import _closed_loop, _run_files, _run_report, _unused
from ._design import add_design_argument, design_from
from ._options import count
from ._radio import (add_radio_arguments, calibration_plan, check_reference,
                     logs_on_stderr, radio_scenario)

VIRTUAL_FRAMES = 200
VIRTUAL_ROOM_S = 3.0  # for people to walk some way
STALL_FRAMES = 2000
NOT_IN_A_REPLAY = ("calibration", "no_calibration", "reference", "cal_antenna", "frames",
                   "channel", "feedback", "remote_users", "user_args", "design")
MEASURING = ("reference", "cal_antenna")
BASE_ONLY = ("calibration", "no_calibration", *MEASURING, "remote_users", "user_args",
             "assume_scene", "design")
log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    calibration = add_radio_arguments(parser).add_mutually_exclusive_group()
    calibration.add_argument("--calibration", metavar="FILE",
                             help="use this one, and measure none")
    calibration.add_argument("--no-calibration", action="store_true")
    parser.add_argument("--frames", metavar="N", type=count(0, 10**15),
                        help="0 runs until Ctrl-C (default: until the files are "
                        f"delivered; without files {VIRTUAL_FRAMES} if virtual, or "
                        f"{VIRTUAL_ROOM_S:g} s of a wideband closed loop; else 0)")
    parser.add_argument("--json", action="store_true", help="print the results as JSON")

    parser.add_argument("--assume-scene", action="store_true",
                        help="on hardware, take the scenario's reflectors for real ones: "
                        "design for them, and report their SINR")

    add_design_argument(parser)
    _closed_loop.add_arguments(parser)

    data = parser.add_argument_group("data and recordings")
    data.add_argument("--send", metavar="FILE", nargs="+", default=[],
                      help="one file for all users, or one for each")
    data.add_argument("--save", metavar="DIR", help="write what user K gets to userK.bin")
    role = data.add_mutually_exclusive_group()
    role.add_argument("--record", metavar="DIR", help="record all channels as SigMF")
    role.add_argument("--replay", metavar="DIR",
                      help="receive a recording, with the scenario recorded in it")
    role.add_argument("--user", metavar="K", type=count(0, 31),
                      help="be user K alone, on the radio of --args")

    users = parser.add_argument_group("users in other processes")
    users.add_argument("--feedback", metavar="[HOST:]PORT",
                       help="where the base station listens for reports; a port alone is "
                       "on loopback")
    users.add_argument("--remote-users", metavar="K", nargs="+", type=count(0, 31),
                       default=[], help="users that this process does not receive")
    users.add_argument("--user-args", metavar="UHD_ARGS", nargs="+", default=[],
                       help="the radios of the other users, in their order")


def _local_users(args: argparse.Namespace, n_users: int, virtual: bool) -> dict[int, str]:
    for user in [*args.remote_users, args.user or 0]:
        if user >= n_users:
            raise ValueError(f"there is no user {user}: users.count is {n_users}")
    local = [user for user in range(n_users) if user not in args.remote_users]
    if len(args.user_args) > len(local):
        raise ValueError(f"--user-args names more radios than the {len(local)} users")
    if virtual and not args.user_args:
        return dict.fromkeys(local, "")
    return dict(zip(local, args.user_args))


def _plan(args: argparse.Namespace, uhd_args: str) -> CalibrationPlan:
    plan = calibration_plan(args, uhd_args)
    if args.calibration or args.no_calibration:
        return dataclasses.replace(plan, calibrate_at_start=False,
                                   load_path=args.calibration or "")
    if not plan.calibrate_at_start:
        log.warning("the radar is not calibrated; see --reference and --calibration")
    return plan


def _replay(args: argparse.Namespace, closed: bool) -> Receivers:
    from ..link.recording import Replay, recorded_radio

    for name in NOT_IN_A_REPLAY:
        if (value := getattr(args, name)) is not False and value not in (None, []):
            raise ValueError(f"--{name.replace('_', '-')} does not go with --replay, "
                             "which plays the whole run as it was recorded")
    load_scenario(args.scenario)  # unused, but a mistyped name should not pass
    radio = recorded_radio(args.replay)
    is_known = args.assume_scene or (radio["virtual"] and not radio["stand_in"])
    return Replay(args.replay, dict(args.set), open_loop=is_known and not closed)


def _warn_of_unused(args: argparse.Namespace, graph: Any, uhd_args: str) -> None:
    if args.replay:
        _unused.warn_of_flags(args, ("args", "device"), "a replay opens no radio")
        radio = graph.summary()["radio"]
        rules = _unused.in_replay(args, radio["virtual"] and not radio["stand_in"])
    elif args.user is not None:
        _unused.warn_of_flags(args, BASE_ONLY, "only a base station takes it")
        rules = _unused.at_user(graph.scenario, args, uhd_args)
    else:
        if args.calibration or args.no_calibration:
            _unused.warn_of_flags(args, MEASURING, "no calibration is measured")
        rules = _unused.at_base_station(graph.scenario, args, uhd_args)
    _unused.warn_of_keys(args, rules)
    if args.closed_loop or args.gui:
        _unused.warn_of_flags(args, ["assume_scene"], "the closed loop finds the scene")
    if not graph.users:
        _unused.warn_of_flags(args, ["save"], "no user is received here")


class _Session:
    """One run: its flowgraph, its open files, and what went wrong."""

    def __init__(self, args: argparse.Namespace, files: contextlib.ExitStack):
        from ..link.recording import Recording

        self.args = args
        self.sender: Any = None
        self.undelivered = False
        self.frames = args.frames or 0
        if args.send and (args.replay or args.user is not None):
            raise ValueError("only a base station can --send")
        closed = _closed_loop.is_wanted(args)

        self.graph: Any
        real_time = False
        uhd_args = ""
        if args.replay:
            self.graph = _replay(args, closed)
        else:
            scenario, uhd_args = radio_scenario(args)
            real_time = clock_runs(uhd_args)
            is_known = plays_scenario(uhd_args) or args.assume_scene
            self._open_radio(scenario, uhd_args, files, open_loop=is_known and not closed)
        self.sensing = (
            _closed_loop.Sensing(args, self.graph, real_time) if closed else None)
        saved = _run_files.saved_paths(
            Path(args.save), self.graph.users, args.send) if args.save else {}

        # Files are made last, so that a refused option leaves none.
        self.recording = Recording(self.graph, args.record) if args.record else None
        self.writers = _run_files.add_writers(self.graph, saved, files)
        _warn_of_unused(args, self.graph, uhd_args)

    def _open_radio(self, scenario: Any, uhd_args: str, files: contextlib.ExitStack,
                    open_loop: bool) -> None:
        from ..link.testbed import Testbed, UserStation
        from ..link.transfer import FileSender

        args, n_users = self.args, scenario.users.count
        virtual = plays_scenario(uhd_args)
        local = _local_users(args, n_users, virtual)
        if args.user is not None:
            self.graph = UserStation(scenario, args.user, uhd_args, args.feedback,
                                     own_keys=_unused.set_keys(args), radio_block=True)
            return
        if len(local) < n_users and not args.feedback:
            log.warning("users elsewhere cannot report; see --feedback")
        endless = args.send or args.feedback or args.gui
        if args.frames is None and virtual and not endless:
            self.frames = VIRTUAL_FRAMES
            if scenario.is_wideband and _closed_loop.is_wanted(args):
                self.frames = round(VIRTUAL_ROOM_S / frame_of(scenario).frame_s)
        outgoing = _run_files.open_outgoing(args.send, n_users, files)
        plan = _plan(args, uhd_args)
        self.graph = Testbed(scenario, uhd_args, user_args=local, calibration=plan,
                             max_frames=self.frames, feedback=args.feedback,
                             open_loop=open_loop, radio_block=True,
                             design=design_from(args))
        check_reference(plan, scenario, uhd_args)
        if outgoing:
            self.sender = FileSender(self.graph.transmitter, outgoing)
            self.undelivered = not self.sender.feed()

    def wait(self) -> None:
        from ..link.testbed import wait_for

        if self.args.replay:
            # In the background, so that Ctrl-C is heard.
            waiter = threading.Thread(target=self.graph.wait, daemon=True)
            waiter.start()
            wait_for(lambda: not waiter.is_alive())
        elif self.args.user is not None:
            wait_for(lambda: 0 < self.frames <= self.graph.frames_found()
                     or self.graph.radio_errors())
        else:
            self._wait_for_transmitter()

    def _wait_for_transmitter(self) -> None:
        from ..link.testbed import wait_for

        progress, progress_frame = None, 0

        def done() -> bool:
            nonlocal progress, progress_frame
            if self.graph.radio_errors() or self._design_error():
                return True
            frames = self.graph.frames_sent()
            if self.sender is not None:
                self.undelivered = not self.sender.feed()
                if self.sender.progress() != progress:
                    progress, progress_frame = self.sender.progress(), frames
            if self.sender is None or self.args.frames is not None:
                return 0 < self.frames <= frames
            # A user elsewhere may yet come; one in this process will not get better.
            return not self.undelivered or (
                not self.args.feedback and frames > progress_frame + STALL_FRAMES)

        finished = self.sensing.wait_for(done) if self.sensing else wait_for(done)
        if finished and self.frames and not (self.graph.radio_errors()
                                             or self._design_error()):
            self.graph.drain()
            if self.sensing:
                self.sensing.drain()

    def _design_error(self) -> str:
        transmitter = getattr(self.graph, "transmitter", None)
        return transmitter.reading().design_error if transmitter else ""

    def faults(self) -> list[str]:
        found = [writer.error for writer in self.writers.values() if writer.error]
        if self.recording is not None:
            found += self.recording.errors()
        if self.args.replay:
            found += self.graph.errors()
        else:
            found += [f"the radio failed: {cause}" for cause in self.graph.radio_errors()]
        if self._design_error():
            found.append(self._design_error())
        if self.undelivered:
            found.append("not every byte was delivered")
        frontend = self.graph.frontend
        if frontend is not None and frontend.reading().calibration_error:
            found.append("the calibration failed")
        return found


def run(args: argparse.Namespace) -> Optional[int]:
    with one_interrupt() as interrupts:
        with logs_on_stderr(), contextlib.ExitStack() as files:
            session = _Session(args, files)
            with contextlib.suppress(KeyboardInterrupt), running(session.graph):
                try:
                    session.wait()
                finally:
                    interrupts.may_raise = False  # the run is ending already
            for writer in session.writers.values():
                writer.write_waiting()
        return _report(session)


def _report(session: _Session) -> Optional[int]:
    from ..files import to_json

    summary = session.graph.summary()
    if session.sensing:
        summary.update(session.sensing.summary())
    lines = [*_run_report.lines(summary), *_closed_loop.lines(summary)]
    print(to_json(summary) if session.args.json else "\n".join(lines))
    faults = session.faults() + (session.sensing.finish() if session.sensing else [])
    for fault in faults:
        log.error("%s", fault)
    return 1 if faults else None
