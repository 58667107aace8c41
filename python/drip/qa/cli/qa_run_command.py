# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_drip run and calibrate as processes: remote users, recordings, signals, errors."""

import json
import os
import signal
import subprocess

import numpy as np
from gnuradio import drip, gr_unittest
from gnuradio.drip.link.radios import device_presets
from gnuradio.drip.link.testbed import running
from command_rig import free_port
from link_rig import SHAPES, LinkTest, random_bytes, shaped
from sigmf_rules import valid_metadata
from stream_rig import wait_until
from long_tests import LONG

SEEDED = ["--args", "type=drip_sim,start_seed=5", "--frames", 40]


def sizes(n_antennas, n_users):
    return [f"--set=array.n_tx={n_antennas}", f"--set=array.n_rx={n_antennas}",
            f"--set=users.count={n_users}"]


class qa_run_command(LinkTest):
    def spawn(self, *words, **environment):
        process = subprocess.Popen(["gr_drip", *map(str, words)], cwd=self.folder,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                   text=True, env={**os.environ, **environment})
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def call(self, *words, status=0):
        process = self.spawn(*words)
        out, err = process.communicate(timeout=120)
        self.assertEqual(process.returncode, status, err)
        return out, err

    def results(self, *words):
        return json.loads(self.call("run", *words, "--json")[0])

    def assert_healthy(self, summary):
        self.assertEqual(summary["format_version"], 1)
        for user in summary["users"]:
            self.assertEqual(user["frames_bad"], 0)
            self.assertLess(user["evm_db"], -18)
        radar = summary["radar"]
        self.assertGreater(min(radar["sinr_db"]), 20)
        np.testing.assert_allclose(radar["sinr_db"], radar["predicted_sinr_db"], atol=1)

    def test_each_user_saves_its_own_file(self):
        for user in range(2):
            (self.folder / f"{user}.bin").write_bytes(random_bytes(user, 9000 + user))
        summary = self.results("testbed", "--send", "0.bin", "1.bin", "--save", "in")
        for user in range(2):
            self.assertEqual((self.folder / f"in/user{user}.bin").read_bytes(),
                             random_bytes(user, 9000 + user))
            self.assertEqual(summary["users"][user]["frames_bad"], 0)
        _, err = self.call("run", "testbed", "--send", "0.bin", "--frames", 5, status=1)
        self.assertIn("not every byte", err)

    def test_a_user_in_another_process_leaves_and_comes_back(self):
        for shape in SHAPES if LONG else SHAPES[:1]:
            with self.subTest(shape):
                self.leave_and_come_back(*shape)

    def leave_and_come_back(self, n_antennas, n_users):
        port, air, away = free_port(), f"air={self.folder}/air{n_antennas}", n_users - 1
        testbed = self.open(shaped(n_antennas, n_users), f"{air},speed=1", feedback=port,
                            user_args=dict.fromkeys(range(away), ""), timeout_frames=50)
        transmitter = testbed.transmitter
        with running(testbed):
            for visit, leave in enumerate((signal.SIGKILL, signal.SIGINT)):
                data = random_bytes(visit, 20000)
                transmitter.send(away, data)
                user = self.spawn("run", "testbed", *sizes(n_antennas, n_users), "--user",
                                  away, "--args", f"type=drip_sim,{air}",
                                  "--feedback", port, "--save", f"in{visit}")
                wait_until(lambda: transmitter.pending_bytes(away) == 0)
                saved = self.folder / f"in{visit}/user{away}.bin"
                wait_until(lambda: saved.exists() and saved.read_bytes() == data)
                user.send_signal(leave)
                wait_until(lambda: not transmitter.collector.present()[away])
                for stays in testbed.users.values():
                    before = stays.reading().frames_ok
                    wait_until(lambda: stays.reading().frames_ok > before + 10)
            self.assertEqual(user.wait(120), 0)
        for stays in testbed.users.values():
            self.assertEqual(stays.reading().frames_bad, 0)

    def test_a_replay_gives_the_live_results(self):
        faults = "type=drip_sim,faults=overflow+late+underflow,fault_every=9"
        for shape in SHAPES if LONG else SHAPES[:1]:
            folder = self.folder / f"it's {shape[0]}"
            live = self.results("testbed", *sizes(*shape), "--args", faults,
                                "--frames", 110, "--record", folder)
            again = self.results(folder / "scenario.yml", "--replay", folder)
            self.assertEqual(live["frames"], 110)
            self.assertGreater(live["radar"]["overflows"], 0)
            np.testing.assert_allclose(again["radar"].pop("sinr_db"),
                                       live["radar"].pop("sinr_db"), atol=1e-3)
            self.assertEqual(again["radar"], live["radar"])
            for replayed, heard in zip(again["users"], live["users"]):
                for key, value in replayed.items():
                    self.assertAlmostEqual(value, heard[key], delta=abs(value or 0) / 1e3)

            files = {path.stem: valid_metadata(path)
                     for path in folder.glob("*.sigmf-meta")}
            self.assertEqual(len(files), 2 + shape[1])
            settings = next(note["drip:settings"] for note in files["sent"]["annotations"]
                            if note["core:label"] == "settings")
            self.assertEqual(np.shape(settings["channel"]), (shape[1], shape[0], 2))
            self.assertEqual(settings["scene"]["target_angles_deg"], [-25, 20])
            self.assertEqual((settings["papr_db"], settings["epsilon"]), (3, 1.3))

    def test_a_recording_opens_after_a_kill_and_after_ctrl_c(self):
        for stop in (signal.SIGKILL, signal.SIGINT):
            folder = self.folder / stop.name
            process = self.spawn("run", "testbed", "--frames", 0, "--record", folder)

            def holds_data_frames():
                """The calibration before them takes longer on a busy machine."""
                paths = [folder / f"{name}.sigmf-meta"
                         for name in ("sent", "radar", "user0")]
                if not all(path.exists() for path in paths):
                    return False
                files = [json.loads(path.read_text()) for path in paths]
                first = min((note["core:sample_start"] for note in files[0]["annotations"]
                             if note["core:label"] == "settings"), default=np.inf)
                return all(
                    each["global"]["drip:described_samples"] > sps * (first + 20 * 2048)
                    for each, sps in zip(files, (1, 2, 2)))

            wait_until(holds_data_frames, 120)
            process.send_signal(stop)
            process.wait(120)
            for path in folder.glob("*.sigmf-meta"):
                valid_metadata(path)
            again = self.results("testbed", "--replay", folder)
            self.assertGreater(again["radar"]["frames"], 0)
            self.assertEqual(again["users"][0]["frames_bad"], 0)
        self.assertIn("Transmitter:", process.stdout.read())

    def test_a_replay_names_what_its_recording_lacks(self):
        self.results("testbed", *SEEDED, "--record", "take")
        take = self.folder / "take"
        for name in ("user1.sigmf-meta", "user1.sigmf-data"):
            (take / name).unlink()
        for name, item_bytes in (("user0", 8), ("sent", 32), ("radar", 32)):
            data = take / f"{name}.sigmf-data"
            n_items = data.stat().st_size // item_bytes
            os.truncate(data, 0)
            out, err = self.call("run", "testbed", "--replay", "take", status=1)
            self.assertIn(f"{data.name} is cut short: {n_items} of its {n_items}", err)
            self.assertIn("take/user1.sigmf-data is missing", err)
            self.assertIn("Radar:", out)
        data.unlink()
        _, err = self.call("run", "testbed", "--replay", "take", status=2)
        self.assertIn("take/radar.sigmf-data", err)

    def test_a_saved_calibration_is_used_and_a_mismatch_warns(self):
        same_start = ["--args", "type=drip_sim,start_seed=5"]
        self.call("calibrate", "testbed", *same_start, "--out", "c.json")
        saved = drip.read_calibration(str(self.folder / "c.json"))
        self.assertEqual((saved.device, saved.freq_hz), ("drip_sim virtual", 5.8e9))
        words = ["run", "testbed", *same_start, "--calibration", "c.json", "--frames", 40]
        out, err = self.call(*words, "--json")
        radar = json.loads(out)["radar"]
        self.assertEqual((radar["calibrations"], err), (0, ""))
        np.testing.assert_allclose(radar["sinr_db"], radar["predicted_sinr_db"], atol=1)
        out, err = self.call(*words, "--set", "radio.freq_hz=2.4e9", "--json")
        json.loads(out)
        self.assertIn("for the frequency 5800000000, not 2400000000", err)

    def test_each_device_can_be_rehearsed_on_the_virtual_radio(self):
        for device in device_presets():
            with self.subTest(device):
                summary = self.results("testbed", "--device", device, *SEEDED)
                self.assertEqual(summary["radar"]["frames"], 40)
                self.assert_healthy(summary)
        for changes in device_presets().values():
            self.assertIn("type=", drip.load_scenario("testbed", changes).radio.args)

    def test_hardware_is_not_taken_to_face_the_scenarios_reflectors(self):
        words = ["testbed", "--device", "b210", "--frames", 10, "--args",
                 "type=drip_sim,device=b210,patience=60,stand_in=1"]
        live = self.results(*words, "--record", "made")
        for summary in (live, self.results("testbed", "--replay", "made")):
            self.assertEqual(summary["radar"]["frames"], 10)
            self.assertNotIn("sinr_db", summary["radar"])
            self.assertTrue(summary["radio"]["virtual"] and summary["radio"]["stand_in"])
        out, _ = self.call("run", *words, "--assume-scene")
        self.assertRegex(out, "(?s)^Radio: virtual, standing in.*target 1: SINR")
        asked = self.results("testbed", "--replay", "made", "--assume-scene")
        self.assertIn("sinr_db", asked["radar"])

    def test_a_radio_that_delivers_nothing_ends_the_run(self):
        _, err = self.call("run", "testbed", "--device", "b210", "--frames", 0, "--args",
                           "type=drip_sim,device=b210,clock=free,speed=4,plant=no_stream",
                           status=1)
        self.assertIn("the radio failed: the radio delivers no samples", err)

    def test_a_reference_can_be_rehearsed_on_the_virtual_radio(self):
        for reference in ("0", "50,300"):
            with self.subTest(reference):
                self.assert_healthy(
                    self.results("testbed", "--reference", reference, *SEEDED))
        _, err = self.call("calibrate", "testbed", "--reference", "0,12", status=2)
        self.assertIn("no reflector", err)

    def test_a_replay_uses_the_recorded_scene(self):
        moved = ["--set", "radar.targets.0.angle_deg=-5"]
        live = self.results("testbed", *moved, *SEEDED, "--record", "take")
        again = self.results("testbed", "--replay", "take")
        np.testing.assert_allclose(again["radar"]["sinr_db"], live["radar"]["sinr_db"],
                                   atol=1e-3)
        wrong = self.results("testbed", "--replay", "take",
                             "--set", "radar.targets.0.range_m=2400")
        self.assertLess(wrong["radar"]["sinr_db"][0], live["radar"]["sinr_db"][0] - 10)

    def test_saving_loses_no_earlier_file(self):
        inbox = self.folder / "in"
        inbox.mkdir()
        (inbox / "user0.bin").write_bytes(b"old")
        (inbox / "user0.1.bin").write_bytes(b"older")
        self.call("run", "testbed", "--frames", 10, "--save", "in")
        self.assertEqual((inbox / "user0.bin").read_bytes(), b"old")
        (self.folder / "new").write_bytes(b"new")
        self.call("run", "testbed", "--send", "new", "--save", "in")
        self.assertEqual({path.name: path.read_bytes() for path in inbox.iterdir()},
                         {"user0.bin": b"new", "user0.1.bin": b"older",
                          "user0.2.bin": b"old", "user1.bin": b"new"})

    def test_a_stack_of_channels_warns_once_and_localhost_is_loopback(self):
        np.save(self.folder / "h.npy", np.array([np.eye(2, 4) * 1j] * 3))
        _, err = self.call("run", "testbed", "--channel", "h.npy", "--frames", 10,
                           "--feedback", f"localhost:{free_port()}")
        self.assertEqual(err.count("only the first of 3"), 1)

    def test_sigterm_closes_the_dashboard(self):
        process = self.spawn("run", "testbed", "--gui", "--record", "take",
                             QT_QPA_PLATFORM="offscreen")
        samples = self.folder / "take/radar.sigmf-data"
        wait_until(lambda: samples.exists() and samples.stat().st_size > 8e6)
        process.terminate()
        out, err = process.communicate(timeout=120)
        self.assertEqual(process.returncode, 0, err)
        self.assertNotIn("Traceback", err)
        self.assertIn("Sensing:", out)

    def test_bad_input_is_named_in_one_line(self):
        (self.folder / "precious").write_text("keep")
        for words, cause in (
                (["--args", "type=drip_sim,speed=fast"], "speed must be a number"),
                (["--args", "type=drip_sim,sped=1"], "sped"),
                (["--args", "type=drip_sim,air=precious"], "some other file"),
                (["--calibration", "precious"], "precious: not JSON"),
                (["--send", "absent"], "absent"),
                (["--record", "."], "not empty"),
                (["--replay", "."], "recording.json"),
                (["--replay", ".", "--frames", "0"], "--frames does not go"),
                (["--replay", ".", "--no-calibration"], "--no-calibration does not go"),
                (["--replay", ".", "--calibration", "c"], "--calibration does not go"),
                (["--record", "new", "--save", "precious/in"], "not a folder"),
                (["--record", "new", "--closed-loop", "--interval-s=-1"], "interval_s"),
                (["--record", os.fsdecode(b"caf\xe9")], "not UTF-8"),
                (["--cal-antenna", "RX9"], "RX2, TX/RX, CAL"),
                (["--cal-antenna", "RX2"], "no reflector"),
                (["--cal-antenna", "CAL", "--reference", "50,300"], "is --reference 0"),
                (["--reference", "0,12"], "--reference=50,300"),
                (["--user", "2"], "no user 2"),
                (["--feedback", "nonsense"], "PORT"),
                (["--set", "radio.sps=1"], "sps")):
            with self.subTest(words):
                _, err = self.call("run", "testbed", *words, status=2)
                self.assertIn(cause, err)
                self.assertEqual(len(err.splitlines()), 1, err)
        self.assertEqual((self.folder / "precious").read_text(), "keep")
        self.assertEqual(os.listdir(self.folder), ["precious"])


if __name__ == "__main__":
    gr_unittest.run(qa_run_command)
