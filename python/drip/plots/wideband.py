# SPDX-License-Identifier: GPL-3.0-or-later
"""The panels that `gr_drip demo` draws for a wideband scenario only.

`symbols` is (n_channels, n_blocks, n_users, len(subcarriers)).
"""

from typing import Any

import numpy as np
from scipy import signal

from .. import drip_python as drip
from .. import spectra
from ..loopback import LoopbackResult
from . import style
from .style import decibels

_SAMPLES_MEASURED = 1 << 19  # over all antennas
_USERS_NAMED = 8
_BINS_PER_SUBCARRIER = 4


def draw_subcarriers(axes: Any, scenario: drip.scenario, symbols: np.ndarray,
                     result: LoopbackResult) -> None:
    n_users, n_subcarriers = symbols.shape[2:]
    sent = symbols.reshape(-1, n_users, n_subcarriers).swapaxes(0, 1)
    errors = np.mean(np.abs(result.equalized.reshape(sent.shape) - sent) ** 2, axis=1)
    for user, power in enumerate(errors):
        axes.plot(scenario["waveform.subcarriers"], decibels(power), ".", markersize=3,
                  label=f"user {user + 1}" if user < _USERS_NAMED else None)
    half = scenario["waveform.block_len"] / 2
    low, high = axes.get_ylim()
    axes.set(title="EVM of each subcarrier", xlabel="Subcarrier", ylabel="EVM (dB)",
             xlim=(-half, half), ylim=(low - 3, high + 3))
    axes.legend(loc="upper right", ncol=min(n_users, 4), markerscale=2)


def draw_levels(axes: Any, scenario: drip.scenario, channels: np.ndarray,
                symbols: np.ndarray, result: LoopbackResult) -> None:
    def draw(x: np.ndarray, **look: Any) -> None:
        power = np.sort(np.abs(x).ravel() ** 2)[::-1]
        ranks = np.unique(np.geomspace(1, len(power), 300).astype(int))
        axes.semilogy(decibels(power[ranks - 1] / max(power.mean(), 1e-30)),
                      ranks / len(power), **look)

    waveform, n_tx = scenario.waveform, len(result.transmitted)
    stream = result.transmitted[:, :_SAMPLES_MEASURED // n_tx]
    # The resampler joins the two ends of the stream, which then ring.
    played = signal.resample(stream, spectra.POINTS_PER_SAMPLE * stream.shape[1], axis=1)
    edge = played.shape[1] // 20
    draw(played[:, edge:-edge], label="DRIP, with prefixes", linewidth=2.6)
    n_blocks = max(1, stream.shape[1] // waveform.block_len // len(channels))
    forced = [spectra.zero_forced(response, sent[:n_blocks], waveform.subcarriers,
                                  waveform.block_len) * drip.zf_gain(response, 1)
              for response, sent in zip(channels, symbols)]
    draw(spectra.interpolated(np.array(forced)), label="zero forcing",
         color=style.BASELINE)
    axes.axvline(waveform.papr_db, color=style.LIMIT, linestyle=":", linewidth=1.2,
                 label="limit")
    axes.set(title="Level of the interpolated signal", xlabel="Over the mean power (dB)",
             ylabel="Share of the time above", xlim=(0, max(12, waveform.papr_db + 1)),
             ylim=(1e-5, 1.5))
    axes.legend(loc="upper right")


def draw_spectrum(axes: Any, scenario: drip.scenario, result: LoopbackResult) -> None:
    stream = result.transmitted[:, :_SAMPLES_MEASURED // len(result.transmitted)]
    half_mhz = scenario["radio.samp_rate"] / 2e6
    frequencies, density = signal.welch(
        stream, 2 * half_mhz, "blackmanharris", detrend=False, return_onesided=False,
        nperseg=min(stream.shape[1],
                    _BINS_PER_SUBCARRIER * scenario["waveform.block_len"]))
    level = decibels(np.fft.fftshift(density.sum(axis=0)))
    axes.plot(np.fft.fftshift(frequencies), level - level.max(), linewidth=1)
    axes.set(title="Transmitted spectrum", xlabel="From the carrier (MHz)",
             ylabel="Power density (dB)", xlim=(-half_mhz, half_mhz), ylim=(-80, 5))
