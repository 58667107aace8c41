# SPDX-License-Identifier: GPL-3.0-or-later
"""Every flag and --set key either acts, or is named as having no effect."""

import contextlib
import logging.handlers
import os
from unittest import mock

import numpy as np
from gnuradio import drip, gr_unittest
from gnuradio.drip.link import devices
from command_rig import gr_drip
from link_rig import LinkTest

SMALL = ("array: {n_tx: 3, n_rx: 2}\nwaveform: {block_len: 8, papr_db: 1.5}\n"
         "users: {count: 2, snr_db: 10}\n"
         "radar:\n  noise_db: -10\n  interferers: [{angle_deg: -40}]\n"
         "  targets: [{angle_deg: 10, min_sinr_db: 14}]\n")
CHANGES = """
    seed=2 array.n_tx=4 array.n_rx=3 array.tx_spacing=0.4 array.rx_spacing=0.3
    waveform.block_len=9 waveform.papr_db=1 waveform.papr_mode=per_antenna
    waveform.papr_weight=1 waveform.pulse=true waveform.epsilon=0.5
    waveform.constellation=qpsk waveform.objective=zf_distance waveform.method=srip
    waveform.bccd_iterations=1 waveform.bccd_updates=1 waveform.gain=0.1
    waveform.snr_db=40 waveform.reference=orthogonal_lfm waveform.reference_variable=x
    waveform.reference_layout=pairs users.count=1 users.snr_db=40 users.channel=rician
    users.channel_variable=x users.channel_layout=pairs users.k_factor_db=9
    users.reflection_db=0 users.angles_deg=[5,30] users.correlation=0.9 users.fade_s=1
    users.clock_offset_ppm=5 radar.noise_db=-5 radar.targets.0.angle_deg=20
    radar.targets.all.power_db=-3 radar.targets.0.range_m=300
    radar.targets.0.velocity_mps=900 radar.targets.0.angle_rate_deg_per_s=9
    radar.targets.0.min_sinr_db=16 radar.targets.0.angle_tolerance_deg=9
    radio.freq_hz=1e9 radio.samp_rate=1e6 radio.sps=4 radio.rolloff=0.5
    radio.frame_len=512 radio.args=type=b200 radio.tx_gain_db=3 radio.rx_gain_db=3
    radio.clock_source=external radio.time_source=external radio.tx_subdev=A:0
    radio.rx_subdev=A:0 radio.tx_antenna=TX/RX radio.rx_antenna=RX2
    simulation.delay_samples=50 simulation.leakage_db=-20 simulation.gain_error_db=2
    simulation.phase_error_deg=9 simulation.delay_skew_samples=0.5 amplifier.model=rapp
    amplifier.level_db=0 amplifier.smoothness=1""".split()


class qa_unused_settings(LinkTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        (self.folder / "small.yml").write_text(SMALL)
        self.heard = logging.handlers.BufferingHandler(1000)
        self.enterContext(mock.patch.object(logging.root, "handlers", [self.heard]))

    def call(self, line):
        """What the command printed, and the settings that it said have no effect."""
        self.heard.flush()
        status, out, err = gr_drip(line)
        self.assertEqual(status, 0, err)
        said = (record.getMessage().partition(" has no effect: ")
                for record in self.heard.buffer)
        return out, [setting for setting, found, _ in said if found]

    def assert_unused(self, line, *settings):
        with self.subTest(line):
            self.assertCountEqual(self.call(line)[1], settings)

    def test_a_key_is_named_exactly_when_the_design_does_not_change(self):
        def designed(words):
            out, unused = self.call(f"design small.yml --blocks 8 --out x.npy {words}")
            return (out, np.load("x.npy").tobytes()), unused

        for mode in ("", "--set users.channel=rician --set waveform.gain=0.2"):
            plain, _ = designed(mode)
            for change in CHANGES:
                key = change.partition("=")[0]
                if key + "=" not in mode:
                    with self.subTest(mode=mode, change=change):
                        result, unused = designed(f"{mode} --set {change}")
                        self.assertEqual(unused, [f"--set {key}"] * (result == plain))

    def test_commands_without_a_radio(self):
        demo = "demo small.yml --blocks 10 --no-figure"
        self.assert_unused(f"{demo} --set amplifier.model=rapp --set radio.freq_hz=1e9")
        self.assert_unused(f"{demo} --out a.png --channel-variable H --set seed=1 "
                           "--set seed=2 --set radio.rx_gain_db=3", "--out",
                           "--channel-variable", "the earlier --set seed",
                           "--set radio.rx_gain_db")
        self.assert_unused("design small.yml --symbols-layout pairs --out x.sigmf-meta "
                           "--set radio.freq_hz=1e9", "--symbols-layout")
        np.save("h.npy", np.eye(2, 3) * 1j)
        self.assert_unused("design small.yml --channel h.npy --channel-variable H",
                           "the variable H")
        self.assert_unused("figures --list --quick --seed 2", "--quick", "--seed")
        self.assert_unused(
            "sweep small.yml --trials 1 --blocks 1 --jobs 1 --set waveform.epsilon=1 "
            "--vary waveform.epsilon=1 --vary users.k_factor_db=1,2 "
            "--vary amplifier.model=none,rapp --set amplifier.smoothness=3",
            "--set waveform.epsilon", "--vary users.k_factor_db")
        (self.folder / "t.csv").write_text("-20,0,0\n-10,10,1\n0,18,4\n")
        self.assert_unused("fit-hpa --table t.csv --no-figure --figure a.png --taps 3 "
                           "--input-channel 0", "--figure", "--taps", "--input-channel")

    def test_the_modes_of_run(self):
        self.assert_unused(
            "run testbed --frames 5 --record take --no-calibration --reference 0 "
            "--set radio.rx_antenna=RX1 --set simulation.leakage_db=-50",
            "--reference", "--set radio.rx_antenna")
        self.assert_unused(
            "run testbed --replay take --device n310 --set waveform.papr_db=2 "
            "--set radar.targets.0.angle_deg=0", "--device", "--set waveform.papr_db")
        self.assert_unused(
            "run testbed --replay take --closed-loop --set radar.targets.0.angle_deg=0 "
            "--set radar.targets.0.min_sinr_db=9", "--set radar.targets.0.angle_deg")
        self.assert_unused("calibrate testbed --set waveform.epsilon=1 "
                           "--set simulation.gain_error_db=2", "--set waveform.epsilon")

    def test_a_user_takes_the_ports_of_set_but_not_the_base_stations(self):
        line = "run testbed --user 0 --device x410 --args type=drip_sim,air=air "
        opened = []

        def open_and_keep(*arguments):
            opened.append(devices.user_radio(*arguments))
            return opened[-1]

        with contextlib.ExitStack() as patches:
            patches.enter_context(mock.patch("gnuradio.drip.cli.run._Session.wait"))
            self.assert_unused(line + "--set radio.rx_antenna=TX/RX --no-calibration "
                               "--set waveform.papr_db=2", "--set radio.rx_antenna",
                               "--no-calibration", "--set waveform.papr_db")
            for name in ("link.devices", "cli._unused"):
                patches.enter_context(mock.patch(f"gnuradio.drip.{name}.has_device_ports",
                                                 return_value=True))
            patches.enter_context(
                mock.patch("gnuradio.drip.link.testbed.user_radio", open_and_keep))
            self.assertEqual(
                drip.load_scenario("testbed", devices.device_presets()["x410"])[
                    "radio.rx_antenna"], "RX1")
            self.assert_unused(line)
            self.assertEqual(opened.pop().device.status().rx[0].antenna, "RX2")
            self.assert_unused(line + "--set radio.rx_antenna=TX/RX "
                               "--set radio.clock_source=external")
            self.assertEqual(opened[0].device.status().rx[0].antenna, "TX/RX")
            self.assertTrue(opened.pop().device.status().ref_locked)


if __name__ == "__main__":
    gr_unittest.run(qa_unused_settings)
