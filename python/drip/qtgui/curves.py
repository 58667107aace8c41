# SPDX-License-Identifier: GPL-3.0-or-later
"""The beampattern, SINR, constellation and PAPR screens."""

import collections
from typing import Any

import numpy as np

from .. import drip_python as drip
from . import theme
from .sink import Sink, tracks_of
from .theme import pg


class beampattern_sink(Sink):
    """What was sent in each direction, from a radar receiver's `picture` port."""

    LOWEST_DB = -12.0

    def __init__(self, title: str = "Transmit beam", update_s: float = 0.1):
        super().__init__("beampattern_sink", title,
                         ("Angle (degrees)", "Gain over isotropic (dB)"), update_s)
        self.plot.showGrid(True, True, 0.3)
        self.plot.getAxis("bottom").setTickSpacing(30, 30)
        self.plot.getAxis("left").setTickSpacing(3, 3)
        self.plot.setXRange(-90, 90, padding=0.02)
        self._top_db = 6.0
        self.curve = self.plot.plot(pen=theme.pen(theme.BEAM, 2), antialias=True,
                                    fillLevel=-400, brush=theme.faded(theme.BEAM, 45))

    def draw(self, fields: Any, port: int) -> None:
        pattern = fields["maps"]["beampattern_db"].astype(float)
        self.curve.setData(np.linspace(-90, 90, len(pattern)), pattern)
        self._top_db = max(self._top_db, np.ceil(pattern.max()) + 2)
        self.plot.setYRange(self.LOWEST_DB, self._top_db, padding=0)
        self.set_note("sounding" if fields["sounding"] else "")
        self.clear_marks()
        for track in tracks_of(fields):
            spread = fields["angle_tolerance_deg"]
            if track.is_target and spread > 0:
                self.mark(pg.LinearRegionItem(
                    (track.angle_deg - spread, track.angle_deg + spread), movable=False,
                    brush=theme.faded(track.color, 45), pen=pg.mkPen(None)))
            self.mark(pg.InfiniteLine(
                track.angle_deg, pen=theme.pen(track.color, 1.2, not track.is_target)))
            side, level = (0, self._top_db) if track.is_target else (1, self.LOWEST_DB)
            self.mark(theme.label(track.name, track.color, (0.5, side), fill=theme.PANEL),
                      track.angle_deg, level)


class sinr_sink(Sink):
    """Each target's SINR and the floor, from a radar receiver's `picture` or `tracks`."""

    def __init__(self, title: str = "Radar SINR", span_s: float = 5.0,
                 update_s: float = 0.1):
        if not 0 < span_s < 1e6:
            raise ValueError(f"span_s is {span_s}; it must be above 0 and under 1e6")
        super().__init__("sinr_sink", title, ("Radio time (s)", "SINR per block (dB)"),
                         update_s)
        self.plot.showGrid(True, True, 0.3)
        self.span_s = span_s
        # Time, the floor, and the SINR of each target that was seen.
        self.history: collections.deque = collections.deque(maxlen=4000)

    def draw(self, fields: Any, port: int) -> None:
        if fields["sounding"]:
            return  # the floors are for data frames
        now_s, floor_db = fields["time_s"], fields["min_sinr_db"]
        has_floor = floor_db > drip.no_floor_db
        targets = [track for track in tracks_of(fields) if track.is_target]
        while self.history and not 0 <= now_s - self.history[0][0] <= self.span_s:
            self.history.popleft()
        self.history.append((now_s, floor_db if has_floor else np.nan,
                             {t.id: t.sinr_db for t in targets if not t.misses}))
        times, floors, readings = zip(*self.history)
        levels = np.array([floors, *([seen.get(t.id, np.nan) for seen in readings]
                                     for t in targets)])
        self.clear_marks()
        self.set_note(f"floor {floor_db:.1f} dB" if has_floor else "no floor")
        if np.isnan(levels).all():
            return
        left_s = max(now_s - self.span_s, times[0])
        self.plot.setRange(xRange=(left_s, max(now_s, left_s + 0.1)), padding=0, yRange=(
            np.floor(np.nanmin(levels)) - 2, np.ceil(np.nanmax(levels)) + 2))
        for row, track in zip(levels[1:], targets):
            self.mark(pg.PlotCurveItem(np.array(times), row, connect="finite",
                                       pen=theme.pen(track.color, 1.8), antialias=True))
        if has_floor:
            self.mark(pg.PlotCurveItem(
                np.array(times), np.nan_to_num(floors, nan=-400), fillLevel=-400,
                pen=theme.pen(theme.FLOOR, 1.2, True),
                brush=theme.faded(theme.FLOOR, 28)))
        corner = self.plot.viewRange()
        for place, track in enumerate(targets):
            self.mark(theme.label(f"{track.name}  {track.sinr_db:4.1f}", track.color,
                                  (-1.1 * place, 0)), corner[0][0], corner[1][1])


class symbols_sink(Sink):
    """The users' constellations in one plot, from their receivers' `symbols` ports."""

    MOST_SYMBOLS = 600

    def __init__(self, n_users: int = 1, title: str = "Users", update_s: float = 0.1):
        if not 1 <= n_users <= 32:
            raise ValueError(f"n_users is {n_users}; it must be from 1 to 32")
        # GRC numbers a port's name only when there are several.
        ports = [f"symbols{user if n_users > 1 else ''}" for user in range(n_users)]
        super().__init__("symbols_sink", title, ("In phase", "Quadrature"), update_s,
                         ports)
        self.plot.showGrid(True, True, 0.3)
        self.plot.setAspectLocked()
        self.plot.setRange(xRange=(-1.4, 1.4), yRange=(-1.4, 1.4), padding=0)
        colors = [theme.SERIES[(user + 3) % len(theme.SERIES)] for user in range(n_users)]
        self.set_note(" &nbsp;".join(f"<span style='color:{color}'>● {user}</span>"
                                     for user, color in enumerate(colors)))
        self.clouds = [pg.ScatterPlotItem(size=3, pen=None, brush=theme.faded(color, 150))
                       for color in colors]
        for cloud in self.clouds:
            self.plot.addItem(cloud)

    def draw(self, fields: Any, port: int) -> None:
        symbols = fields[1][-self.MOST_SYMBOLS:]
        if not (np.iscomplexobj(symbols) and np.isfinite(symbols).all()):
            raise ValueError("expected a PDU of finite complex symbols")
        self.clouds[port].setData(symbols.real, symbols.imag)


class ccdf_sink(Sink):
    """The blocks' PAPR, from a radar receiver's `picture` or a PAPR meter's `metrics`."""

    DECADES = 3

    def __init__(self, title: str = "PAPR CCDF", update_s: float = 0.1):
        super().__init__("ccdf_sink", title, ("PAPR (dB)", "Share of blocks above"),
                         update_s)
        self.plot.showGrid(True, True, 0.3)
        self.plot.getAxis("left").setTicks(
            [[(-power, f"{10.0**-power:g}") for power in range(self.DECADES + 1)]])
        self.plot.setRange(xRange=(0, 10), yRange=(-self.DECADES, 0.2), padding=0.02)
        self.curve = self.plot.plot(pen=theme.pen(theme.BEAM, 2), antialias=True,
                                    fillLevel=-10, brush=theme.faded(theme.BEAM, 45))

    def draw(self, fields: Any, port: int) -> None:
        if fields.get("sounding"):
            return
        meter = fields.get("maps", fields)
        self.curve.setData(meter["levels_db"], np.log10(meter["ccdf"] + 1e-9))
        self.set_note(f"worst block {meter['papr_db']:.1f} dB")
