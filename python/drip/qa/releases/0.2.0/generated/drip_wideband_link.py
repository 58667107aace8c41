#!/usr/bin/env python3
# -*- coding: utf-8 -*-

#
# SPDX-License-Identifier: GPL-3.0
#
# GNU Radio Python Flow Graph
# Title: DRIP wideband link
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
import pmt
from gnuradio import drip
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



from gnuradio import qtgui

class drip_wideband_link(gr.top_block, Qt.QWidget):

    def __init__(self):
        gr.top_block.__init__(self, "DRIP wideband link", catch_exceptions=True)
        Qt.QWidget.__init__(self)
        self.setWindowTitle("DRIP wideband link")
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

        self.settings = Qt.QSettings("GNU Radio", "drip_wideband_link")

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
        self.samp_rate = samp_rate = 50e6
        self.papr_db = papr_db = 3
        self.freq_hz = freq_hz = 5.8e9
        self.frame = frame = drip.frame_layout(
            4, 256, samp_rate=samp_rate, subcarriers=[k for k in range(-104, 105) if k],
            prefix_len=None, crossfade_len=None,
            burst_rate_hz=500, blocks_per_burst=8)
        self.epsilon = epsilon = 1.3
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
        self._papr_db_range = Range(1, 8, 0.1, 3, 200)
        self._papr_db_win = RangeWidget(self._papr_db_range, self.set_papr_db, "PAPR limit (dB)", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._papr_db_win, 0, 0, 1, 1)
        for r in range(0, 1):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)
        self._epsilon_range = Range(0.8, 2, 0.01, 1.3, 200)
        self._epsilon_win = RangeWidget(self._epsilon_range, self.set_epsilon, "Epsilon", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._epsilon_win, 0, 1, 1, 1)
        for r in range(0, 1):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.user_1_radio = drip.radio(
            '', drip.virtual_args('room', user=1), n_tx=0, n_rx=1, freq_hz=freq_hz,
            samp_rate=samp_rate, tx_gain_db=0, rx_gain_db=None,
            windows=False, window_extra_samples=512,
            clock_source='' or None, time_source='' or None,
            tx_subdev='' or None, rx_subdev='' or None,
            tx_antenna='' or None, rx_antenna='' or None)
        self.user_1 = drip.user_receiver(frame, 1, feedback='')
        self.user_0_radio = drip.radio(
            '', drip.virtual_args('room', user=0), n_tx=0, n_rx=1, freq_hz=freq_hz,
            samp_rate=samp_rate, tx_gain_db=0, rx_gain_db=None,
            windows=False, window_extra_samples=512,
            clock_source='' or None, time_source='' or None,
            tx_subdev='' or None, rx_subdev='' or None,
            tx_antenna='' or None, rx_antenna='' or None)
        self.user_0 = drip.user_receiver(frame, 0, feedback='')
        self.transmitter = drip.transmitter(
            frame, 2, constellation='16qam',
            feedback='',
            code_rate='', take_turns=True, queue_s=None,
            method='fast', design=None,
            papr_db=papr_db, epsilon=epsilon, scene=drip.scene(),
            repeat_lost=True, amplitude=0.25,
            start_time_s=0.2, lead_s=0.25, n_rx=4, snr_db=25,
            reference='chirp', tx_spacing=0.5, rx_spacing=0.5,
            tx_array=None, rx_array=None,
            pulse=(drip.pulse(frame.sps, frame.rolloff)
                   if True and not frame.is_wideband else None),
            threads=1,
            vector_ports=True)
        self.symbols_1 = qtgui.const_sink_c(
            1024, #size
            "User 1", #name
            0, #number of inputs
            None # parent
        )
        self.symbols_1.set_update_time(0.10)
        self.symbols_1.set_y_axis((-1.5), 1.5)
        self.symbols_1.set_x_axis((-1.5), 1.5)
        self.symbols_1.set_trigger_mode(qtgui.TRIG_MODE_FREE, qtgui.TRIG_SLOPE_POS, 0.0, 0, "")
        self.symbols_1.enable_autoscale(False)
        self.symbols_1.enable_grid(False)
        self.symbols_1.enable_axis_labels(True)

        self.symbols_1.disable_legend()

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
                self.symbols_1.set_line_label(i, "Data {0}".format(i))
            else:
                self.symbols_1.set_line_label(i, labels[i])
            self.symbols_1.set_line_width(i, widths[i])
            self.symbols_1.set_line_color(i, colors[i])
            self.symbols_1.set_line_style(i, styles[i])
            self.symbols_1.set_line_marker(i, markers[i])
            self.symbols_1.set_line_alpha(i, alphas[i])

        self._symbols_1_win = sip.wrapinstance(self.symbols_1.qwidget(), Qt.QWidget)
        self.top_grid_layout.addWidget(self._symbols_1_win, 1, 1, 1, 1)
        for r in range(1, 2):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.symbols_0 = qtgui.const_sink_c(
            1024, #size
            "User 0", #name
            0, #number of inputs
            None # parent
        )
        self.symbols_0.set_update_time(0.10)
        self.symbols_0.set_y_axis((-1.5), 1.5)
        self.symbols_0.set_x_axis((-1.5), 1.5)
        self.symbols_0.set_trigger_mode(qtgui.TRIG_MODE_FREE, qtgui.TRIG_SLOPE_POS, 0.0, 0, "")
        self.symbols_0.enable_autoscale(False)
        self.symbols_0.enable_grid(False)
        self.symbols_0.enable_axis_labels(True)

        self.symbols_0.disable_legend()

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
                self.symbols_0.set_line_label(i, "Data {0}".format(i))
            else:
                self.symbols_0.set_line_label(i, labels[i])
            self.symbols_0.set_line_width(i, widths[i])
            self.symbols_0.set_line_color(i, colors[i])
            self.symbols_0.set_line_style(i, styles[i])
            self.symbols_0.set_line_marker(i, markers[i])
            self.symbols_0.set_line_alpha(i, alphas[i])

        self._symbols_0_win = sip.wrapinstance(self.symbols_0.qwidget(), Qt.QWidget)
        self.top_grid_layout.addWidget(self._symbols_0_win, 1, 0, 1, 1)
        for r in range(1, 2):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.nothing_sent = blocks.null_sink(gr.sizeof_gr_complex*4)
        self.no_radar = blocks.null_sink(gr.sizeof_gr_complex*4)
        self.greeting = blocks.message_strobe(pmt.cons(pmt.make_dict(), pmt.init_u8vector(5, list(b'hello'))), 1000)


        ##################################################
        # Connections
        ##################################################
        self.msg_connect((self.greeting, 'strobe'), (self.transmitter, 'data1'))
        self.msg_connect((self.greeting, 'strobe'), (self.transmitter, 'data0'))
        self.msg_connect((self.radio, 'async_msgs'), (self.transmitter, 'async_msgs'))
        self.msg_connect((self.user_0, 'symbols'), (self.symbols_0, 'in'))
        self.msg_connect((self.user_0, 'reports'), (self.transmitter, 'reports'))
        self.msg_connect((self.user_1, 'symbols'), (self.symbols_1, 'in'))
        self.msg_connect((self.user_1, 'reports'), (self.transmitter, 'reports'))
        self.connect((self.radio, 0), (self.no_radar, 0))
        self.connect((self.transmitter, 1), (self.nothing_sent, 0))
        self.connect((self.transmitter, 0), (self.radio, 0))
        self.connect((self.user_0_radio, 0), (self.user_0, 0))
        self.connect((self.user_1_radio, 0), (self.user_1, 0))


    def closeEvent(self, event):
        self.settings = Qt.QSettings("GNU Radio", "drip_wideband_link")
        self.settings.setValue("geometry", self.saveGeometry())
        self.stop()
        self.wait()

        event.accept()

    def get_samp_rate(self):
        return self.samp_rate

    def set_samp_rate(self, samp_rate):
        self.samp_rate = samp_rate

    def get_papr_db(self):
        return self.papr_db

    def set_papr_db(self, papr_db):
        self.papr_db = papr_db
        self.transmitter.set_papr_db(self.papr_db)

    def get_freq_hz(self):
        return self.freq_hz

    def set_freq_hz(self, freq_hz):
        self.freq_hz = freq_hz
        self.radio.device.set_freq(self.freq_hz)
        self.user_0_radio.device.set_freq(self.freq_hz)
        self.user_1_radio.device.set_freq(self.freq_hz)

    def get_frame(self):
        return self.frame

    def set_frame(self, frame):
        self.frame = frame

    def get_epsilon(self):
        return self.epsilon

    def set_epsilon(self, epsilon):
        self.epsilon = epsilon
        self.transmitter.set_epsilon(self.epsilon)

    def get_args(self):
        return self.args

    def set_args(self, args):
        self.args = args




def main(top_block_cls=drip_wideband_link, options=None):

    if StrictVersion("4.5.0") <= StrictVersion(Qt.qVersion()) < StrictVersion("5.0.0"):
        style = gr.prefs().get_string('qtgui', 'style', 'raster')
        Qt.QApplication.setGraphicsSystem(style)
    qapp = Qt.QApplication(sys.argv)

    tb = top_block_cls()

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
