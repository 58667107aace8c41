# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes the stock UHD sink and source from a scenario's `radio` section."""

import math
import time
from typing import Any, Callable, Collection

from .. import drip_python as drip
from .devices import device_presets  # noqa: F401 (scripts import it from here)
from .devices import check_port, has_device_ports, quieten_uhd, start_lead_s, user_wiring
from .virtual import is_virtual

X3XX_MODELS = ("X3", "2974")
LENGTH_TAG = "packet_len"
RATE_TOLERANCE = 2e-8  # the steps of a B2xx's master clock


def _uhd() -> Any:
    quieten_uhd()
    from gnuradio import uhd

    return uhd


def _open(make: Callable[..., Any], args: str, n_channels: int, *rest: Any) -> Any:
    if not args.strip(", "):
        raise ValueError("the device arguments are empty; give at least type= or addr=")
    streams = _uhd().stream_args(cpu_format="fc32", channels=list(range(n_channels)))
    try:
        return make(args, streams, *rest)
    except (RuntimeError, LookupError) as error:
        hint = ""
        if is_virtual(args) and "No devices found" in str(error):
            hint = "; UHD_MODULE_PATH must name the folder that holds libuhd-drip-sim.so"
        raise ValueError(f"cannot open the radio: {error}{hint}") from None


def _configure(block: Any, scenario: drip.scenario, direction: str, n_channels: int,
               use_ports: bool) -> None:
    radio = scenario.radio._asdict()
    try:
        if use_ports and radio[f"{direction}_subdev"]:
            for board in range(block.get_num_mboards()):
                block.set_subdev_spec(radio[f"{direction}_subdev"], board)
        block.set_samp_rate(radio["samp_rate"])
        for channel in range(n_channels):
            block.set_gain(radio[f"{direction}_gain_db"], channel)
            if use_ports and radio[f"{direction}_antenna"]:
                block.set_antenna(radio[f"{direction}_antenna"], channel)
    except (RuntimeError, LookupError) as error:
        raise ValueError(f"the radio refuses its {direction} settings: {error}") from None
    if abs(block.get_samp_rate() / radio["samp_rate"] - 1) > RATE_TOLERANCE:
        raise ValueError(f"the radio cannot run at {radio['samp_rate']:.10g} samples/s; "
                         f"set radio.samp_rate={block.get_samp_rate():.12g}")


def _set_references(block: Any, radio: Any) -> None:
    try:
        for board in range(block.get_num_mboards()):
            if radio.clock_source:
                block.set_clock_source(radio.clock_source, board)
            if radio.time_source:
                block.set_time_source(radio.time_source, board)
    except RuntimeError as error:
        raise ValueError(f"cannot set the radio's clocks: {error}") from None


def device_name(source: Any) -> str:
    """The model and serial number, as calibration files name the device."""
    info = source.get_usrp_info(0)
    return f"{info['mboard_id']} {info['mboard_serial']}"


class BaseRadio:
    """The base station's sink and source, on one device and one clock."""

    def __init__(self, scenario: drip.scenario, args: str):
        uhd = _uhd()
        array = scenario.array
        self.virtual = is_virtual(args)
        self._n_rx = array.n_rx
        self._samp_rate = scenario.radio.samp_rate
        self.lead_s = start_lead_s(args)
        self.sink = _open(uhd.usrp_sink, args, array.n_tx, LENGTH_TAG)
        self.source = _open(uhd.usrp_source, args, array.n_rx)
        self._set_clocks(scenario.radio)
        _configure(self.sink, scenario, "tx", array.n_tx, has_device_ports(args))
        _configure(self.source, scenario, "rx", array.n_rx, has_device_ports(args))
        self._tune(scenario.radio.freq_hz, array.n_tx, array.n_rx)

    @property
    def name(self) -> str:
        return device_name(self.source)

    def check_receive_port(self, port: str) -> None:
        """The source's thread would die on a command that names an unknown port."""
        for channel in range(self._n_rx):
            check_port(port, channel, self.source.get_antennas(channel))

    def now_s(self) -> float:
        return self.sink.get_time_now().get_real_secs()

    def schedule_start(self) -> float:
        """Times the source's start, and returns the time for the first burst."""
        sample = math.ceil((self.now_s() + self.lead_s) * self._samp_rate)
        start_s = sample / self._samp_rate
        self.source.set_start_time(_uhd().time_spec(start_s))
        return start_s + self.lead_s

    def _set_clocks(self, radio: Any) -> None:
        _set_references(self.sink, radio)
        try:
            # Only a pulse sets several boards in one instant, or an X3xx's clock in step
            # with its daughterboards. A B2xx must do without: it would wait for the next
            # pulse when gr-uhd starts it, and so miss the start that was scheduled.
            if self.sink.get_num_mboards() == 1 and not any(
                    model in self.name for model in X3XX_MODELS):
                self.sink.set_time_now(_uhd().time_spec(0.0))
            else:
                self.sink.set_time_unknown_pps(_uhd().time_spec(0.0))
        except RuntimeError as error:
            raise ValueError(f"cannot set the radio's clocks: {error}") from None

    def _tune(self, freq_hz: float, n_tx: int, n_rx: int) -> None:
        """Tunes all channels in one instant, which makes their phases repeatable."""
        uhd = _uhd()
        # Digital oscillators restart with each burst, so they stay at zero.
        request = uhd.tune_request(freq_hz)
        request.dsp_freq_policy = uhd.tune_request.POLICY_MANUAL
        request.dsp_freq = 0.0
        self.sink.set_command_time(uhd.time_spec(self.now_s() + self.lead_s),
                                   uhd.ALL_MBOARDS)
        for block, n_channels in ((self.sink, n_tx), (self.source, n_rx)):
            for channel in range(n_channels):
                block.set_center_freq(request, channel)
        self.sink.clear_command_time(uhd.ALL_MBOARDS)
        time.sleep(self.lead_s)
        tuned_hz = self.sink.get_center_freq(0)
        if abs(tuned_hz / freq_hz - 1) > 1e-4:
            raise ValueError(f"the radio cannot tune to {freq_hz:.10g} Hz, only to "
                             f"{tuned_hz:.10g}; change radio.freq_hz")


def user_source(scenario: drip.scenario, args: str,
                own_keys: Collection[str] = ()) -> Any:
    """A user's receive channel. Of the ports and clocks, only `own_keys` hold."""
    scenario = user_wiring(scenario, own_keys)
    source = _open(_uhd().usrp_source, args, 1)
    _set_references(source, scenario.radio)
    _configure(source, scenario, "rx", 1, use_ports=has_device_ports(args))
    source.set_center_freq(scenario.radio.freq_hz, 0)
    return source
