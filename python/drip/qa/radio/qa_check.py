# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_drip check on the four modelled devices, sound and with planted faults."""

import itertools
import json
import os
import re
from unittest import mock

import numpy as np
import pmt
from gnuradio import blocks, drip, gr_unittest
from gnuradio.drip.check import examination, host, streaming
from gnuradio.drip.link import devices
from command_rig import gr_drip
from device_rig import DEVICES
from link_rig import LinkTest, shaped
from long_tests import LONG
from stream_rig import wait_until

EXTERNAL = "--set radio.clock_source=external --set radio.time_source=external"
# The radio's arguments, options, the check that must fail, and the channels it names.
FAULTS = (
    ("plant=dead:rx:1", "", "level", ["rx 1"]),
    ("plant=dead:tx:0", "", "level", ["tx 0"]),
    ("plant=gain:rx:0:-27", "", "level", ["rx 0"]),
    ("plant=gain:tx:1:-27", "", "level", ["tx 1"]),
    ("plant=lo_unlocked:rx:0", "", "oscillators", ["rx 0"]),
    ("plant=lo_unlocked:tx:1", "", "oscillators", ["tx 1"]),
    ("plant=ref_unlocked", EXTERNAL, "reference", []),
    ("plant=ref_unlocked@0", EXTERNAL, "reference", []),  # lost once it streams
    ("plant=no_pps", EXTERNAL, "pps", []),
    ("plant=no_stream", "", "stream", []),
    ("plant=dc:1", "", "dc", ["rx 1"]),
    ("plant=noise:0", "", "noise", ["rx 0"]),
    ("plant=unstable_phase:rx:1", "", "phase", ["rx 1"]),
    ("plant=unstable_phase:tx:0", "", "phase", ["tx 0"]),
    ("nominal_tx_gain=30", "", "gains", []),
    ("", "--set radio.samp_rate=1.9e6", "rate", []),
)


class Watched:
    """A device that notes the transmit gain of each burst, and can spoil its captures."""

    def __init__(self, device, spoil):
        self._device, self._spoil, self.gains_db = device, spoil, []

    def __getattr__(self, name):
        return getattr(self._device, name)

    def probe(self, burst, window_len):
        if burst is not None:
            self.gains_db.append(max(each.gain_db for each in self._device.status().tx))
        capture = self._device.probe(burst, window_len)
        return mock.Mock(samples=self._spoil(capture.samples),
                         offset_samples=capture.offset_samples)


class CheckTest(LinkTest):
    def line(self, device, args="", options="", seed=1):
        return (f"check --device {device} --out {self.folder / 'report.json'} {options} "
                + ("" if "--seconds" in options else "--seconds 0 ")
                + f"--args type=drip_sim,device={device},stand_in=1,start_seed={seed},"
                f"patience=100,{args}")

    def check(self, *rest, **more):
        """The report, with its checks by name."""
        status, out, err = gr_drip(self.line(*rest, **more) + " --json")
        self.assertIn(status, (0, 1), err)
        report = json.loads(out)
        self.assertEqual(report["passed"], status == 0)
        return {**report, "checks": {each["check"]: each for each in report["checks"]}}

    def watch(self, spoil=lambda samples: samples):
        watched = []

        def open_device(scenario, args):
            watched.append(Watched(devices.open_device(scenario, args), spoil))
            return watched[-1]

        self.enterContext(mock.patch.object(examination, "open_device", open_device))
        return watched

    def assert_named(self, report, **expected):
        """Exactly these checks fail or advise: each a status and its channels."""
        said = {name: each for name, each in report["checks"].items()
                if each["status"] in ("fail", "advice")}
        self.assertEqual({name: (each["status"], each["channels"])
                          for name, each in said.items()}, expected, said)
        self.assertTrue(all(each["remedy"] for each in said.values()))
        self.assertEqual(report["passed"],
                         all(status != "fail" for status, _ in expected.values()))


class qa_check(CheckTest):
    def test_a_sound_radio_passes(self):
        for device, seed in itertools.product(DEVICES, range(20 if LONG else 2)):
            with self.subTest(device=device, seed=seed):
                report = self.check(device, seed=seed)
                self.assert_named(report)
                skipped = [name for name, each in report["checks"].items()
                           if each["status"] == "skipped"]
                self.assertEqual(skipped, ["reference", "pps", "host"])

    def test_each_planted_fault_is_named_and_nothing_else(self):
        cases = (itertools.product(DEVICES, FAULTS) if LONG
                 else zip(itertools.cycle(DEVICES), FAULTS))
        for seed, (device, (args, options, check, channels)) in enumerate(cases):
            with self.subTest(device=device, fault=args or options):
                self.assert_named(self.check(device, args, options, seed),
                                  **{check: ("fail", channels)})

    def test_a_channel_that_clips_is_named(self):
        for device in DEVICES if LONG else ("x310",):
            with self.subTest(device=device):
                self.assert_named(self.check(device, "plant=gain:rx:1:27"),
                                  level=("fail", ["rx 1"]), gains=("fail", ["rx 1"]))

    def test_several_faults_at_once(self):
        report = self.check("n310", "plant=dead:tx:3+unstable_phase:rx:2+dc:0+noise:1")
        self.assert_named(report, level=("fail", ["tx 3"]), phase=("fail", ["rx 2"]),
                          dc=("fail", ["rx 0"]), noise=("fail", ["rx 1"]))

    def test_other_sound_setups_pass(self):
        for device, args, options in (
                ("b210", "plant=cable:all:all", ""), ("x310", "", EXTERNAL),
                ("x310", "plant=room:bare", "--set simulation.leakage_db=0"),
                ("b210", "", "--device b210-wide")):
            with self.subTest(device=device, args=args, options=options):
                self.assert_named(self.check(device, args, options))

    def test_two_devices_need_one_reference(self):
        self.assert_named(self.check("x310", "", "--device two-x310"))
        apart = self.check("x310", "", "--set array.n_tx=4 --set array.n_rx=4")
        self.assertEqual(apart["checks"]["reference"]["status"], "fail")

    def test_the_figures_are_the_virtual_radios(self):
        """One echo of 0 dB through the cable, and the levels that the docs give."""
        report = self.check("x310", "plant=cable:all:all,restart=0,gain_phase=0",
                            "--set simulation.gain_error_db=0")
        noise = 1e-4 * 2 * 64 * 2
        gain_db = 10 * np.log10(0.15 ** 2 / (4 * (1e-4 + 0.1 + 0.1 + 10 ** 0.5) + noise))
        for channel in report["channels"]:
            self.assertAlmostEqual(channel["level_dbfs"], gain_db, delta=0.1)
            self.assertAlmostEqual(channel["delay_samples"], 48 + 40.3, delta=0.03)
        for channel in report["channels"][2:]:
            self.assertAlmostEqual(channel["noise_dbfs"], gain_db + 10 * np.log10(noise),
                                   delta=0.1)
            self.assertAlmostEqual(channel["dc_dbfs"], -40, delta=0.1)

    def test_a_delay_that_slips_is_named(self):
        slips = itertools.cycle((0, 1))
        self.watch(lambda rows: np.stack([rows[0], np.roll(rows[1], next(slips))]))
        self.assert_named(self.check("b210"), delay=("fail", ["rx 1"]))

    def test_a_longer_delay_is_named(self):
        self.watch(lambda samples: np.stack([np.roll(samples[0], 5), samples[1]]))
        self.assert_named(self.check("b210"), delay=("advice", ["rx 0"]))

    def test_a_compressed_amplifier_is_named(self):
        report = self.check("b210", "", "--set amplifier.model=rapp "
                            "--set amplifier.level_db=-4")
        self.assertEqual(report["checks"]["linearity"]["status"], "fail")


class qa_check_gains(CheckTest):
    def test_following_the_advice_leads_to_a_pass(self):
        cases = (("b210", "", "--set radio.rx_gain_db=50", "fail", "clipping"),
                 ("x310", "", "--set radio.tx_gain_db=31", "fail", "clipping"),
                 ("b210", "nominal_tx_gain=60", "", "fail", "too weak"),
                 ("n310", "", "--set radio.rx_gain_db=0", "advice", "noise is only"))
        for device, args, options, status, words in cases:
            with self.subTest(device=device, args=args, options=options):
                report = self.check(device, args, options)
                self.assertEqual(report["checks"]["gains"]["status"], status)
                self.assertIn(words, report["checks"]["gains"]["detail"])
                for _ in range(3):
                    if remedy := report["checks"]["gains"]["remedy"]:
                        advised = " ".join(re.findall(r"--set \S+", remedy))
                        report = self.check(device, args, advised)
                self.assert_named(report)

    def test_the_transmit_gain_rises_in_steps_to_the_one_named(self):
        watched = self.watch()
        self.assert_named(self.check("b210", "nominal_tx_gain=25",
                                     "--set radio.tx_gain_db=25"))
        self.assertEqual([gain for gain, _ in itertools.groupby(watched[0].gains_db)],
                         [0, 10, 20, 25])

    def test_a_weak_signal_does_not_raise_it(self):
        watched = self.watch()
        report = self.check("b210", "nominal_tx_gain=70")
        self.assert_named(report, level=("fail", []), gains=("fail", []))
        self.assertEqual(set(watched[0].gains_db), {0})

    def test_it_stops_rising_at_a_cable_without_attenuation(self):
        watched = self.watch()
        report = self.check("x310", "plant=cable:all:all:0",
                            "--set radio.tx_gain_db=30")
        self.assertEqual(set(watched[0].gains_db), {0})
        self.assert_named(report, gains=("fail", ["rx 0", "rx 1"]))
        self.assertIn("more attenuation", report["checks"]["gains"]["remedy"])


class qa_check_host(CheckTest):
    def capacity(self, holds, transmitter_rate=1e9, lowest_rate=0):
        def try_out(rate, share):
            if rate >= lowest_rate:
                return streaming.Trial(rate, share, "" if holds(rate, share) else "late")

        found = host.find_capacity(8e6, transmitter_rate, try_out)
        return found, host.judge_capacity(found, is_virtual=False)

    def test_a_host_that_keeps_up_is_tried_once(self):
        found, finding = self.capacity(lambda rate, share: True)
        self.assertEqual((found.samp_rate, found.burst_share, len(found.trials),
                          finding.status), (8e6, 1, 1, "pass"))
        self.assertNotIn("simulating", finding.detail)

    def test_rate_and_share_are_the_highest_that_held(self):
        found, finding = self.capacity(
            lambda rate, share: rate * share <= (3e6 if share == 1 else 1.5e6), 3e6)
        self.assertEqual((found.samp_rate, found.burst_share), (2e6, 1 / 8))
        self.assertEqual([trial[:2] for trial in found.trials],
                         [(8e6, 1), (8e6, 1 / 4), (8e6, 1 / 8), (2e6, 1)])
        self.assertEqual(finding.status, "advice")
        self.assertIn("radio.samp_rate=2000000 ", finding.remedy)

    def test_a_rate_that_the_radio_lacks_is_not_advised(self):
        found, finding = self.capacity(lambda rate, share: rate < 1e6, lowest_rate=1e6)
        self.assertEqual((found.samp_rate, found.burst_share), (None, None))
        self.assertIn("nothing that was tried", finding.detail)

    def test_a_clock_too_fast_for_any_host_gives_advice_and_no_failure(self):
        self.enterContext(mock.patch.object(host, "DIVISORS", (64,)))
        report = self.check("b210", "speed=1000", "--seconds 30")
        self.assert_named(report, host=("advice", []))
        self.assertIn("simulating the radio is included",
                      report["checks"]["host"]["detail"])
        self.assertNotEqual(report["sustained"]["burst_share"], 1)

    def test_bursts_take_their_share_of_the_time(self):
        """On a clock that waits, so that any host keeps up."""
        scenario = shaped(2, 1, **{"radio.tx_gain_db": 10})
        device = devices.open_device(
            scenario, "type=drip_sim,device=b210,start_seed=1,patience=100")
        store = blocks.vector_sink_c(2)
        self.enterContext(mock.patch.object(blocks, "null_sink", lambda _: store))
        self.enterContext(mock.patch.object(streaming, "wait_for", lambda *_: wait_until(
            lambda: store.nitems_read(0) > 3 * 4096)))
        self.assertEqual(streaming.stream(device, scenario, 1 / 8, 1).trouble, "")
        opened_s = [sum(pmt.to_python(tag.value)) for tag in store.tags()
                    if str(tag.key) == "rx_time"]
        np.testing.assert_allclose(np.diff(opened_s[:3]), [8 * 4096 / 2e6] * 2)
        self.assertEqual(device.status().tx[0].gain_db, 0)


class qa_check_command(CheckTest):
    def test_the_table_and_the_report(self):
        status, out, _ = gr_drip(self.line("b210", "plant=dead:rx:1"))
        self.assertEqual(status, 1)
        self.assertTrue(out.startswith("The radio is virtual"))
        self.assertRegex(out, r"FAIL +level +rx 1 hears nothing\n +Check its port")
        self.assertRegex(out, r"\npass +dc ")
        self.assertEqual(os.listdir(self.folder), ["report.json"])
        report = json.loads((self.folder / "report.json").read_text())
        self.assertEqual((report["format"], report["format_version"], report["passed"]),
                         ("gr-drip check", 1, False))
        self.assertTrue(report["radio"]["virtual"])
        self.assertEqual(report["software"]["gr_drip"], drip.version)
        self.assertRegex(report["software"]["uhd"], r"^\d+\.\d+")
        self.assertEqual(report["host"]["cores"], os.cpu_count())
        (self.folder / "again.yml").write_text(report["scenario"])
        self.assertEqual(drip.load_scenario(self.folder / "again.yml").array.n_tx, 2)

    def test_the_ideal_radio_passes(self):
        status, out, _ = gr_drip(f"check --args type=drip_sim,start_seed=1 "
                                 f"--out {self.folder / 'report.json'}")
        self.assertEqual(status, 0, out)
        self.assertRegex(out, "skipped +host +the ideal radio's clock waits")

    def test_a_radio_that_does_not_open_is_reported(self):
        for args, options, words in (("master_clock_rate=1", "", "cannot open"),
                                     ("", "--set radio.rx_antenna=RX9", "RX2")):
            report = self.check("x310", args, options)
            self.assert_named(report, open=("fail", []))
            self.assertIn(words, report["checks"]["open"]["detail"])
            self.assertIsNone(report["gains"])

    def test_bad_input_opens_nothing(self):
        watched = self.watch()
        for options, cause in (("--seconds nan", "--seconds"),
                               (f"--out {self.folder}/none/a.json", "no folder"),
                               (f"--out {self.folder}/a.txt", ".json"),
                               ("--set radio.sps=0", "sps")):
            status, _, err = gr_drip(self.line("b210", "", options))
            self.assertEqual(status, 2, options)
            self.assertIn(cause, err)
        self.assertEqual((watched, os.listdir(self.folder)), ([], []))

    def test_an_interrupt_keeps_the_earlier_report(self):
        (self.folder / "report.json").write_text("earlier")
        self.watch(mock.Mock(side_effect=KeyboardInterrupt))
        self.assertEqual(gr_drip(self.line("b210"))[0], 130)
        self.assertEqual((self.folder / "report.json").read_text(), "earlier")


if __name__ == "__main__":
    gr_unittest.main()
