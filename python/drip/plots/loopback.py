# SPDX-License-Identifier: GPL-3.0-or-later
"""The panels of `gr_drip demo`."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.constants import speed_of_light

from .. import drip_python as drip
from ..loopback import LoopbackResult
from ..scenarios.inputs import block_rate_hz
from . import style, wideband
from .style import decibels

_POINTS_SHOWN = 6000
_OVERSAMPLING = 8


def loopback_figure(scenario: drip.scenario, channels: np.ndarray, symbols: np.ndarray,
                    reference: np.ndarray, result: LoopbackResult) -> Figure:
    blocks = result.blocks(len(symbols))
    by_channel = symbols.reshape(len(channels), -1, *symbols.shape[1:])
    if scenario.is_wideband:
        with style.panels(2, 3) as (figure, axes):
            _draw_constellations(axes[0], scenario, result)
            wideband.draw_subcarriers(axes[1], scenario, by_channel, result)
            wideband.draw_levels(axes[2], scenario, channels, by_channel, result)
            wideband.draw_spectrum(axes[3], scenario, result)
            _draw_beampattern(axes[4], scenario, blocks, reference)
            _draw_range_profile(axes[5], scenario, result)
        return figure
    inverses = np.linalg.pinv(channels).astype(np.complex64)
    zero_forced = (inverses[:, np.newaxis] @ by_channel).reshape(blocks.shape)
    with style.panels(2, 2) as (figure, axes):
        _draw_constellations(axes[0], scenario, result)
        _draw_ccdf(axes[1], scenario, blocks, zero_forced)
        _draw_beampattern(axes[2], scenario, blocks, reference)
        _draw_range_profile(axes[3], scenario, result)
    return figure


def _draw_constellations(axes: Any, scenario: drip.scenario,
                         result: LoopbackResult) -> None:
    step = max(1, result.equalized.size // _POINTS_SHOWN)
    for user, stream in enumerate(result.equalized[:, ::step]):
        label = f"user {user + 1}: {result.link.user_evm_db[user]:.1f} dB"
        axes.plot(stream.real, stream.imag, ".", markersize=2, alpha=0.6,
                  label=label if user < 8 else None)
    points = drip.constellation(scenario["waveform.constellation"]).points
    axes.plot(points.real, points.imag, "+", color=style.LIMIT, markersize=5)
    axes.set(title="Symbols at the users", xlabel="In-phase", ylabel="Quadrature",
             xlim=(-1.5, 1.5), ylim=(-1.5, 1.5), aspect="equal", anchor="W")
    axes.legend(title="EVM", loc="upper left", bbox_to_anchor=(1, 1), markerscale=4,
                handletextpad=0.1)


def _draw_ccdf(axes: Any, scenario: drip.scenario, blocks: np.ndarray,
               zero_forced: np.ndarray) -> None:
    def draw(x: np.ndarray, over: tuple[int, ...], **look: Any) -> None:
        power = np.abs(x) ** 2
        papr = power.max(axis=over) / np.maximum(power.mean(axis=over), 1e-30)
        worst = np.sort(decibels(papr.reshape(len(x), -1).max(axis=1).clip(1)))
        axes.semilogy([0, *worst], [1, *np.arange(len(x), 0, -1) / len(x)], **look)

    draw(blocks, (1, 2), label="DRIP", linewidth=2.6)
    draw(blocks, (2,), label="DRIP, worst antenna")
    draw(zero_forced, (1, 2), label="zero forcing", color=style.BASELINE)
    axes.axvline(scenario["waveform.papr_db"], color=style.LIMIT, linestyle=":",
                 linewidth=1.2, label="limit")
    axes.set(title="PAPR", xlabel="PAPR (dB)", ylabel="Share of blocks above",
             xlim=(0, 1.2 * axes.get_xlim()[1]),
             ylim=(min(0.1, 1 / len(blocks)), 1.5))
    axes.legend(loc="upper right")


def _draw_beampattern(axes: Any, scenario: drip.scenario, blocks: np.ndarray,
                      reference: np.ndarray) -> None:
    array = scenario.geometry().tx()
    angles = np.linspace(array.min_angle_deg, array.max_angle_deg, 361)
    some = blocks[::max(1, len(blocks) * blocks.shape[2] // 4000)]
    pattern = np.mean([drip.beampattern(x, angles, tx_array=array) for x in some], axis=0)
    axes.plot(angles, decibels(pattern), label="DRIP")
    axes.plot(angles, decibels(drip.beampattern(reference, angles, tx_array=array)),
              color=style.BASELINE, linewidth=1, label="reference", zorder=1.5)
    scene = scenario.scene()
    for name, reflectors, color in (("target", scene.targets, style.TARGET),
                                    ("clutter", scene.interferers, style.CLUTTER)):
        for index, reflector in enumerate(reflectors):
            angle_deg = reflector.angle_deg
            angle_deg += 360 * round((angles.mean() - angle_deg) / 360)
            axes.axvline(angle_deg, color=color, linestyle="--", linewidth=1.2,
                         label=None if index else name)
    most_db = decibels(np.max(np.sum(np.abs(array.steering(angles)) ** 2, axis=1)))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 1.5, 3, 6, 10]))
    axes.set(title="Transmit beampattern", xlabel="Angle (degrees)",
             ylabel="Gain over isotropic (dB)", xlim=(angles[0], angles[-1]),
             ylim=(most_db - decibels(array.n_elements) - 25, most_db + 3))
    axes.legend(loc="upper right")


def _range_profile(scenario: drip.scenario, result: LoopbackResult, angle_deg: float,
                   lags: np.ndarray, segment: int) -> np.ndarray:
    """The matched filter's power in one direction. Short segments tolerate Doppler."""
    arrays = scenario.geometry()
    echo = arrays.rx().steering(angle_deg).conj() @ result.echoes
    sent = arrays.tx().steering(angle_deg) @ result.transmitted[:, :len(echo)]
    size = 2 * segment
    shifts = np.exp(2j * np.pi * np.outer(lags + result.echo_delay_samples,
                                          np.fft.fftfreq(size)))
    return sum(np.abs(shifts @ (np.fft.fft(echo[start:start + segment], size)
                                * np.fft.fft(sent[start:start + segment], size).conj()))
               ** 2 for start in range(0, len(echo), segment))


def _common_angle_deg(arrays: drip.array_geometry) -> float:
    """The direction nearest to straight ahead that both arrays' sectors hold."""
    sides = arrays.tx(), arrays.rx()
    return float(np.clip(0, max(side.min_angle_deg for side in sides),
                         min(side.max_angle_deg for side in sides)))


def _draw_range_profile(axes: Any, scenario: drip.scenario,
                        result: LoopbackResult) -> None:
    scene = scenario.scene()
    cell_m = speed_of_light / 2 / block_rate_hz(scenario)
    looks = [("target", item) for item in scene.targets[:4]]
    looks += [("clutter", item) for item in scene.interferers[:2]]
    looks = looks or [("beam", drip.interferer(_common_angle_deg(scenario.geometry())))]
    last = max(item.range_m for _, item in looks) / cell_m + 12
    lags = np.linspace(-4, last, min(600, int(_OVERSAMPLING * (last + 4)) + 1))
    segment = max(512, 4 * int(last))
    profiles = [_range_profile(scenario, result, item.angle_deg, lags, segment)
                for _, item in looks]
    peak = decibels(np.max(profiles))
    for (name, item), profile in zip(looks, profiles):
        line, = axes.plot(lags * cell_m, decibels(profile) - peak, linewidth=1.3,
                          color=style.CLUTTER if name == "clutter" else None,
                          label=f"{name} at {item.angle_deg:g}°")
        axes.plot(item.range_m, 3, "v", color=line.get_color())
    axes.set(title="Range profile in each direction (▼ true range)", xlabel="Range (m)",
             ylabel="Matched filter (dB)", xlim=(lags[0] * cell_m, last * cell_m))
    axes.set_ylim(max(-60, axes.get_ylim()[0]), 5)
    axes.legend(loc="upper right")
