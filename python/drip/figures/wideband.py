# SPDX-License-Identifier: GPL-3.0-or-later
"""Wideband DRIP on measured channels: EVM against peak level and against bandwidth."""

from typing import Any, Callable

import numpy as np
from matplotlib.figure import Figure

from .. import drip_python as drip
from .. import spectra
from ..plots.style import BASELINE, COLORS, panels
from ..plots.tables import Rows, column, groups, select
from ._draw import finish, share_y
from ._measured_channels import N_TX, N_USERS, Band, band_of
from ._trials import Run, decibels

LIMITS_DB = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8)
USUAL_LIMIT_DB = 3
EPSILON = 1.3
BACK_OFF_DB = 2  # of DRIP's gain, under that of zero forcing
CLIPPING_ROUNDS = 12
SHARE_ABOVE_LEVEL = 1e-4
_BAND_SHARES = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)
_MOST_CHANNELS, _SAMPLES_PER_CHANNEL = 100, 1024
_OPTIMUM_EVM_DB = -60
_SHORTEST_BLOCK = 16
_EVM = "EVM without noise (dB)"
_LOOKS: dict[str, dict[str, Any]] = {
    "wideband_drip": {"label": "Wideband DRIP", "color": COLORS[5], "lw": 2.6},
    "clipped_zf": {"label": "ZF, clipped and filtered", "color": COLORS[1]},
    "flat_drip": {"label": "Flat DRIP (one matrix)", "color": COLORS[0]}}

# From a channel and its symbols to blocks.
Precoder = Callable[[np.ndarray, np.ndarray], np.ndarray]


def compute(run: Run) -> Rows:
    band = run.band or band_of(run.seed)
    step = -(-len(band.channels) // (2 if run.quick else _MOST_CHANNELS))
    band = band.part(channels=slice(None, None, step))
    cases = [("level", band, limit_db) for limit_db in LIMITS_DB[::4 if run.quick else 1]]
    edge, counts = np.abs(band.subcarriers).max(), set()
    for share in _BAND_SHARES:
        inside = np.abs(band.subcarriers) <= np.ceil(share * edge)
        if inside.sum() > 1 and inside.sum() not in counts:
            counts.add(inside.sum())
            cases.append(("bandwidth", band.part(subcarriers=inside), USUAL_LIMIT_DB))
    return [{"panel": panel, "limit_db": limit_db, **row}
            for panel, part, limit_db in cases for row in _compare(run, part, limit_db)]


def _compare(run: Run, band: Band, limit_db: float) -> Rows:
    numbers = band.subcarriers
    half = int(max(-numbers.min(), numbers.max() + 1))
    block_len = max(_SHORTEST_BLOCK, 1 << (2 * half - 1).bit_length())
    designer = drip.designer(n_tx=N_TX, n_rx=N_TX, block_len=block_len, papr_db=limit_db,
                             epsilon=EPSILON, subcarriers=numbers, gain=1,
                             stop_evm_db=_OPTIMUM_EVM_DB)

    def designed(channel: np.ndarray, symbols: np.ndarray) -> np.ndarray:
        designer.set_gain(drip.zf_gain(channel, len(numbers)) * 10 ** (-BACK_OFF_DB / 20))
        designer.set_channel(channel)
        return designer.design(symbols).x

    precoders: dict[str, Precoder] = {
        "wideband_drip": designed,
        "flat_drip": lambda response, symbols: designed(response.mean(axis=0), symbols),
        "clipped_zf": lambda response, symbols: drip.clipped_filtered_zf(
            response, symbols, numbers, block_len, limit_db, CLIPPING_ROUNDS),
        "zf": lambda response, symbols: spectra.zero_forced(response, symbols, numbers,
                                                            block_len)}
    responses = [_synchronised(response, numbers) for response in band.channels]
    shape = (len(responses), max(1, _SAMPLES_PER_CHANNEL // block_len), N_USERS,
             len(numbers))
    symbols = np.random.default_rng(run.seed).choice(drip.constellation("16qam").points,
                                                     shape)
    rows = []
    for method, precode in precoders.items():
        rows.append({"method": method, "block_len": block_len,
                     "subcarriers": len(numbers),
                     "bandwidth_hz": (np.ptp(numbers) + 1) * band.spacing_hz,
                     **measure(precode, responses, symbols, numbers),
                     "channels": len(responses), "source": band.source})
        run.heartbeat()
    return rows


def _synchronised(response: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """Without the common delay that a receiver's timing takes up: the one which brings
    the response nearest to a single matrix."""
    size = 16 * (np.ptp(numbers) + 1)
    bins = np.zeros((size, *response.shape[1:]), complex)
    bins[numbers % size] = response
    delay = np.argmax(np.linalg.norm(np.fft.ifft(bins, axis=0), axis=(1, 2)))
    return response * np.exp(2j * np.pi * numbers * delay / size)[:, None, None]


def measure(precode: Precoder, responses: list[np.ndarray], symbols: np.ndarray,
            numbers: np.ndarray) -> dict[str, float]:
    """One measure for all methods: at equal mean power, and after the one complex gain
    per channel that best fits all users' symbols."""
    errors, gains, powers = [], [], []
    for response, sent in zip(responses, symbols):
        x = precode(response, sent).astype(complex)
        x *= np.sqrt(len(x)) / np.linalg.norm(x)
        heard = spectra.received(response, x, numbers)
        gain = np.vdot(sent, heard) / np.vdot(sent, sent)
        errors.append(np.sum(np.abs(heard / gain - sent) ** 2) / np.vdot(sent, sent).real)
        gains.append(np.abs(gain / drip.zf_gain(response, len(numbers))) ** 2)
        powers.append(np.abs(spectra.interpolated(x)).astype(np.float32) ** 2 * x[0].size)
    return {"level_db": decibels(np.quantile(powers, 1 - SHARE_ABOVE_LEVEL)),
            "evm_db": decibels(np.mean(errors)),
            "gain_over_zf_db": np.mean(decibels(np.array(gains)))}


def draw(rows: Rows) -> Figure:
    zf = select(rows, panel="level", method="zf")[0]
    with panels(1, 2) as (figure, (by_level, by_width)):
        for axes, panel, name, unit in ((by_level, "level", "level_db", 1),
                                        (by_width, "bandwidth", "bandwidth_hz", 1e6)):
            for method, part in groups(select(rows, panel=panel), "method"):
                if method in _LOOKS:
                    axes.plot(column(part, name) / unit, column(part, "evm_db"),
                              marker="o", ms=3.5, **_LOOKS[method])
        by_level.axvline(zf["level_db"], color=BASELINE, ls="-.")
        by_level.text(zf["level_db"] - 0.1, 0.6, "ZF, with no error", rotation=90,
                      ha="right", color=BASELINE,
                      transform=by_level.get_xaxis_transform())
        by_level.axhline(_OPTIMUM_EVM_DB, color=BASELINE, ls=":", lw=1)
        by_level.text(0.02, _OPTIMUM_EVM_DB - 1, "DRIP stops here", va="top",
                      color=BASELINE, transform=by_level.get_yaxis_transform())
        by_level.set(title=f"Over {zf['bandwidth_hz'] / 1e6:.3g} MHz", ylabel=_EVM,
                     xlabel="Level exceeded once in 10,000 points (dB)")
        share_y([by_level, by_width])
        widths = np.unique(column(select(rows, panel="bandwidth"), "bandwidth_hz")) / 1e6
        by_width.set_xscale("log")
        by_width.set_xticks(widths, [f"{width:.3g}" for width in widths])
        by_width.minorticks_off()
        finish(by_width, f"At a limit of {USUAL_LIMIT_DB} dB", "Bandwidth (MHz)", _EVM,
               loc="lower left")
        figure.supxlabel(
            f"{zf['source']}. {zf['channels']} channels, {N_TX} antennas, {N_USERS} "
            f"users, 16-QAM.\nEVM after the best common gain. DRIP has ε = {EPSILON} and "
            f"aims {BACK_OFF_DB} dB under the gain of ZF.".replace("$", r"\$"),
            fontsize=8.5)
    return figure
