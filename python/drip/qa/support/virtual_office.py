# SPDX-License-Identifier: GPL-3.0-or-later
"""The office of office_rig on the virtual radio, with a device's faults."""

import contextlib
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import drip
from gnuradio.drip.link.devices import device_presets
from gnuradio.drip.link.testbed import Testbed, running
from link_rig import dicts, listen
from office_air import Paths
from office_rig import room_frame
from room_cases import room
from stream_rig import wait_until

# The users' channel is the plain 30 ns, and the radar's part of the world costs little.
OFFICE = {"users.channel": "rayleigh", "room.people": [], "room.furniture": 5}


def on_device(name, **changes):
    """The room on a virtual device with all its faults, and its arguments."""
    keys = dict(device_presets(wideband=True)[f"{name}-wide"])
    del keys["waveform.pulse"]
    device = name.removeprefix("two-")
    virtual = f"type=drip_sim,device={device},patience=100,start_seed=1"
    args = drip.merge_radio_args(keys.pop("radio.args"), virtual)
    return room({**OFFICE, **keys}, **changes), args


class VirtualOffice(contextlib.ExitStack):
    """Two X310s. Users who stand still have the paths of the NumPy office."""

    def __init__(self, snr_db, speed_mps=0, constellation="16qam", **keywords):
        super().__init__()
        self.frame = room_frame()
        channel = {"users__speed_mps": speed_mps}
        if not speed_mps:
            path = Path(self.enter_context(tempfile.TemporaryDirectory())) / "paths.npy"
            freqs_hz = np.array(self.frame.subcarriers) * 50e6 / self.frame.block_len
            response = Paths(self.frame, 2).response(0, freqs_hz)
            np.save(path, [np.moveaxis(response, -1, 0)])
            channel = {"users__channel": str(path)}
        world, args = on_device("two-x310", users__snr_db=float(snr_db),
                                waveform__constellation=constellation, **channel)
        self.testbed = Testbed(world, args, radio_block=True, **keywords)
        self.transmitter = self.testbed.transmitter
        self._frames = listen(self.testbed, self.transmitter.core, "frames")
        self._heard = [listen(self.testbed, user, "metrics")
                       for user in self.testbed.users.values()]
        self.enter_context(running(self.testbed))

    def measure(self, n_frames, settle=16):
        """Per user, the share of its frames that were lost, and its goodput in Mbit/s."""
        on_their_way = 12
        first = self._frames.num_messages() + settle
        last = first + n_frames + on_their_way
        wait_until(lambda: self._frames.num_messages() > last, 900)
        frames = dicts(self._frames)[first:first + n_frames]
        lost, goodputs = [], []
        for user, store in enumerate(self._heard):
            served = {each["frame"] for each in frames
                      if each.get("users", 0) >> user & 1}
            good = [each["payload_bytes"] for each in dicts(store)
                    if each["ok"] and each["frame"] in served]
            lost.append(1 - len(good) / max(len(served), 1))
            goodputs.append(8e-6 * sum(good) / (n_frames * self.frame.frame_s))
        return np.array(lost), np.array(goodputs)
