#!/usr/bin/env python3
# -*- coding: utf-8 -*-

#
# SPDX-License-Identifier: GPL-3.0
#
# GNU Radio Python Flow Graph
# Title: DRIP dashboard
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

from gnuradio import drip
from gnuradio import gr
from gnuradio.filter import firdes
from gnuradio.fft import window
import sys
import signal
from PyQt5 import Qt
from argparse import ArgumentParser
from gnuradio.eng_arg import eng_float, intx
from gnuradio import eng_notation
from gnuradio.drip import qtgui as drip_qtgui
from gnuradio.qtgui import Range, RangeWidget
from PyQt5 import QtCore


def snipfcn_look(self):
    self.setStyleSheet(drip_qtgui.STYLE_SHEET)
    self.resize(1500, 900)
    self.top_grid_layout.setRowStretch(5, 0)


def snippets_main_after_init(tb):
    snipfcn_look(tb)

from gnuradio import qtgui

class drip_dashboard(gr.top_block, Qt.QWidget):

    def __init__(self):
        gr.top_block.__init__(self, "DRIP dashboard", catch_exceptions=True)
        Qt.QWidget.__init__(self)
        self.setWindowTitle("DRIP dashboard")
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

        self.settings = Qt.QSettings("GNU Radio", "drip_dashboard")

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
        self.user_args = user_args = [drip.virtual_args('street', user=k) for k in range(2)]
        self.tx_gain_db = tx_gain_db = 0
        self.tolerance_deg = tolerance_deg = 2
        self.papr_db = papr_db = 4
        self.min_sinr_db = min_sinr_db = 20
        self.freq_hz = freq_hz = 5.8e9
        self.frame = frame = drip.frame_layout(
            4, 64, 2048, 2, 0.25, samp_rate)
        self.epsilon = epsilon = 1.4
        self.args = args = drip.virtual_args('street', speed=1)

        ##################################################
        # Blocks
        ##################################################

        self._tolerance_deg_range = Range(0, 10, 0.5, 2, 100)
        self._tolerance_deg_win = RangeWidget(self._tolerance_deg_range, self.set_tolerance_deg, "Tolerance (deg)", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._tolerance_deg_win, 5, 1, 1, 1)
        for r in range(5, 6):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.radio = drip.radio(
            '', args, n_tx=4, n_rx=4, freq_hz=freq_hz,
            samp_rate=samp_rate, tx_gain_db=tx_gain_db, rx_gain_db=None,
            windows=False, window_extra_samples=512,
            clock_source='' or None, time_source='' or None,
            tx_subdev='' or None, rx_subdev='' or None,
            tx_antenna='' or None, rx_antenna='' or None)
        self._papr_db_range = Range(0, 10, 0.1, 4, 100)
        self._papr_db_win = RangeWidget(self._papr_db_range, self.set_papr_db, "PAPR limit (dB)", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._papr_db_win, 5, 2, 1, 1)
        for r in range(5, 6):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(2, 3):
            self.top_grid_layout.setColumnStretch(c, 1)
        self._min_sinr_db_range = Range(0, 40, 0.5, 20, 100)
        self._min_sinr_db_win = RangeWidget(self._min_sinr_db_range, self.set_min_sinr_db, "SINR floor (dB)", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._min_sinr_db_win, 5, 0, 1, 1)
        for r in range(5, 6):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)
        self._epsilon_range = Range(0, 2, 0.01, 1.4, 100)
        self._epsilon_win = RangeWidget(self._epsilon_range, self.set_epsilon, "Epsilon", "counter_slider", float, QtCore.Qt.Horizontal)
        self.top_grid_layout.addWidget(self._epsilon_win, 5, 3, 1, 1)
        for r in range(5, 6):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(3, 4):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.user_radio_1 = drip.radio(
            '', user_args[1], n_tx=0, n_rx=1, freq_hz=freq_hz,
            samp_rate=samp_rate, tx_gain_db=0, rx_gain_db=None,
            windows=False, window_extra_samples=512,
            clock_source='' or None, time_source='' or None,
            tx_subdev='' or None, rx_subdev='' or None,
            tx_antenna='' or None, rx_antenna='' or None)
        self.user_radio_0 = drip.radio(
            '', user_args[0], n_tx=0, n_rx=1, freq_hz=freq_hz,
            samp_rate=samp_rate, tx_gain_db=0, rx_gain_db=None,
            windows=False, window_extra_samples=512,
            clock_source='' or None, time_source='' or None,
            tx_subdev='' or None, rx_subdev='' or None,
            tx_antenna='' or None, rx_antenna='' or None)
        self.user_1 = drip.user_receiver(frame, 1, feedback='')
        self.user_0 = drip.user_receiver(frame, 0, feedback='')
        self.transmitter = drip.transmitter(
            frame, 2, constellation='16qam',
            feedback='',
            code_rate='', take_turns=True, queue_s=None,
            method='fast', design=None,
            papr_db=papr_db, epsilon=epsilon, scene=drip.scene(),
            repeat_lost=True, amplitude=0.25,
            start_time_s=0.2, lead_s=0.25, n_rx=4, snr_db=32,
            reference='chirp', tx_spacing=0.5, rx_spacing=0.5,
            tx_array=None, rx_array=None,
            pulse=(drip.pulse(frame.sps, frame.rolloff)
                   if True and not frame.is_wideband else None),
            threads=1,
            vector_ports=True)
        self.sinr = drip_qtgui.sinr_sink(title='Radar SINR', span_s=5, update_s=0.1)
        self.top_grid_layout.addWidget(self.sinr.widget, 3, 1, 2, 1)
        for r in range(3, 5):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(1, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.range_doppler = drip_qtgui.range_doppler_sink(title='Range and speed', levels_db=(0, 60), update_s=0.1)
        self.top_grid_layout.addWidget(self.range_doppler.widget, 0, 2, 3, 2)
        for r in range(0, 3):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(2, 4):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.range_angle = drip_qtgui.range_angle_sink(title='Range and angle', levels_db=(0, 60), update_s=0.1, room_m=None)
        self.top_grid_layout.addWidget(self.range_angle.widget, 0, 0, 3, 2)
        for r in range(0, 3):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 2):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.radar = drip.radar_receiver(
            frame,
            n_rx=4, freq_hz=freq_hz, tx_spacing=0.5,
            rx_spacing=0.5, min_sinr_db=min_sinr_db,
            tx_array=None, rx_array=None,
            angle_tolerance_deg=tolerance_deg,
            false_alarm_probability=(1e-7),
            max_detections=16, picture_rate_hz=15,
            hits_to_confirm=3,
            drop_intervals=True, interval_s=0.016,
            max_range_m=0, max_speed_mps=50,
            dynamic_range_db=30, leakage_db=(-20),
            speed_threshold_mps=1,
            misses_to_drop=5, acceleration_mps2=10,
            angle_acceleration_deg_per_s2=50,
            initial_intervals=3, sounding_period_s=1,
            vector_ports=True)
        self.frontend = drip.radar_frontend(
            frame, 4, freq_hz=freq_hz, tx_spacing=0.5,
            rx_spacing=0.5, calibrate_at_start=True,
            tx_array=None, rx_array=None,
            calibration_antenna='CAL', radar_antenna='RX2',
            reference_angle_deg=0, reference_range_m=0,
            reference_power_db=0, settle_s=0.2, device='',
            load_path='', save_path='', follow_echoes=True,
            vector_ports=True)
        self.constellations = drip_qtgui.symbols_sink(title='Users', n_users=2, update_s=0.1)
        self.top_grid_layout.addWidget(self.constellations.widget, 3, 2, 2, 1)
        for r in range(3, 5):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(2, 3):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.ccdf = drip_qtgui.ccdf_sink(title='PAPR CCDF', update_s=0.1)
        self.top_grid_layout.addWidget(self.ccdf.widget, 3, 3, 2, 1)
        for r in range(3, 5):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(3, 4):
            self.top_grid_layout.setColumnStretch(c, 1)
        self.beampattern = drip_qtgui.beampattern_sink(title='Transmit beam', update_s=0.1)
        self.top_grid_layout.addWidget(self.beampattern.widget, 3, 0, 2, 1)
        for r in range(3, 5):
            self.top_grid_layout.setRowStretch(r, 1)
        for c in range(0, 1):
            self.top_grid_layout.setColumnStretch(c, 1)


        ##################################################
        # Connections
        ##################################################
        self.msg_connect((self.frontend, 'command'), (self.radio, 'command'))
        self.msg_connect((self.frontend, 'calibration'), (self.transmitter, 'calibration'))
        self.msg_connect((self.radar, 'picture'), (self.beampattern, 'picture'))
        self.msg_connect((self.radar, 'picture'), (self.ccdf, 'picture'))
        self.msg_connect((self.radar, 'picture'), (self.range_angle, 'picture'))
        self.msg_connect((self.radar, 'picture'), (self.range_doppler, 'picture'))
        self.msg_connect((self.radar, 'picture'), (self.sinr, 'picture'))
        self.msg_connect((self.radar, 'sound'), (self.transmitter, 'sound'))
        self.msg_connect((self.radar, 'scene'), (self.transmitter, 'scene'))
        self.msg_connect((self.radio, 'async_msgs'), (self.transmitter, 'async_msgs'))
        self.msg_connect((self.range_angle, 'pin'), (self.radar, 'pin'))
        self.msg_connect((self.user_0, 'symbols'), (self.constellations, 'symbols0'))
        self.msg_connect((self.user_0, 'reports'), (self.transmitter, 'reports'))
        self.msg_connect((self.user_1, 'symbols'), (self.constellations, 'symbols1'))
        self.msg_connect((self.user_1, 'reports'), (self.transmitter, 'reports'))
        self.connect((self.frontend, 1), (self.radar, 1))
        self.connect((self.frontend, 0), (self.radar, 0))
        self.connect((self.radio, 0), (self.frontend, 0))
        self.connect((self.transmitter, 1), (self.frontend, 1))
        self.connect((self.transmitter, 0), (self.radio, 0))
        self.connect((self.user_radio_0, 0), (self.user_0, 0))
        self.connect((self.user_radio_1, 0), (self.user_1, 0))


    def closeEvent(self, event):
        self.settings = Qt.QSettings("GNU Radio", "drip_dashboard")
        self.settings.setValue("geometry", self.saveGeometry())
        self.stop()
        self.wait()

        event.accept()

    def get_samp_rate(self):
        return self.samp_rate

    def set_samp_rate(self, samp_rate):
        self.samp_rate = samp_rate

    def get_user_args(self):
        return self.user_args

    def set_user_args(self, user_args):
        self.user_args = user_args

    def get_tx_gain_db(self):
        return self.tx_gain_db

    def set_tx_gain_db(self, tx_gain_db):
        self.tx_gain_db = tx_gain_db
        self.radio.device.set_tx_gain(self.tx_gain_db)

    def get_tolerance_deg(self):
        return self.tolerance_deg

    def set_tolerance_deg(self, tolerance_deg):
        self.tolerance_deg = tolerance_deg
        self.radar.set_angle_tolerance_deg(self.tolerance_deg)

    def get_papr_db(self):
        return self.papr_db

    def set_papr_db(self, papr_db):
        self.papr_db = papr_db
        self.transmitter.set_papr_db(self.papr_db)

    def get_min_sinr_db(self):
        return self.min_sinr_db

    def set_min_sinr_db(self, min_sinr_db):
        self.min_sinr_db = min_sinr_db
        self.radar.set_min_sinr_db(self.min_sinr_db)

    def get_freq_hz(self):
        return self.freq_hz

    def set_freq_hz(self, freq_hz):
        self.freq_hz = freq_hz
        self.radio.device.set_freq(self.freq_hz)
        self.user_radio_0.device.set_freq(self.freq_hz)
        self.user_radio_1.device.set_freq(self.freq_hz)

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




def main(top_block_cls=drip_dashboard, options=None):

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
