#!/usr/bin/env python3
# -*- coding: utf-8 -*-

#
# SPDX-License-Identifier: GPL-3.0
#
# GNU Radio Python Flow Graph
# Title: DRIP user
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
from gnuradio import gr
from gnuradio.filter import firdes
from gnuradio.fft import window
import sys
import signal
from argparse import ArgumentParser
from gnuradio.eng_arg import eng_float, intx
from gnuradio import eng_notation
import os, tempfile



from gnuradio import qtgui

class drip_user(gr.top_block, Qt.QWidget):

    def __init__(self):
        gr.top_block.__init__(self, "DRIP user", catch_exceptions=True)
        Qt.QWidget.__init__(self)
        self.setWindowTitle("DRIP user")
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

        self.settings = Qt.QSettings("GNU Radio", "drip_user")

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
        self.samp_rate = samp_rate = 2e6
        self.air_file = air_file = os.path.join(tempfile.gettempdir(), f'drip-air-{os.getuid()}')
        self.freq_hz = freq_hz = 5.8e9
        self.frame = frame = drip.frame_layout(
            4, 64, 2048, 2, 0.25, samp_rate)
        self.args = args = drip.virtual_args('testbed', air=air_file, user=1)

        ##################################################
        # Blocks
        ##################################################

        self.symbols = qtgui.const_sink_c(
            1024, #size
            "User 1", #name
            0, #number of inputs
            None # parent
        )
        self.symbols.set_update_time(0.10)
        self.symbols.set_y_axis((-1.5), 1.5)
        self.symbols.set_x_axis((-1.5), 1.5)
        self.symbols.set_trigger_mode(qtgui.TRIG_MODE_FREE, qtgui.TRIG_SLOPE_POS, 0.0, 0, "")
        self.symbols.enable_autoscale(False)
        self.symbols.enable_grid(False)
        self.symbols.enable_axis_labels(True)

        self.symbols.disable_legend()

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
                self.symbols.set_line_label(i, "Data {0}".format(i))
            else:
                self.symbols.set_line_label(i, labels[i])
            self.symbols.set_line_width(i, widths[i])
            self.symbols.set_line_color(i, colors[i])
            self.symbols.set_line_style(i, styles[i])
            self.symbols.set_line_marker(i, markers[i])
            self.symbols.set_line_alpha(i, alphas[i])

        self._symbols_win = sip.wrapinstance(self.symbols.qwidget(), Qt.QWidget)
        self.top_layout.addWidget(self._symbols_win)
        self.receiver = drip.user_receiver(frame, 1, feedback='55155')
        self.radio = drip.radio(
            '', args, n_tx=0, n_rx=1, freq_hz=freq_hz,
            samp_rate=samp_rate, tx_gain_db=0, rx_gain_db=None,
            windows=False, window_extra_samples=512,
            clock_source='' or None, time_source='' or None,
            tx_subdev='' or None, rx_subdev='' or None,
            tx_antenna='' or None, rx_antenna='' or None)
        self.printer = blocks.message_debug(True)


        ##################################################
        # Connections
        ##################################################
        self.msg_connect((self.receiver, 'data'), (self.printer, 'print'))
        self.msg_connect((self.receiver, 'symbols'), (self.symbols, 'in'))
        self.connect((self.radio, 0), (self.receiver, 0))


    def closeEvent(self, event):
        self.settings = Qt.QSettings("GNU Radio", "drip_user")
        self.settings.setValue("geometry", self.saveGeometry())
        self.stop()
        self.wait()

        event.accept()

    def get_samp_rate(self):
        return self.samp_rate

    def set_samp_rate(self, samp_rate):
        self.samp_rate = samp_rate

    def get_air_file(self):
        return self.air_file

    def set_air_file(self, air_file):
        self.air_file = air_file
        self.set_args(drip.virtual_args('testbed', air=self.air_file, user=1))

    def get_freq_hz(self):
        return self.freq_hz

    def set_freq_hz(self, freq_hz):
        self.freq_hz = freq_hz
        self.radio.device.set_freq(self.freq_hz)

    def get_frame(self):
        return self.frame

    def set_frame(self, frame):
        self.frame = frame

    def get_args(self):
        return self.args

    def set_args(self, args):
        self.args = args




def main(top_block_cls=drip_user, options=None):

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
