# SPDX-License-Identifier: GPL-3.0-or-later
"""Plays the link through office_air, one frame at a time."""

import queue
import time
from collections import deque

import numpy as np
import pmt
from gnuradio import drip, gr
from numpy_radio import time_tag
from office_air import LEAD
from wideband_oracle import ROOM_SUBCARRIERS
from wideband_rig import post

PATIENCE_S = 120


def room_frame(n_tx=4, samp_rate=50e6, **keywords):
    return drip.frame_layout(
        n_tx, **{
            "block_len": 256, "subcarriers": ROOM_SUBCARRIERS, "samp_rate": samp_rate,
            **keywords
        })


class BurstCatcher(gr.sync_block):
    def __init__(self, frame):
        super().__init__("burst_catcher", [(np.complex64, (frame.n_tx, ))], None)
        self.set_output_multiple(frame.burst_len)
        self.burst_len, self.bursts = frame.burst_len, queue.Queue()

    def work(self, inputs, _outputs):
        tag, = self.get_tags_in_window(0, 0, 1, pmt.intern("tx_time"))
        burst = inputs[0][:self.burst_len].reshape(self.burst_len, -1).T.copy()
        self.bursts.put((sum(pmt.to_python(tag.value)), burst))
        return self.burst_len


class UserFeed(gr.sync_block):
    def __init__(self):
        super().__init__("user_feed", None, [np.complex64])
        self.pieces, self.left, self.n_given = queue.Queue(), [], 0
        self.kept = None  # a list, to keep what is given

    def give(self, samples, time_s=None):
        self.n_given += len(samples)
        if self.kept is not None:
            self.kept.append(samples)
        self.pieces.put((samples, time_s))

    def work(self, _inputs, outputs):
        if not len(self.left):
            self.left, time_s = self.pieces.get()
            if self.left is None:
                return -1
            if time_s is not None:
                self.add_item_tag(0, self.nitems_written(0), pmt.intern("rx_time"),
                                  time_tag(time_s))
        count = min(len(outputs[0]), len(self.left))
        outputs[0][:count], self.left = self.left[:count], self.left[count:]
        return count


class Mailbox(gr.basic_block):
    """Never started, so that messages wait in its queue."""
    def __init__(self, block, port):
        super().__init__("mailbox", None, None)
        self.port = pmt.intern("in")
        self.message_port_register_in(self.port)
        block.message_port_sub(pmt.intern(port), pmt.cons(self.alias_pmt(), self.port))

    def take(self):
        return list(iter(lambda: self.delete_head_nowait(self.port), None))


def spin_until(done):
    deadline = time.monotonic() + PATIENCE_S
    while not done():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(1e-4)


class Office(gr.top_block):
    """A transmitter and its users. Each step() carries one burst and its reports.

    The report on frame n is at the base station when it makes frame n + `age_frames`.
    Users get a window around each burst, or with `continuous` all samples and no times.
    """
    def __init__(self, air, age_frames=2, continuous=False, **keywords):
        super().__init__()
        self.air, self.frame, self.continuous = air, air.frame, continuous
        self.transmitter = drip.frame_transmitter(
            self.frame, air.n_users, vector_ports=True, queue_s=self.frame.frame_s, **{
                "papr_db": 3, "epsilon": 1.3, "constellation": "16qam", "start_time_s": 0,
                **keywords
            })
        self.collector = drip.channel_collector(self.frame, air.n_users)
        self.collector.set_log_level("off")  # of the refusals in _hand_over()
        self.catcher = BurstCatcher(self.frame)
        self.connect(self.transmitter, self.catcher)
        self.msg_connect(self.transmitter, "frames", self.collector, "frames")
        self.msg_connect(self.collector, "channel", self.transmitter, "channel")
        self.users = [
            drip.frame_receiver(self.frame, user) for user in range(air.n_users)
        ]
        self.feeds = [UserFeed() for _ in self.users]
        for feed, user in zip(self.feeds, self.users):
            self.connect(feed, user)
        self._mailboxes = []
        self._reports = [self.listen(user, "reports") for user in self.users]
        self._data = [self.listen(user, "data") for user in self.users]
        self._delayed = deque([[]] * (age_frames - 1))
        self._ends = [None] * air.n_users
        self.received = [bytearray() for _ in self.users]
        self.latest_reports = []

    def __enter__(self):
        self.acknowledge(0.0)  # tells it of a radio, however slow the first step is
        self.start()
        return self

    def __exit__(self, *_):
        for feed in self.feeds:
            feed.pieces.put((None, None))
        self.stop()
        self.wait()

    def listen(self, block, port):
        self._mailboxes.append(Mailbox(block, port))
        return self._mailboxes[-1]

    def catch_up(self):
        spin_until(lambda: all(
            user.nitems_read(0) == feed.n_given
            for user, feed in zip(self.users, self.feeds)))

    def tell_snr(self, snr_db):
        """For a transmitter that is given its channel, and so hears no reports."""
        for user in range(self.air.n_users):
            fields = pmt.to_pmt({"version": 1, "user": user, "snr_db": float(snr_db)})
            post(self.transmitter, "reports", pmt.cons(fields, pmt.init_c32vector(1,
                                                                                  [1])))

    def next_burst(self):
        return self.catcher.bursts.get(timeout=PATIENCE_S)

    def acknowledge(self, time_s):
        fields = pmt.dict_add(pmt.make_dict(), pmt.intern("time_spec"),
                              time_tag(time_s + 0.5 * self.frame.frame_s))
        post(self.transmitter, "async_msgs", pmt.cons(pmt.intern("uhd_async_msg"),
                                                      fields))

    def _feed(self, firsts, windows):
        for user, (feed, first, window) in enumerate(zip(self.feeds, firsts, windows)):
            if not self.continuous:
                feed.give(window, (first - LEAD) / self.frame.samp_rate)
                continue
            if self._ends[user] is not None:
                silence = np.zeros((len(windows), first - self._ends[user]), np.complex64)
                feed.give(self.air.converted(silence)[user])
            feed.give(window)
            self._ends[user] = first + len(window)

    def _hand_over(self, block, port, messages):
        """Returns once the block has had them, as its refusal of the last shows."""
        refused = block.bad_messages()
        for message in (*messages, pmt.PMT_T):
            post(block, port, message)
        spin_until(lambda: block.bad_messages() > refused)

    def step(self, damage=lambda burst: burst):
        time_s, burst = self.next_burst()
        self._feed(*self.air.receive(damage(burst), time_s))
        self.catch_up()
        for box, received in zip(self._data, self.received):
            for pdu in box.take():
                received += bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
        self.latest_reports = [report for box in self._reports for report in box.take()]
        self._delayed.append(self.latest_reports)
        reports = self._delayed.popleft()
        for report in reports:
            post(self.transmitter, "reports", report)
        self._hand_over(self.collector, "reports", reports)
        spin_until(lambda: self.transmitter.empty_p(pmt.intern("channel")))
        self.acknowledge(time_s)

    def counts(self):
        """Per user: frames that served it, the next one too; good ones; their bytes."""
        spin_until(lambda: not self.catcher.bursts.empty())
        readings = [user.reading() for user in self.users]
        return np.array([
            self.transmitter.reading().frames_served,
            [each.frames_ok for each in readings],
            [each.payload_bytes for each in readings]
        ])

    def measure(self, n_frames, settle=16):
        """Per user, the share of its frames that were lost, and its goodput in Mbit/s."""
        for _ in range(settle):
            self.step()
        before = self.counts()
        for _ in range(n_frames):
            self.step()
        served, good, n_bytes = self.counts() - before
        return (np.clip(1 - good / np.maximum(served, 1), 0,
                        1), 8e-6 * n_bytes / (n_frames * self.frame.frame_s))
