#!/usr/bin/env python3
# -*- coding: utf-8 -*-

#
# SPDX-License-Identifier: GPL-3.0
#
# GNU Radio Python Flow Graph
# Title: DRIP, 12 by 7
# Copyright: GPL-3.0-or-later
# GNU Radio version: 3.10.5.1

from packaging.version import Version as StrictVersion

if __name__ == '__main__':
    import ctypes
    import sys
    if sys.platform.startswith('linux'):
        try:
            x11 = ctypes.cdll.LoadLibrary('libX11.so')
            x11.XInitThreads()
        except:
            print("Warning: failed to XInitThreads()")

from PyQt5 import Qt
from gnuradio import qtgui
import sip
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
from gnuradio.qtgui import Range, RangeWidget
from PyQt5 import QtCore
import numpy


def snipfcn_window_size(self):
    self.resize(1100, 600)


def snippets_main_after_init(tb):
    snipfcn_window_size(tb)

from gnuradio import qtgui

class drip_paper(gr.top_block, Qt.QWidget):

    def __init__(self):
        gr.top_block.__init__(self, "DRIP, 12 by 7", catch_exceptions=True)
        Qt.QWidget.__init__(self)
        self.setWindowTitle("DRIP, 12 by 7")
        qtgui.util.check_set_qss()
        try:
            self.setWindowIcon(Qt.QIcon.fromTheme('gnuradio-grc'))
        except:
            pass
        self.top_scroll_layout = Qt.QVBoxLayout()
        self.setLayout(self.top_scroll_layout)
        self.top_scroll = Qt.QScrollArea()
        self.top_scroll.setFrameStyle(Qt.QFrame.NoFrame)
        self.top_scroll_layout.addWidget(self.top_scroll)
        self.top_scroll.setWidgetResizable(True)
        self.top_widget = Qt.QWidget()
        self.top_scroll.setWidget(self.top_widget)
        self.top_layout = Qt.QVBoxLayout(self.top_widget)
        self.top_grid_layout = Qt.QGridLayout()
        self.top_layout.addLayout(self.top_grid_layout)

        self.settings = Qt.QSettings("GNU Radio", "drip_paper")

        try:
            if StrictVersion(Qt.qVersion()) < StrictVersion("5.0.0"):
                self.restoreGeometry(self.settings.value("geometry").toByteArray())
            else:
                self.restoreGeometry(self.settings.value("geometry"))
        except:
            pass

        ##################################################
        # Variables
        ##################################################
        self.samp_rate = samp_rate = 100e3
        self.papr_db = papr_db = 2.5
        self.n_users = n_users = 4
        self.n_tx = n_tx = 12
        self.n_rx = n_rx = 7
        self.epsilon = epsilon = 1.3367

        ##################################################
        # Blocks
        ##################################################

        self._papr_db_range = Range(0, 10, 0.1, 2.5, 150)
        self._papr_db_win = RangeWidget(self._papr_db_range, self.set_papr_db, "PAPR limit (dB)", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._papr_db_win, 0, 1, 1, 1)
        for r in range(0, 1):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        self._epsilon_range = Range(0, 2, 0.01, 1.3367, 150)
        self._epsilon_win = RangeWidget(self._epsilon_range, self.set_epsilon, "Epsilon", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._epsilon_win, 0, 0, 1, 1)
        for r in range(0, 1):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.symbols = blocks.vector_source_c(numpy.random.default_rng(0).choice(drip.constellation('16qam').points, 70000 * n_users), True, n_users, [])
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
            interval=21000,
            false_alarm_probability=(1e-6),
            vector_ports=True)
        self.papr_numbers = qtgui.number_sink(
            gr.sizeof_float,
            0,
            qtgui.NUM_GRAPH_NONE,
            2,
            None # parent
        )
        self.papr_numbers.set_update_time(0.10)
        self.papr_numbers.set_title("PAPR (dB)")

        labels = ['Array', 'Worst antenna', '', '', '',
            '', '', '', '', '']
        units = ['', '', '', '', '',
            '', '', '', '', '']
        colors = [("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"),
            ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black")]
        factor = [1, 1, 1, 1, 1,
            1, 1, 1, 1, 1]

        for i in range(2):
            self.papr_numbers.set_min(i, -1)
            self.papr_numbers.set_max(i, 1)
            self.papr_numbers.set_color(i, colors[i][0], colors[i][1])
            if len(labels[i]) == 0:
                self.papr_numbers.set_label(i, "Data {0}".format(i))
            else:
                self.papr_numbers.set_label(i, labels[i])
            self.papr_numbers.set_unit(i, units[i])
            self.papr_numbers.set_factor(i, factor[i])

        self.papr_numbers.enable_autoscale(False)
        self._papr_numbers_win = sip.wrapinstance(self.papr_numbers.qwidget(), Qt.QWidget)
        self.top_grid_layout.addWidget(self._papr_numbers_win, 3, 1, 1, 1)
        for r in range(3, 4):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.papr = drip.papr_meter(
            n_tx=n_tx,
            block_len=7,
            prefix_len=0,
            interval=21000,
            vector_ports=True)
        self.pace = blocks.throttle(gr.sizeof_gr_complex*n_users, samp_rate,True)
        self.measured = qtgui.number_sink(
            gr.sizeof_float,
            0,
            qtgui.NUM_GRAPH_NONE,
            4,
            None # parent
        )
        self.measured.set_update_time(0.10)
        self.measured.set_title("Radar SINR (dB)")

        labels = ['Target 1', 'Target 2', 'Predicted 1', 'Predicted 2', '',
            '', '', '', '', '']
        units = ['', '', '', '', '',
            '', '', '', '', '']
        colors = [("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"),
            ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black")]
        factor = [1, 1, 1, 1, 1,
            1, 1, 1, 1, 1]

        for i in range(4):
            self.measured.set_min(i, -1)
            self.measured.set_max(i, 1)
            self.measured.set_color(i, colors[i][0], colors[i][1])
            if len(labels[i]) == 0:
                self.measured.set_label(i, "Data {0}".format(i))
            else:
                self.measured.set_label(i, labels[i])
            self.measured.set_unit(i, units[i])
            self.measured.set_factor(i, factor[i])

        self.measured.enable_autoscale(False)
        self._measured_win = sip.wrapinstance(self.measured.qwidget(), Qt.QWidget)
        self.top_grid_layout.addWidget(self._measured_win, 2, 1, 1, 1)
        for r in range(2, 3):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.link_numbers = qtgui.number_sink(
            gr.sizeof_float,
            0,
            qtgui.NUM_GRAPH_NONE,
            3,
            None # parent
        )
        self.link_numbers.set_update_time(0.10)
        self.link_numbers.set_title("Users")

        labels = ['EVM (dB)', 'Symbol error rate', 'Sum rate (bit/symbol)', '', '',
            '', '', '', '', '']
        units = ['', '', '', '', '',
            '', '', '', '', '']
        colors = [("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"),
            ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black")]
        factor = [1, 1, 1, 1, 1,
            1, 1, 1, 1, 1]

        for i in range(3):
            self.link_numbers.set_min(i, -1)
            self.link_numbers.set_max(i, 1)
            self.link_numbers.set_color(i, colors[i][0], colors[i][1])
            if len(labels[i]) == 0:
                self.link_numbers.set_label(i, "Data {0}".format(i))
            else:
                self.link_numbers.set_label(i, labels[i])
            self.link_numbers.set_unit(i, units[i])
            self.link_numbers.set_factor(i, factor[i])

        self.link_numbers.enable_autoscale(False)
        self._link_numbers_win = sip.wrapinstance(self.link_numbers.qwidget(), Qt.QWidget)
        self.top_grid_layout.addWidget(self._link_numbers_win, 1, 1, 1, 1)
        for r in range(1, 2):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.link = drip.link_meter(
            n_users=n_users,
            constellation='16qam',
            interval=21000,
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
            model='rayleigh',
            channel=None,
            taps=None,
            delay_spread_s=0,
            samp_rate=0,
            snr_db=30,
            fade_len=70000,
            correlation=0,
            k_factor_db=3,
            reflection_db=(-10),
            user_angles_deg=[],
            tx_spacing=0.5,
            tx_array=None,
            perfect_csi=True,
            seed=1,
            vector_ports=True)
        self.constellations = qtgui.const_sink_c(
            2048, #size
            "Received symbols of all users", #name
            1, #number of inputs
            None # parent
        )
        self.constellations.set_update_time(0.10)
        self.constellations.set_y_axis((-1.5), 1.5)
        self.constellations.set_x_axis((-1.5), 1.5)
        self.constellations.set_trigger_mode(qtgui.TRIG_MODE_FREE, qtgui.TRIG_SLOPE_POS, 0.0, 0, "")
        self.constellations.enable_autoscale(False)
        self.constellations.enable_grid(False)
        self.constellations.enable_axis_labels(True)

        self.constellations.disable_legend()

        labels = ['', '', '', '', '',
            '', '', '', '', '']
        widths = [1, 1, 1, 1, 1,
            1, 1, 1, 1, 1]
        colors = ["blue", "red", "red", "red", "red",
            "red", "red", "red", "red", "red"]
        styles = [0, 0, 0, 0, 0,
            0, 0, 0, 0, 0]
        markers = [0, 0, 0, 0, 0,
            0, 0, 0, 0, 0]
        alphas = [1.0, 1.0, 1.0, 1.0, 1.0,
            1.0, 1.0, 1.0, 1.0, 1.0]

        for i in range(1):
            if len(labels[i]) == 0:
                self.constellations.set_line_label(i, "Data {0}".format(i))
            else:
                self.constellations.set_line_label(i, labels[i])
            self.constellations.set_line_width(i, widths[i])
            self.constellations.set_line_color(i, colors[i])
            self.constellations.set_line_style(i, styles[i])
            self.constellations.set_line_marker(i, markers[i])
            self.constellations.set_line_alpha(i, alphas[i])

        self._constellations_win = sip.wrapinstance(self.constellations.qwidget(), Qt.QWidget)
        self.top_grid_layout.addWidget(self._constellations_win, 1, 0, 3, 1)
        for r in range(1, 4):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.all_users = blocks.vector_to_stream(gr.sizeof_gr_complex*1, n_users)


        ##################################################
        # Connections
        ##################################################
        self.msg_connect((self.downlink, 'channel'), (self.generator, 'channel'))
        self.msg_connect((self.echoes, 'scene'), (self.generator, 'scene'))
        self.connect((self.all_users, 0), (self.constellations, 0))
        self.connect((self.downlink, 0), (self.equalizer, 0))
        self.connect((self.echoes, 0), (self.sinr, 0))
        self.connect((self.equalizer, 0), (self.all_users, 0))
        self.connect((self.equalizer, 0), (self.link, 0))
        self.connect((self.generator, 0), (self.downlink, 0))
        self.connect((self.generator, 0), (self.echoes, 0))
        self.connect((self.generator, 0), (self.papr, 0))
        self.connect((self.generator, 0), (self.sinr, 1))
        self.connect((self.link, 1), (self.link_numbers, 1))
        self.connect((self.link, 2), (self.link_numbers, 2))
        self.connect((self.link, 0), (self.link_numbers, 0))
        self.connect((self.pace, 0), (self.generator, 0))
        self.connect((self.papr, 0), (self.papr_numbers, 0))
        self.connect((self.papr, 1), (self.papr_numbers, 1))
        self.connect((self.sinr, 0), (self.measured, 0))
        self.connect((self.sinr, 3), (self.measured, 3))
        self.connect((self.sinr, 1), (self.measured, 1))
        self.connect((self.sinr, 2), (self.measured, 2))
        self.connect((self.symbols, 0), (self.link, 1))
        self.connect((self.symbols, 0), (self.pace, 0))


    def closeEvent(self, event):
        self.settings = Qt.QSettings("GNU Radio", "drip_paper")
        self.settings.setValue("geometry", self.saveGeometry())
        self.stop()
        self.wait()

        event.accept()

    def get_samp_rate(self):
        return self.samp_rate

    def set_samp_rate(self, samp_rate):
        self.samp_rate = samp_rate
        self.pace.set_sample_rate(self.samp_rate)

    def get_papr_db(self):
        return self.papr_db

    def set_papr_db(self, papr_db):
        self.papr_db = papr_db
        self.generator.set_papr_db(self.papr_db)

    def get_n_users(self):
        return self.n_users

    def set_n_users(self, n_users):
        self.n_users = n_users
        self.symbols.set_data(numpy.random.default_rng(0).choice(drip.constellation('16qam').points, 70000 * self.n_users), [])

    def get_n_tx(self):
        return self.n_tx

    def set_n_tx(self, n_tx):
        self.n_tx = n_tx

    def get_n_rx(self):
        return self.n_rx

    def set_n_rx(self, n_rx):
        self.n_rx = n_rx

    def get_epsilon(self):
        return self.epsilon

    def set_epsilon(self, epsilon):
        self.epsilon = epsilon
        self.generator.set_epsilon(self.epsilon)




def main(top_block_cls=drip_paper, options=None):

    if StrictVersion("4.5.0") <= StrictVersion(Qt.qVersion()) < StrictVersion("5.0.0"):
        style = gr.prefs().get_string('qtgui', 'style', 'raster')
        Qt.QApplication.setGraphicsSystem(style)
    qapp = Qt.QApplication(sys.argv)

    tb = top_block_cls()
    snippets_main_after_init(tb)
    tb.start()

    tb.show()

    def sig_handler(sig=None, frame=None):
        tb.stop()
        tb.wait()

        Qt.QApplication.quit()

    signal.signal(signal.SIGINT, sig_handler)
    signal.signal(signal.SIGTERM, sig_handler)

    timer = Qt.QTimer()
    timer.start(500)
    timer.timeout.connect(lambda: None)

    qapp.exec_()

if __name__ == '__main__':
    main()
