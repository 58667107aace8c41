# SPDX-License-Identifier: GPL-3.0-or-later
"""The figure of `gr_drip run --closed-loop --figure`: the tracks over the whole run."""

from typing import Any, Sequence

import numpy as np
from matplotlib.figure import Figure

from .. import drip_python as drip
from . import style

Report = dict[str, Any]  # a `tracks` message
_KEYS = ("xs_m", "ys_m", "velocities_mps", "sinr_db", "misses", "is_target")
_TRACKS_NAMED = 8
_MICRO_DOPPLER_SPAN_DB = 55


def tracks_figure(reports: Sequence[Report], scenario: drip.scenario,
                  plays_scenario: bool) -> Figure:
    """With `plays_scenario`, it also draws the paths that simulated people were given."""
    tracks = _by_track(reports)
    targets = {number: each for number, each in tracks.items() if each["is_target"][-1]}
    clutter = [each for each in tracks.values() if not each["is_target"][-1]]
    with style.panels(2, 2, (5.4, 4.2)) as (figure, (floor, speeds, sinr, gait)):
        for place, (number, track) in enumerate(targets.items()):
            look = {"color": style.COLORS[place % len(style.COLORS)]}
            floor.plot(track["xs_m"], track["ys_m"], marker="o", markevery=[-1], **look,
                       label=f"track {number}" if place < _TRACKS_NAMED else None)
            speeds.plot(track["time_s"], track["velocities_mps"], **look)
            sinr.plot(track["time_s"],
                      np.where(track["misses"] > 0, np.nan, track["sinr_db"]), **look)
        _draw_surroundings(floor, scenario, plays_scenario, clutter)
        speeds.set(title="Speed away from the array", xlabel="Radio time (s)",
                   ylabel="m/s")
        _draw_floor(sinr, reports)
        _draw_micro_doppler(gait, targets, reports)
    return figure


def _by_track(reports: Sequence[Report]) -> dict[int, dict[str, np.ndarray]]:
    lists: dict[int, dict[str, list]] = {}
    for report in reports:
        for row, number in enumerate(report["ids"]):
            values = {key: report[key][row] for key in _KEYS}
            values["time_s"] = report["time_s"]
            if "n_speeds" in report:
                values["spectra"] = report["micro_doppler_db"].reshape(
                    -1, report["n_speeds"])[row]
            for key, value in values.items():
                lists.setdefault(int(number), {}).setdefault(key, []).append(value)
    return {number: {key: np.array(values) for key, values in track.items()}
            for number, track in lists.items()}


def _draw_surroundings(axes: Any, scenario: drip.scenario, plays_scenario: bool,
                       clutter: Sequence[dict[str, np.ndarray]]) -> None:
    if clutter:
        places = [(each["xs_m"][-1], each["ys_m"][-1]) for each in clutter]
        axes.plot(*np.transpose(places), "s", color=style.CLUTTER, markersize=5,
                  label="clutter")
    axes.plot(0, 0, "^", color=style.LIMIT, markersize=9, label="antennas")
    if scenario.has_room:
        room = scenario.room
        axes.plot(room.width_m / 2 * np.array([-1, -1, 1, 1, -1]),
                  room.depth_m * np.array([0, 1, 1, 0, 0]), color=style.BASELINE)
    paths = [path for key, path in scenario.to_dict().items() if key.endswith(".path_m")]
    for index, path in enumerate(paths if plays_scenario else []):
        axes.plot(*np.vstack([path, path[:1]]).T, ":", color=style.BASELINE, zorder=1,
                  linewidth=1, label=None if index else "true paths")
    axes.set(title="Tracks", xlabel="Across (m)", ylabel="Ahead (m)")
    axes.set_aspect("equal", "box", anchor="W")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _draw_floor(axes: Any, reports: Sequence[Report]) -> None:
    floors = [(report["time_s"], report["min_sinr_db"]) for report in reports
              if report["min_sinr_db"] > drip.no_floor_db]
    if floors:
        axes.plot(*np.transpose(floors), ":", color=style.LIMIT, label="floor")
        axes.legend(loc="upper right")
    axes.set(title="SINR per block", xlabel="Radio time (s)", ylabel="dB")


def _draw_micro_doppler(axes: Any, targets: dict[int, dict[str, np.ndarray]],
                        reports: Sequence[Report]) -> None:
    number = max(targets, key=lambda each: len(targets[each]["time_s"]), default=None)
    if number is None or "spectra" not in targets[number]:
        axes.set_visible(False)
        return
    spectra, speed = targets[number]["spectra"], reports[-1]["max_speed_mps"]
    axes.grid(False)
    top_db = max(spectra.max(), _MICRO_DOPPLER_SPAN_DB)
    cells = axes.pcolormesh(
        targets[number]["time_s"], np.linspace(-speed, speed, spectra.shape[1]),
        spectra.T, vmin=top_db - _MICRO_DOPPLER_SPAN_DB, vmax=top_db, shading="nearest",
        rasterized=True)
    axes.figure.colorbar(cells, ax=axes, label="dB over noise")
    axes.set(title=f"Micro-Doppler of track {number}", xlabel="Radio time (s)",
             ylabel="Speed away from the array (m/s)")
