# SPDX-License-Identifier: GPL-3.0-or-later
"""The options and the report of `gr_drip run --closed-loop`."""

import argparse
import collections
import math
import sys
from typing import Any, Callable, Iterator

import pmt
from gnuradio import gr

from .. import drip_python as drip
from .. import files

FIGURE_REPORTS = 4096
FILE_OPTIONS = ("figure", "save_estimates")

# Each is a keyword of radar_receiver.
OPTIONS = {
    "min_sinr_db": ("DB", "the floor of every target (default: the scenario's highest)"),
    "angle_tolerance_deg": ("DEG", "the floor holds this far to either side of a track "
                            "(default: the scenario's highest)"),
    "speed_threshold_mps": ("M/S", "slower narrowband tracks are clutter (default: 1)"),
    "max_range_m": ("M", "search up to here (default: 32 range cells; wideband 25)"),
    "max_speed_mps": ("M/S", "search up to this speed (default: 50; wideband 4)"),
    "interval_s": ("S", "the coherent interval (default: 0.016; wideband 0.128)"),
    "false_alarm_probability": ("P", "per cell and interval (default: 1e-7)"),
    "leakage_db": ("DB", "the strongest leakage expected (default: -20)"),
    "dynamic_range_db": ("DB", "how well an echo can be subtracted (default: 30)"),
}


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def add_arguments(parser: argparse.ArgumentParser, has_window: bool = True) -> None:
    group = parser.add_argument_group("sensing")
    group.add_argument("--closed-loop", action="store_true",
                       help="find and track the reflectors, and steer the waveform by "
                       "the tracks instead of the scenario's angles")
    if has_window:
        group.add_argument("--gui", action="store_true", help="the closed loop with its "
                           "dashboard, until the window closes")
        group.add_argument("--figure", metavar="FILE", help="draw the tracks of the "
                           f"last {FIGURE_REPORTS} reports: .png, .pdf or .svg")
        group.add_argument("--save-estimates", metavar="FILE", help="wideband: save the "
                           "radar's channel in the last 2000 bursts: .npy or .mat")
    else:
        parser.set_defaults(gui=False, **dict.fromkeys(FILE_OPTIONS))
    for keyword, (metavar, text) in OPTIONS.items():
        group.add_argument(_flag(keyword), metavar=metavar, type=float, help=text)


def is_wanted(args: argparse.Namespace) -> bool:
    wanted = args.closed_loop or args.gui
    if wanted and args.user is not None:
        raise ValueError("a --user has no radar, so no --closed-loop or --gui")
    if args.gui and args.replay:
        raise ValueError("--gui steers a transmitter; a --replay takes --closed-loop")
    for keyword in (*OPTIONS, *FILE_OPTIONS):
        if getattr(args, keyword) is not None and not wanted:
            raise ValueError(f"{_flag(keyword)} needs --closed-loop or --gui")
    return wanted


def radar_keywords(args: argparse.Namespace, scenario: drip.scenario) -> dict[str, Any]:
    """Floor and tolerance are what the user asks for, not facts about the world."""
    targets = scenario.scene().targets
    chosen = {
        "min_sinr_db": max([scenario.room.min_sinr_db,
                            *(t.min_sinr_db for t in targets)]),
        "angle_tolerance_deg": max((t.angle_tolerance_deg for t in targets), default=0.0)}
    chosen.update({key: getattr(args, key) for key in OPTIONS
                   if getattr(args, key) is not None})
    return chosen if args.gui else {**chosen, "picture_rate_hz": 0.0}


class _TrackLog(gr.basic_block):
    """Keeps the latest `tracks` messages. It can print the people once a radio second."""

    def __init__(self, prints: bool):
        super().__init__("track_log", None, None)
        self.reports: collections.deque = collections.deque(maxlen=FIGURE_REPORTS)
        self._prints = prints
        self._printed_s = math.nan
        self.message_port_register_in(pmt.intern("tracks"))
        self.set_msg_handler(pmt.intern("tracks"), self._take)

    def _take(self, message: Any) -> None:
        report = pmt.to_python(message)
        self.reports.append(report)
        if self._prints and self._printed_s != math.floor(report["time_s"]):
            if not math.isnan(self._printed_s):
                print(_progress_line(report), file=sys.stderr)
            self._printed_s = math.floor(report["time_s"])


def _progress_line(report: dict[str, Any]) -> str:
    columns = [report[key]
               for key in ("is_target", "ids", "xs_m", "ys_m", "vxs_mps", "vys_mps")]
    people = [f"{number:.0f} at ({x:+5.1f}, {y:4.1f}) m, {math.hypot(vx, vy):.1f} m/s"
              for is_target, number, x, y, vx, vy in zip(*columns) if is_target]
    return f"{report['time_s']:6.1f} s   " + ("   ".join(people) or "nobody")


class Sensing:
    """The closed loop of one run, with its window if one was asked for."""

    def __init__(self, args: argparse.Namespace, graph: Any, real_time: bool):
        from ..link.testbed import wait_for
        from ..sensing.closed_loop import ClosedLoop
        from ..sensing.estimates import ESTIMATE_SUFFIXES

        keywords = radar_keywords(args, graph.scenario)
        loop = ClosedLoop(graph, drop_intervals=real_time or args.gui, **keywords)
        self._args, self._graph = args, graph
        if args.figure:
            files.check_writable(args.figure, files.FIGURE_SUFFIXES)
        if args.save_estimates:
            files.check_writable(args.save_estimates, ESTIMATE_SUFFIXES)
            self._estimates = loop.record_estimates()
        prints = graph.frame.is_wideband and not (args.gui or args.json)
        if prints or args.figure:
            self._log = _TrackLog(prints)
            graph.msg_connect(loop.radar, "tracks", self._log, "tracks")
        self.drain = loop.drain
        self.summary = loop.summary
        # Waits until done(); false if the user closed the window first.
        self.wait_for: Callable[[Callable[[], bool]], bool] = wait_for
        if args.gui:
            try:
                from ..qtgui import dashboard
            except ImportError as error:
                raise ValueError(f"--gui needs PyQt5 and pyqtgraph: {error}") from None
            self._application = dashboard.application()
            self.wait_for = dashboard.Dashboard(
                graph, loop.radar, keywords["min_sinr_db"],
                keywords["angle_tolerance_deg"]).show_until

    def finish(self) -> list[str]:
        """Writes the files that were asked for, after the run. Returns what failed."""
        faults = []
        for path, write in ((self._args.figure, self._write_figure),
                            (self._args.save_estimates, self._write_estimates)):
            try:
                if path:
                    write(path)
            except (OSError, ValueError) as error:
                faults.append(f"{path} was not written: {error}")
        return faults

    def _write_figure(self, path: str) -> None:
        from ..plots.room import tracks_figure

        radio = self._graph.summary()["radio"]
        files.write_figure(path, tracks_figure(
            list(self._log.reports), self._graph.scenario,
            plays_scenario=radio["virtual"] and not radio["stand_in"]))

    def _write_estimates(self, path: str) -> None:
        self._estimates.save(path)


def lines(summary: dict[str, Any]) -> Iterator[str]:
    if not (sensing := summary.get("sensing")):
        return
    yield (f"Sensing: {sensing['intervals']} intervals, {sensing['dropped_intervals']} "
           f"skipped, {sensing['soundings']} soundings, {sensing['lost_tracks']} tracks "
           "lost")
    speed_mps = min(sensing["max_speed_mps"], sensing["unambiguous_speed_mps"])
    yield ("  searched {max_range_m:.0f} m and {0:.0f} m/s in cells of "
           "{range_cell_m:.3g} m and {speed_cell_mps:.3g} m/s; unambiguous to "
           "{unambiguous_range_m:.0f} m and {unambiguous_speed_mps:.0f} m/s"
           ).format(speed_mps, **sensing)
    if sensing["thinned_intervals"]:
        yield ("  in {thinned_intervals} intervals as few as one frame in "
               "{largest_frame_step} came; speeds were unambiguous to "
               "{least_unambiguous_speed_mps:.1f} m/s at worst").format(**sensing)
    if sensing["broken_intervals"]:
        yield (f"  {sensing['broken_intervals']} intervals could not be searched, for "
               "lack of frames")
    for track in summary["tracks"]:
        yield ("  {id:>2} {kind:<7} {angle_deg:+6.1f} deg {range_m:7.1f} m "
               "{velocity_mps:+6.1f} m/s   power {power_db:5.1f} dB   "
               "SINR {sinr_db:4.1f} dB   at ({x_m:+.1f}, {y_m:.1f}) m".format(**track))
    if not summary["tracks"]:
        yield "  no tracks"
