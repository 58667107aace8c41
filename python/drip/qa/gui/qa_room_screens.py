# SPDX-License-Identifier: GPL-3.0-or-later
"""The room's GUI sinks and figure, on messages whose pictures are known."""

import os

import numpy as np
import pmt
from gnuradio import blocks, drip, gr, gr_unittest, pdu
from gnuradio.drip import qtgui
from gnuradio.drip.plots.room import tracks_figure
from gnuradio.drip.shutdown import running
from PyQt5 import QtCore, QtTest, QtWidgets
from stream_rig import messages, wait_until

os.environ["QT_QPA_PLATFORM"] = "offscreen"
APPLICATION = QtWidgets.QApplication([])
SPEEDS = np.linspace(-4, 4, 81)


def report(time_s, people):
    """`people` maps an id to x + j y and a speed away from the array."""
    places = np.array([place for place, _ in people.values()], complex)
    speeds = np.array([speed for _, speed in people.values()], float)
    velocities, zeros = speeds * places / np.abs(places), np.zeros(len(people))
    spectra = 50 * np.exp(-(5 * (SPEEDS - speeds[:, None])) ** 2)
    return dict(
        time_s=float(time_s), ids=np.array(list(people), float), is_target=zeros + 1,
        pinned=zeros, misses=zeros, sinr_db=zeros + 30, min_sinr_db=20.0,
        ranges_m=np.abs(places), angles_deg=90 - np.angle(places, deg=True),
        velocities_mps=speeds, xs_m=places.real, ys_m=places.imag,
        vxs_mps=velocities.real, vys_mps=velocities.imag, n_speeds=len(SPEEDS),
        max_speed_mps=4.0, micro_doppler_db=spectra.astype(np.float32).ravel(),
        phase="tracking")


def brightest(sink):
    """The place on the axes of the image's highest pixel."""
    cells = sink.image.image
    row, column = np.unravel_index(np.nanargmax(cells), cells.shape)
    place = sink.image.mapToParent(QtCore.QPointF(column + 0.5, row + 0.5))
    return place.x(), place.y()


class qa_room_screens(gr_unittest.TestCase):
    def start(self, sink, *outputs):
        """Returns a store for each of the sink's outputs."""
        graph, stores = gr.top_block(), [blocks.message_debug() for _ in outputs]
        port = pmt.to_python(sink.to_basic_block().message_ports_in())
        self.idle = pdu.pdu_remove(pmt.PMT_T)
        graph.msg_connect(self.idle, "pdus", sink, min(set(port) - {"system"}))
        for name, store in zip(outputs, stores):
            graph.msg_connect(sink, name, store, "store")
        self.enterContext(running(graph))
        sink.widget.resize(700, 600)
        sink.widget.show()
        self.addCleanup(sink.widget.close)
        return stores

    def show(self, sink, port, *dicts):
        goal = sink.pictures_drawn + len(dicts)
        for fields in dicts:
            sink.to_basic_block()._post(pmt.intern(port), pmt.to_pmt(fields))
        wait_until(lambda: sink.refresh() or sink.bad_messages()
                   or sink.pictures_drawn >= goal)
        self.assertEqual(sink.bad_messages(), 0)

    def test_the_floor_that_can_be_had_is_drawn_beside_the_one_asked_for(self):
        def levels_db():
            return {item.getData()[1][-1] for item in sink.plot.items
                    if hasattr(item, "getData")}

        sink = qtgui.sinr_sink()
        self.start(sink)
        person = dict(report(1, {3: (2 + 4j, 0)}), sounding=0)
        self.show(sink, "metrics", dict(min_sinr_db=np.array([20.0]), floor_limit="users",
                                        reachable_sinr_db=np.array([17.5])))
        self.show(sink, "picture", person)
        self.assertEqual(levels_db(), {30, 20, 17.5})
        self.assertIn("17.5 dB can be had (users)", [
            item.toPlainText() for item in sink.plot.items if hasattr(item, "textItem")])
        self.show(sink, "metrics", dict(frames=200))
        self.show(sink, "picture", dict(person, time_s=9.0))
        self.assertEqual(levels_db(), {30, 20})

    def test_the_floor_plan_puts_echoes_in_place_and_takes_clicks(self):
        sink = qtgui.range_angle_sink(room_m=(14, 16))
        chosen, pinned = self.start(sink, "chosen", "pin")
        ranges, angles = np.linspace(0, 25, 51)[:, None], np.arange(-90, 91)
        echo = 60 * np.exp(-(ranges - 10) ** 2 - ((angles + 30) / 5) ** 2)
        self.show(sink, "picture", dict(
            report(1, {3: (-5 + 8.66j, 1), 8: (2 + 4j, 0)}),
            maps=dict(n_ranges=51, max_range_m=25.0,
                      range_angle_db=echo.astype(np.float32).ravel())))
        np.testing.assert_allclose(brightest(sink), (-5, 8.66), atol=0.2)
        APPLICATION.processEvents()
        for button, place in ((QtCore.Qt.LeftButton, (2, 4)),
                              (QtCore.Qt.RightButton, (-5, 8.66))):
            on_scene = sink.plot.vb.mapViewToScene(QtCore.QPointF(*place))
            QtTest.QTest.mouseClick(sink.widget.viewport(), button,
                                    pos=sink.widget.mapFromScene(on_scene))
        wait_until(lambda: chosen.num_messages() and pinned.num_messages())
        self.assertEqual(list(map(pmt.to_python, messages(chosen))), [{"id": 8}])
        self.assertEqual(list(map(pmt.to_python, messages(pinned))),
                         [{"id": 3, "kind": "clutter"}])

    def test_micro_doppler_follows_the_chosen_person(self):
        sink = qtgui.micro_doppler_sink(span_s=2)
        self.start(sink)
        self.show(sink, "tracks", *(report(0.1 * k, {2: (5j, 1.5), 5: (9j, -0.8)})
                                    for k in range(40)))
        self.assertAlmostEqual(brightest(sink)[1], 1.5, delta=0.06)
        shown = sink.image.mapRectToParent(sink.image.boundingRect())
        np.testing.assert_allclose((shown.left(), shown.right()), (1.9, 3.9), atol=0.11)
        self.show(sink, "chosen", {"id": 5})
        self.assertAlmostEqual(brightest(sink)[1], -0.8, delta=0.06)
        self.show(sink, "tracks", report(4, {2: (5j, 1.5)}))
        self.assertEqual(sink.shown_id, 2)
        self.show(sink, "tracks", report(0, {}))
        self.assertIsNone(sink.shown_id)

    def test_goodput_is_the_slope_of_the_bytes_and_falls_for_a_lost_user(self):
        sink = qtgui.goodput_sink(2)
        self.start(sink)
        for time_s in np.arange(0, 3, 0.1).tolist():
            self.show(sink, "metrics0", dict(time_s=time_s, good_bytes=250e3 * time_s))
            if time_s < 1.5:
                self.show(sink, "metrics1", dict(time_s=time_s, mode="qpsk 1/2",
                                                 good_bytes=125e3 * time_s))
        np.testing.assert_allclose(sink.curves[0].getData()[1], 2)
        np.testing.assert_allclose(np.interp([1, 2], *sink.curves[1].getData()), [1, 0])

    def test_the_figure_draws_each_track_and_survives_having_none(self):
        room = drip.load_scenario("room")
        reports = [report(k, {4: (1 + (5 + k) * 1j, 1)}) for k in range(5)]
        floor, speeds, *_ = tracks_figure(reports, room, True).axes
        np.testing.assert_allclose(floor.lines[0].get_xydata(),
                                   [(1, 5 + k) for k in range(5)])
        np.testing.assert_allclose(speeds.lines[0].get_ydata(), 1)
        self.assertEqual(len(floor.lines) - 2,
                         len(tracks_figure(reports, room, False).axes[0].lines))
        for nothing in ([], [report(0, {})]):
            self.assertFalse(tracks_figure(nothing, room, False).axes[1].lines)


if __name__ == "__main__":
    gr_unittest.run(qa_room_screens)
