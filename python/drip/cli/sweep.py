# SPDX-License-Identifier: GPL-3.0-or-later
"""Run Monte Carlo trials over any scenario keys, to a CSV file and a plot.

  gr_drip sweep paper --vary waveform.epsilon=0.2:2:10 --vary waveform.papr_db=1,3

A trial is one channel with its blocks. An interrupted sweep resumes when it is run again.
"""

import argparse
import contextlib
import os
import re
from pathlib import Path
from typing import Any, Mapping, Union

from .. import drip_python as drip
from .. import files
from ..scenarios import inputs, scenario_path
from ..sweep import executors, grid
from ..sweep.journal import Journal, open_journal
from ..sweep.summary import summarise
from ..sweep.trials import Measures, Task
from . import _options, _unused, _unused_wideband


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario_arguments(parser)
    parser.add_argument("--vary", metavar="KEY=VALUES", action="append", required=True,
                        help="A,B,C or START:STOP:COUNT; may be repeated, and the first "
                        "is the plot's x axis")
    parser.add_argument("--trials", metavar="N", type=_options.count(1, grid.MAX_TRIALS),
                        default=100, help="channels per point (default: 100)")
    parser.add_argument("--blocks", metavar="N", type=_options.count(1, 10**6),
                        default=16, help="blocks per trial (default: 16)")
    parser.add_argument("--out", metavar="FILE", type=Path, default=Path("sweep.csv"),
                        help="the table (default: sweep.csv)")
    parser.add_argument("--plot", metavar="FILE", type=Path,
                        help="the plot (default: the table's name with .png)")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", type=_options.count(1, 1024),
                       help="local processes (default: one per core)")
    where.add_argument("--scheduler", metavar="ADDRESS",
                       help="a Dask scheduler, such as tcp://host:8786")


def run(args: argparse.Namespace) -> None:
    from ..plots.sweep import draw_sweep

    files.check_writable(args.out, (".csv",))
    plot = args.plot or args.out.with_suffix(".png")
    files.check_writable(plot, files.FIGURE_SUFFIXES)
    points = grid.grid_points([grid.parse_axis(text) for text in args.vary], args.trials)
    scenarios = [_scenario_at(point, args) for point in points]
    if "radio.rolloff" in points[0] and not any(
            scenario["waveform.pulse"] for scenario in scenarios):
        raise ValueError("--vary radio.rolloff: has no effect without "
                         "--set waveform.pulse=true")
    if "radio.samp_rate" in points[0] and not any(
            map(_unused_wideband.draws_paths, scenarios)):
        raise ValueError("--vary radio.samp_rate: has no effect without "
                         "users.delay_spread_s, as a sweep runs no radio")
    for scenario in scenarios:
        inputs.check_channel_count(scenario, args.trials * len(points))
    tasks = [_tasks_of(scenario, args) for scenario in scenarios]
    _warn_of_unused(args, list(points[0]), scenarios)

    with open_journal(args.out.with_name(args.out.name + ".resume")) as journal:
        results = _finish({name: task for named in tasks for name, task in named.items()},
                          journal, args)
        rows = [{**{key: _number_or_text(text) for key, text in point.items()},
                 **summarise([trial for name in named for trial in results[name]]),
                 "trials": args.trials, "blocks": args.blocks, "format_version": 1}
                for point, named in zip(points, tasks)]
        files.write_csv(args.out, list(rows[0]), (row.values() for row in rows))
        files.write_figure(plot, draw_sweep(rows, list(points[0])))
    print(f"Wrote {args.out} and {plot}")


def _scenario_at(point: Mapping[str, str], args: argparse.Namespace) -> drip.scenario:
    return _options.scenario_from(
        argparse.Namespace(**{**vars(args), "set": [*args.set, *point.items()]}))


def _warn_of_unused(args: argparse.Namespace, varied: list[str],
                    scenarios: list[drip.scenario]) -> None:
    rules = [list(_unused_wideband.before(_unused.in_sweep(scenario), scenario,
                                          has_stream=False)) for scenario in scenarios]
    for key in varied:
        if reason := _unused.reason_at_all(key, rules):
            _unused.warn(f"--vary {key}", reason)
    replaced = [(re.escape(key) + "$", "--vary replaces it") for key in varied]
    _unused.warn_of_keys(args, *(replaced + point for point in rules))


def _tasks_of(scenario: drip.scenario, args: argparse.Namespace) -> dict[str, Task]:
    for path in (scenario_path(args.scenario), scenario["users.channel"],
                 scenario["waveform.reference"]):
        if os.path.realpath(path) == os.path.realpath(args.out):
            raise ValueError(f"{args.out}: is also an input")
    return {task.fingerprint(): task
            for task in grid.point_tasks(scenario, args.trials, args.blocks)}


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
