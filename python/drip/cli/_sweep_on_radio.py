# SPDX-License-Identifier: GPL-3.0-or-later
"""The part of `gr_drip sweep` that measures its points on a radio."""

import argparse
import dataclasses
import datetime
import gc
import hashlib
import itertools
import sys
import uuid
from pathlib import Path
from typing import Any, Optional, Sequence

from .. import drip_python as drip
from ..link.devices import clock_runs, has_device_ports, plays_scenario
from ..link.receivers import CalibrationPlan
from ..link.testbed import Testbed
from ..own_design import DesignFile
from ..shutdown import running
from ..sweep import schedule
from ..sweep.experiment import LIVE_KEYS, TX_GAIN, Experiment, Point
from ..sweep.fingerprint import stable_text
from ..sweep.journal import Journal
from ..sweep.summary import CONFIDENCE, summarise_measured
from . import _closed_loop, _radio, _run_report, _unused
from ._report import print_table

RECORD_FORMAT, RECORD_VERSION = "gr-drip sweep", 1
_PRINTED = {"goodput_mbps": ("Goodput (Mbit/s)", ".2f"),
            "frame_error_rate": ("Frame errors", ".3f"), "evm_db": ("EVM (dB)", ".1f"),
            "sinr_db": ("Radar SINR (dB)", ".1f"), "peak_db": ("Peak (dB)", ".1f")}


def _now() -> str:
    return datetime.datetime.now(datetime.timezone.utc).isoformat(timespec="seconds")


def _count_targets(scenario: drip.scenario) -> int:
    people = {key.split(".")[2] for key in scenario.to_dict()
              if key.startswith("room.people.")}
    return len(scenario.scene().targets) + len(people)


class RadioSweep:
    """Each point comes as the arguments that would run it alone, and its own design."""

    def __init__(self, args: argparse.Namespace, points: Sequence[dict[str, str]],
                 point_args: Sequence[argparse.Namespace],
                 designs: Sequence[Optional[DesignFile]]):
        self._args, self._keys, self._designs = args, points, designs
        scenarios, self._uhd_args = zip(*map(_radio.radio_scenario, point_args))
        functions = {design: design.load() for design in set(designs) if design}
        closed = _closed_loop.is_wanted(args)
        if args.targets and not closed:
            raise ValueError("--targets needs --closed-loop")
        self._points = [
            Point(scenario, functions[design] if design else None,
                  self._radar_keywords(scenario, uhd_args) if closed else None,
                  args.targets or _count_targets(scenario) or None)
            for scenario, design, uhd_args in zip(scenarios, designs, self._uhd_args)]
        for scenario, uhd_args in zip(scenarios, self._uhd_args):
            self._user_args(scenario, uhd_args)  # refused before any radio opens
        # Points that differ in live keys alone share an opening of the radio.
        self._groups = [tuple(value for key, value in point.items()
                              if not LIVE_KEYS.match(key)) for point in points]
        self._calibration = (args.calibration
                             and drip.read_calibration(args.calibration).to_json())
        self.rules = [list(_unused.at_base_station(scenario, args, uhd_args))
                      for scenario, uhd_args in zip(scenarios, self._uhd_args)]
        self._trials: dict[tuple[int, int], dict[str, Any]] = {}
        self._openings: dict[str, Any] = {}

    def _radar_keywords(self, scenario: drip.scenario, uhd_args: str) -> dict[str, Any]:
        # Periodic sounding would replace the waveform under test.
        return {**_closed_loop.radar_keywords(self._args, scenario),
                "sounding_period_s": 0.0, "drop_intervals": clock_runs(uhd_args)}

    def _user_args(self, scenario: drip.scenario, uhd_args: str) -> dict[int, str]:
        given, n_users = self._args.user_args, scenario["users.count"]
        if plays_scenario(uhd_args) and not given:
            return dict.fromkeys(range(n_users), "")
        if len(given) != n_users:
            raise ValueError(f"a sweep receives every user itself: users.count is "
                             f"{n_users}, and --user-args names {len(given)} radios")
        return dict(enumerate(given))

    def _plan(self, uhd_args: str) -> CalibrationPlan:
        plan = _radio.calibration_plan(self._args, uhd_args)
        # The ideal virtual radio's chains never change, and compression misleads a check.
        plan.follow_echoes = has_device_ports(uhd_args)
        if not self._args.calibration:
            return plan
        return dataclasses.replace(plan, calibrate_at_start=False,
                                   load_path=self._args.calibration)

    def _point_name(self, index: int) -> str:
        """Differs whenever the measurement's conditions do."""
        args, point, design = self._args, self._points[index], self._designs[index]
        channel = Path(point.scenario["users.channel"])
        return hashlib.sha256(repr((
            drip.version, stable_text(point.scenario.to_yaml()), self._keys[index],
            channel.is_absolute() and hashlib.sha256(channel.read_bytes()).digest(),
            self._uhd_args[index], args.user_args, args.reference, args.cal_antenna,
            self._calibration, args.assume_scene, point.radar, point.n_targets,
            args.frames, args.settle_frames,
            design and design.source)).encode()).hexdigest()

    def measure(self, journal: Journal) -> None:
        """Runs the trials that the journal lacks."""
        from tqdm import tqdm

        costly = [(group, point.scenario[TX_GAIN])
                  for group, point in zip(self._groups, self._points)]
        order = schedule.interleaved(costly, self._args.trials,
                                     self._points[0].scenario.seed)
        point_names = [self._point_name(index) for index in range(len(self._points))]
        names = {(number, index): f"{point_names[index]} {number}"
                 for number, index in order}
        saved = {trial: journal.find(name) for trial, name in names.items()}
        self._trials = {trial: found[0] for trial, found in saved.items() if found}
        if self._trials:
            print(f"Resuming: {len(self._trials)} of {len(order)} trials are done.")
        pending = [trial for trial in order if trial not in self._trials]
        with _radio.logs_on_stderr(), tqdm(total=len(order), initial=len(self._trials),
                                           unit="trial", disable=None) as bar:
            for group, run in itertools.groupby(pending, lambda t: self._groups[t[1]]):
                self._measure_open(group, {trial: names[trial] for trial in run},
                                   journal, bar)
                gc.collect()  # a USRP opens only once its last user is gone
        for trial in self._trials.values():
            self._openings[trial["opening"]] = (journal.find(trial["opening"]) or [{}])[0]

    def _measure_open(self, group: tuple[str, ...], names: dict[tuple[int, int], str],
                      journal: Journal, bar: Any) -> None:
        experiment, args = self._open(group), self._args
        opening, started = f"opening {uuid.uuid4()}", _now()
        with running(experiment.graph):
            for count, (trial, name) in enumerate(names.items()):
                measures: dict[str, Any] = experiment.measure(
                    self._points[trial[1]], args.frames, args.settle_frames)
                if count == 0:  # by now the calibration is known
                    conditions: Any = {"opened": started, **experiment.conditions()}
                    journal.add(opening, [conditions])
                self._trials[trial] = {**measures, "opening": opening, "ended": _now()}
                journal.add(name, [self._trials[trial]])
                bar.update()
                if bar.disable:  # no terminal, so a log file's reader gets lines
                    print(f"Trial {len(self._trials)} of {bar.total}", file=sys.stderr)

    def _open(self, group: tuple[str, ...]) -> Experiment:
        members = [index for index, each in enumerate(self._groups) if each == group]
        lowest = min(members, key=lambda index: self._points[index].scenario[TX_GAIN])
        point, uhd_args = self._points[lowest], self._uhd_args[lowest]
        scenario, plan = point.scenario, self._plan(uhd_args)
        knows_scene = plays_scenario(uhd_args) or self._args.assume_scene
        # Taking turns would change how many users a fixed constellation is tried on.
        adapts = any(self._points[index].scenario["waveform.constellation"] == "auto"
                     for index in members)
        testbed = Testbed(scenario, uhd_args, calibration=plan, radio_block=True,
                          user_args=self._user_args(scenario, uhd_args),
                          open_loop=knows_scene and point.radar is None,
                          measure_peaks=True, take_turns=adapts)
        _radio.check_reference(plan, scenario, uhd_args)
        return Experiment(testbed, [self._points[index] for index in members])

    def rows(self) -> list[dict[str, Any]]:
        """The measured columns, for each point."""
        return [summarise_measured([self._trials[number, index]
                                    for number in range(self._args.trials)])
                for index in range(len(self._points))]

    def record(self) -> dict[str, Any]:
        """All that is needed to tell later how the table came about."""
        args = self._args
        openings = list(self._openings)
        return {
            "format": RECORD_FORMAT, "format_version": RECORD_VERSION, "created": _now(),
            "version": drip.version, "confidence": CONFIDENCE, "frames": args.frames,
            "settle_frames": args.settle_frames, "user_args": args.user_args,
            "designs": {design.name: design.source for design in self._designs if design},
            "points": [{"keys": keys, "args": uhd_args, "radar": point.radar,
                        "targets": point.n_targets, "scenario": point.scenario.to_yaml()}
                       for keys, uhd_args, point
                       in zip(self._keys, self._uhd_args, self._points)],
            "openings": list(self._openings.values()),
            "trials": [{"round": number, "point": index, **trial,
                        "opening": openings.index(trial["opening"])}
                       for (number, index), trial in self._trials.items()]}

    def print_rows(self, rows: Sequence[dict[str, Any]]) -> None:
        def cell(row: dict[str, Any], name: str, form: str) -> str:
            value, low, high = (row[name + end] for end in ("", "_low", "_high"))
            if low is None:
                return "" if value is None else f"{value:{form}}"
            return f"{value:{form}} ({low:{form}} to {high:{form}})"

        print(next(_run_report.radio_lines(next(iter(self._openings.values()))["radio"])))
        print_table([[*self._keys[0], *(title for title, _ in _PRINTED.values())], *(
            [*keys.values(), *(cell(row, name, form)
                               for name, (_, form) in _PRINTED.items())]
            for keys, row in zip(self._keys, rows))])
