# SPDX-License-Identifier: GPL-3.0-or-later
"""The room from end to end: its commands, its dashboard, and a loopback."""

import json
import os

import numpy as np
import yaml
from command_rig import gr_drip
from gnuradio import drip, gr, gr_unittest
from gnuradio.drip.link.receivers import frame_of
from gnuradio.drip.link.testbed import Testbed, running
from gnuradio.drip.qtgui import dashboard
from gnuradio.drip.sensing.closed_loop import ClosedLoop
from grc_rig import GrcTest
from link_rig import LinkTest
from matplotlib import image
from room_cases import K, room
from stream_rig import wait_until

os.environ["QT_QPA_PLATFORM"] = "offscreen"
APPLICATION = dashboard.application()


class qa_room_commands(LinkTest):
    def assert_found(self, places, time_s):
        """One track near each of the shipped room's people, and no other."""
        truth = [complex(p.x_m, p.y_m) for p in drip.room_echoes(room()).people(time_s)]
        self.assertEqual(len(places), len(truth))
        self.assertLess(np.abs(np.subtract.outer(places, truth)).min(axis=0).max(), 1)

    def test_the_closed_loop_writes_its_figure_and_estimates(self):
        figure, cube = self.folder / "tracks.png", self.folder / "cube.npy"
        status, out, error = gr_drip(
            "run room --args type=drip_sim,start_seed=1 --closed-loop --frames 300 "
            f"--json --figure {figure} --save-estimates {cube}")
        self.assertEqual(status, 0, error)
        self.assert_found([complex(track["x_m"], track["y_m"]) for track in
                           json.loads(out)["tracks"] if track["kind"] == "target"], 0.55)
        self.assertGreater(image.imread(figure).std(), 0.1)
        self.assertEqual(np.load(cube).shape[1:], (208, 4, 4))

    def test_files_that_cannot_be_written_are_refused_before_the_run(self):
        for line, cause in (
                ("room --figure a.png", "needs --closed-loop"),
                (f"room --closed-loop --figure {self.folder}/a.txt", "must end in"),
                (f"room --closed-loop --save-estimates {self.folder}/no/a.npy", "folder"),
                (f"testbed --closed-loop --save-estimates {self.folder}/a.npy", "wide")):
            with self.subTest(line):
                status, _, error = gr_drip(f"run {line}")
                self.assertEqual((status, error.count("\n")), (2, 1), error)
                self.assertIn(cause, error)
        self.assertEqual(os.listdir(self.folder), [])

    def test_design_takes_the_room_s_channel(self):
        status, _, error = gr_drip(f"design room --blocks 2 --out {self.folder}/x.npy")
        self.assertEqual(status, 0, error)
        self.assertEqual(np.load(self.folder / "x.npy").shape, (2, 4, 256))

    def test_every_panel_of_the_dashboard_shows_the_run(self):
        testbed = Testbed(room(), "type=drip_sim,start_seed=1", open_loop=False,
                          radio_block=True)
        loop = ClosedLoop(testbed, drop_intervals=False, min_sinr_db=0)
        window = dashboard.Dashboard(testbed, loop.radar, 0, 0)
        sinks = {sink.name(): sink for sink in window.sinks}
        # Every frame that arrives carries this much.
        full_mbps = 8e-6 * testbed.frame.payload_bytes(4, "3/4") / testbed.frame.frame_s

        def is_complete():
            APPLICATION.processEvents()
            rates = [curve.getData()[1] for curve in sinks["goodput_sink"].curves]
            return (all(sink.pictures_drawn for sink in window.sinks)
                    and sinks["micro_doppler_sink"].shown_id is not None
                    and all(each is not None and abs(each[-1] / full_mbps - 1) < 0.05
                            for each in rates))

        with running(testbed):
            wait_until(is_complete, 240)
        self.assertEqual([sink.bad_messages() for sink in window.sinks], [0] * 7)

    def test_the_block_closes_a_loop_with_no_radio(self):
        world, graph = room(), gr.top_block()
        frame = frame_of(world)
        sender = drip.transmitter(frame, 2, options=world.designer_options(), queue_s=0,
                                  constellation="16qam", vector_ports=True)
        channel = drip.room_channel(world, vector_ports=True)
        frontend = drip.radar_frontend(frame, 4, calibrate_at_start=False,
                                       vector_ports=True)
        radar = drip.radar_receiver(frame, 4, vector_ports=True, drop_intervals=False)
        users = [drip.user_receiver(frame, user) for user in range(2)]
        graph.connect(sender, channel, frontend, radar)
        graph.connect((sender, 1), (frontend, 1), (radar, 1))
        for port, user in enumerate(users, 1):
            graph.connect((channel, port), user)
            graph.msg_connect(user, "reports", sender, "reports")
        with running(graph):
            wait_until(lambda: radar.reading().intervals >= 7
                       and all(user.reading().frames_ok > 100 for user in users), 240)
        reading = radar.reading()
        self.assert_found([complex(track.x_m, track.y_m) for track in reading.tracks
                           if track.kind == "target"], reading.time_s - 0.2)
        for user in users:
            self.assertLess(user.reading().frames_bad, 0.05 * user.reading().frames_ok)


class qa_room_in_grc(GrcTest):
    def test_the_block_runs_between_a_transmitter_and_a_user(self):
        def placed(name, block_id, **parameters):
            return dict(name=name, id=block_id, parameters=parameters, states={})

        graph = dict(
            options=dict(parameters=dict(id="looped", generate_options="no_gui"),
                         states={}),
            blocks=[placed("frame", "drip_frame_layout", block_len="256",
                           samp_rate="50e6", subcarriers=str(K.tolist())),
                    placed("sender", "drip_transmitter", frame="frame", queue_s="0",
                           vector_ports="True"),
                    placed("room", "drip_room_channel",
                           overrides="{'room.furniture': 9}"),
                    placed("user", "drip_user_receiver", frame="frame"),
                    placed("radar", "blocks_null_sink", type="complex", vlen="4")],
            connections=[["sender", "0", "room", "0"], ["room", "0", "radar", "0"],
                         ["room", "1", "user", "0"]],
            metadata=dict(file_format=1))
        (self.folder / "looped.grc").write_text(yaml.safe_dump(graph))
        self.assertIn("moved 0 sliders", self.compile_and_run(self.folder / "looped.grc"))


if __name__ == "__main__":
    gr_unittest.run(qa_room_commands)
