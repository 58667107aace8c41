# SPDX-License-Identifier: GPL-3.0-or-later
"""The link across a stop and a new start."""

from gnuradio import blocks, drip, gr, gr_unittest
from gnuradio.drip.link.testbed import running
from link_rig import LinkTest, listen, payloads, shaped
from stream_rig import wait_until


class qa_link_restarts(LinkTest):
    def test_frames_longer_than_the_default_buffer_flow_again(self):
        testbed = self.open(shaped(radio__frame_len=16384))
        for _ in range(3):
            before = testbed.frontend.reading().frames
            with running(testbed):
                wait_until(lambda: testbed.frontend.reading().frames > before + 10)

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
            wait_until(lambda: delivered.num_messages() > 0, 10)
        self.assertEqual(payloads(delivered), [b"lost" * 500])


if __name__ == "__main__":
    gr_unittest.run(qa_link_restarts)
