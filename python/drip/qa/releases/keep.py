# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes a release's folder, with that release's own build; see docs/releases.md."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import pmt
from amplifier_cases import band_noise, delayed, polynomial
from gnuradio import blocks, drip, gr
from gnuradio.drip import files
from gnuradio.drip.check import report
from gnuradio.drip.link.receivers import CalibrationPlan
from gnuradio.drip.link.recording import Recording
from gnuradio.drip.link.testbed import Testbed, running, wait_for
from gnuradio.drip.sweep.journal import Journal
from releases import cpp_calls, interface, readings
from releases.readings import RADIO, command

# As a user writes one: partial, in flow style, and with a file beside it.
WRITTEN = """\
seed: 7
array: {n_tx: 2, n_rx: 2, tx_spacing: 0.45}
waveform: {block_len: 16, papr_db: 3, epsilon: 1.4, constellation: QPSK}
users: {count: 1, channel: channel.csv, snr_db: 28}
radio: {frame_len: 256, samp_rate: 2e5}
radar:
  targets:
    - {angle_deg: 15, min_sinr_db: 12, range_m: 450, velocity_mps: 3}
  interferers:
    - {angle_deg: -40, power_db: -3}
"""
GIVEN_CHANNEL = {"users.channel": "given", "users.matrix": "[[1, 2j]]"}
WIDEBAND = """\
seed: 7
array: {n_tx: 2, n_rx: 2}
waveform: {block_len: 64, subcarriers: +-1..26, prefix_len: 16, papr_db: 3, epsilon: 1.4}
users: {count: 1, channel: room, delay_spread_s: 30e-9, snr_db: 28}
radio: {samp_rate: 20e6, blocks_per_burst: 16}
room:
  width_m: 14
  depth_m: 16
  furniture: 10
  people:
    - {path_m: [[2, 6], [4, 12]], speed_mps: 1.2, limbs: false}
"""


def make_scenarios():
    Path("channel.csv").write_text("0.9+0.2i,-0.4+0.7i\n")
    Path("written.yml").write_text(WRITTEN)
    for name in drip.scenario_names():
        shutil.copy(drip.scenario_path(name), ".")
    changes = {**GIVEN_CHANNEL, "waveform.pulse": True,
               "waveform.reference": "orthogonal_lfm",
               "amplifier.model": "table", "amplifier.file": "swept.json"}
    text = drip.load_scenario("written.yml", changes).to_yaml()
    Path("every_key.yml").write_text(readings.plain(text))
    Path("wideband.yml").write_text(WIDEBAND)
    taps = {"users.channel": "given", "users.delay_spread_s": 0,
            "users.taps": "[[[1, 1j, 0, 1], [0, 1, 2, 1]], [[1, 0, 0, 0], [0, 0, 1, 0]]]",
            "tx_array.positions": "[[0, 0], [0.5, 0], [1, 0.1], [1.5, 0]]"}
    for name, changes in (("room", {}), ("office", taps)):
        Path(f"every_{name}_key.yml").write_text(
            drip.load_scenario(name, changes).to_yaml())


def make_amplifiers():
    sent = 0.4 * band_noise(1, 20000)
    np.save("in.npy", sent)
    np.save("out.npy", 3 * delayed(polynomial(sent), 20.25))
    command("fit-hpa in.npy out.npy --order 3 --taps 4 --samp-rate 1e6 --no-figure "
            "--out fitted.json")
    files.write_csv("power.csv", ["input_db", "output_db", "phase_deg"],
                    [(-20, -10, 0), (-10, 0, 1), (0, 9, 5), (10, 15, 25)])
    command("fit-hpa --table power.csv --no-figure --out swept.json")
    for name in ("in.npy", "out.npy", "power.csv"):
        os.remove(name)


def make_designs():
    for ending in ("npy", "mat", "csv", "sigmf-meta"):
        command("design written.yml --set users.channel=rician --blocks 1 "
                f"--out x.{ending} --out-symbols symbols.npy --out-channel channel.mat")
    for ending, channel in (("npy", "npy"), ("mat", "mat"), ("sigmf-meta", "mat")):
        command(f"design wideband.yml --blocks 1 --out wide_x.{ending} "
                f"--out-symbols wide_symbols.npy --out-channel response.{channel}")


def make_recordings():
    command(f"calibrate written.yml --args {RADIO}")
    # At a low rate, the silence before the first burst makes no large file.
    command(f"calibrate wideband.yml --set radio.samp_rate=2.5e6 --args {RADIO} "
            "--out wideband_calibration.json")
    record("take", "written.yml", {}, "calibration.json")
    record("coded_take", "written.yml",
           {"waveform.code_rate": "1/2", "radio.frame_len": 1024}, "calibration.json", 2)
    record("wideband_take", "wideband.yml",
           {"radio.samp_rate": 2.5e6, "radio.burst_rate_hz": 1000,
            "users.delay_spread_s": 0}, "wideband_calibration.json", 2)
    os.remove("coded_take.report")


def record(take, scenario_path, changes, calibration, n_frames=4):
    """Data frames, and the user's last report on them. The transmitter is told the
    channel, and the radar follows no echoes, to spare the soundings."""
    scenario = drip.load_scenario(scenario_path, {**GIVEN_CHANNEL, **changes})
    plan = CalibrationPlan(load_path=calibration, follow_echoes=False)
    testbed = Testbed(scenario, RADIO, max_frames=n_frames, calibration=plan)
    Recording(testbed, take)
    reports = blocks.message_debug()
    testbed.msg_connect(testbed.users[0], "reports", reports, "store")
    testbed.transmitter.core.set_channel(scenario.users.matrix)
    testbed.transmitter.send(0, b"Sent over the virtual radio, and recorded.")
    with running(testbed):
        assert wait_for(lambda: reports.num_messages() == n_frames, 60)
        assert testbed.drain()
    Path(f"{take}.report").write_bytes(
        pmt.serialize_str(reports.get_message(n_frames - 1)))
    end_s = (testbed.transmitter.reading().next_frame + 0.25) * testbed.frame.frame_s
    for name, n_channels in (("radar", 2), ("user0", 1)):
        cut(f"{take}/{name}", n_channels, end_s, scenario.radio)


def cut(name, n_channels, end_s, radio):
    """Records a recording again, without the long silence at its end."""
    for ending in (".sigmf-meta", ".sigmf-data"):
        os.rename(name + ending, "whole" + ending)
    start, = json.loads(Path("whole.sigmf-meta").read_text())["captures"]
    n_samples = int((end_s - start["drip:time_fraction_s"]) * radio.samp_rate)
    graph = gr.top_block()
    graph.connect(drip.sigmf_player("whole", n_channels),
                  blocks.head(gr.sizeof_gr_complex * n_channels, n_samples),
                  drip.sigmf_recorder(name, n_channels, radio.samp_rate, radio.freq_hz))
    graph.run()
    for path in Path().glob("whole.*"):
        path.unlink()


def make_journal():
    """Of a sweep that Ctrl-C ends after its first task."""
    add = Journal.add

    def add_and_interrupt(*arguments):
        add(*arguments)
        raise KeyboardInterrupt

    with mock.patch.object(Journal, "add", add_and_interrupt):
        readings.gr_drip(readings.SWEEP)


def make_records():
    """The check's report keeps the fields that describe the host, without values."""
    with mock.patch.object(report, "_host", return_value=dict.fromkeys(report._host())):
        for line in readings.RECORDS:
            command(line)
    os.remove("measured.png")


def keep_programs(checkout, folder):
    examples = folder / "examples"
    shutil.copytree(checkout / "examples", examples,
                    ignore=shutil.ignore_patterns("CMakeLists.txt", "__pycache__"))
    for path in sorted(examples.glob("*.grc")):
        subprocess.run(["grcc", "-o", folder / "generated", path], check=True)
    calls = folder / "public_calls.cc"
    calls.write_text(cpp_calls.program(checkout / "include"))
    library = checkout / "build/lib"
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["c++", "-std=c++17", calls, f"-I{checkout}/include",
                        f"-L{library}", f"-Wl,-rpath,{library}", "-lgnuradio-drip",
                        "-lgnuradio-runtime", "-lspdlog", "-lfmt",
                        "-o", f"{scratch}/calls"], check=True)
        calls.with_suffix(".txt").write_bytes(subprocess.check_output(f"{scratch}/calls"))
    for name, program in (("py", [sys.executable, examples / "design_waveform.py"]),
                          ("cc", checkout / "build/examples/design_waveform")):
        (examples / f"design_waveform.{name}.txt").write_bytes(
            subprocess.check_output(program))


def write_sections(path, sections):
    """JSON with a line for each entry of each section, which is easy to search."""
    def lines(section):
        if not isinstance(section, dict):
            return json.dumps(section)
        entries = (f" {json.dumps(key)}: {json.dumps(section[key])}" for key in section)
        return "{\n" + ",\n".join(entries) + "\n}"

    parts = (f'"{name}": {lines(section)}' for name, section in sections.items())
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n")


def main(checkout, name=drip.version):
    if checkout not in Path(drip.__file__).parents:
        sys.exit(f"run this under {checkout}/scripts/in-build")
    folder = Path(__file__).resolve().with_name(name)
    (folder / "files").mkdir(parents=True)
    (folder / "generated").mkdir()
    with contextlib.chdir(folder / "files"):
        for make in (make_amplifiers, make_scenarios, make_designs, make_recordings,
                     make_journal, make_records):
            make()
    keep_programs(checkout, folder)
    write_sections(folder / "interface.json", {
        "python": interface.python_names(), "flags": interface.flags(),
        "grc": interface.grc_blocks(checkout / "grc")})
    write_sections(folder / "values.json",
                   {read.__name__: readings.take(read, folder) for read in readings.ALL})
    for path in filter(Path.is_file, folder.rglob("*")):
        if any(bytes(place) in path.read_bytes() for place in (checkout, folder)):
            sys.exit(f"{path} holds a path of this machine")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), *sys.argv[2:3])
