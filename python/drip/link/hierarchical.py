# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's hierarchical blocks."""

import re
from typing import Any, Optional, Union

from gnuradio import gr

from .. import drip_python as drip

Address = Optional[Union[int, str]]


def feedback_address(address: Union[int, str]) -> str:
    """A ZeroMQ address. A port alone is on loopback; HOST:PORT is TCP."""
    text = str(address).strip()
    if "://" in text:
        return re.sub(r"(?i)^tcp://localhost:", "tcp://127.0.0.1:", text)
    host, _, port = text.rpartition(":")
    if not (port.isdecimal() and 0 <= int(port) < 65536):
        raise ValueError(f"the feedback address is '{text}'; give PORT or HOST:PORT")
    # ZeroMQ binds to addresses and interfaces, not to host names.
    if host.lower() in ("", "localhost"):
        host = "127.0.0.1"
    return f"tcp://{host}:{int(port)}"


# Publish and subscribe never block: a report that nobody hears is dropped.
def _feedback_block(address: Union[int, str], listens: bool) -> Any:
    from gnuradio import zeromq

    make = zeromq.sub_msg_source if listens else zeromq.pub_msg_sink
    try:
        return make(feedback_address(address), 100, listens)
    except RuntimeError as error:
        raise ValueError(f"feedback on {feedback_address(address)}: {error}") from None


class transmitter(gr.hier_block2):
    """A frame_transmitter that precodes from its users' reports alone.

    Reports come to the `reports` port, or over ZeroMQ to the address `feedback`. Other
    keywords, the outputs and the methods are those of frame_transmitter.
    """

    def __init__(self, frame: drip.frame_layout, n_users: int = 2, *,
                 feedback: Address = None, timeout_frames: int = 250, **keywords: Any):
        core = drip.frame_transmitter(frame, n_users, **keywords)
        ports = core.output_signature()
        sizes = [ports.sizeof_stream_item(k) for k in range(ports.max_streams())]
        super().__init__("drip_transmitter", gr.io_signature(0, 0, 0),
                         gr.io_signature.makev(len(sizes), len(sizes), sizes))
        self.core = core
        self.collector = drip.channel_collector(frame, n_users, timeout_frames)
        for method in ("send", "pending_bytes", "set_scene", "set_papr_db", "set_epsilon",
                       "set_gain", "set_method", "set_design", "set_constellation",
                       "set_code_rate", "set_priority", "set_max_evm_db", "sound",
                       "set_start_time", "reading", "bad_messages"):
            setattr(self, method, getattr(core, method))

        for port in range(len(sizes)):
            self.connect((core, port), (self, port))
        self.msg_connect(core, "frames", self.collector, "frames")
        self.msg_connect(self.collector, "channel", core, "channel")
        for name in ("data", *(f"data{user}" for user in range(n_users)), "reports",
                     "scene", "cmd", "sound", "calibration", "async_msgs"):
            self.message_port_register_hier_in(name)
            self.msg_connect(self, name, core, name)
        self.msg_connect(self, "reports", self.collector, "reports")
        self.message_port_register_hier_out("metrics")
        self.msg_connect(core, "metrics", self, "metrics")

        self.listener = None if feedback in (None, "") else _feedback_block(
            str(feedback), listens=True)
        if self.listener is not None:
            for reader in (core, self.collector):
                self.msg_connect(self.listener, "out", reader, "reports")


class user_receiver(gr.hier_block2):
    """A frame_receiver that can also send its reports to `feedback` over ZeroMQ."""

    def __init__(self, frame: drip.frame_layout, user: int = 0, *,
                 feedback: Address = None):
        super().__init__("drip_user_receiver",
                         gr.io_signature(1, 1, gr.sizeof_gr_complex),
                         gr.io_signature(0, 0, 0))
        self.core = drip.frame_receiver(frame, user)
        self.reading = self.core.reading
        self.reset = self.core.reset
        self.connect(self, self.core)
        for name in ("data", "reports", "symbols", "metrics"):
            self.message_port_register_hier_out(name)
            self.msg_connect(self.core, name, self, name)
        if feedback not in (None, ""):
            self.reporter = _feedback_block(str(feedback), listens=False)
            self.msg_connect(self.core, "reports", self.reporter, "in")
