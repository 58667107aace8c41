# SPDX-License-Identifier: GPL-3.0-or-later
"""The look that the screens share."""

from typing import Any

from PyQt5 import QtCore, QtGui  # before pyqtgraph, which then takes GNU Radio's Qt
import pyqtgraph as pg

WINDOW = "#090d14"
PANEL = "#101722"
GRID = "#33415a"
MUTED = "#8fa0b8"
TEXT = "#e6edf7"
CLUTTER = "#ff8a65"
FLOOR = "#ff5c7a"
BEAM = "#56b4e9"
SERIES = ("#4be3ac", "#ffd166", "#c9a0ff", "#6ec6ff", "#f78fb3", "#c5e86c")
HEAT = pg.ColorMap([0.0, 0.12, 0.32, 0.55, 0.78, 1.0],
                   ["#0b1020", "#142352", "#1f4fa3", "#19a7ce", "#9be8d8", "#fffbe0"])

STYLE_SHEET = f"""
QWidget {{ background: {WINDOW}; color: {TEXT}; }}
QLabel {{ padding-left: 10px; }}
QScrollArea {{ border: none; }}
QDoubleSpinBox, QPushButton {{ background: {PANEL}; border: 1px solid {GRID};
    border-radius: 4px; padding: 3px 6px; }}
QPushButton:pressed {{ background: {GRID}; }}
QDoubleSpinBox::up-button, QDoubleSpinBox::down-button {{ width: 0; border: none; }}
QSlider::groove:horizontal {{ height: 4px; background: {GRID}; border-radius: 2px; }}
QSlider::sub-page:horizontal {{ background: {BEAM}; border-radius: 2px; }}
QSlider::handle:horizontal {{ background: {TEXT}; width: 14px; margin: -5px 0;
    border-radius: 7px; }}
"""


def track_color(track_id: int) -> str:
    return SERIES[track_id % len(SERIES)]


def user_color(user: int) -> str:
    return SERIES[(user + 3) % len(SERIES)]


def pen(color: Any, width: float = 1.0, dashed: bool = False) -> QtGui.QPen:
    return pg.mkPen(color, width=width,
                    style=QtCore.Qt.DashLine if dashed else QtCore.Qt.SolidLine)


def faded(color: str, alpha: int) -> QtGui.QColor:
    result = QtGui.QColor(color)
    result.setAlpha(alpha)
    return result


def label(text: str, color: str, anchor: tuple[float, float], **style: Any) -> Any:
    item = pg.TextItem(text, color, anchor=anchor, **style)
    item.setFont(QtGui.QFont(item.textItem.font().family(), 9))
    return item


def panel(x_label: str, y_label: str) -> pg.PlotWidget:
    widget = pg.PlotWidget(background=PANEL, enableMenu=False)
    widget.setMinimumSize(260, 200)
    widget.setAntialiasing(True)
    plot = widget.getPlotItem()
    plot.layout.setContentsMargins(8, 6, 14, 8)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    for side, text in (("bottom", x_label), ("left", y_label)):
        style_axis(plot.getAxis(side), text)
    return widget


def style_axis(axis: pg.AxisItem, text: str) -> None:
    axis.setPen(GRID)
    axis.setTextPen(MUTED)
    axis.enableAutoSIPrefix(False)
    axis.setStyle(maxTickLevel=1)
    axis.setLabel(text, color=MUTED)
