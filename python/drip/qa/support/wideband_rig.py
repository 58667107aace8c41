# SPDX-License-Identifier: GPL-3.0-or-later
"""Wideband streams as written down, and flowgraphs that carry them."""

import threading

import numpy as np
import pmt
from gnuradio import drip, gr
from stream_rig import Rig, data, wait_until
from wideband_oracle import ROOM_SUBCARRIERS

ROOM = dict(subcarriers=ROOM_SUBCARRIERS, block_len=256)
LIMITS = dict(n_tx=4, n_rx=4, papr_db=3, epsilon=1.3)


def streams_of(blocks_first):
    """(n_blocks, rows, length) as a row per stream."""
    return np.concatenate(list(blocks_first), axis=-1)


def joined(x, prefix, crossfade):
    """Windowed OFDM: each block, extended both ways and tapered, is added in place."""
    length = x.shape[-1]
    rise = np.sin(np.pi / 2 * np.arange(1, crossfade + 1) / (crossfade + 1)) ** 2
    window = np.r_[rise, np.ones(prefix + length - crossfade), rise[::-1]]
    stride = prefix + length
    total = np.zeros((x.shape[1], len(x) * stride + crossfade), complex)
    for b, block in enumerate(x):
        extended = block[:, np.arange(-prefix, length + crossfade) % length]
        total[:, b * stride:b * stride + len(window)] += extended * window
    return total[:, :len(x) * stride]


def convolved(taps, x):
    return np.array([sum(np.convolve(h, row)[:len(row)] for h, row in zip(user, x))
                     for user in np.moveaxis(taps, 0, -1)])


def response_of(taps, subcarriers, block_len, first_delay=0):
    delays = first_delay + np.arange(len(taps))
    turns = np.exp(-2j * np.pi * np.outer(subcarriers, delays) / block_len)
    return np.tensordot(turns, taps, 1)


def evm_db(received, sent):
    return 20 * np.log10(np.linalg.norm(received - sent) / np.linalg.norm(sent))


def response_message(response):
    header = dict(zip(("n_subcarriers", "n_users", "n_tx"), response.shape))
    values = pmt.init_c32vector(response.size, response.ravel())
    return pmt.cons(pmt.to_pmt(header), values)


def response_in(message):
    header = pmt.to_python(pmt.car(message))
    shape = [header[key] for key in ("n_subcarriers", "n_users", "n_tx") if key in header]
    return np.reshape(pmt.c32vector_elements(pmt.cdr(message)), shape)


def post(block, port, message):
    block.to_basic_block()._post(pmt.intern(port), message)


class Feeder(gr.sync_block):
    """Gives its rows only as far as `allowed`, so that a test can place its updates."""

    def __init__(self, rows):
        super().__init__("feeder", None, [np.complex64] * len(rows))
        self.rows = rows
        self.allowed = 0
        self.more = threading.Event()

    def work(self, _inputs, outputs):
        first = self.nitems_written(0)
        if first == self.rows.shape[1]:
            return -1
        self.more.clear()
        if first == self.allowed:
            self.more.wait(1)
        count = min(self.allowed - first, len(outputs[0]))
        for out, row in zip(outputs, self.rows):
            out[:count] = row[first:first + count]
        return count

    def allow(self, n_items):
        self.allowed += n_items
        self.more.set()


def loopback(sent, channel, band=ROOM, lengths=None, **design):
    """The symbols behind a generator, `channel` and an equaliser."""
    n_users, lengths = len(sent), lengths or {}
    generator = drip.sequence_generator(n_users, **band, **lengths, **LIMITS, **design)
    rig = Rig()
    rig.msg_connect(channel, "channel", generator, "channel")
    antennas = rig.wire(rig.sources(sent), generator, channel.channel().shape[-1])
    users = rig.wire(antennas, channel, n_users)
    equalizer = drip.user_equalizer(n_users, **band, **lengths)
    sinks = rig.record(rig.wire(users, equalizer, n_users))
    rig.finish()
    return data(sinks)


def send_in_turn(generator, responses, gains, sent):
    """Gives the generator each response by message, and then its share of `sent`."""
    rig, feeder = Rig(), Feeder(sent)
    antennas = rig.wire([(feeder, p) for p in range(len(sent))], generator,
                        responses.shape[-1])
    sinks = rig.record(antennas)
    rig.start()
    try:
        for response, gain in zip(responses, gains):
            refused = generator.bad_messages()
            post(generator, "cmd", pmt.to_pmt({"gain": float(gain)}))
            post(generator, "channel", response_message(response))
            # Each port is read in order, so the refusals show that both have been taken.
            post(generator, "cmd", pmt.PMT_T)
            post(generator, "channel", pmt.PMT_T)
            wait_until(lambda: generator.bad_messages() == refused + 2)
            feeder.allow(sent.shape[1] // len(responses))
            wait_until(lambda: generator.nitems_read(0) == feeder.allowed)
        rig.wait()
    finally:
        rig.stop()
    return sinks
