# SPDX-License-Identifier: GPL-3.0-or-later
"""The range-Doppler, range-angle and micro-Doppler screens."""

import collections
import functools
from typing import Any, Optional, Sequence

import numpy as np
import pmt
from scipy import ndimage

from . import theme
from .sink import Sink, Track, check_span, tracks_of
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
    return _map_cells(np.linspace(-1, 1, 2 * FAN_ROWS), np.linspace(0, 1, FAN_ROWS))


@functools.lru_cache(maxsize=1)
def _floor_cells(width: float, depth: float) -> tuple[np.ndarray, np.ndarray]:
    """As _fan_cells, for a rectangle whose sides are shares of the map's reach."""
    return _map_cells(np.linspace(-width / 2, width / 2, FAN_ROWS),
                      np.linspace(0, depth, FAN_ROWS))


def _map_cells(across: np.ndarray, ahead: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    radius = np.hypot(ahead[:, None], across)
    rows, columns = (np.rint(share * (FAN_ROWS - 1)).astype(int) for share in (
        np.minimum(radius, 1), np.arctan2(across, ahead[:, None]) / np.pi + 0.5))
    return rows * FAN_ROWS + columns, radius > 1


def _ground(range_m: Any, angle_deg: Any) -> tuple[Any, Any]:
    angle = np.radians(angle_deg)
    return range_m * np.sin(angle), range_m * np.cos(angle)


class _MapSink(Sink):
    def __init__(self, name: str, title: str, axes: tuple[str, str], update_s: float,
                 levels_db: tuple[float, float], ports: Sequence[str] = ("picture",)):
        if not levels_db[0] < levels_db[1]:
            raise ValueError(f"levels_db is {levels_db}; the lower level must come first")
        super().__init__(name, title, axes, update_s, ports)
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
                   hollow: bool = False, below: bool = False) -> None:
        size, brush, edge = ((32, None, track.color) if hollow
                             else (13, track.color, theme.WINDOW))
        self.mark(pg.ScatterPlotItem(
            [x], [y], symbol="o" if track.is_target else "s", size=size,
            brush=brush, pen=theme.pen(edge, 2)))
        if text:
            anchor = (0.5, -0.1 - size / 40 if below else 1.1 + size / 40)
            self.mark(theme.label(text, track.color, anchor,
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
            if "n_speeds" in fields and not track.is_target:
                continue  # a wideband radar's map has the static room removed
            speed_text = f"  {track.velocity_mps:+.1f} m/s" if track.is_target else ""
            self.mark_track(track, track.name + speed_text, track.velocity_mps,
                            track.range_m, hollow=True)


class range_angle_sink(_MapSink):
    """The scene from above, with its tracks: a half disc, or a floor plan of `room_m`.

    A click on a track pins it as the other kind, on the `pin` port; another frees it. On
    a floor plan that takes the right button, and the left names a person on `chosen`.
    """

    def __init__(self, title: str = "Range and angle",
                 levels_db: tuple[float, float] = (0.0, 60.0), update_s: float = 0.1,
                 room_m: Optional[tuple[float, float]] = None):
        if room_m is not None and not (len(room_m) == 2
                                       and all(0 < side < 1e6 for side in room_m)):
            raise ValueError(f"room_m is {room_m}; it must be a width and a depth")
        super().__init__("range_angle_sink", title, ("Across (m)", "Ahead (m)"), update_s,
                         levels_db)
        self._room_m = room_m
        self.message_port_register_out(pmt.intern("pin"))
        self.message_port_register_out(pmt.intern("chosen"))
        self.plot.setAspectLocked()
        self.plot.scene().sigMouseClicked.connect(self._on_click)
        self._reach_m: Optional[float] = None
        self._grid: list[Any] = []
        self._tracks: list[Track] = []
        self._trails: dict[int, collections.deque] = {}
        if room_m is not None:
            self._draw_walls(*room_m)

    def _draw_walls(self, width_m: float, depth_m: float) -> None:
        side_m = width_m / 2
        self.plot.showGrid(True, True, 0.25)
        step_m = 2 * np.ceil(max(width_m, depth_m) / 20)
        for side in ("bottom", "left"):
            self.plot.getAxis(side).setTickSpacing(step_m, step_m)
        self.plot.addItem(pg.PlotCurveItem(
            side_m * np.array([-1, -1, 1, 1, -1]), depth_m * np.array([0, 1, 1, 0, 0]),
            pen=theme.pen(theme.MUTED, 3)))
        self.plot.addItem(pg.ScatterPlotItem([0], [0], symbol="t1", size=18, pen=None,
                                             brush=theme.TEXT))
        name = theme.label("antennas", theme.TEXT, (0.5, -0.3))
        self.plot.addItem(name)
        self.plot.setRange(xRange=(-side_m, side_m), yRange=(-0.03 * depth_m, depth_m),
                           padding=0.03)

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
        width, depth = self._room_m or (2 * reach, reach)
        index, outside = (_floor_cells(width / reach, depth / reach) if self._room_m
                          else _fan_cells())
        pixels = _smooth(cells, FAN_ROWS, FAN_ROWS).ravel()[index]
        pixels[outside] = np.nan
        self.show_cells(pixels, -width / 2, 0, width, depth)
        if reach != self._reach_m and not self._room_m:
            self._draw_grid(reach)

        self._tracks = tracks_of(fields)
        self._trails = {
            track.id: self._trails.get(track.id, collections.deque(maxlen=TRAIL_LEN))
            for track in self._tracks}
        self.clear_marks()
        for row, track in enumerate(self._tracks):
            place = _ground(track.range_m, track.angle_deg)
            self._trails[track.id].append(place)
            if track.is_target:
                self.mark(pg.PlotCurveItem(*np.transpose(self._trails[track.id]),
                                           pen=theme.pen(track.color, 2), antialias=True))
            if self._room_m:
                self._mark_on_floor(
                    track, place, complex(fields["vxs_mps"][row], fields["vys_mps"][row]))
            else:
                self.mark_track(track, f"{track.name} {track.angle_deg:+.1f}°", *place)
        targets = sum(bool(track.is_target) for track in self._tracks)
        self.set_note("sounding" if fields["phase"] == "initial" else
                      f"{'people' if self._room_m else 'targets'}: {targets}, "
                      f"clutter: {len(self._tracks) - targets}")

    def _mark_on_floor(self, track: Track, place: tuple[float, float],
                       velocity: complex) -> None:
        """A person gets an arrow to where they will be in a second."""
        if not track.is_target:
            self.mark_track(track, track.name if track.pinned else "", *place)
            return
        barbs = -0.25 * velocity * np.exp(0.45j * np.array([1, -1]))
        tip = complex(*place) + velocity
        arrow = tip + np.array([-velocity, 0, barbs[0], 0, barbs[1]])
        self.mark(pg.PlotCurveItem(arrow.real, arrow.imag, pen=theme.pen(theme.TEXT, 1.6),
                                   antialias=True))
        self.mark_track(track, f"{track.name}  {abs(velocity):.1f} m/s", *place,
                        below=velocity.imag > 0)

    def _on_click(self, click: Any) -> None:
        def distance_px(track: Track) -> float:
            place = QtCore.QPointF(*_ground(track.range_m, track.angle_deg))
            offset = self.plot.vb.mapViewToScene(place) - click.scenePos()
            return offset.manhattanLength()

        track = min(self._tracks, key=distance_px, default=None)
        if track is None or distance_px(track) >= 20:
            return
        if self._room_m and click.button() == QtCore.Qt.LeftButton:
            if track.is_target:
                self.message_port_pub(pmt.intern("chosen"), pmt.to_pmt({"id": track.id}))
            return
        kind = "auto" if track.pinned else "clutter" if track.is_target else "target"
        self.message_port_pub(pmt.intern("pin"),
                              pmt.to_pmt({"id": track.id, "kind": kind}))


class micro_doppler_sink(_MapSink):
    """One person's echo over time and speed, from a wideband radar receiver's `tracks`.

    It shows the track named on `chosen` while that lasts, and otherwise the oldest.
    """

    BACKLOG = 256
    MOST_COLUMNS = 2000

    def __init__(self, title: str = "Micro-Doppler", span_s: float = 5.0,
                 levels_db: tuple[float, float] = (0.0, 60.0), update_s: float = 0.1):
        self.span_s = check_span(span_s)
        super().__init__("micro_doppler_sink", title,
                         ("Radio time (s)", "Speed away (m/s)"), update_s,
                         levels_db, ("tracks", "chosen"))
        self.shown_id: Optional[int] = None
        self._chosen_id: Optional[int] = None
        self._max_speed_mps = 0.0
        # Per person, the time and the spectrum of each report.
        self._columns: dict[int, collections.deque] = {}

    def draw(self, fields: Any, port: int) -> None:
        if port == 1:
            if set(fields) != {"id"}:
                raise ValueError("expected a dict with a track's id alone")
            self._chosen_id = int(fields["id"])
            return
        now_s, tracks = float(fields["time_s"]), tracks_of(fields)
        spectra = fields["micro_doppler_db"][:len(tracks) * fields["n_speeds"]].reshape(
            len(tracks), fields["n_speeds"])
        self._max_speed_mps = float(fields["max_speed_mps"])
        kept = {}
        for track, spectrum in zip(tracks, spectra):
            if track.is_target:
                columns = kept[track.id] = self._columns.get(
                    track.id, collections.deque(maxlen=self.MOST_COLUMNS))
                while columns and not (0 < now_s - columns[0][0] <= self.span_s
                                       and len(columns[0][1]) == len(spectrum)):
                    columns.popleft()
                columns.append((now_s, spectrum))
        self._columns = kept

    def finish_drawing(self) -> None:
        oldest_id = min(self._columns, default=None)
        self.shown_id = self._chosen_id if self._chosen_id in self._columns else oldest_id
        if self.shown_id is None:
            self.image.clear()
            self.set_note("nobody")
            return
        times, spectra = map(np.array, zip(*self._columns[self.shown_id]))
        # A report that was skipped leaves its neighbour a wider column.
        even = np.linspace(times[0], times[-1], len(times))
        cells = spectra[np.rint(np.interp(even, times, range(len(times)))).astype(int)].T
        speed = self._max_speed_mps
        self.show_cells(_smooth(cells.astype(np.float32), 300, 400), times[0], -speed,
                        max(times[-1] - times[0], 1e-3), 2 * speed)
        left_s = max(times[-1] - self.span_s, times[0])
        self.plot.setRange(xRange=(left_s, left_s + self.span_s), yRange=(-speed, speed),
                           padding=0)
        self.set_note(f"<span style='color:{theme.track_color(self.shown_id)}'>"
                      f"● T{self.shown_id}</span>")
