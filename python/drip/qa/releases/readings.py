# SPDX-License-Identifier: GPL-3.0-or-later
"""What this gr-drip makes of a release's files, as plain values.

The release wrote its own answers to values.json. Each reading runs in a scratch copy of
the release's folder `files`.
"""

import contextlib
import csv
import json
import shutil
import sqlite3
import tempfile
from pathlib import Path

import numpy as np
import pmt
from command_rig import gr_drip
from gnuradio import blocks, drip, gr
from gnuradio.drip import files
from gnuradio.drip.scenarios import inputs
from gnuradio.drip.sweep.journal import open_journal

SWEEP = ("sweep written.yml --vary waveform.papr_db=0.5,1 --trials 2 --blocks 8 --jobs 1 "
         "--out sweep.csv")


def command(line):
    status, out, err = gr_drip(line)
    assert status == 0, f"gr_drip {line}: {err}"
    return out


def plain(value):
    """As JSON holds it. Objects become their public fields, and paths relative."""
    if isinstance(value, (np.ndarray, np.generic)):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(each) for each in value]
    if isinstance(value, complex):
        return [value.real, value.imag]
    if isinstance(value, str):
        return value.replace(f"{Path.cwd()}/", "")
    if value is None or isinstance(value, (int, float)):
        return value
    return {name: plain(getattr(value, name)) for name in dir(value)
            if not name.startswith("_") and not callable(getattr(value, name))}


def digest(samples):
    """Few numbers that change with any sample's value or place."""
    flat = np.ravel(samples).astype(complex)
    weights = np.exp(1j * np.arange(flat.size) ** 1.5)
    return {"shape": np.shape(samples), "norm": np.linalg.norm(flat),
            "weighted_sum": flat @ weights}


def played(name):
    description = json.loads(Path(f"{name}.sigmf-meta").read_text())["global"]
    n_channels = description.get("core:num_channels", 1)
    graph, sink = gr.top_block(), blocks.vector_sink_c(n_channels)
    graph.connect(drip.sigmf_player(name, n_channels), sink)
    graph.run()
    return {**digest(sink.data()),
            "tags": {f"{tag.key} at {tag.offset}": pmt.to_python(tag.value)
                     for tag in sink.tags()}}


def scenarios():
    paths = sorted(Path().glob("*.yml"))
    loaded = {path.name: drip.load_scenario(path) for path in paths}
    return {name: {"keys": scenario.to_dict(), "scene": scenario.scene(1.0),
                   "channel": digest(inputs.channels(scenario)[0][0])}
            for name, scenario in loaded.items()}


def calibration():
    return drip.read_calibration("calibration.json")


def amplifiers():
    ramp = np.linspace(0, 2, 64) * np.exp(0.3j * np.arange(64))
    return {name: {"model": drip.read_amplifier(name),
                   "output": digest(drip.amplify(ramp, model, 3, file=name))}
            for name, model in (("fitted.json", "memory_polynomial"),
                                ("swept.json", "table"))}


def designs():
    read = {name: digest(files.read_reference(name, 2, 16))
            for name in ("x.npy", "x.mat")}
    for name in ("x.csv", "x.sigmf-meta"):
        read[name] = digest(files.read_capture(name, channel=1).samples)
    return {**read, "played": played("x"),
            "symbols.npy": digest(files.read_symbols("symbols.npy", 1, 16)),
            "channel.mat": digest(files.read_channels("channel.mat", 1, 2)[0])}


def recording():
    return {path.stem: played(f"take/{path.stem}")
            for path in sorted(Path("take").glob("*.sigmf-meta"))}


def journal():
    path = Path("sweep.csv.resume")
    with contextlib.closing(sqlite3.connect(path)) as database:
        saved = database.execute("SELECT fingerprint FROM tasks").fetchall()
    with open_journal(path) as opened:
        return {fingerprint: opened.find(fingerprint) for fingerprint, in saved}


def replay():
    summary = json.loads(command("run testbed --replay take --save inbox --json"))
    users = [{name: user[name] for name in ("frames_ok", "frames_bad", "pdus", "evm_db")}
             for user in summary["users"]]
    return {"frames": summary["frames"], "users": users,
            "sinr_db": summary["radar"]["sinr_db"],
            "saved": Path("inbox/user0.bin").read_text()}


def sweep():
    command(SWEEP)
    with open("sweep.csv", newline="") as table:
        return [{name: float(cell) for name, cell in row.items()}
                for row in csv.DictReader(table)]


ALL = (scenarios, calibration, amplifiers, designs, recording, journal, replay, sweep)


def take(reading, release):
    with tempfile.TemporaryDirectory() as scratch:
        with contextlib.chdir(shutil.copytree(release / "files", f"{scratch}/files")):
            return plain(reading())
