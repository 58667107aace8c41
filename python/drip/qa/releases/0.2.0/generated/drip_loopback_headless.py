#!/usr/bin/env python3
# -*- coding: utf-8 -*-

#
# SPDX-License-Identifier: GPL-3.0
#
# GNU Radio Python Flow Graph
# Title: DRIP headless
# Copyright: GPL-3.0-or-later
# GNU Radio version: 3.10.5.1

from gnuradio import blocks
from gnuradio import drip
import gnuradio.drip.grc_support
from gnuradio import gr
from gnuradio.filter import firdes
from gnuradio.fft import window
import sys
import signal
from argparse import ArgumentParser
from gnuradio.eng_arg import eng_float, intx
from gnuradio import eng_notation
import numpy


def snipfcn_report(self):
    link, radar = self.link.reading(), self.sinr.reading()
    print(f"PAPR {self.papr.reading().papr_db:.2f} dB, clipped {self.hpa.clipped_share():.1%}")
    print(f"EVM {link.evm_db:.1f} dB, sum rate {link.sum_rate:.1f} bit/symbol")
    for measured, predicted in zip(radar.measured_db, radar.predicted_db):
        print(f"SINR measured {measured:.2f} dB, predicted {predicted:.2f} dB")


def snippets_main_after_stop(tb):
    snipfcn_report(tb)


class drip_loopback_headless(gr.top_block):

    def __init__(self, epsilon=1.3, papr_db=2.5, n_blocks=10000):
        gr.top_block.__init__(self, "DRIP headless", catch_exceptions=True)

        ##################################################
        # Parameters
        ##################################################
        self.epsilon = epsilon
        self.papr_db = papr_db
        self.n_blocks = n_blocks

        ##################################################
        # Variables
        ##################################################
        self.samp_rate = samp_rate = 100e3
        self.points = points = drip.constellation('qpsk').points
        self.n_users = n_users = 2
        self.n_tx = n_tx = 4
        self.n_rx = n_rx = 4

        ##################################################
        # Blocks
        ##################################################

        self.symbols = blocks.vector_source_c(numpy.random.default_rng(0).choice(points, 7 * n_blocks * n_users), False, n_users, [])
        self.sinr = drip.sinr_estimator(
            n_targets=2,
            n_tx=n_tx,
            n_rx=n_rx,
            block_len=7,
            prefix_len=0,
            samp_rate=samp_rate,
            freq_hz=5.8e9,
            tx_spacing=0.5,
            rx_spacing=0.5,
            tx_array=None, rx_array=None,
            delay_samples=0,
            rolloff=0,
            max_delay_samples=4096,
            scene=None,
            follow_scene_tags=True,
            interval=(7 * n_blocks),
            false_alarm_probability=(1e-6),
            vector_ports=True)
        self.papr = drip.papr_meter(
            n_tx=n_tx,
            block_len=7,
            prefix_len=0,
            interval=(7 * n_blocks),
            vector_ports=True)
        self.link = drip.link_meter(
            n_users=n_users,
            constellation='qpsk',
            interval=(7 * n_blocks),
            vector_ports=True)
        self.hpa = drip.hpa(
            n_channels=n_tx,
            model='clip',
            level_db=papr_db,
            smoothness=2,
            interval=70000,
            vector_ports=True)
        self.generator = drip.sequence_generator(
            n_users=n_users, n_tx=n_tx, n_rx=n_rx, block_len=7,
            papr_db=papr_db, epsilon=epsilon, objective='mui',
            method='fast', gain=None, snr_db=25, reference='chirp',
            papr_mode='array', papr_weight=0, pulse=None,
            tx_spacing=0.5, rx_spacing=0.5, threads=1,
            tx_array=None, rx_array=None,
            metrics_interval=10000, channel=None, scene=drip.scene(),
            subcarriers=None, prefix_len=None,
            crossfade_len=None, stop_evm_db=None,
            vector_ports=True)
        self.equalizer = drip.user_equalizer(
            n_users=n_users,
            method='zf',
            noise_power=0,
            stream_gain=1,
            vector_ports=True)
        self.echoes = drip.radar_scene(
            n_tx=n_tx,
            n_rx=n_rx,
            block_len=7,
            samp_rate=samp_rate,
            freq_hz=5.8e9,
            tx_spacing=0.5,
            rx_spacing=0.5,
            tx_array=None, rx_array=None,
            delay_samples=0,
            rolloff=0,
            max_delay_samples=4096,
            seed=1,
            vector_ports=True,
            scene=drip.grc_support.scene_from_columns(
                {'angle_deg': [10, 30], 'power_db': [0],
                 'range_m': [0], 'velocity_mps': [0],
                 'min_sinr_db': [20]},
                {'angle_deg': [-50], 'power_db': [0],
                 'range_m': [0],
                 'velocity_mps': [0]},
                (-40)))
        self.downlink = drip.multiuser_channel(
            n_users=n_users,
            n_tx=n_tx,
            model='rician',
            channel=None,
            taps=None,
            delay_spread_s=0,
            samp_rate=0,
            snr_db=30,
            fade_len=7000,
            correlation=0.99,
            k_factor_db=3,
            reflection_db=(-10),
            user_angles_deg=[-20, 45],
            tx_spacing=0.5,
            tx_array=None,
            perfect_csi=True,
            seed=1,
            vector_ports=True)


        ##################################################
        # Connections
        ##################################################
        self.msg_connect((self.downlink, 'channel'), (self.generator, 'channel'))
        self.msg_connect((self.echoes, 'scene'), (self.generator, 'scene'))
        self.connect((self.downlink, 0), (self.equalizer, 0))
        self.connect((self.echoes, 0), (self.sinr, 0))
        self.connect((self.equalizer, 0), (self.link, 0))
        self.connect((self.generator, 0), (self.hpa, 0))
        self.connect((self.generator, 0), (self.papr, 0))
        self.connect((self.generator, 0), (self.sinr, 1))
        self.connect((self.hpa, 0), (self.downlink, 0))
        self.connect((self.hpa, 0), (self.echoes, 0))
        self.connect((self.symbols, 0), (self.generator, 0))
        self.connect((self.symbols, 0), (self.link, 1))


    def get_epsilon(self):
        return self.epsilon

    def set_epsilon(self, epsilon):
        self.epsilon = epsilon
        self.generator.set_epsilon(self.epsilon)

    def get_papr_db(self):
        return self.papr_db

    def set_papr_db(self, papr_db):
        self.papr_db = papr_db
        self.generator.set_papr_db(self.papr_db)
        self.hpa.set_level_db(self.papr_db)

    def get_n_blocks(self):
        return self.n_blocks

    def set_n_blocks(self, n_blocks):
        self.n_blocks = n_blocks
        self.symbols.set_data(numpy.random.default_rng(0).choice(self.points, 7 * self.n_blocks * self.n_users), [])

    def get_samp_rate(self):
        return self.samp_rate

    def set_samp_rate(self, samp_rate):
        self.samp_rate = samp_rate

    def get_points(self):
        return self.points

    def set_points(self, points):
        self.points = points
        self.symbols.set_data(numpy.random.default_rng(0).choice(self.points, 7 * self.n_blocks * self.n_users), [])

    def get_n_users(self):
        return self.n_users

    def set_n_users(self, n_users):
        self.n_users = n_users
        self.symbols.set_data(numpy.random.default_rng(0).choice(self.points, 7 * self.n_blocks * self.n_users), [])

    def get_n_tx(self):
        return self.n_tx

    def set_n_tx(self, n_tx):
        self.n_tx = n_tx

    def get_n_rx(self):
        return self.n_rx

    def set_n_rx(self, n_rx):
        self.n_rx = n_rx



def argument_parser():
    parser = ArgumentParser()
    parser.add_argument(
        "--epsilon", dest="epsilon", type=eng_float, default=eng_notation.num_to_str(float(1.3)),
        help="Set Epsilon [default=%(default)r]")
    parser.add_argument(
        "--papr-db", dest="papr_db", type=eng_float, default=eng_notation.num_to_str(float(2.5)),
        help="Set PAPR limit (dB) [default=%(default)r]")
    parser.add_argument(
        "--n-blocks", dest="n_blocks", type=intx, default=10000,
        help="Set Blocks to send [default=%(default)r]")
    return parser


def main(top_block_cls=drip_loopback_headless, options=None):
    if options is None:
        options = argument_parser().parse_args()
    tb = top_block_cls(epsilon=options.epsilon, papr_db=options.papr_db, n_blocks=options.n_blocks)

    def sig_handler(sig=None, frame=None):
        tb.stop()
        tb.wait()
        snippets_main_after_stop(tb)
        sys.exit(0)

    signal.signal(signal.SIGINT, sig_handler)
    signal.signal(signal.SIGTERM, sig_handler)

    tb.start()

    tb.wait()
    snippets_main_after_stop(tb)

if __name__ == '__main__':
    main()
