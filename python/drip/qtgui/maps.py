# SPDX-License-Identifier: GPL-3.0-or-later
"""The range-Doppler and range-angle screens."""

import collections
import functools
from typing import Any, Optional

import numpy as np
import pmt
from scipy import ndimage

from . import theme
from .sink import Sink, Track, tracks_of
from .theme import QtCore, pg

FAN_ROWS = 360
TRAIL_LEN = 400


@functools.lru_cache(maxsize=16)
def _stretch(n_cells: int, least: int) -> np.ndarray:
    """The matrix that interpolates n_cells values to at least `least`."""
    return ndimage.zoom(np.eye(n_cells, dtype=np.float32), (least / n_cells, 1), order=2)


def _smooth(cells: np.ndarray, n_rows: int, n_columns: int) -> np.ndarray:
    """Interpolates a coarse axis. On a fine one each pixel keeps its highest cell."""
    for size in (n_rows, n_columns):
        if len(cells) < size:
            cells = _stretch(len(cells), size) @ cells
        else:
            cells = np.maximum.reduceat(cells, np.arange(size) * len(cells) // size)
        cells = cells.T
    return cells


@functools.lru_cache(maxsize=1)
def _fan_cells() -> tuple[np.ndarray, np.ndarray]:
    """Per pixel of the half disc, its index in a square map; and what lies outside."""
    ahead = np.linspace(0, 1, FAN_ROWS)[:, None]
    across = np.linspace(-1, 1, 2 * FAN_ROWS)
    radius = np.hypot(ahead, across)
    rows, columns = (np.rint(share * (FAN_ROWS - 1)).astype(int) for share in (
        np.minimum(radius, 1), np.arctan2(across, ahead) / np.pi + 0.5))
    return rows * FAN_ROWS + columns, radius > 1


def _ground(range_m: Any, angle_deg: Any) -> tuple[Any, Any]:
    angle = np.radians(angle_deg)
    return range_m * np.sin(angle), range_m * np.cos(angle)


class _MapSink(Sink):
    def __init__(self, name: str, title: str, axes: tuple[str, str], update_s: float,
                 levels_db: tuple[float, float]):
        if not levels_db[0] < levels_db[1]:
            raise ValueError(f"levels_db is {levels_db}; the lower level must come first")
        super().__init__(name, title, axes, update_s)
        self.image = pg.ImageItem(axisOrder="row-major")
        self.plot.addItem(self.image)
        self.widget.setRenderHint(theme.QtGui.QPainter.SmoothPixmapTransform)
        self._bar = pg.ColorBarItem(levels_db, width=10, colorMap=theme.HEAT,
                                    interactive=False)
        self._bar.setImageItem(self.image, insert_in=self.plot)
        self._bar.axis.setTickSpacing(10, 10)
        self._bar.getAxis("left").setPen(theme.PANEL)
        theme.style_axis(self._bar.axis, "dB over noise")

    def show_cells(self, cells: np.ndarray, *rectangle: float) -> None:
        self.image.setImage(cells, autoLevels=False)
        self.image.setRect(*rectangle)

    def mark_track(self, track: Track, text: str, x: float, y: float,
                   hollow: bool = False) -> None:
        size, brush, edge = ((32, None, track.color) if hollow
                             else (13, track.color, theme.WINDOW))
        self.mark(pg.ScatterPlotItem(
            [x], [y], symbol="o" if track.is_target else "s", size=size,
            brush=brush, pen=theme.pen(edge, 2)))
        self.mark(theme.label(text, track.color, (0.5, 1.1 + size / 40),
                              fill=theme.faded(theme.WINDOW, 200)), x, y)


class range_doppler_sink(_MapSink):
    """Echo strength over speed and range, from a radar receiver's `picture` port."""

    def __init__(self, title: str = "Range and speed",
                 levels_db: tuple[float, float] = (0.0, 60.0), update_s: float = 0.1):
        super().__init__("range_doppler_sink", title,
                         ("Speed away from the array (m/s)", "Range (m)"), update_s,
                         levels_db)

    def draw(self, fields: Any, port: int) -> None:
        maps = fields["maps"]
        speed, reach = maps["max_speed_mps"], maps["max_range_m"]
        cells = maps["range_doppler_db"].reshape(maps["n_ranges"], -1)
        self.show_cells(_smooth(cells, 300, 400), -speed, 0, 2 * speed, reach)
        self.plot.setRange(xRange=(-speed, speed), yRange=(0, reach), padding=0)
        self.set_note("")
        self.clear_marks()
        for track in tracks_of(fields):
            speed_text = f"  {track.velocity_mps:+.1f} m/s" if track.is_target else ""
            self.mark_track(track, track.name + speed_text, track.velocity_mps,
                            track.range_m, hollow=True)


class range_angle_sink(_MapSink):
    """The scene from above, with its tracks.

    A click on a track pins it as the other kind, on the `pin` port; another frees it.
    """

    def __init__(self, title: str = "Range and angle",
                 levels_db: tuple[float, float] = (0.0, 60.0), update_s: float = 0.1):
        super().__init__("range_angle_sink", title, ("Across (m)", "Ahead (m)"), update_s,
                         levels_db)
        self.message_port_register_out(pmt.intern("pin"))
        self.plot.setAspectLocked()
        self.plot.scene().sigMouseClicked.connect(self._on_click)
        self._reach_m: Optional[float] = None
        self._grid: list[Any] = []
        self._tracks: list[Track] = []
        self._trails: dict[int, collections.deque] = {}

    def _draw_grid(self, reach_m: float) -> None:
        self._reach_m = reach_m
        while self._grid:
            self.plot.removeItem(self._grid.pop())
        arc = np.linspace(-90, 90, 91)
        lines = [_ground(reach_m * ring / 4, arc) for ring in range(1, 5)]
        for angle_deg in range(-90, 91, 30):
            lines.append(_ground(np.array([0, reach_m]), angle_deg))
            if abs(angle_deg) < 90:
                self._grid.append(theme.label(f"{angle_deg}°", theme.MUTED, (0.5, 0.5)))
                self._grid[-1].setPos(*_ground(1.05 * reach_m, angle_deg))
        faint = theme.pen(theme.faded(theme.MUTED, 70))
        self._grid += [pg.PlotCurveItem(*xy, pen=faint, antialias=True) for xy in lines]
        for item in self._grid:
            self.plot.addItem(item)
        self.plot.setRange(xRange=(-reach_m, reach_m), yRange=(0, 1.09 * reach_m),
                           padding=0.005)

    def draw(self, fields: Any, port: int) -> None:
        maps = fields["maps"]
        reach = maps["max_range_m"]
        cells = maps["range_angle_db"].reshape(maps["n_ranges"], -1)
        index, outside = _fan_cells()
        fan = _smooth(cells, FAN_ROWS, FAN_ROWS).ravel()[index]
        fan[outside] = np.nan
        self.show_cells(fan, -reach, 0, 2 * reach, reach)
        if reach != self._reach_m:
            self._draw_grid(reach)

        self._tracks = tracks_of(fields)
        self._trails = {
            track.id: self._trails.get(track.id, collections.deque(maxlen=TRAIL_LEN))
            for track in self._tracks}
        self.clear_marks()
        for track in self._tracks:
            place = _ground(track.range_m, track.angle_deg)
            self._trails[track.id].append(place)
            if track.is_target:
                self.mark(pg.PlotCurveItem(*np.transpose(self._trails[track.id]),
                                           pen=theme.pen(track.color, 2), antialias=True))
            self.mark_track(track, f"{track.name} {track.angle_deg:+.1f}°", *place)
        targets = sum(bool(track.is_target) for track in self._tracks)
        self.set_note("sounding" if fields["phase"] == "initial" else
                      f"targets: {targets}, clutter: {len(self._tracks) - targets}")

    def _on_click(self, click: Any) -> None:
        def distance_px(track: Track) -> float:
            place = QtCore.QPointF(*_ground(track.range_m, track.angle_deg))
            offset = self.plot.vb.mapViewToScene(place) - click.scenePos()
            return offset.manhattanLength()

        track = min(self._tracks, key=distance_px, default=None)
        if track is not None and distance_px(track) < 20:
            kind = "auto" if track.pinned else "clutter" if track.is_target else "target"
            self.message_port_pub(pmt.intern("pin"),
                                  pmt.to_pmt({"id": track.id, "kind": kind}))
