#!/usr/bin/env python3
# -*- coding: utf-8 -*-

#
# SPDX-License-Identifier: GPL-3.0
#
# GNU Radio Python Flow Graph
# Title: UDP over DRIP
# Copyright: GPL-3.0-or-later
# GNU Radio version: 3.10.5.1

from gnuradio import blocks
from gnuradio import drip
from gnuradio import gr
from gnuradio.filter import firdes
from gnuradio.fft import window
import sys
import signal
from argparse import ArgumentParser
from gnuradio.eng_arg import eng_float, intx
from gnuradio import eng_notation
from gnuradio import network




class drip_udp_link(gr.top_block):

    def __init__(self, in_port=52001, out_port=52002):
        gr.top_block.__init__(self, "UDP over DRIP", catch_exceptions=True)

        ##################################################
        # Parameters
        ##################################################
        self.in_port = in_port
        self.out_port = out_port

        ##################################################
        # Variables
        ##################################################
        self.samp_rate = samp_rate = 50e6
        self.freq_hz = freq_hz = 5.8e9
        self.frame = frame = drip.frame_layout(
            4, 256, samp_rate=samp_rate, subcarriers=[k for k in range(-104, 105) if k],
            prefix_len=None, crossfade_len=None,
            burst_rate_hz=500, blocks_per_burst=8)
        self.args = args = drip.virtual_args('room', speed=1)

        ##################################################
        # Blocks
        ##################################################

        self.radio = drip.radio(
            '', args, n_tx=4, n_rx=4, freq_hz=freq_hz,
            samp_rate=samp_rate, tx_gain_db=0, rx_gain_db=None,
            windows=True, window_extra_samples=512,
            clock_source='' or None, time_source='' or None,
            tx_subdev='' or None, rx_subdev='' or None,
            tx_antenna='' or None, rx_antenna='' or None)
        self.user_0_radio = drip.radio(
            '', drip.virtual_args('room', user=0), n_tx=0, n_rx=1, freq_hz=freq_hz,
            samp_rate=samp_rate, tx_gain_db=0, rx_gain_db=None,
            windows=False, window_extra_samples=512,
            clock_source='' or None, time_source='' or None,
            tx_subdev='' or None, rx_subdev='' or None,
            tx_antenna='' or None, rx_antenna='' or None)
        self.user_0 = drip.user_receiver(frame, 0, feedback='')
        self.udp_out = network.socket_pdu('UDP_CLIENT', '127.0.0.1', str(out_port), 65507, False)
        self.udp_in = network.socket_pdu('UDP_SERVER', '127.0.0.1', str(in_port), 65507, False)
        self.transmitter = drip.transmitter(
            frame, 1, constellation='auto',
            feedback='',
            code_rate='', take_turns=True, queue_s=None,
            method='fast', design=None,
            papr_db=3, epsilon=1.3, scene=drip.scene(),
            repeat_lost=True, amplitude=0.25,
            start_time_s=0.2, lead_s=0.25, n_rx=4, snr_db=25,
            reference='chirp', tx_spacing=0.5, rx_spacing=0.5,
            tx_array=None, rx_array=None,
            pulse=(drip.pulse(frame.sps, frame.rolloff)
                   if True and not frame.is_wideband else None),
            threads=1,
            vector_ports=True)
        self.nothing_sent = blocks.null_sink(gr.sizeof_gr_complex*4)
        self.no_radar = blocks.null_sink(gr.sizeof_gr_complex*4)


        ##################################################
        # Connections
        ##################################################
        self.msg_connect((self.radio, 'async_msgs'), (self.transmitter, 'async_msgs'))
        self.msg_connect((self.udp_in, 'pdus'), (self.transmitter, 'data'))
        self.msg_connect((self.user_0, 'reports'), (self.transmitter, 'reports'))
        self.msg_connect((self.user_0, 'data'), (self.udp_out, 'pdus'))
        self.connect((self.radio, 0), (self.no_radar, 0))
        self.connect((self.transmitter, 1), (self.nothing_sent, 0))
        self.connect((self.transmitter, 0), (self.radio, 0))
        self.connect((self.user_0_radio, 0), (self.user_0, 0))


    def get_in_port(self):
        return self.in_port

    def set_in_port(self, in_port):
        self.in_port = in_port

    def get_out_port(self):
        return self.out_port

    def set_out_port(self, out_port):
        self.out_port = out_port

    def get_samp_rate(self):
        return self.samp_rate

    def set_samp_rate(self, samp_rate):
        self.samp_rate = samp_rate

    def get_freq_hz(self):
        return self.freq_hz

    def set_freq_hz(self, freq_hz):
        self.freq_hz = freq_hz
        self.radio.device.set_freq(self.freq_hz)
        self.user_0_radio.device.set_freq(self.freq_hz)

    def get_frame(self):
        return self.frame

    def set_frame(self, frame):
        self.frame = frame

    def get_args(self):
        return self.args

    def set_args(self, args):
        self.args = args



def argument_parser():
    parser = ArgumentParser()
    parser.add_argument(
        "--in-port", dest="in_port", type=intx, default=52001,
        help="Set UDP port that is sent [default=%(default)r]")
    parser.add_argument(
        "--out-port", dest="out_port", type=intx, default=52002,
        help="Set UDP port to deliver to [default=%(default)r]")
    return parser


def main(top_block_cls=drip_udp_link, options=None):
    if options is None:
        options = argument_parser().parse_args()
    tb = top_block_cls(in_port=options.in_port, out_port=options.out_port)

    def sig_handler(sig=None, frame=None):
        tb.stop()
        tb.wait()

        sys.exit(0)

    signal.signal(signal.SIGINT, sig_handler)
    signal.signal(signal.SIGTERM, sig_handler)

    tb.start()

    try:
        input('Press Enter to quit: ')
    except EOFError:
        pass
    tb.stop()
    tb.wait()


if __name__ == '__main__':
    main()
