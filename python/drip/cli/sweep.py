# SPDX-License-Identifier: GPL-3.0-or-later
"""Vary scenario keys, in simulation or on a radio, and write a table and a plot.

  gr_drip sweep paper --vary waveform.epsilon=0.2:2:10 --vary waveform.papr_db=1,3
  gr_drip sweep testbed --args type=drip_sim --vary radio.tx_gain_db=0,3,6 \\
      --vary waveform.method=fast,zf --design mine.py:precoder

In simulation, a trial is one channel with its blocks. With --args or --device, a trial
is a run of frames over that radio, and the points take turns. An interrupted sweep
resumes when it is run again.
"""

import argparse
import contextlib
import os
import re
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence, Union

from .. import drip_python as drip
from .. import files
from ..own_design import DesignFile, read_design
from ..scenarios import inputs, scenario_path
from ..sweep import executors, grid
from ..sweep.journal import Journal, open_journal
from ..sweep.summary import summarise
from ..sweep.trials import Measures, Task
from . import _closed_loop, _options, _radio, _unused, _unused_wideband
from ._design import add_design_argument

SIMULATED_TRIALS, MEASURED_TRIALS = 100, 6
SIMULATION_ONLY = ("blocks", "jobs", "scheduler")
RADIO_ONLY = ("frames", "settle_frames", "user_args", "assume_scene", "calibration",
              "reference", "cal_antenna", "closed_loop", "targets", *_closed_loop.OPTIONS)

Point = dict[str, str]
Designs = Sequence[Optional[DesignFile]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    calibration = _radio.add_radio_arguments(parser)
    calibration.add_argument("--calibration", metavar="FILE",
                             help="use this one, and measure none")
    parser.add_argument("--vary", metavar="KEY=VALUES", action="append", required=True,
                        help="A,B,C or START:STOP:COUNT; may be repeated, and the first "
                        "is the plot's x axis")
    add_design_argument(parser, many=True)
    parser.add_argument("--trials", metavar="N", type=_options.count(1, grid.MAX_TRIALS),
                        help=f"per point (default: {SIMULATED_TRIALS} in simulation, "
                        f"{MEASURED_TRIALS} on a radio)")
    parser.add_argument("--out", metavar="FILE", type=Path, default=Path("sweep.csv"),
                        help="the table (default: sweep.csv)")
    parser.add_argument("--plot", metavar="FILE", type=Path,
                        help="the plot (default: the table's name with .png)")

    simulation = parser.add_argument_group("in simulation")
    simulation.add_argument("--blocks", metavar="N", type=_options.count(1, 10**6),
                            default=16, help="blocks per trial (default: 16)")
    where = simulation.add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", type=_options.count(1, 1024),
                       help="local processes (default: one per core)")
    where.add_argument("--scheduler", metavar="ADDRESS",
                       help="a Dask scheduler, such as tcp://host:8786")

    radio = parser.add_argument_group("on a radio")
    radio.add_argument("--frames", metavar="N", type=_options.count(1, 10**5),
                       default=100, help="frames per trial (default: 100)")
    radio.add_argument("--settle-frames", metavar="N", type=_options.count(0, 10**4),
                       default=50, help="frames left out after each change of point, "
                       "while the feedback catches up (default: 50)")
    radio.add_argument("--user-args", metavar="UHD_ARGS", nargs="+", default=[],
                       help="the users' radios, in their order")
    radio.add_argument("--targets", metavar="N",
                       type=_options.count(1, drip.max_reflectors),
                       help="with --closed-loop, take all but the N strongest tracks for "
                       "ghosts (default: as many as the scenario has)")
    radio.add_argument("--assume-scene", action="store_true",
                       help="on hardware, take the scenario's reflectors for real ones")
    _closed_loop.add_arguments(parser, has_window=False)
    parser.set_defaults(user=None)  # a sweep is always the base station


def run(args: argparse.Namespace) -> None:
    on_radio = args.args is not None or args.device is not None
    files.check_writable(args.out, (".csv",))
    args.plot = args.plot or args.out.with_suffix(".png")
    files.check_writable(args.plot, files.FIGURE_SUFFIXES)
    args.trials = args.trials or (MEASURED_TRIALS if on_radio else SIMULATED_TRIALS)
    own = {name: read_design(name) for name in args.design or []}
    axes = [grid.parse_axis(text, on_radio) for text in args.vary]
    points = grid.grid_points(grid.with_designs(axes, list(own)), args.trials)
    designs = [own.get(point.get(grid.METHOD, "")) for point in points]
    if on_radio:
        _unused.warn_of_flags(args, SIMULATION_ONLY, "this sweep runs on a radio")
        _measure(args, points, designs)
        return
    for name in RADIO_ONLY:
        if getattr(args, name) != args.default_of(name):
            raise ValueError(f"--{name.replace('_', '-')} needs a radio: add --args "
                             "type=drip_sim for the virtual one, or --device")
    _simulate(args, points, designs)


def _measure(args: argparse.Namespace, points: list[Point], designs: Designs) -> None:
    from ..plots.sweep import draw_measured_sweep
    from ._sweep_on_radio import RadioSweep

    record = _beside(args.out, ".json")
    files.check_writable(record)
    _refuse_to_overwrite(args.out, scenario_path(args.scenario), args.channel or "")
    sweep = RadioSweep(args, points, [_arguments_at(point, design, args)
                                      for point, design in zip(points, designs)], designs)
    _warn_of_unused(args, list(points[0]), sweep.rules)
    with open_journal(_beside(args.out, ".resume")) as journal:
        sweep.measure(journal)
        rows = _write_table(args, points, sweep.rows())
        files.write_json(record, sweep.record())
        files.write_figure(args.plot, draw_measured_sweep(rows, list(points[0])))
    sweep.print_rows(rows)
    print(f"Wrote {args.out}, {record} and {args.plot}")


def _simulate(args: argparse.Namespace, points: list[Point], designs: Designs) -> None:
    from ..plots.sweep import draw_sweep

    scenarios = [_options.scenario_from(_arguments_at(point, design, args))
                 for point, design in zip(points, designs)]
    if "radio.rolloff" in points[0] and not any(
            scenario["waveform.pulse"] for scenario in scenarios):
        raise ValueError("--vary radio.rolloff: has no effect without "
                         "--set waveform.pulse=true")
    if "radio.samp_rate" in points[0] and not any(
            map(_unused_wideband.draws_paths, scenarios)):
        raise ValueError("--vary radio.samp_rate: has no effect without "
                         "users.delay_spread_s, as this sweep runs no radio")
    for scenario in scenarios:
        inputs.check_channel_count(scenario, args.trials * len(points))
    for own in filter(None, set(designs)):
        own.load()  # a bad file is refused before any work
    tasks = [_tasks_of(*point, args) for point in zip(scenarios, designs)]
    _warn_of_unused(args, list(points[0]), [
        list(_unused_wideband.before(_unused.in_sweep(each), each, has_stream=False))
        for each in scenarios])

    with open_journal(_beside(args.out, ".resume")) as journal:
        results = _finish({name: task for named in tasks for name, task in named.items()},
                          journal, args)
        rows = _write_table(args, points, [
            summarise([trial for name in named for trial in results[name]])
            for named in tasks], blocks=args.blocks)
        files.write_figure(args.plot, draw_sweep(rows, list(points[0])))
    print(f"Wrote {args.out} and {args.plot}")


def _beside(table: Path, ending: str) -> Path:
    return table.with_name(table.name + ending)


def _write_table(args: argparse.Namespace, points: list[Point],
                 figures: Sequence[Mapping[str, Any]],
                 **sizes: int) -> list[dict[str, Any]]:
    rows = [{**{key: _number_or_text(text) for key, text in point.items()}, **measured,
             "trials": args.trials, **sizes, "format_version": 1}
            for point, measured in zip(points, figures)]
    files.write_csv(args.out, list(rows[0]), (row.values() for row in rows))
    return rows


def _arguments_at(point: Point, design: Optional[DesignFile],
                  args: argparse.Namespace) -> argparse.Namespace:
    """A user's design is no value for the scenario's method."""
    keys = [pair for pair in point.items() if not (design and pair[0] == grid.METHOD)]
    return argparse.Namespace(**{**vars(args), "set": [*args.set, *keys]})


def _warn_of_unused(args: argparse.Namespace, varied: list[str],
                    rules: Sequence[list[_unused.Rule]]) -> None:
    for key in varied:
        if reason := _unused.reason_at_all(key, rules):
            _unused.warn(f"--vary {key}", reason)
    replaced = [(re.escape(key) + "$", "--vary replaces it") for key in varied]
    _unused.warn_of_keys(args, *(replaced + point for point in rules))


def _refuse_to_overwrite(table: Path, *read: Union[str, Path]) -> None:
    if os.path.realpath(table) in [os.path.realpath(path) for path in read]:
        raise ValueError(f"{table}: is also an input")


def _tasks_of(scenario: drip.scenario, design: Optional[DesignFile],
              args: argparse.Namespace) -> dict[str, Task]:
    _refuse_to_overwrite(args.out, scenario_path(args.scenario),
                         scenario["users.channel"], scenario["waveform.reference"])
    return {task.fingerprint(): task
            for task in grid.point_tasks(scenario, args.trials, args.blocks, design)}


def _finish(tasks: Mapping[str, Task], journal: Journal,
            args: argparse.Namespace) -> dict[str, list[Measures]]:
    """Runs the tasks that the journal lacks, and returns the results of all."""
    from tqdm import tqdm

    results = {name: found for name in tasks if (found := journal.find(name))}
    pending = {name: task for name, task in tasks.items() if name not in results}
    n_done = sum(map(len, results.values()))
    n_trials = sum(len(task.channels) for task in tasks.values())
    if n_done:
        print(f"Resuming: {n_done} of {n_trials} trials are done.")
    if args.scheduler is None:
        finished = executors.run_locally(pending,
                                         args.jobs or len(os.sched_getaffinity(0)))
    else:
        finished = executors.run_on_cluster(pending, args.scheduler)
    with contextlib.closing(finished), tqdm(total=n_trials, initial=n_done, unit="trial",
                                            disable=None) as bar:
        for name, trials in finished:
            journal.add(name, trials)
            results[name] = trials
            bar.update(len(trials))
    return results


def _number_or_text(text: str) -> Union[int, float, str]:
    kind: Any
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return text
