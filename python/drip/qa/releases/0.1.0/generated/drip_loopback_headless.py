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

        ##################################################
        # Blocks
        ##################################################

        self.symbols_1 = blocks.vector_source_c(numpy.random.default_rng(1).choice(points, 7 * n_blocks), False, 1, [])
        self.symbols_0 = blocks.vector_source_c(numpy.random.default_rng(0).choice(points, 7 * n_blocks), False, 1, [])
        self.sinr = drip.sinr_estimator(
            n_targets=2,
            n_tx=4,
            n_rx=4,
            block_len=7,
            samp_rate=samp_rate,
            freq_hz=5.8e9,
            tx_spacing=0.5,
            rx_spacing=0.5,
            delay_samples=0,
            rolloff=0,
            max_delay_samples=4096,
            scene=None,
            follow_scene_tags=True,
            interval=(7 * n_blocks),
            false_alarm_probability=(1e-6))
        self.papr = drip.papr_meter(
            n_tx=4,
            block_len=7,
            interval=(7 * n_blocks))
        self.link = drip.link_meter(
            n_users=2,
            constellation='qpsk',
            interval=(7 * n_blocks))
        self.hpa = drip.hpa(
            n_channels=4,
            model='clip',
            level_db=papr_db,
            smoothness=2,
            interval=70000)
        self.generator = drip.sequence_generator(
            n_users=2, n_tx=4, n_rx=4, block_len=7,
            papr_db=papr_db, epsilon=epsilon, objective='mui',
            method='fast', gain=None, snr_db=25, reference='chirp',
            papr_mode='array', papr_weight=0, pulse=None,
            tx_spacing=0.5, rx_spacing=0.5, threads=1,
            metrics_interval=10000, channel=None, scene=drip.scene())
        self.equalizer = drip.user_equalizer(
            n_users=2,
            method='zf',
            noise_power=0,
            stream_gain=1)
        self.echoes = drip.radar_scene(
            n_tx=4,
            n_rx=4,
            block_len=7,
            samp_rate=samp_rate,
            freq_hz=5.8e9,
            tx_spacing=0.5,
            rx_spacing=0.5,
            delay_samples=0,
            rolloff=0,
            max_delay_samples=4096,
            seed=1,
            scene=drip.grc_support.scene_from_columns(
                {'angle_deg': [10, 30], 'power_db': [0],
                 'range_m': [0], 'velocity_mps': [0],
                 'min_sinr_db': [20]},
                {'angle_deg': [-50], 'power_db': [0],
                 'range_m': [0],
                 'velocity_mps': [0]},
                (-40)))
        self.downlink = drip.multiuser_channel(
            n_users=2,
            n_tx=4,
            model='rician',
            channel=None,
            snr_db=30,
            fade_len=7000,
            correlation=0.99,
            k_factor_db=3,
            reflection_db=(-10),
            user_angles_deg=[-20, 45],
            tx_spacing=0.5,
            perfect_csi=True,
            seed=1)


        ##################################################
        # Connections
        ##################################################
        self.msg_connect((self.downlink, 'channel'), (self.generator, 'channel'))
        self.msg_connect((self.echoes, 'scene'), (self.generator, 'scene'))
        self.connect((self.downlink, 0), (self.equalizer, 0))
        self.connect((self.downlink, 1), (self.equalizer, 1))
        self.connect((self.echoes, 2), (self.sinr, 2))
        self.connect((self.echoes, 1), (self.sinr, 1))
        self.connect((self.echoes, 0), (self.sinr, 0))
        self.connect((self.echoes, 3), (self.sinr, 3))
        self.connect((self.equalizer, 0), (self.link, 0))
        self.connect((self.equalizer, 1), (self.link, 1))
        self.connect((self.generator, 2), (self.hpa, 2))
        self.connect((self.generator, 0), (self.hpa, 0))
        self.connect((self.generator, 1), (self.hpa, 1))
        self.connect((self.generator, 3), (self.hpa, 3))
        self.connect((self.generator, 1), (self.papr, 1))
        self.connect((self.generator, 0), (self.papr, 0))
        self.connect((self.generator, 2), (self.papr, 2))
        self.connect((self.generator, 3), (self.papr, 3))
        self.connect((self.generator, 1), (self.sinr, 5))
        self.connect((self.generator, 0), (self.sinr, 4))
        self.connect((self.generator, 3), (self.sinr, 7))
        self.connect((self.generator, 2), (self.sinr, 6))
        self.connect((self.hpa, 1), (self.downlink, 1))
        self.connect((self.hpa, 2), (self.downlink, 2))
        self.connect((self.hpa, 3), (self.downlink, 3))
        self.connect((self.hpa, 0), (self.downlink, 0))
        self.connect((self.hpa, 3), (self.echoes, 3))
        self.connect((self.hpa, 1), (self.echoes, 1))
        self.connect((self.hpa, 2), (self.echoes, 2))
        self.connect((self.hpa, 0), (self.echoes, 0))
        self.connect((self.symbols_0, 0), (self.generator, 0))
        self.connect((self.symbols_0, 0), (self.link, 2))
        self.connect((self.symbols_1, 0), (self.generator, 1))
        self.connect((self.symbols_1, 0), (self.link, 3))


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
        self.symbols_0.set_data(numpy.random.default_rng(0).choice(self.points, 7 * self.n_blocks), [])
        self.symbols_1.set_data(numpy.random.default_rng(1).choice(self.points, 7 * self.n_blocks), [])

    def get_samp_rate(self):
        return self.samp_rate

    def set_samp_rate(self, samp_rate):
        self.samp_rate = samp_rate

    def get_points(self):
        return self.points

    def set_points(self, points):
        self.points = points
        self.symbols_0.set_data(numpy.random.default_rng(0).choice(self.points, 7 * self.n_blocks), [])
        self.symbols_1.set_data(numpy.random.default_rng(1).choice(self.points, 7 * self.n_blocks), [])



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
