#!/usr/bin/env python3
# -*- coding: utf-8 -*-

#
# SPDX-License-Identifier: GPL-3.0
#
# GNU Radio Python Flow Graph
# Title: DRIP loopback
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
from gnuradio import eng_notation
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
from gnuradio.qtgui import Range, RangeWidget
from PyQt5 import QtCore
import numpy
import time
import threading


def snipfcn_window_size(self):
    self.resize(1100, 760)


def snippets_main_after_init(tb):
    snipfcn_window_size(tb)

from gnuradio import qtgui

class drip_loopback(gr.top_block, Qt.QWidget):

    def __init__(self):
        gr.top_block.__init__(self, "DRIP loopback", catch_exceptions=True)
        Qt.QWidget.__init__(self)
        self.setWindowTitle("DRIP loopback")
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

        self.settings = Qt.QSettings("GNU Radio", "drip_loopback")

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
        self.clipped = clipped = 0
        self.samp_rate = samp_rate = 100e3
        self.points = points = drip.constellation('qpsk').points
        self.papr_db = papr_db = 2.5
        self.n_users = n_users = 2
        self.n_tx = n_tx = 4
        self.n_rx = n_rx = 4
        self.hpa_level_db = hpa_level_db = 3
        self.epsilon = epsilon = 1.3
        self.clipped_label = clipped_label = clipped
        self.angle_2_deg = angle_2_deg = 30
        self.angle_1_deg = angle_1_deg = 10

        ##################################################
        # Blocks
        ##################################################

        self._papr_db_range = Range(0, 10, 0.1, 2.5, 150)
        self._papr_db_win = RangeWidget(self._papr_db_range, self.set_papr_db, "PAPR limit (dB)", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._papr_db_win, 1, 0, 1, 1)
        for r in range(1, 2):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.hpa = drip.hpa(
            n_channels=n_tx,
            model='clip',
            level_db=hpa_level_db,
            smoothness=2,
            interval=70000,
            vector_ports=True)
        self._epsilon_range = Range(0, 2, 0.01, 1.3, 150)
        self._epsilon_win = RangeWidget(self._epsilon_range, self.set_epsilon, "Epsilon", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._epsilon_win, 0, 0, 1, 1)
        for r in range(0, 1):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)
        self._angle_2_deg_range = Range(-90, 90, 1, 30, 150)
        self._angle_2_deg_win = RangeWidget(self._angle_2_deg_range, self.set_angle_2_deg, "Target 2 (deg)", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._angle_2_deg_win, 1, 1, 1, 1)
        for r in range(1, 2):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        self._angle_1_deg_range = Range(-90, 90, 1, 10, 150)
        self._angle_1_deg_win = RangeWidget(self._angle_1_deg_range, self.set_angle_1_deg, "Target 1 (deg)", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._angle_1_deg_win, 0, 1, 1, 1)
        for r in range(0, 1):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.twice = blocks.repeat(gr.sizeof_float*128, 2)
        self.symbols = blocks.vector_source_c(numpy.random.default_rng(0).choice(points, 70000 * n_users), True, n_users, [])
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
        self.predicted = qtgui.number_sink(
            gr.sizeof_float,
            0,
            qtgui.NUM_GRAPH_NONE,
            2,
            None # parent
        )
        self.predicted.set_update_time(0.10)
        self.predicted.set_title("Predicted SINR (dB)")

        labels = ['Target 1', 'Target 2', '', '', '',
            '', '', '', '', '']
        units = ['', '', '', '', '',
            '', '', '', '', '']
        colors = [("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"),
            ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black")]
        factor = [1, 1, 1, 1, 1,
            1, 1, 1, 1, 1]

        for i in range(2):
            self.predicted.set_min(i, -1)
            self.predicted.set_max(i, 1)
            self.predicted.set_color(i, colors[i][0], colors[i][1])
            if len(labels[i]) == 0:
                self.predicted.set_label(i, "Data {0}".format(i))
            else:
                self.predicted.set_label(i, labels[i])
            self.predicted.set_unit(i, units[i])
            self.predicted.set_factor(i, factor[i])

        self.predicted.enable_autoscale(False)
        self._predicted_win = sip.wrapinstance(self.predicted.qwidget(), Qt.QWidget)
        self.top_grid_layout.addWidget(self._predicted_win, 34, 1, 1, 1)
        for r in range(34, 35):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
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
        self.top_grid_layout.addWidget(self._papr_numbers_win, 33, 1, 1, 1)
        for r in range(33, 34):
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
            2,
            None # parent
        )
        self.measured.set_update_time(0.10)
        self.measured.set_title("Measured SINR (dB)")

        labels = ['Target 1', 'Target 2', '', '', '',
            '', '', '', '', '']
        units = ['', '', '', '', '',
            '', '', '', '', '']
        colors = [("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"),
            ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black"), ("black", "black")]
        factor = [1, 1, 1, 1, 1,
            1, 1, 1, 1, 1]

        for i in range(2):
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
        self.top_grid_layout.addWidget(self._measured_win, 34, 0, 1, 1)
        for r in range(34, 35):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.log_ccdf = blocks.nlog10_ff(1, 128, 0)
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
        self.top_grid_layout.addWidget(self._link_numbers_win, 33, 0, 1, 1)
        for r in range(33, 34):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.link = drip.link_meter(
            n_users=n_users,
            constellation='qpsk',
            interval=21000,
            vector_ports=True)
        self._hpa_level_db_range = Range(-3, 10, 0.1, 3, 150)
        self._hpa_level_db_win = RangeWidget(self._hpa_level_db_range, self.set_hpa_level_db, "HPA level (dB)", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._hpa_level_db_win, 2, 0, 1, 1)
        for r in range(2, 3):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)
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
                {'angle_deg': [angle_1_deg, angle_2_deg], 'power_db': [0],
                 'range_m': [0], 'velocity_mps': [0],
                 'min_sinr_db': [20]},
                {'angle_deg': [-50], 'power_db': [0],
                 'range_m': [0],
                 'velocity_mps': [0]},
                (-40)))
        self.each_user = blocks.vector_to_streams(gr.sizeof_gr_complex*1, n_users)
        self.downlink = drip.multiuser_channel(
            n_users=n_users,
            n_tx=n_tx,
            model='rician',
            channel=None,
            taps=None,
            delay_spread_s=0,
            samp_rate=0,
            snr_db=30,
            fade_len=20000,
            correlation=0.99,
            k_factor_db=3,
            reflection_db=(-10),
            user_angles_deg=[-20, 45],
            tx_spacing=0.5,
            tx_array=None,
            perfect_csi=True,
            seed=1,
            vector_ports=True)
        self.constellations = qtgui.const_sink_c(
            512, #size
            "Received symbols", #name
            2, #number of inputs
            None # parent
        )
        self.constellations.set_update_time(0.10)
        self.constellations.set_y_axis((-1.5), 1.5)
        self.constellations.set_x_axis((-1.5), 1.5)
        self.constellations.set_trigger_mode(qtgui.TRIG_MODE_FREE, qtgui.TRIG_SLOPE_POS, 0.0, 0, "")
        self.constellations.enable_autoscale(False)
        self.constellations.enable_grid(False)
        self.constellations.enable_axis_labels(True)


        labels = ['User 1', 'User 2', '', '', '',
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

        for i in range(2):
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
        self.top_grid_layout.addWidget(self._constellations_win, 3, 0, 30, 1)
        for r in range(3, 33):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)
        self._clipped_label_tool_bar = Qt.QToolBar(self)

        if '{:.1%}'.format:
            self._clipped_label_formatter = '{:.1%}'.format
        else:
            self._clipped_label_formatter = lambda x: repr(x)

        self._clipped_label_tool_bar.addWidget(Qt.QLabel("Clipped samples: "))
        self._clipped_label_label = Qt.QLabel(str(self._clipped_label_formatter(self.clipped_label)))
        self._clipped_label_tool_bar.addWidget(self._clipped_label_label)
        self.top_grid_layout.addWidget(self._clipped_label_tool_bar, 2, 1, 1, 1)
        for r in range(2, 3):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        def _clipped_probe():
          while True:

            val = self.hpa.clipped_share()
            try:
              try:
                self.doc.add_next_tick_callback(functools.partial(self.set_clipped,val))
              except AttributeError:
                self.set_clipped(val)
            except AttributeError:
              pass
            time.sleep(1.0 / (4))
        _clipped_thread = threading.Thread(target=_clipped_probe)
        _clipped_thread.daemon = True
        _clipped_thread.start()
        self.ccdf = qtgui.vector_sink_f(
            128,
            0,
            0.1,
            "Level (dB)",
            "log10 P(PAPR > level)",
            "PAPR CCDF",
            1, # Number of inputs
            None # parent
        )
        self.ccdf.set_update_time(0.10)
        self.ccdf.set_y_axis((-4), 0.2)
        self.ccdf.enable_autoscale(False)
        self.ccdf.enable_grid(True)
        self.ccdf.set_x_axis_units("")
        self.ccdf.set_y_axis_units("")
        self.ccdf.set_ref_level((-10))

        self.ccdf.disable_legend()

        labels = ['', '', '', '', '',
            '', '', '', '', '']
        widths = [3, 1, 1, 1, 1,
            1, 1, 1, 1, 1]
        colors = ["blue", "red", "green", "black", "cyan",
            "magenta", "yellow", "dark red", "dark green", "dark blue"]
        alphas = [1.0, 1.0, 1.0, 1.0, 1.0,
            1.0, 1.0, 1.0, 1.0, 1.0]

        for i in range(1):
            if len(labels[i]) == 0:
                self.ccdf.set_line_label(i, "Data {0}".format(i))
            else:
                self.ccdf.set_line_label(i, labels[i])
            self.ccdf.set_line_width(i, widths[i])
            self.ccdf.set_line_color(i, colors[i])
            self.ccdf.set_line_alpha(i, alphas[i])

        self._ccdf_win = sip.wrapinstance(self.ccdf.qwidget(), Qt.QWidget)
        self.top_grid_layout.addWidget(self._ccdf_win, 3, 1, 30, 1)
        for r in range(3, 33):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)


        ##################################################
        # Connections
        ##################################################
        self.msg_connect((self.downlink, 'channel'), (self.generator, 'channel'))
        self.msg_connect((self.echoes, 'scene'), (self.generator, 'scene'))
        self.connect((self.downlink, 0), (self.equalizer, 0))
        self.connect((self.each_user, 1), (self.constellations, 1))
        self.connect((self.each_user, 0), (self.constellations, 0))
        self.connect((self.echoes, 0), (self.sinr, 0))
        self.connect((self.equalizer, 0), (self.each_user, 0))
        self.connect((self.equalizer, 0), (self.link, 0))
        self.connect((self.generator, 0), (self.hpa, 0))
        self.connect((self.generator, 0), (self.papr, 0))
        self.connect((self.generator, 0), (self.sinr, 1))
        self.connect((self.hpa, 0), (self.downlink, 0))
        self.connect((self.hpa, 0), (self.echoes, 0))
        self.connect((self.link, 1), (self.link_numbers, 1))
        self.connect((self.link, 0), (self.link_numbers, 0))
        self.connect((self.link, 2), (self.link_numbers, 2))
        self.connect((self.log_ccdf, 0), (self.twice, 0))
        self.connect((self.pace, 0), (self.generator, 0))
        self.connect((self.papr, 2), (self.log_ccdf, 0))
        self.connect((self.papr, 0), (self.papr_numbers, 0))
        self.connect((self.papr, 1), (self.papr_numbers, 1))
        self.connect((self.sinr, 0), (self.measured, 0))
        self.connect((self.sinr, 1), (self.measured, 1))
        self.connect((self.sinr, 2), (self.predicted, 0))
        self.connect((self.sinr, 3), (self.predicted, 1))
        self.connect((self.symbols, 0), (self.link, 1))
        self.connect((self.symbols, 0), (self.pace, 0))
        self.connect((self.twice, 0), (self.ccdf, 0))


    def closeEvent(self, event):
        self.settings = Qt.QSettings("GNU Radio", "drip_loopback")
        self.settings.setValue("geometry", self.saveGeometry())
        self.stop()
        self.wait()

        event.accept()

    def get_clipped(self):
        return self.clipped

    def set_clipped(self, clipped):
        self.clipped = clipped
        self.set_clipped_label(self.clipped)

    def get_samp_rate(self):
        return self.samp_rate

    def set_samp_rate(self, samp_rate):
        self.samp_rate = samp_rate
        self.pace.set_sample_rate(self.samp_rate)

    def get_points(self):
        return self.points

    def set_points(self, points):
        self.points = points
        self.symbols.set_data(numpy.random.default_rng(0).choice(self.points, 70000 * self.n_users), [])

    def get_papr_db(self):
        return self.papr_db

    def set_papr_db(self, papr_db):
        self.papr_db = papr_db
        self.generator.set_papr_db(self.papr_db)

    def get_n_users(self):
        return self.n_users

    def set_n_users(self, n_users):
        self.n_users = n_users
        self.symbols.set_data(numpy.random.default_rng(0).choice(self.points, 70000 * self.n_users), [])

    def get_n_tx(self):
        return self.n_tx

    def set_n_tx(self, n_tx):
        self.n_tx = n_tx

    def get_n_rx(self):
        return self.n_rx

    def set_n_rx(self, n_rx):
        self.n_rx = n_rx

    def get_hpa_level_db(self):
        return self.hpa_level_db

    def set_hpa_level_db(self, hpa_level_db):
        self.hpa_level_db = hpa_level_db
        self.hpa.set_level_db(self.hpa_level_db)

    def get_epsilon(self):
        return self.epsilon

    def set_epsilon(self, epsilon):
        self.epsilon = epsilon
        self.generator.set_epsilon(self.epsilon)

    def get_clipped_label(self):
        return self.clipped_label

    def set_clipped_label(self, clipped_label):
        self.clipped_label = clipped_label
        Qt.QMetaObject.invokeMethod(self._clipped_label_label, "setText", Qt.Q_ARG("QString", str(self._clipped_label_formatter(self.clipped_label))))

    def get_angle_2_deg(self):
        return self.angle_2_deg

    def set_angle_2_deg(self, angle_2_deg):
        self.angle_2_deg = angle_2_deg
        self.echoes.set_scene(drip.grc_support.scene_from_columns(
            {'angle_deg': [self.angle_1_deg, self.angle_2_deg], 'power_db': [0],
             'range_m': [0], 'velocity_mps': [0],
             'min_sinr_db': [20]},
            {'angle_deg': [-50], 'power_db': [0],
             'range_m': [0],
             'velocity_mps': [0]},
            (-40)))

    def get_angle_1_deg(self):
        return self.angle_1_deg

    def set_angle_1_deg(self, angle_1_deg):
        self.angle_1_deg = angle_1_deg
        self.echoes.set_scene(drip.grc_support.scene_from_columns(
            {'angle_deg': [self.angle_1_deg, self.angle_2_deg], 'power_db': [0],
             'range_m': [0], 'velocity_mps': [0],
             'min_sinr_db': [20]},
            {'angle_deg': [-50], 'power_db': [0],
             'range_m': [0],
             'velocity_mps': [0]},
            (-40)))




def main(top_block_cls=drip_loopback, options=None):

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
