# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks in their order, on one radio."""

import gc
from typing import Optional

from .. import drip_python as drip
from ..link.devices import has_device_ports, open_device
from ..link.receivers import frame_of
from ..scenarios import load_scenario
from . import host, streaming
from .channels import Channel, channels_of
from .findings import CHECKS, FAIL, PASS, SKIPPED, Finding
from .gains import Gains, judge_gains
from .signals import judge_signals
from .start import judge_refusal, judge_start, unlocked_channels
from .survey import Survey, take_survey

_STREAM_REMEDY = (
    "On a network, check the cable, that the MTU is the same at both ends, and the "
    "firewall. On USB, use a USB 3 port with no hub, and the radio's own power supply. "
    "If something came late, end other programs.")


class Examination:
    """Making one examines the radio. What a failure left unmeasured is None or empty.

    `seconds` is the length of a streaming trial; 0 leaves them out.
    """

    def __init__(self, scenario: drip.scenario, args: str, seconds: float):
        self.scenario, self.args = scenario, args
        self.status: Optional[drip.radio_status] = None
        self.survey: Optional[Survey] = None
        self.channels: list[Channel] = []
        self.gains: Optional[Gains] = None
        self.capacity: Optional[host.Capacity] = None
        self._found: list[Finding] = []
        self._device: Optional[drip.radio_device] = None
        try:
            self._examine(seconds)
        finally:
            self._device = None

    @property
    def findings(self) -> list[Finding]:
        """One for each check. A later one replaces an earlier."""
        found = {finding.check: finding for finding in self._found}
        return [found.get(check, Finding(check, SKIPPED, "not reached"))
                for check in CHECKS]

    @property
    def passed(self) -> bool:
        return all(finding.status != FAIL for finding in self.findings)

    def _examine(self, seconds: float) -> None:
        try:
            self._device = open_device(self.scenario, self.args)
            self.status = self._device.status()
        except (ValueError, RuntimeError) as error:
            refusal = judge_refusal(error)
            self._found += [Finding("open", PASS, "the radio answers"), refusal]
            return
        self._found += judge_start(self._device.options(), [self.status])
        try:
            self._examine_channels(self._device, self.status)
            self._found.append(self._examine_host(self.status, seconds))
        except (ValueError, RuntimeError) as error:
            self._found.append(
                Finding("stream", FAIL, " ".join(str(error).split()), _STREAM_REMEDY))

    def _examine_channels(self, device: drip.radio_device,
                          before: drip.radio_status) -> None:
        self.survey = take_survey(device)
        statuses = [before, device.status()]
        self._found += judge_start(device.options(), statuses)
        self._found.append(Finding("stream", PASS, "timed bursts go out, and their "
                                   "windows come back whole"))
        self.channels = channels_of(self.survey, unlocked_channels(statuses))
        signals = list(judge_signals(self.channels))
        faulty = [name for finding in signals if finding.check in ("level", "noise")
                  and finding.status == FAIL for name in finding.channels]
        finding, self.gains = judge_gains(self.survey, self.channels, before, faulty)
        self._found += [*signals, finding]

    def _examine_host(self, status: drip.radio_status, seconds: float) -> Finding:
        if seconds == 0:
            return Finding("host", SKIPPED, "--seconds is 0")
        if not has_device_ports(self.args):
            return Finding("host", SKIPPED, "the ideal radio's clock waits for the host; "
                           "add device=n310, or another, to its arguments")
        args = self.args
        if not status.clock_runs:
            args, self._device = args + ",clock=free", None
        asked_rate = self.scenario.radio.samp_rate

        def try_out(samp_rate: float, share: float) -> Optional[streaming.Trial]:
            if self.scenario.is_wideband and samp_rate != asked_rate:
                return None  # the rate sets the radar's resolution, and is not given up
            if self._device is None or self._device.options().samp_rate != samp_rate:
                self._device = None
                gc.collect()  # UHD hands out a device that is still held, streams and all
                try:
                    self._device = open_device(load_scenario(
                        self.scenario, {"radio.samp_rate": samp_rate}), args)
                except ValueError as error:
                    if samp_rate == asked_rate or judge_refusal(error).check != "rate":
                        raise
                    return None
            return streaming.stream(self._device, self.scenario, share, seconds)

        self.capacity = host.find_capacity(
            asked_rate, streaming.transmitter_rate(self.scenario), try_out)
        frame = frame_of(self.scenario)
        return host.judge_capacity(self.capacity, status.is_virtual,
                                   1 / frame.frame_s if frame.is_wideband else None)
