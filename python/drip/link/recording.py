# SPDX-License-Identifier: GPL-3.0-or-later
"""A run's channels as a folder of SigMF recordings, and their replay."""

import dataclasses
import json
import math
import os
from pathlib import Path
from typing import Any, Union

from gnuradio import blocks, gr

from .. import drip_python as drip
from ..files import atomic_path, write_json
from ..scenarios import Overrides, load_scenario
from .devices import clock_runs, stands_in
from .receivers import CalibrationPlan, Receivers
from .testbed import Testbed
from .virtual import TYPE

VERSION = 1
# What a replay needs of the plan; it switches no antenna and orders no frames.
PLAN_FIELDS = ("reference_angle_deg", "reference_range_m", "reference_power_db",
               "settle_s")


class Recording:
    """Adds recorders to a testbed before it starts. The folder must be new or empty."""

    def __init__(self, testbed: Testbed, folder: Union[str, os.PathLike]):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        if any(self.folder.iterdir()):
            raise ValueError(f"{folder} is not empty; record into a new folder")
        self._testbed = testbed
        self._recorders: list[Any] = []
        self._files: list[str] = []

        frame, n_rx = testbed.frame, testbed.scenario.array.n_rx
        self._record("sent", testbed.sent_port, frame.n_tx, frame.samp_rate / frame.sps,
                     "Transmitted symbols, before pulse shaping",
                     (testbed.frontend, len(testbed.received_ports)))
        vectors = testbed.received_ports[0]
        if len(testbed.received_ports) > 1:
            vectors = blocks.streams_to_vector(gr.sizeof_gr_complex, n_rx)
            for index, port in enumerate(testbed.received_ports):
                testbed.connect(port, (vectors, index))
        self._record("radar", vectors, n_rx, frame.samp_rate, "Radar, uncalibrated",
                     (testbed.frontend, 0))
        for user, source in testbed.user_sources.items():
            self._record(f"user{user}", source, 1, frame.samp_rate, f"User {user}",
                         (testbed.users[user].core, 0))
        self._write_settings()

    def errors(self) -> list[str]:
        return [recorder.error() for recorder in self._recorders if recorder.error()]

    def _write_settings(self) -> None:
        testbed = self._testbed
        texts = {"scenario.yml": testbed.scenario.to_yaml()}
        if testbed.plan.load_path:
            texts["calibration.json"] = testbed.frontend.calibration().to_json()
        for name, text in texts.items():
            with atomic_path(self.folder / name) as path:
                path.write_text(text, encoding="utf-8")
        plan = {name: getattr(testbed.plan, name) for name in PLAN_FIELDS}
        write_json(self.folder / "recording.json",
                   {"version": VERSION, "device": testbed.radio.name, **plan,
                    "virtual": testbed.radio.virtual, "stand_in": stands_in(testbed.args),
                    "follow_echoes": testbed.plan.follow_echoes,
                    "files": [*texts, *self._files]})

    def _record(self, name: str, port: Any, n_channels: int, samp_rate: float,
                about: str, beside: tuple[Any, int]) -> None:
        try:
            recorder = drip.sigmf_recorder(str(self.folder / name), n_channels, samp_rate,
                                           self._testbed.scenario.radio.freq_hz, about,
                                           real_time=clock_runs(self._testbed.args))
        except RuntimeError as error:
            raise OSError(str(error)) from None
        self._testbed.connect(port, recorder)
        self._testbed.recorders.append((recorder, *beside))
        self._recorders.append(recorder)
        self._files += [f"{name}.sigmf-meta", f"{name}.sigmf-data"]


def _read_settings(folder: Path) -> tuple[str, CalibrationPlan]:
    path = folder / "recording.json"
    try:
        settings = json.loads(path.read_bytes(), parse_int=float)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not JSON: {error}") from None
    if not isinstance(settings, dict) or settings.get("version") != VERSION:
        raise ValueError(f"{path} does not describe a recording of version {VERSION}")
    if not isinstance(settings.get("device"), str):
        raise ValueError(f"{path}: device must be text")
    fields: dict[str, Any] = {name: settings.get(name) for name in PLAN_FIELDS}
    for name, value in fields.items():
        if not (isinstance(value, float) and math.isfinite(value)):
            raise ValueError(f"{path}: {name} must be a number")
    follow_echoes = settings.get("follow_echoes", False)  # the first releases did not
    if not isinstance(follow_echoes, bool):
        raise ValueError(f"{path}: follow_echoes must be true or false")
    return settings["device"], CalibrationPlan(**fields, follow_echoes=follow_echoes)


def recorded_radio(folder: Union[str, os.PathLike]) -> dict[str, Any]:
    """Its name, and whether it was virtual. The first releases wrote only the name."""
    path = Path(folder) / "recording.json"
    name, _ = _read_settings(path.parent)
    settings = json.loads(path.read_bytes())
    radio = {"virtual": settings.get("virtual", name.startswith(TYPE)),
             "stand_in": settings.get("stand_in", False)}
    for key, value in radio.items():
        if not isinstance(value, bool):
            raise ValueError(f"{path}: {key} must be true or false")
    return {**radio, "name": name}


def _missing_files(folder: Path) -> list[Path]:
    """By the list in recording.json, which the first releases did not write."""
    names = json.loads((folder / "recording.json").read_bytes()).get("files", [])
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise ValueError(f"{folder / 'recording.json'}: files must be a list of names")
    described = (data.with_suffix(".sigmf-meta") for data in folder.glob("*.sigmf-data"))
    expected = {*(folder / name for name in names), *described}
    return sorted(path for path in expected if not os.path.exists(path))


class Replay(Receivers):
    """Plays a recording through the receive chains of a live run, and then finishes.

    The scenario is the recorded one. `changes` maps its keys to other values, such as a
    target's true range.
    """

    def __init__(self, folder: Union[str, os.PathLike], changes: Overrides = None, *,
                 open_loop: bool = True):
        folder = Path(folder)
        device, plan = _read_settings(folder)
        recorded = load_scenario(folder / "scenario.yml")
        super().__init__(load_scenario(recorded, changes))
        for key in ("array.n_tx", "array.n_rx", "waveform.block_len", "radio.frame_len",
                    "radio.sps", "radio.rolloff", "radio.samp_rate", "radio.freq_hz",
                    "waveform.subcarriers", "waveform.prefix_len",
                    "waveform.crossfade_len", "radio.burst_rate_hz",
                    "radio.blocks_per_burst"):
            if self.scenario[key] != recorded[key]:
                raise ValueError(f"{folder} was recorded with {key} = {recorded[key]}, "
                                 "which a replay cannot change")
        if (folder / "calibration.json").exists():
            plan = dataclasses.replace(plan, load_path=str(folder / "calibration.json"))

        self._radio = recorded_radio(folder)
        self._missing = _missing_files(folder)
        self._players: list[Any] = []
        array = self.scenario.array
        streams = blocks.vector_to_streams(gr.sizeof_gr_complex, array.n_rx)
        self.connect(self._play(folder / "radar", array.n_rx), streams)
        self.add_radar([(streams, k) for k in range(array.n_rx)],
                       (self._play(folder / "sent", array.n_tx), 0), plan,
                       device=device)
        if open_loop:
            self.measure_sinr(self.scenario.scene())
        for user in range(self.scenario.users.count):
            if (folder / f"user{user}.sigmf-meta").exists():
                self.add_user(user, self._play(folder / f"user{user}", 1))

    def _play(self, path: Path, n_channels: int) -> Any:
        self._players.append(drip.sigmf_player(str(path), n_channels))
        return self._players[-1]

    def errors(self) -> list[str]:
        """What the recording lacks. The rest is played."""
        return [*(f"{path} is missing" for path in self._missing),
                *(player.error() for player in self._players if player.error())]

    def summary(self) -> dict[str, Any]:
        return {**super().summary(), "frames": self.radar_frames(), "radio": self._radio}
