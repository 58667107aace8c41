# SPDX-License-Identifier: GPL-3.0-or-later
"""The screens on a running closed loop, without a display."""

import os

import numpy as np
import pmt
from gnuradio import gr_unittest
from gnuradio.drip.link.testbed import running
from gnuradio.drip.qtgui import dashboard
from link_rig import shaped
from PyQt5 import QtCore, QtTest, QtWidgets
from sensing_rig import LoopTest
from stream_rig import wait_until

os.environ["QT_QPA_PLATFORM"] = "offscreen"
APPLICATION = dashboard.application()


def show_until(condition):
    wait_until(lambda: APPLICATION.processEvents() or condition(), 120)


class qa_dashboard(LoopTest):
    def setUp(self):
        super().setUp()
        weak = dict(angle_deg=-25, range_m=1800, velocity_mps=14, power_db=-20)
        world = shaped(radar__targets=[weak], waveform__epsilon=1.6)
        self.testbed, loop = self.close_loop(world, 0, min_sinr_db=10,
                                             picture_rate_hz=1e6)
        self.radar = loop.radar
        self.window = dashboard.Dashboard(self.testbed, self.radar, 10, 0)
        self.sinks = {sink.name(): sink for sink in self.window.sinks}
        self.window.show()
        self.addCleanup(self.window.close)

    def test_sliders_and_clicks_take_effect(self):
        floor, _, papr, _ = self.window.findChildren(QtWidgets.QDoubleSpinBox)
        history = self.sinks["sinr_sink"].history
        with running(self.testbed):
            show_until(lambda: all(sink.pictures_drawn for sink in self.window.sinks)
                       and history and history[-1][2])
            self.assertLess(history[-1][2][2], 29)
            floor.setValue(30)
            show_until(lambda: history[-1][1] == 30 and history[-1][2].get(2, 0) > 29.7)
            angles, gains_db = self.sinks["beampattern_sink"].curve.getData()
            self.assertAlmostEqual(angles[gains_db.argmax()], -25, delta=10)

            papr.setValue(1)
            ccdf = self.sinks["ccdf_sink"].curve
            show_until(lambda: np.interp(1.2, *ccdf.getData()) < -8)

            overhead = self.sinks["range_angle_sink"]
            wall = 300 * QtCore.QPointF(np.sin(np.radians(50)), np.cos(np.radians(50)))
            QtTest.QTest.mouseClick(
                overhead.widget.viewport(), QtCore.Qt.LeftButton,
                pos=overhead.widget.mapFromScene(overhead.plot.vb.mapViewToScene(wall)))
            show_until(lambda: self.radar.tracks()[0].kind == "target")
        self.assertEqual([sink.bad_messages() for sink in self.window.sinks], [0] * 6)

    def test_a_frozen_screen_drops_pictures_and_no_samples(self):
        sink = self.sinks["range_doppler_sink"]
        with running(self.testbed):
            wait_until(lambda: self.radar.reading().intervals >= 10)
        sink.refresh()
        self.assertEqual(sink.pictures_drawn, 1)
        self.assertEqual(self.testbed.frontend.reading().frames_missed, 0)

    def test_a_wrong_message_is_counted(self):
        sink = self.sinks["range_angle_sink"]
        with running(self.testbed):
            sink.to_basic_block()._post(pmt.intern("picture"), pmt.to_pmt({"maps": 1}))
            wait_until(lambda: sink.refresh() or sink.bad_messages())
            show_until(lambda: sink.pictures_drawn)


if __name__ == "__main__":
    gr_unittest.run(qa_dashboard)
