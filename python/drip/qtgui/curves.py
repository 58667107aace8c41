# SPDX-License-Identifier: GPL-3.0-or-later
"""The beampattern, SINR, constellation, goodput and PAPR screens."""

import collections
from typing import Any

import numpy as np

from .. import drip_python as drip
from . import theme
from .sink import Sink, check_span, tracks_of, user_ports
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
    """Each target's SINR and the floor, from a radar receiver's `picture` or `tracks`.

    A transmitter's `metrics` add the floor that can be had.
    """

    def __init__(self, title: str = "Radar SINR", span_s: float = 5.0,
                 update_s: float = 0.1):
        check_span(span_s)
        super().__init__("sinr_sink", title, ("Radio time (s)", "SINR per block (dB)"),
                         update_s, ("picture", "metrics"))
        self.plot.showGrid(True, True, 0.3)
        self.span_s = span_s
        # Time, the floor, and the SINR of each target that was seen.
        self.history: collections.deque = collections.deque(maxlen=4000)
        # The floor that could be had at each of those times.
        self.reaches_db: collections.deque = collections.deque(maxlen=4000)
        self._reach_db, self._limit = np.nan, ""

    def _take_reach(self, fields: Any) -> None:
        self._reach_db, self._limit = np.nan, ""
        if "reachable_sinr_db" in fields:
            self._limit = str(fields["floor_limit"])
            self._reach_db = fields["reachable_sinr_db"][np.argmax(fields["min_sinr_db"])]

    def draw(self, fields: Any, port: int) -> None:
        if port == 1:
            return self._take_reach(fields)
        if fields["sounding"]:
            return  # the floors are for data frames
        now_s, floor_db = fields["time_s"], fields["min_sinr_db"]
        has_floor = floor_db > drip.no_floor_db
        targets = [track for track in tracks_of(fields) if track.is_target]
        while self.history and not 0 <= now_s - self.history[0][0] <= self.span_s:
            self.history.popleft()
            self.reaches_db.popleft()
        self.history.append((now_s, floor_db if has_floor else np.nan,
                             {t.id: t.sinr_db for t in targets if not t.misses}))
        self.reaches_db.append(self._reach_db)
        times, floors, readings = zip(*self.history)
        levels = np.array([floors, self.reaches_db, *(
            [seen.get(t.id, np.nan) for seen in readings] for t in targets)])
        self.clear_marks()
        self.set_note(f"floor {floor_db:.1f} dB" if has_floor else "no floor")
        if np.isnan(levels).all():
            return
        left_s = max(now_s - self.span_s, times[0])
        self.plot.setRange(xRange=(left_s, max(now_s, left_s + 0.1)), padding=0, yRange=(
            np.floor(np.nanmin(levels)) - 2, np.ceil(np.nanmax(levels)) + 2))
        for row, track in zip(levels[2:], targets):
            self.mark(pg.PlotCurveItem(np.array(times), row, connect="finite",
                                       pen=theme.pen(track.color, 1.8), antialias=True))
        if has_floor:
            self.mark(pg.PlotCurveItem(
                np.array(times), np.nan_to_num(floors, nan=-400), fillLevel=-400,
                pen=theme.pen(theme.FLOOR, 1.2, True),
                brush=theme.faded(theme.FLOOR, 28)))
        if not np.isnan(levels[1]).all():
            self.mark(pg.PlotCurveItem(np.array(times), levels[1], connect="finite",
                                       pen=theme.pen(theme.TEXT, 1.2, True)))
        corner = self.plot.viewRange()
        if not np.isnan(self._reach_db):
            self.mark(theme.label(f"{self._reach_db:.1f} dB can be had ({self._limit})",
                                  theme.TEXT, (0, 1)), corner[0][0], corner[1][0])
        for place, track in enumerate(targets):
            self.mark(theme.label(f"{track.name}  {track.sinr_db:4.1f}", track.color,
                                  (-1.1 * place, 0)), corner[0][0], corner[1][1])


class symbols_sink(Sink):
    """The users' constellations in one plot, from their receivers' `symbols` ports."""

    MOST_SYMBOLS = 600

    def __init__(self, n_users: int = 1, title: str = "Users", update_s: float = 0.1):
        ports = user_ports("symbols", n_users)
        super().__init__("symbols_sink", title, ("In phase", "Quadrature"), update_s,
                         ports)
        self.plot.showGrid(True, True, 0.3)
        self.plot.setAspectLocked()
        self.plot.setRange(xRange=(-1.4, 1.4), yRange=(-1.4, 1.4), padding=0)
        colors = [theme.user_color(user) for user in range(n_users)]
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


class goodput_sink(Sink):
    """What each user's good frames carry, from their receivers' `metrics` ports."""

    AVERAGE_S = 0.25

    def __init__(self, n_users: int = 1, title: str = "Goodput", span_s: float = 5.0,
                 update_s: float = 0.1):
        ports = user_ports("metrics", n_users)
        self.span_s = check_span(span_s)
        super().__init__("goodput_sink", title, ("Radio time (s)", "Goodput (Mbit/s)"),
                         update_s, ports)
        self.plot.showGrid(True, True, 0.3)
        # Per user: the radio's time, and the bytes so far.
        self._counts: list[collections.deque] = [
            collections.deque(maxlen=4000) for _ in ports]
        self._modes = [""] * n_users
        # Users often have the same goodput, so every other curve is dashed.
        self.curves = [
            self.plot.plot(pen=theme.pen(theme.user_color(user), 1.8, user % 2 == 1),
                           antialias=True) for user in range(n_users)]

    def draw(self, fields: Any, port: int) -> None:
        count = (float(fields["time_s"]), float(fields["good_bytes"]))
        if not np.isfinite(count).all():
            raise ValueError("time_s and good_bytes must be finite")
        counts = self._counts[port]
        if counts and (count[0] <= counts[-1][0] or count[1] < counts[-1][1]):
            counts.clear()  # the radio or the receiver has started anew
        counts.append(count)
        self._modes[port] = str(fields.get("mode", self._modes[port]))

    def finish_drawing(self) -> None:
        # A user who is no longer heard falls to zero as the others go on.
        heard = {user: np.transpose(counts) for user, counts in enumerate(self._counts)
                 if counts}
        now_s = max(times[-1] for times, _ in heard.values())
        left_s = max(now_s - self.span_s, min(times[0] for times, _ in heard.values()))
        # Users' messages come at different moments, so the newest stretch is not whole.
        end_s = now_s - self.AVERAGE_S / 2
        if end_s <= left_s + self.AVERAGE_S:
            return
        grid = np.linspace(left_s + self.AVERAGE_S, end_s, 200)
        self.clear_marks()
        latest, top = {}, 0.1
        for user, counts in heard.items():
            gained = np.interp(grid, *counts) - np.interp(grid - self.AVERAGE_S, *counts)
            rates = 8e-6 * gained / self.AVERAGE_S
            self.curves[user].setData(grid, rates)
            latest[user], top = rates[-1], max(top, rates.max())
        self.plot.setRange(xRange=grid[[0, -1]], yRange=(0, 1.25 * top), padding=0)
        self.set_note(f"{sum(latest.values()):.2f} Mbit/s in all")
        for row, user in enumerate(sorted(latest, reverse=True)):
            text = f"{user}:  {latest[user]:.2f}  {self._modes[user]}"
            self.mark(theme.label(text, theme.user_color(user), (0, 1.1 + 0.9 * row)),
                      grid[0], 0)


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
