# SPDX-License-Identifier: GPL-3.0-or-later
"""The link across a stop and a new start."""

import subprocess
import sys

from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip.link.testbed import running
from link_rig import LinkTest, listen, payloads, shaped
from stream_rig import wait_until

# The receiver reads nothing until the sink's send has timed out once.
RECEIVER_STALLS = """
import time
import numpy as np
from gnuradio import drip, gr, uhd

class Stalling(gr.sync_block):
    def work(self, inputs, _):
        while sink.nitems_read(0) == 0 and time.monotonic() < end_s:
            time.sleep(0.005)
        return len(inputs[0])

args = drip.virtual_args(drip.load_scenario("testbed", {"array.n_tx": 1}))
streams = uhd.stream_args(cpu_format="fc32", channels=[0])
sink, source = uhd.usrp_sink(args, streams, "packet_len"), uhd.usrp_source(args, streams)
frame, stalling = drip.frame_layout(1), Stalling("stalling", [np.complex64], [])
graph = gr.top_block()
graph.connect(drip.frame_transmitter(frame, 1, start_time_s=0.5), sink)
graph.connect(source, stalling)
end_s = time.monotonic() + 30
graph.start()
while sink.nitems_read(0) < 3 * frame.frame_samples:
    time.sleep(0.005)
graph.stop()
graph.wait()
"""

# A user's own flowgraph, whose sink lives on and has events left to publish.
SINK_OUTLIVES_TRANSMITTER = """
import time
import pmt
from gnuradio import drip, gr, uhd
from gnuradio.drip.link.virtual import virtual_args

sink = uhd.usrp_sink(virtual_args(drip.load_scenario("testbed", {"array.n_tx": 1})),
                     uhd.stream_args(cpu_format="fc32", channels=[0]), "packet_len")
transmitter = drip.frame_transmitter(drip.frame_layout(1), 1, max_frames=3)
graph = gr.top_block()
graph.connect(transmitter, sink)
graph.msg_connect(sink, "async_msgs", transmitter, "async_msgs")
graph.start()
while transmitter.reading().frames < 3:
    time.sleep(0.001)
graph.stop()
graph.wait()
del graph, transmitter
time.sleep(0.5)  # the sink rests 0.1 s between its looks for events
sink.message_port_pub(pmt.intern("async_msgs"), pmt.PMT_T)  # if it had none left
"""


class qa_link_restarts(LinkTest):
    def test_frames_longer_than_the_default_buffer_flow_again(self):
        testbed = self.open(shaped(radio__frame_len=16384))
        for _ in range(3):
            before = testbed.frontend.reading().frames
            with running(testbed):
                wait_until(lambda: testbed.frontend.reading().frames > before + 10)

    def test_the_sinks_last_events_find_the_transmitter_still_there(self):
        done = subprocess.run([sys.executable, "-B", "-c", SINK_OUTLIVES_TRANSMITTER],
                              capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_a_long_stall_of_the_receiver_costs_the_sink_no_error(self):
        done = subprocess.run([sys.executable, "-c", RECEIVER_STALLS],
                              capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn(":error:", done.stdout + done.stderr)

    def test_lost_data_are_repeated_after_the_clock_went_back(self):
        frame = drip.frame_layout(1)
        transmitter = drip.frame_transmitter(frame, 1, start_time_s=1e6, papr_db=10,
                                             epsilon=2)
        transmitter.set_channel([[1]])
        air, receiver = blocks.multiply_const_cc(0), drip.frame_receiver(frame, 0)
        graph = gr.top_block()
        graph.connect(transmitter, air, receiver)
        graph.msg_connect(receiver, "reports", transmitter, "reports")
        delivered = listen(graph, receiver, "data")
        transmitter.send(0, b"lost" * 500)
        with running(graph):
            wait_until(lambda: transmitter.reading().frames > 30)
        air.set_k(1)
        transmitter.set_start_time(0.2)
        with running(graph):
            wait_until(delivered.num_messages)
        self.assertEqual(payloads(delivered), [b"lost" * 500])


if __name__ == "__main__":
    gr_unittest.run(qa_link_restarts)
