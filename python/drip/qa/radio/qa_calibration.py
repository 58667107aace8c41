# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_drip calibrate, and what a saved calibration outlasts, on the modelled devices."""

import contextlib
import json
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import pmt
from command_rig import gr_drip
from gnuradio import blocks, drip, gr_unittest
from gnuradio.drip.link.devices import device_presets
from gnuradio.drip.link.receivers import CalibrationPlan
from gnuradio.drip.link.recording import Recording, Replay
from gnuradio.drip.link.testbed import running
from gnuradio.drip.link.virtual_lab import VirtualLab
from gnuradio.drip.sensing.closed_loop import ClosedLoop
from hypothesis import given, settings
from hypothesis import strategies as st
from link_rig import LinkTest, dicts, listen
from long_tests import LONG
from sensing_rig import is_near
from stream_rig import wait_until

OVER_THE_AIR = "--reflector=-40,3 --reflector 0,3 --reflector 40,3"
WITH_TRUTH = "start_seed=1,truth=truth.json"
MOST_DEG = 3.0
# Transmit and receive gains that differ from the presets' by a stage or more. The second
# lies past the B210's turn of 177 degrees.
OTHER_GAINS_DB = {"b210": (0, 35), "x310": (8, 1), "n310": (8, 21), "x410": (8, 11)}


def devices(*quick):
    return list(OTHER_GAINS_DB) if LONG else quick


def radio(device, args=""):
    return f"testbed --device {device} --args type=drip_sim,device={device},{args}"


def residual_deg(found, truth):
    """The worst path's phase error, about the phase that all paths share."""
    def paths(chains):
        return np.add.outer(*([chain["phase_deg"] for chain in chains[way]]
                              for way in ("rx", "tx")))

    turns = np.exp(1j * np.radians(paths(json.loads(found.to_json())) - paths(truth)))
    return np.degrees(abs(np.angle(turns / turns.sum()))).max()


class Person:
    """Standard input, as typed by someone who does one lab command before each Enter."""

    def __init__(self, lab, *commands):
        self.lab, self.commands = lab, list(commands)

    def isatty(self):
        return True

    def readline(self):
        if not self.commands:
            return ""
        self.lab.do(self.commands.pop(0))
        return "\n"


class qa_calibration(LinkTest):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.files = Path(folder.name)

    def setUp(self):
        super().setUp()
        stack = contextlib.ExitStack()
        self.addCleanup(stack.close)
        stack.enter_context(contextlib.chdir(self.folder))

    def command(self, line, status=0):
        result = gr_drip(line)
        self.assertEqual(result[0], status, result[2])
        return result[1:]

    def saved(self, device):
        """The one calibration of this device, made over the air."""
        path = self.files / f"{device}.json"
        if not path.exists():
            self.command(f"calibrate {radio(device, 'start_seed=100')} {OVER_THE_AIR} "
                         f"--out {path}")
        return path

    def restart(self, device, seed, args="", changes=(), plan=None, **keywords):
        scenario = drip.load_scenario("testbed",
                                      {**device_presets()[device], **dict(changes)})
        args = drip.merge_radio_args(scenario.radio.args,
                                     f"type=drip_sim,device={device},patience=60,{args}")
        plan = plan or CalibrationPlan(load_path=str(self.saved(device)))
        return self.open(scenario, args, seed, calibration=plan, radio_block=True,
                         open_loop=False, **{"user_args": {}, **keywords})

    def residual(self, testbed):
        return residual_deg(testbed.frontend.calibration(), self.truth()["calibration"])

    def complaints(self, testbed):
        reading = testbed.frontend.reading()
        return reading.calibration_error + reading.calibration_warning

    def assert_only_true_tracks(self, testbed, loop, published):
        reading = loop.radar.reading()
        truth = testbed.scenario.scene(reading.time_s)
        # Two elements cannot average out their coupling.
        angle_deg = 3.0 if testbed.frame.n_tx == 2 else 1.0
        found = [sum(is_near(track, true, angle_deg) for track in reading.tracks)
                 for true in (*truth.targets, *truth.interferers)]
        ids = {number for each in dicts(published) for number in each["ids"]}
        self.assertEqual((found, len(ids)), ([1, 1, 1], 3))

    def test_each_method_finds_the_chains(self):
        # Seen from one place, mutual coupling is a part of the chains.
        methods = {"": MOST_DEG, "--one-cable": MOST_DEG, OVER_THE_AIR: MOST_DEG,
                   "--reference 0,3": 15.0}
        for device in devices("b210"):
            errors_deg = []
            for method, most_deg in methods.items():
                out, err = self.command(f"calibrate {radio(device, WITH_TRUTH)} {method}")
                self.assertTrue(out.startswith("Radio: virtual"), out)
                self.assertEqual(err.count("Step "), err.count("Done in the virtual lab"))
                found = drip.read_calibration("calibration.json")
                truth = self.truth()["calibration"]
                errors_deg.append(residual_deg(found, truth))
                self.assertLess(errors_deg[-1], most_deg, (device, method))
                for key, tolerance in (("delay_samples", 0.02), ("gain_db", 1.0)):
                    self.assertAlmostEqual(
                        np.mean([getattr(chain, key) for chain in found.rx]),
                        sum(np.mean([chain[key] for chain in truth[way]])
                            for way in ("tx", "rx")), delta=tolerance)
            self.note(f"{device}: combiner, one cable, three places, one place: "
                      f"{np.round(errors_deg, 2)} degrees")

    def test_one_calibration_serves_after_restarts_and_a_gain_change(self):
        for device in devices("b210", "n310"):
            errors_deg = []
            for seed in range(20 if LONG else 2):
                gains = zip(("radio.tx_gain_db", "radio.rx_gain_db"),
                            OTHER_GAINS_DB[device])
                # The B210's step up would clip at the scenario's levels.
                args = "nominal_rx_gain=28" if device == "b210" and seed % 2 else ""
                testbed = self.restart(device, seed, args, gains if seed % 2 else (),
                                       max_frames=2)
                self.play(testbed, 2)
                self.assertEqual(self.complaints(testbed), "", (device, seed))
                errors_deg.append(self.residual(testbed))
            self.note(f"{device}: worst of {len(errors_deg)} restarts "
                      f"{max(errors_deg):.2f} degrees")
            self.assertLess(max(errors_deg), MOST_DEG, device)

    def test_the_loop_finds_only_true_tracks_after_a_restart_and_a_jump(self):
        jump_s = 0.7 if LONG else 0.35
        for device in devices("b210"):
            for way in ("rx", "tx") if LONG else ("tx",):
                testbed = self.restart(device, 1, f"plant=phase_jump:{way}:1:90@{jump_s}",
                                       user_args=None)
                loop = ClosedLoop(testbed, drop_intervals=False, min_sinr_db=20,
                                  picture_rate_hz=0)
                published = listen(testbed, loop.radar, "tracks")
                frames = blocks.tag_debug(8 * testbed.scenario.array.n_rx, "")
                frames.set_display(False)
                frames.set_save_all(True)
                testbed.connect(testbed.radar_ports[0], frames)
                with running(testbed):
                    wait_until(lambda: testbed.frontend.reading().echo_checks >= 2, 300)
                    enough = loop.radar.reading().intervals + 10
                    wait_until(lambda: loop.radar.reading().intervals > enough, 300)
                radar = testbed.summary()["radar"]

                tags = [pmt.to_python(tag.value) for tag in frames.current_tags()]
                gaps = [tag for tag in tags if tag["gap"]]
                self.assertEqual((len(gaps), radar["corrections"]), (1, 2), radar)
                mended_s = gaps[0]["time_s"] - jump_s
                self.note(f"{device}, {way}: mended after {mended_s:.3f} s, to "
                          f"{self.residual(testbed):.2f} degrees; "
                          f"{radar['frames_held']} frames held")
                self.assertTrue(0 < mended_s < 1.0, mended_s)
                self.assertLess(self.residual(testbed), MOST_DEG)
                self.assertEqual(self.complaints(testbed), "")
                self.assert_only_true_tracks(testbed, loop, published)

    def test_a_gain_change_while_running_is_followed(self):
        for device in devices("x410"):
            testbed = self.restart(device, 2)
            with running(testbed):
                wait_until(lambda: testbed.frontend.reading().frames > 20)
                testbed.radio.device.set_rx_gain(testbed.scenario.radio.rx_gain_db - 9)
                wait_until(lambda: testbed.frontend.reading().corrections >= 2)
            self.assertLess(self.residual(testbed), MOST_DEG)
            self.assertEqual(self.complaints(testbed), "")

    def test_one_measured_at_the_start_is_followed_and_so_is_its_replay(self):
        plan = CalibrationPlan(True, "", 50, 300, 5)
        testbed = self.restart("b210", 1, "coupling=0,plant=phase_jump:rx:0:90@0.3",
                               plan=plan, max_frames=130)
        Recording(testbed, "take")
        live = self.play(testbed, 130)["radar"]
        self.assertEqual((live["calibrations"], live["corrections"]), (1, 1))
        self.assertLess(self.residual(testbed), MOST_DEG)
        replay = Replay("take", open_loop=False)
        replay.run()
        self.assertEqual(replay.summary()["radar"], live)

    def test_without_following_a_restart_leaves_the_phases_wrong(self):
        plan = CalibrationPlan(load_path=str(self.saved("n310")), follow_echoes=False)
        testbed = self.restart("n310", 1, plan=plan, max_frames=2)
        self.assertEqual(self.play(testbed, 2)["radar"]["echo_checks"], 0)
        self.assertGreater(self.residual(testbed), 30)

    def test_run_names_what_does_not_fit(self):
        for device in devices("b210"):
            last = device_presets()[device]["array.n_rx"] - 1
            for plant, status, words in (
                    (f"swap:rx:0:{last}", 1, f"receive channels 0 and {last}"),
                    ("swap:tx:0:1", 1, "transmit channels 0 and 1"),
                    ("dead:rx:1", 1, "receive channel 1 has lost"),
                    ("dead:tx:0", 1, "transmit channel 0 has lost"),
                    ("room:bare", 0, "calibration warning: the room has changed")):
                with self.subTest(device=device, plant=plant):
                    out, _ = self.command(
                        f"run {radio(device, f'start_seed=3,plant={plant}')} --frames 2 "
                        f"--calibration {self.saved(device)}", status)
                    self.assertIn(words, out)
                    said = out[out.index("  calibration"):].splitlines()[0]
                    self.note(f"{device}, {plant}:{said}")

    def test_cables_swapped_while_running_are_named(self):
        for device in devices("x310"):
            testbed = self.restart(device, 4, "plant=swap:rx:0:1@0.2")
            with running(testbed):
                wait_until(lambda: testbed.frontend.reading().echo_checks >= 2)
            self.assertIn("receive channels 0 and 1", self.complaints(testbed))

    def test_a_version_1_file_warns_when_the_echoes_do_not_fit(self):
        file = json.loads(self.saved("n310").read_text())
        del file["echoes"]
        Path("old.json").write_text(json.dumps({**file, "version": 1}))
        for seed, is_same_start in ((100, True), (1, False)):
            out, _ = self.command(f"run {radio('n310', f'start_seed={seed}')} --frames 2 "
                                  "--calibration old.json")
            self.assertEqual("the echoes do not fit" not in out, is_same_start, out)
            self.assertEqual("calibration warning" not in out, is_same_start, out)

    def test_the_plain_virtual_radio_needs_no_step(self):
        self.command("calibrate testbed --args type=drip_sim,start_seed=1 --out c.json")
        out, _ = self.command("run testbed --args type=drip_sim,start_seed=2 --frames 20 "
                              "--calibration c.json --json")
        radar = json.loads(out)["radar"]
        np.testing.assert_allclose(radar["sinr_db"], radar["predicted_sinr_db"], atol=1)

    def ask(self, method, *commands, status=2):
        lab = VirtualLab()
        line = "calibrate " + radio("b210", f"start_seed=1,stand_in=1,control={lab.path}")
        with mock.patch("sys.stdin", Person(lab, *commands)):
            out, err = self.command(f"{line} {method}", status)
        self.assertEqual(Path("calibration.json").exists(), status == 0)
        return out + err

    def test_a_person_is_asked_and_may_try_again(self):
        said = self.ask("--one-cable", "cable:0:0:200", "cable:0:0", "cable:1:1",
                        "cable:0:1", "cable:1:0", "cable:1:0", "antennas", status=0)
        self.assertIn("receive channel 1 hears transmit channel 1; only", said)
        self.assertIn("the room reads as the cables did", said)
        self.assertIn("standing in for hardware", said)

    def test_the_end_of_input_is_an_error(self):
        self.assertIn("the input ended at step 2", self.ask("", "cable:0:0:200"))

    def test_leakage_never_passes_for_the_reference(self):
        strong = "--set simulation.leakage_db=15"
        for method, commands, cause in (
                ("", ("antennas",) * 2, "does not hear .* through the cable"),
                ("", ("cable:0:0:200", "antennas"), "more than one path"),
                ("--reflector 0,3", ("room:empty",) * 2, "reflector"),
                ("--reflector 0,3", ("room:bare", "phase_jump:rx:0:40"), "reflector")):
            with self.subTest(commands):
                said = self.ask(f"{method} {strong}", *commands)
                self.assertRegex(said, f"That failed: .*{cause}")

    def test_a_reflector_under_the_leakage_serves(self):
        self.command(f"calibrate {radio('b210', WITH_TRUTH)},coupling=0 "
                     "--reflector 20,3,0 --set simulation.leakage_db=10")
        self.assertLess(residual_deg(drip.read_calibration("calibration.json"),
                                     self.truth()["calibration"]), MOST_DEG)

    def test_a_wrong_angle_shows_against_another_place(self):
        said = self.ask("--reflector 0,3 --reflector 30,3", "room:empty",
                        "reflector:0:3:0", "reflector:-30:3:0")
        self.assertIn("disagree", said)

    def test_bad_options_are_named(self):
        b210 = radio("b210")
        for words, cause in (("testbed --one-cable", "add device="),
                             (f"{b210} --reflector 0,3 --reference 0", "--reference"),
                             (f"{b210} --one-cable --cal-antenna CAL", "--cal-antenna"),
                             (f"{b210} --reflector 0,0", "range_m"),
                             (f"{b210} --reflector 95,3", "90 degrees"),
                             (f"{b210} --reflector nan,3", "angle_deg")):
            with self.subTest(words):
                self.assertIn(cause, self.command(f"calibrate {words}", 2)[1])

    def test_a_changed_file_is_read_as_written_or_refused(self):
        file = json.loads(self.saved("b210").read_text())
        read = drip.read_calibration(self.saved("b210"))
        self.assertEqual((json.loads(read.to_json()), file["version"]), (file, 2))
        values = st.recursive(st.none() | st.floats() | st.text(max_size=2),
                              lambda inner: st.lists(inner, max_size=3), max_leaves=4)

        @settings(max_examples=100, derandomize=True, database=None, deadline=None)
        @given(st.sampled_from(["step_hz", "paths", "noise", "real", "imag"]), values)
        def check(key, value):
            changed = json.loads(json.dumps(file))
            echoes = changed["echoes"]
            (echoes if key in echoes else echoes["paths"][1])[key] = value
            with contextlib.suppress(ValueError):
                read = drip.parse_calibration(json.dumps(changed))
                self.assertEqual(json.loads(read.to_json()), changed)

        check()
        file["echoes"]["paths"].pop()
        self.assertRaisesRegex(ValueError, "number of paths", drip.parse_calibration,
                               json.dumps(file))


if __name__ == "__main__":
    gr_unittest.run(qa_calibration)
