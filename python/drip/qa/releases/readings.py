# SPDX-License-Identifier: GPL-3.0-or-later
"""What this gr-drip makes of a release's files, as plain values.

The release wrote its own answers to values.json. Each reading runs in a scratch copy of
the release's folder `files`. The wideband readings begin with release 0.2.0.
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
from gnuradio.drip.link.receivers import frame_of
from gnuradio.drip.link.testbed import running, wait_for
from gnuradio.drip.scenarios import inputs
from gnuradio.drip.sweep.journal import open_journal
from scipy.io import loadmat

SWEEP = ("sweep written.yml --vary waveform.papr_db=0.5,1 --trials 2 --blocks 8 --jobs 1 "
         "--out sweep.csv")
RADIO = "type=drip_sim,start_seed=1"
# These write files for people and their scripts, which gr-drip itself never reads.
RECORDS = {
    f"sweep wideband.yml --args {RADIO} --vary waveform.papr_db=3,5 --trials 2 "
    "--frames 8 --settle-frames 16 --out measured.csv": ("measured.csv",
                                                         "measured.csv.json"),
    f"check wideband.yml --args {RADIO} --seconds 0": ("drip_check.json",),
    f"run wideband.yml --args {RADIO} --closed-loop --frames 64 "
    "--save-estimates estimates.mat": ("estimates.mat",)}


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
    paths = sorted(Path().rglob("*.yml"))
    loaded = {str(path): drip.load_scenario(path) for path in paths}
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


def recording(take="take"):
    return {path.stem: played(f"{take}/{path.stem}")
            for path in sorted(Path(take).glob("*.sigmf-meta"))}


def journal():
    path = Path("sweep.csv.resume")
    with contextlib.closing(sqlite3.connect(path)) as database:
        saved = database.execute("SELECT fingerprint FROM tasks").fetchall()
    with open_journal(path) as opened:
        return {fingerprint: opened.find(fingerprint) for fingerprint, in saved}


def replay(take="take"):
    summary = json.loads(command(f"run testbed --replay {take} --save inbox --json"))
    users = [{name: user[name] for name in ("frames_ok", "frames_bad", "pdus", "evm_db")}
             for user in summary["users"]]
    return {"frames": summary["frames"], "users": users,
            "sinr_db": summary["radar"].get("sinr_db"),
            "saved": Path("inbox/user0.bin").read_text()}


def sweep():
    command(SWEEP)
    with open("sweep.csv", newline="") as table:
        return [{name: float(cell) for name, cell in row.items()}
                for row in csv.DictReader(table)]


def coded_replay():
    return replay("coded_take")


def wideband_calibration():
    return json.loads(drip.read_calibration("wideband_calibration.json").to_json())


def wideband_designs():
    subcarriers = drip.load_scenario("wideband.yml").waveform.subcarriers
    read = {name: digest(files.read_responses(name, 1, 2, subcarriers, 64).channels)
            for name in ("response.npy", "response.mat")}
    for name in ("wide_x.npy", "wide_x.mat"):
        read[name] = digest(files.read_reference(name, 2, 64))
    return {**read, "played": played("wide_x"), "symbols": digest(
        files.read_symbols("wide_symbols.npy", 1, len(subcarriers)))}


def wideband_recording():
    return recording("wideband_take")


def wideband_replay():
    return replay("wideband_take")


def collected(take):
    """What a base station makes of a report, from the bytes that ZeroMQ carries."""
    report = pmt.deserialize_str(Path(f"{take}.report").read_bytes())
    frame = frame_of(drip.load_scenario(f"{take}/scenario.yml"))
    graph, store = gr.top_block(), blocks.message_debug()
    collector = drip.channel_collector(frame, 1)
    graph.msg_connect(collector, "channel", store, "store")
    with running(graph):
        collector.to_basic_block()._post(pmt.intern("reports"), report)
        assert wait_for(lambda: collector.present()[0] or collector.bad_messages(), 60)
        assert not collector.bad_messages()
        collector.to_basic_block()._post(pmt.intern("frames"), pmt.PMT_T)
        assert wait_for(store.num_messages, 60)
    fields, channel = pmt.to_python(store.get_message(0))
    return {"version": pmt.to_python(pmt.car(report))["version"], "fields": fields,
            "channel": digest(channel)}


def reports():
    return {take: collected(take) for take in ("take", "wideband_take")}


def estimates():
    """The strongest mover in the saved cube."""
    saved = loadmat("estimates.mat", squeeze_me=True)
    detector = drip.cube_detector(
        n_tx=2, n_rx=2, freq_hz=saved["freq_hz"], offsets_hz=saved["offsets_hz"],
        burst_rate_hz=saved["burst_rate_hz"])
    detections = detector.detect(saved["H"]).detections
    found = max((each for each in detections if each.velocity_mps),
                key=lambda each: each.power_db)
    return {name: getattr(found, name)
            for name in ("angle_deg", "range_m", "velocity_mps")}


def field_names(value, prefix=""):
    if isinstance(value, dict):
        for key, each in value.items():
            yield prefix + key
            yield from field_names(each, f"{prefix}{key}.")
    elif isinstance(value, list):
        for each in value:
            yield from field_names(each, prefix)


def fields_in(name):
    if name.endswith(".mat"):
        return {key for key in loadmat(name) if not key.startswith("__")}
    text = Path(name).read_text()
    if name.endswith(".csv"):
        return set(text.splitlines()[0].split(","))
    return set(field_names(json.loads(text)))


def records():
    """By file, the released fields that its command no longer writes."""
    lost = {}
    for line, names in RECORDS.items():
        released = {name: fields_in(name) for name in names}
        for name in names:
            Path(name).unlink()
        command(line)
        lost |= {name: sorted(released[name] - fields_in(name)) for name in names}
    return lost


ALL = (scenarios, calibration, amplifiers, designs, recording, journal, replay, sweep,
       coded_replay, wideband_calibration, wideband_designs, wideband_recording,
       wideband_replay, reports, estimates, records)


def take(reading, release):
    with tempfile.TemporaryDirectory() as scratch:
        with contextlib.chdir(shutil.copytree(release / "files", f"{scratch}/files")):
            return plain(reading())
