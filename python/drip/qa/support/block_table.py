# SPDX-License-Identifier: GPL-3.0-or-later
"""How to make, set and feed every block of the module. A new block needs a row."""

import dataclasses
import json
import os
from pathlib import Path
from typing import Callable, NamedTuple, Optional

import numpy as np
import pmt
from gnuradio import drip
from gnuradio.drip import qtgui
from PyQt5 import QtWidgets
from stream_rig import gaussian

os.environ["QT_QPA_PLATFORM"] = "offscreen"
APPLICATION = QtWidgets.QApplication([])
PAPR_DB = 3.0


class Setting(NamedTuple):
    folder: Path
    block_len: int = 16
    frame_len: int = 512
    n_tx: int = 2
    n_rx: int = 2
    n_users: int = 1
    vector_ports: bool = False
    repeatable: bool = False  # it ends by itself, and nothing follows the wall's clock

    @property
    def frame(self):
        return drip.frame_layout(self.n_tx, self.block_len, self.frame_len)

    @property
    def radar(self):
        return dict(self.arrays, scene=scene(0))

    @property
    def ports(self):
        return dict(vector_ports=self.vector_ports)

    @property
    def arrays(self):
        return dict(self.ports, n_tx=self.n_tx, n_rx=self.n_rx, block_len=self.block_len)

    @property
    def band(self):
        quarter = self.block_len // 4
        return dict(subcarriers=range(-quarter, quarter + 1), block_len=self.block_len)

    @property
    def sending(self):
        return dict(self.ports, n_rx=self.n_rx, max_frames=3 if self.repeatable else 0)

    @property
    def searching(self):
        return dict(drop_intervals=False, picture_rate_hz=1e9) if self.repeatable else {}

    def channel(self, step):
        fits = (self.n_users, self.n_tx) == channel(step).shape
        return channel(step) if fits else gaussian(step, self.n_users, self.n_tx)

    @property
    def interval(self):
        return 4 * self.frame_len


class Flood(NamedTuple):
    port: str
    older: object
    newest: object
    has_won: Callable  # of the rig


@dataclasses.dataclass
class Row:
    make: Callable  # of a Setting
    setters: dict = dataclasses.field(default_factory=dict)  # name: arguments of a step
    flood: Optional[Flood] = None
    refusing_ports: tuple = ()  # the others take any message as a signal
    peak: float = 1e6  # that no output sample's power may reach


def scene(step, n_targets=1):
    return drip.scene([drip.target(10 + step % 5 + 30 * k, 0, min_sinr_db=10)
                       for k in range(n_targets)], [drip.interferer(-50, 0)])


def channel(step):
    return np.array([[1, 0.5j * (step % 3)]])


def pdu(header, values):
    return pmt.cons(pmt.to_pmt(header), pmt.init_c32vector(len(values), list(values)))


def channel_message(step):
    return pdu({"n_users": 1, "n_tx": 2}, channel(step)[0])


def detections(time_s):
    return pmt.to_pmt(dict(time_s=time_s, duration_s=0.01, range_cell_m=100.0,
                           speed_cell_mps=1.0, noise_db=-40.0))


def scene_flood(has_won):
    two = dict(target_angles_deg=[0.0, 40.0], target_powers_db=[0.0, 0.0],
               min_sinr_db=[0.0, 0.0])
    return Flood("scene", pmt.to_pmt({"noise_db": -30.0}), pmt.to_pmt(two), has_won)


def report(user):
    return pdu({"version": 1, "user": user}, [1, 1j])


def endless_recording(setting):
    """A file of holes, which takes no room."""
    (setting.folder / "holes.sigmf-meta").write_text(json.dumps(
        {"global": {"core:datatype": "cf32_le"}, "captures": [], "annotations": []}))
    with open(setting.folder / "holes.sigmf-data", "wb") as data:
        data.truncate(1 << 33)
    return drip.sigmf_player(str(setting.folder / "holes"), 1)


def in_turn(*values):
    return lambda step: (values[step % len(values)],)


def wideband(name, make, **changes):
    return dataclasses.replace(TABLE[name], make=make, **changes)


def screen(name, *ports):
    return Row(lambda _: getattr(qtgui, name)(), refusing_ports=ports or ("picture",))


SCENE = dict(set_scene=lambda step: (scene(step),))
CHANNEL = dict(set_channel=lambda step: (channel(step),))
DESIGN = dict(SCENE, set_papr_db=in_turn(2.0, PAPR_DB), set_epsilon=in_turn(1.2, 1.8),
              set_gain=in_turn(None, 0.1, 0.2), set_max_evm_db=in_turn(None, -15))
SENDING = dict(DESIGN, sound=in_turn(0, 1), send=lambda _: (0, b"data"),
               set_start_time=in_turn(1.0), set_method=in_turn("zf", "fast"),
               set_constellation=in_turn("16qam", "qpsk"), set_code_rate=in_turn(""),
               set_design=in_turn(None), set_priority=in_turn("users", "radar", ""))
METER = dict(reset=lambda _: (), reading=lambda _: ())
SEARCH = dict(set_false_alarm_probability=in_turn(1e-6, 1e-8))
TRACKING = dict(set_min_sinr_db=in_turn(10, 20), set_angle_tolerance_deg=in_turn(0, 2),
                set_speed_threshold_mps=in_turn(1, 2))
LINK_PORTS = ("data", "data0", "cmd", "sound", "async_msgs", "scene", "reports",
              "calibration")

TABLE = dict(
    sequence_generator=Row(
        lambda s: drip.sequence_generator(s.n_users, **s.arrays, papr_db=PAPR_DB,
                                          channel=s.channel(1), threads=2),
        dict(DESIGN, **CHANNEL, set_metrics_interval=in_turn(0, 5),
             set_stop_evm_db=in_turn(None)),
        Flood("cmd", pmt.to_pmt({"gain": 0.1}), pmt.to_pmt({"gain": 0.25}),
              lambda rig: rig.block.gain() == 0.25),
        ("channel", "scene", "cmd"), peak=10 ** (PAPR_DB / 10) * (1 + 1e-5)),
    hpa=Row(lambda s: drip.hpa(s.n_tx, level_db=0.0, interval=s.interval, **s.ports),
            dict(set_level_db=in_turn(0, -1)), peak=1 + 1e-5),
    multiuser_channel=Row(
        lambda s: drip.multiuser_channel(s.n_users, s.n_tx, channel=s.channel(0),
                                         **s.ports),
        dict(SCENE, **CHANNEL, set_snr_db=in_turn(None, 20), set_fade_len=in_turn(0, 99),
             set_taps=lambda step: ([channel(step), channel(step + 1)],)),
        Flood("channel", channel_message(1), channel_message(2),
              lambda rig: np.array_equal(rig.block.channel(), channel(2))),
        ("channel", "scene")),
    user_equalizer=Row(
        lambda s: drip.user_equalizer(s.n_users, **s.ports),
        dict(set_method=in_turn("zf", "mmse"), set_noise_power=in_turn(0, 1))),
    link_meter=Row(
        lambda s: drip.link_meter(s.n_users, interval=s.interval, **s.ports), METER),
    papr_meter=Row(
        lambda s: drip.papr_meter(s.n_tx, s.block_len, s.interval, **s.ports), METER),
    aclr_meter=Row(
        lambda s: drip.aclr_meter(s.n_tx, 4.0, 1.0, interval=s.interval, **s.ports),
        METER),
    radar_scene=Row(
        lambda s: drip.radar_scene(**s.radar), SCENE,
        scene_flood(lambda rig: len(rig.block.scene().targets) == 2), ("scene",)),
    receive_beamformer=Row(
        lambda s: drip.receive_beamformer(**s.radar, n_targets=2), SCENE,
        scene_flood(lambda rig: rig.watchers[1].peak > 0), ("scene",), peak=1e12),
    sinr_estimator=Row(
        lambda s: drip.sinr_estimator(**s.radar, n_targets=2, interval=s.interval),
        dict(SCENE, **METER),
        scene_flood(lambda rig: len(rig.block.reading().predicted_db) == 2), ("scene",)),
    channel_source=Row(
        lambda s: drip.channel_source([channel(0)] * 9001, repeat=False),
        dict(set_channels=lambda step: ([channel(step)] * 999,)),
        Flood("next", pmt.PMT_T, pmt.PMT_T, lambda rig: rig.block.index() == rig.posted)),
    scene_source=Row(lambda s: drip.scene_source(scene(0)), SCENE),
    frame_transmitter=Row(
        lambda s: drip.frame_transmitter(s.frame, s.n_users, amplitude=1.0, **s.sending),
        dict(SENDING, **CHANNEL),
        Flood("channel", pdu({"n_users": 1, "n_tx": 2}, [0, 0]), channel_message(1),
              lambda rig: rig.block.reading().blocks > 0),
        (*LINK_PORTS, "channel"), peak=1.0),
    transmitter=Row(lambda s: drip.transmitter(s.frame, s.n_users, **s.sending), SENDING,
                    refusing_ports=LINK_PORTS, peak=1.0),
    channel_collector=Row(
        lambda s: drip.channel_collector(2, 2), {},
        Flood("reports", report(0), report(1), lambda rig: rig.block.present()[1]),
        ("reports",)),
    frame_receiver=Row(lambda s: drip.frame_receiver(s.frame), METER),
    user_receiver=Row(lambda s: drip.user_receiver(s.frame), METER),
    radar_frontend=Row(
        lambda s: drip.radar_frontend(s.frame, s.n_rx, calibrate_at_start=False,
                                      **s.ports),
        dict(calibrate=lambda _: (), calibration=lambda _: ())),
    radar_detector=Row(
        lambda s: drip.radar_detector(**s.arrays, **s.searching, interval_len=s.interval,
                                      max_delay_samples=64),
        SEARCH, refusing_ports=("skipped",)),
    radar_tracker=Row(
        lambda s: drip.radar_tracker(), TRACKING,
        Flood("detections", detections(1.0), detections(2.0),
              lambda rig: rig.block.reading().time_s == 2), ("detections", "pin")),
    radar_receiver=Row(
        lambda s: drip.radar_receiver(s.frame, s.n_rx, interval_s=s.interval / 1e6,
                                      **s.ports, **s.searching),
        dict(SEARCH, **TRACKING), refusing_ports=("pin", "skipped")),
    sigmf_recorder=Row(lambda s: drip.sigmf_recorder(str(s.folder / "out"), 1, 1e6, 1e9)),
    sigmf_player=Row(endless_recording),
    beampattern_sink=screen("beampattern_sink"),
    ccdf_sink=screen("ccdf_sink"),
    goodput_sink=screen("goodput_sink", "metrics"),
    micro_doppler_sink=screen("micro_doppler_sink", "tracks", "chosen"),
    range_angle_sink=screen("range_angle_sink"),
    range_doppler_sink=screen("range_doppler_sink"),
    sinr_sink=screen("sinr_sink", "picture", "metrics"),
    symbols_sink=screen("symbols_sink", "symbols"),
)
TABLE.update(
    wideband_sequence_generator=wideband(
        "sequence_generator",
        lambda s: drip.sequence_generator(s.n_users, **{**s.arrays, **s.band}, threads=2,
                                          papr_db=PAPR_DB, channel=s.channel(1)),
        setters=dict(TABLE["sequence_generator"].setters,
                     set_stop_evm_db=in_turn(None, -20))),
    wideband_multiuser_channel=wideband(
        "multiuser_channel",
        lambda s: drip.multiuser_channel(s.n_users, s.n_tx, delay_spread_s=1, samp_rate=1,
                                         **s.band, **s.ports)),
    wideband_user_equalizer=wideband(
        "user_equalizer", lambda s: drip.user_equalizer(s.n_users, **s.band, **s.ports)),
)
