# SPDX-License-Identifier: GPL-3.0-or-later
"""Any array in the blocks, on the virtual radio, on the command line and in GRC."""

import json
import os
import subprocess
import sys

import numpy as np
import pmt
import yaml
from array_cases import coupled, error_db, line_xy, measured, ring_xy
from command_rig import gr_drip
from design_oracle import dense_sinr_db
from gnuradio import blocks, drip, gr_unittest
from gnuradio.drip.link.receivers import CalibrationPlan
from gnuradio.drip.link.recording import Recording, Replay
from link_rig import LinkTest, shaped
from numpy.testing import assert_allclose
from stream_rig import Rig, data, gaussian, through, wait_until

TX, RX = coupled(line_xy(4), 1), coupled(line_xy(3), 2)
TABLES = dict(n_tx=4, n_rx=3, tx_array=measured(TX, step_deg=2),
              rx_array=measured(RX, step_deg=2))


def echo_by_path_lengths(x, tx_xy, rx_xy, angle_deg):
    """Each path delays the carrier by its length, to a point 1e6 wavelengths away."""
    point = 1e6 * np.array([np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))])
    lengths = np.add.outer(*(np.linalg.norm(xy - point, axis=1) for xy in (rx_xy, tx_xy)))
    return np.exp(-2j * np.pi * lengths) @ x


class qa_streams(gr_unittest.TestCase):
    def test_echoes_and_the_beamformer_agree_with_path_lengths(self):
        x = gaussian(1, 5, 400)
        for tx_xy, rx_xy, angle_deg in ((ring_xy(5), ring_xy(4) + [3, -1], 140),
                                        (line_xy(5), line_xy(4) + [5, 0], 30)):
            radar = dict(n_tx=5, n_rx=4, block_len=8, tx_array=drip.antenna_array(tx_xy),
                         rx_array=drip.antenna_array(rx_xy))
            echo = echo_by_path_lengths(x, tx_xy, rx_xy, angle_deg)
            scene = drip.scene([drip.target(angle_deg)], [], -200)
            simulated = through(drip.radar_scene(scene=scene, **radar), x, 4)
            self.assertLess(error_db(simulated.ravel(), echo.ravel(), any_phase=True),
                            -70)

            both = drip.scene([drip.target(angle_deg), drip.target(-angle_deg)], [], -60)
            outputs = through(drip.receive_beamformer(n_targets=2, scene=both, **radar),
                              [*echo, *x], 2)
            assert_allclose(abs(outputs), [[1] * 50, [0] * 50], atol=1e-3)

    def test_the_estimator_measures_the_floor_that_the_generator_holds(self):
        scene = drip.scene([drip.target(22.5, 0, 39)], [drip.interferer(-33, 10)], -25)
        sizes = dict(TABLES, block_len=8, scene=scene)
        rig, estimator = Rig(), drip.sinr_estimator(n_targets=1, **sizes)
        generator = drip.sequence_generator(n_users=1, channel=gaussian(2, 1, 4),
                                            epsilon=1.5, objective="zf_distance", **sizes)
        tx = rig.wire(rig.sources(gaussian(3, 1, 16000)), generator, 4)
        rig.wire(rig.wire(tx, drip.radar_scene(**sizes), 3) + tx, estimator)
        sinks = rig.record(tx)
        rig.finish()
        dense_db = [dense_sinr_db(x / 32**0.5, scene, 3, TX, RX)
                    for x in np.hsplit(data(sinks), 2000)[::20]]
        self.assertAlmostEqual(np.min(dense_db), 39, delta=0.01)
        self.assertAlmostEqual(estimator.reading().measured_db[0], np.mean(dense_db),
                               delta=0.4)

    def test_a_rician_user_hears_the_arrays_response_at_unit_power(self):
        table = measured(lambda angles: 1e-3 * TX(angles), 10, 50)
        rician = dict(n_tx=4, model="rician", k_factor_db=100, tx_array=table)
        row = drip.multiuser_channel(1, user_angles_deg=[22], **rician).channel()
        scale = np.mean(abs(TX(np.arange(10, 51, 5))) ** 2) ** -0.5
        self.assertLess(error_db(row, scale * TX(22), any_phase=True), -50)
        drawn = drip.multiuser_channel(32, **rician).channel()
        self.assertAlmostEqual(np.mean(abs(drawn) ** 2), 1, delta=0.2)
        self.assertRaisesRegex(ValueError, "10 to 50", drip.multiuser_channel, 1,
                               user_angles_deg=[0], **rician)

    def test_an_angle_outside_a_table_never_reaches_a_running_block(self):
        outside = drip.scene([drip.target(70)])
        message_outside = {"target_angles_deg": [70.0], "target_powers_db": [0.0],
                           "min_sinr_db": [0.0]}
        for block, n_in, n_out in (
                (drip.sequence_generator(1, channel=np.ones((1, 4)), **TABLES), 1, 4),
                (drip.multiuser_channel(1, 4, "rician", tx_array=measured(TX)), 4, 1),
                (drip.radar_scene(**TABLES), 4, 3),
                (drip.receive_beamformer(n_targets=1, **TABLES), 7, 1)):
            self.assertRaisesRegex(ValueError, "-60 to 60", block.set_scene, outside)
            rig = Rig()
            sinks = [blocks.null_sink(8) for _ in range(n_out)]
            ports = rig.wire(rig.sources(gaussian(4, n_in, 70), repeat=True), block,
                             n_out)
            for port, sink in zip(ports, sinks):
                rig.connect(port, sink)
            rig.start()
            try:
                for message in (message_outside, {"noise_db": -30.0}, 7):
                    block.to_basic_block()._post(pmt.intern("scene"), pmt.to_pmt(message))
                wait_until(lambda: block.bad_messages() >= 2)
                so_far = sinks[0].nitems_read(0)
                wait_until(lambda: sinks[0].nitems_read(0) > so_far + 20000)
            finally:
                rig.stop()
                rig.wait()
            self.assertEqual(block.bad_messages(), 2, block.name())


class qa_scenarios(LinkTest):
    def setUp(self):
        super().setUp()
        self.table, angles = self.folder / "table.npy", np.arange(-60, 61, 5)
        np.save(self.table, np.c_[angles, TX(angles)])

    def test_both_references_calibrate_and_the_recording_replays(self):
        scenario = shaped(
            tx_array__table=str(self.table), rx_array__positions=ring_xy(4, 0.4),
            radar__targets=[dict(angle_deg=-17, range_m=100, power_db=-6)],
            radar__interferers=[])
        self.table.unlink()
        for name, plan in (("cables", CalibrationPlan(True, "CAL")),
                           ("reflector", CalibrationPlan(True, "", -17, 100, -6))):
            testbed = self.open(scenario, calibration=plan, max_frames=40)
            Recording(testbed, self.folder / name)
            live = self.play(testbed, 40)["radar"]
            found = json.loads(testbed.frontend.calibration().to_json())
            for way in ("tx", "rx"):
                errors = np.array([
                    chain["phase_deg"] - true["phase_deg"]
                    for chain, true in zip(found[way], self.truth()["calibration"][way])])
                assert_allclose((errors - errors[0] + 180) % 360, 180, atol=2)
            assert_allclose(live["sinr_db"], live["predicted_sinr_db"], atol=1)
            replay = Replay(self.folder / name)
            replay.run()
            assert_allclose(replay.summary()["radar"]["sinr_db"], live["sinr_db"],
                            atol=0.2)

    def test_the_demo_draws_and_the_closed_loop_refuses(self):
        arrays = f"testbed --set tx_array.table={self.table}"
        figure = self.folder / "demo.png"
        status, out, err = gr_drip(f"demo {arrays} --blocks 200 --json --out {figure}")
        self.assertEqual(status, 0, err)
        self.assertTrue(figure.exists())
        for target in json.loads(out)["targets"]:
            self.assertAlmostEqual(target["measured_sinr_db"],
                                   target["predicted_sinr_db"], delta=1.5)
        status, _, err = gr_drip(f"run {arrays} --closed-loop --frames 5")
        self.assertEqual(status, 2)
        self.assertIn("needs a uniform line", err)

    def test_grc_hands_its_arrays_to_every_block(self):
        def placed(kind, name, **parameters):
            return dict(name=name, id=kind, parameters=parameters, states={})

        tx = dict(n_tx="ring.n_elements", tx_array="ring", vector_ports="True")
        both = dict(tx, n_rx="table.n_elements", rx_array="table", samp_rate="1e6")
        graph = dict(
            options=dict(parameters=dict(id="arrays", generate_options="no_gui"),
                         states={}),
            blocks=[
                placed("drip_antenna_array", "ring", positions=str(ring_xy(3).tolist())),
                placed("drip_antenna_array", "table", origin="file",
                       path=str(self.table)),
                placed("blocks_null_source", "source", type="complex"),
                placed("blocks_null_sink", "sink", type="complex", num_inputs="2"),
                placed("drip_sequence_generator", "generator", n_users="1", **both),
                placed("drip_multiuser_channel", "users", n_users="1", **tx),
                placed("drip_radar_scene", "world", **both),
                placed("drip_receive_beamformer", "beams", n_targets="1", **both),
                placed("drip_sinr_estimator", "sinr", **both)],
            connections=[line.split() for line in (
                "source 0 generator 0", "generator 0 users 0", "generator 0 world 0",
                "world 0 beams 0", "generator 0 beams 1", "world 0 sinr 0",
                "generator 0 sinr 1", "users 0 sink 0", "beams 0 sink 1")],
            metadata=dict(file_format=1))
        (self.folder / "arrays.grc").write_text(yaml.safe_dump(graph))
        for command in (["grcc", "-o", ".", "arrays.grc"],
                        [sys.executable, "-c", "import arrays; arrays.arrays()"]):
            done = subprocess.run(
                command, cwd=self.folder, capture_output=True, text=True, timeout=300,
                env={**os.environ, "HOME": str(self.folder)})
            self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        script = (self.folder / "arrays.py").read_text()
        self.assertEqual((script.count("tx_array=ring"), script.count("rx_array=table")),
                         (5, 4))


if __name__ == "__main__":
    gr_unittest.main()
