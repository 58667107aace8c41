# SPDX-License-Identifier: GPL-3.0-or-later
"""The window of `gr_drip run --gui`."""

import os
import signal
import sys
from typing import Any, Callable

from PyQt5 import QtCore, QtWidgets
from gnuradio.qtgui import Range, RangeWidget

from . import curves, maps, theme
from .sink import user_ports

# Over the noise of a CPI. The floor plan's glow stays dim, under the tracks.
FLOOR_LEVELS_DB = (45.0, 115.0)
SPEED_LEVELS_DB = (20.0, 85.0)
GAIT_LEVELS_DB = (15.0, 70.0)
ROOM_SPAN_S = 6.0


def application() -> QtWidgets.QApplication:
    """Qt's application. Qt itself would abort the process without a display."""
    if sys.platform == "linux" and not any(map(
            os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise ValueError("--gui needs a display; --closed-loop runs without one")
    return QtWidgets.QApplication.instance() or QtWidgets.QApplication(["gr_drip"])


class Dashboard(QtWidgets.QWidget):
    """Connects the screens to a Testbed that has not started, and to its radar."""

    def __init__(self, testbed: Any, radar: Any, min_sinr_db: float,
                 angle_tolerance_deg: float):
        super().__init__()
        self.setWindowTitle("gr-drip")
        self.setStyleSheet(theme.STYLE_SHEET)
        self.resize(1500, 900)
        self.grid = QtWidgets.QGridLayout(self)
        self.sinks: list[Any] = []
        if testbed.frame.is_wideband:
            self._add_room_screens(testbed, radar)
        else:
            self._add_screens(testbed, radar)
        scenario, sender = testbed.scenario, testbed.transmitter
        sliders = (
            ("SINR floor (dB)", 0, 60, 0.5, min_sinr_db, radar.set_min_sinr_db),
            ("Tolerance (deg)", 0, 10, 0.5, angle_tolerance_deg,
             radar.set_angle_tolerance_deg),
            ("PAPR limit (dB)", 0, 10, 0.1, scenario["waveform.papr_db"],
             sender.set_papr_db),
            ("Epsilon", 0, 2, 0.01, scenario["waveform.epsilon"], sender.set_epsilon))
        row = self.grid.rowCount()
        for column, (text, low, high, step, value, setter) in enumerate(sliders):
            limits = Range(low, max(high, value), step, max(value, low), 100)
            self.grid.addWidget(RangeWidget(limits, setter, text, "counter_slider", float,
                                            QtCore.Qt.Horizontal), row, column)
            self.grid.setColumnStretch(column, 1)

    def _place(self, sink: Any, *cell: int) -> Any:
        self.sinks.append(sink)
        self.grid.addWidget(sink.widget, *cell)
        return sink

    def _add_screens(self, testbed: Any, radar: Any) -> None:
        overhead = self._place(maps.range_angle_sink(), 0, 0, 1, 2)
        self._place(maps.range_doppler_sink(), 0, 2, 1, 2)
        self._place(curves.beampattern_sink(), 1, 0)
        self._show_sinr(testbed, 1, 1)
        self._place(curves.ccdf_sink(), 1, 3)
        for sink in self.sinks:
            testbed.msg_connect(radar, "picture", sink, "picture")
        testbed.msg_connect(overhead, "pin", radar, "pin")
        self._show_users(testbed, curves.symbols_sink, "symbols", 1, 2)
        self.grid.setRowStretch(0, 3)
        self.grid.setRowStretch(1, 2)

    def _add_room_screens(self, testbed: Any, radar: Any) -> None:
        room = testbed.scenario.room
        reach_m = radar.coverage().max_range_m
        room_m = ((room.width_m, room.depth_m) if testbed.scenario.has_room
                  else (2 * reach_m, reach_m))
        floor = self._place(
            maps.range_angle_sink("Floor plan", FLOOR_LEVELS_DB, room_m=room_m),
            0, 0, 2, 2)
        self._place(maps.range_doppler_sink(levels_db=SPEED_LEVELS_DB), 0, 2, 1, 2)
        self._show_sinr(testbed, 2, 0, span_s=ROOM_SPAN_S)
        self._place(curves.ccdf_sink(), 2, 3)
        for sink in self.sinks:
            testbed.msg_connect(radar, "picture", sink, "picture")
        gait = self._place(
            maps.micro_doppler_sink(span_s=ROOM_SPAN_S, levels_db=GAIT_LEVELS_DB),
            1, 2, 1, 2)
        testbed.msg_connect(radar, "tracks", gait, "tracks")
        testbed.msg_connect(floor, "chosen", gait, "chosen")
        testbed.msg_connect(floor, "pin", radar, "pin")
        self._show_users(testbed, curves.symbols_sink, "symbols", 2, 1)
        self._show_users(testbed, curves.goodput_sink, "metrics", 2, 2,
                         span_s=ROOM_SPAN_S)
        for row in range(3):
            self.grid.setRowStretch(row, 1)

    def _show_sinr(self, testbed: Any, *cell: int, **keywords: Any) -> None:
        sink = self._place(curves.sinr_sink(**keywords), *cell)
        testbed.msg_connect(testbed.transmitter, "metrics", sink, "metrics")

    def _show_users(self, testbed: Any, make: Callable[..., Any], port: str, *cell: int,
                    **keywords: Any) -> None:
        n_users = testbed.scenario.users.count
        sink = self._place(make(n_users, **keywords), *cell)
        for user, receiver in testbed.users.items():
            testbed.msg_connect(receiver, port, sink, user_ports(port, n_users)[user])

    def show_until(self, done: Callable[[], bool]) -> bool:
        """False if the window was closed, or Ctrl-C or SIGTERM came, before done()."""
        app = application()
        timer = QtCore.QTimer()
        stops: list[None] = []
        timer.timeout.connect(
            lambda: app.exit(0) if stops else app.exit(1) if done() else None)
        timer.start(20)
        # An exception from a handler would be lost in Qt's loop.
        before = {stop: signal.signal(stop, lambda *_: stops.append(None))
                  for stop in (signal.SIGINT, signal.SIGTERM)}
        try:
            self.show()
            return app.exec_() == 1
        finally:
            timer.stop()
            for stop, handler in before.items():
                signal.signal(stop, handler)
