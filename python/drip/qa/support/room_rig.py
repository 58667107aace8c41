# SPDX-License-Identifier: GPL-3.0-or-later
"""Closed loops in the module's own room, on the virtual radio, from a cold start."""

import numpy as np
from command_rig import gr_drip
from gnuradio import drip
from gnuradio.drip.link.devices import device_presets
from gnuradio.drip.link.receivers import CalibrationPlan
from gnuradio.drip.link.testbed import Testbed, running
from gnuradio.drip.sensing.closed_loop import ClosedLoop
from link_rig import dicts, listen
from stream_rig import wait_until


def preset(device):
    keys = device_presets(wideband=True)[f"{device}-wide"]
    return {key: value for key, value in keys.items() if key != "waveform.pulse"}


class RoomRun:
    """A modelled device is first calibrated by `gr_drip calibrate`, and then restarted.

    None is the ideal radio with the scenario's flaws, which calibrates at its start.
    Without users, the transmitter is told their channel, which halves the cost.
    """

    def __init__(self, scenario, seconds, device=None, folder=None, users=True,
                 **keywords):
        self.world = drip.room_echoes(scenario)
        self.n_frames = round(seconds * scenario.radio.burst_rate_hz)
        args, plan = "", None
        if device:
            clock = scenario.radio.args.split(",")[-1]
            args = f"type=drip_sim,device={device.removeprefix('two-')},{clock}"
            args += ",patience=100"  # so that a slow host loses no burst
            world, chains = folder / "room.yml", folder / "room.json"
            world.write_text(scenario.to_yaml())
            status, _, error = gr_drip(
                f"calibrate {world} --args {args},start_seed=1 --out {chains}")
            assert status == 0, error
            plan = CalibrationPlan(load_path=str(chains))
            args += ",start_seed=2"
        self.testbed = Testbed(scenario, args, calibration=plan, open_loop=False,
                               radio_block=True, max_frames=self.n_frames,
                               user_args=None if users else {})
        if not users:
            self.testbed.transmitter.core.set_channel(
                drip.user_multipath(scenario).response(0.0))
        self.loop = ClosedLoop(self.testbed, **{
            "picture_rate_hz": 0, "min_sinr_db": scenario.room.min_sinr_db, **keywords})
        self.store = listen(self.testbed, self.loop.radar, "tracks")

    def play(self, also=lambda: True):
        """The `tracks` messages, once all frames are through and also() holds."""
        with running(self.testbed):
            wait_until(lambda: self.testbed.frames_sent() >= self.n_frames,
                       120 + self.n_frames / 10)
            assert self.testbed.drain(60) and self.loop.drain(60)
            wait_until(lambda: self.store.num_messages()
                       >= self.loop.radar.reading().intervals and also())
        self.messages = dicts(self.store)
        # The radar's first burst: the calibration comes before the cold start.
        self.start_s = self.messages[0]["time_s"] - 0.064
        return self.messages

    def truth(self, time_s):
        return np.reshape([[each.x_m, each.y_m, each.vx_mps, each.vy_mps]
                           for each in self.world.people(time_s)], (-1, 4))

    def add_to(self, score):
        return score.add(self.play(), self.truth, self.start_s)
