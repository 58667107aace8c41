# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes the gains to use, dB for dB from the levels that were measured."""

import math
from typing import Collection, NamedTuple, Sequence

import numpy as np

from .. import drip_python as drip
from .channels import HEARD_DB, Channel
from .findings import ADVICE, FAIL, PASS, SKIPPED, Finding, channel_name
from .survey import Survey

SIGNAL_CREST, NOISE_CREST = 2.0, 3.0  # the peak of I or Q over the complex RMS
AIMED_PEAK_DBFS, HIGH_PEAK_DBFS = -10.0, -3.0
# Noise this loud is well above a converter's own, so more gain would only cost range.
AIMED_NOISE_DBFS = -50.0
# The radar needs the leakage 10 dB above the noise to know that a burst went out.
AIMED_SNR_DB, LOW_SNR_DB, LEAST_SNR_DB = 20.0, 10.0, 0.0
WORTHWHILE_DB = 10.0
MOST_TX_RAISE_DB = 20.0


class Gains(NamedTuple):
    tx_gain_db: float
    rx_gain_db: float
    attenuation_db: float = 0.0  # to add outside the radio, if the lowest gains clip


def peaks_dbfs(survey: Survey, tx_raise_db: float = 0.0) -> np.ndarray:
    """Per receive channel, under a beam whose transmit channels all add up there."""
    echoes = np.where(survey.paths["margin_db"] >= HEARD_DB,
                      10 ** ((survey.paths["level_dbfs"] + tx_raise_db) / 20), 0.0)
    return 20 * np.log10(SIGNAL_CREST * echoes.sum(axis=1)
                         + NOISE_CREST * 10 ** (survey.noise_dbfs / 20))


def _better_gains(survey: Survey, status: drip.radio_status, snr_db: float) -> Gains:
    tx, rx = status.tx[0], status.rx[0]

    def rx_raise_db(tx_raise_db: float) -> float:
        return min(AIMED_PEAK_DBFS - peaks_dbfs(survey, tx_raise_db).max(),
                   max(AIMED_NOISE_DBFS - survey.noise_dbfs.max(), 0.0),
                   rx.max_gain_db - rx.gain_db)

    # Receive gain harms nobody, so it gets the first chance to mend the SNR.
    hoped_snr_db = snr_db + max(rx_raise_db(0.0), 0.0)
    tx_raise_db = 0.0 if hoped_snr_db >= LOW_SNR_DB else min(
        round(AIMED_SNR_DB - hoped_snr_db), MOST_TX_RAISE_DB, tx.max_gain_db - tx.gain_db)
    rx_db = rx.gain_db + math.floor(rx_raise_db(tx_raise_db))
    tx_db = tx.gain_db + tx_raise_db - max(rx.min_gain_db - rx_db, 0.0)
    return Gains(max(tx_db, tx.min_gain_db), max(rx_db, rx.min_gain_db),
                 max(tx.min_gain_db - tx_db, 0.0))


def _options(gains: Gains) -> str:
    return (f"--set radio.tx_gain_db={gains.tx_gain_db:g} "
            f"--set radio.rx_gain_db={gains.rx_gain_db:g}")


def _remedy(present: Gains, better: Gains) -> str:
    if better == present:
        return ("The gains are at their limits. Bring the antennas closer, or use less "
                "attenuation.")
    remedy = f"Check again with {_options(better)}"
    if better.attenuation_db > 0:
        return (f"{remedy} and {better.attenuation_db:g} dB more attenuation before the "
                "receive ports. So strong an input may damage them.")
    if better.tx_gain_db > present.tx_gain_db:
        return f"{remedy} if your licence and your attenuators allow that."
    return remedy


def judge_gains(survey: Survey, channels: Sequence[Channel], status: drip.radio_status,
                faulty: Collection[str]) -> tuple[Finding, Gains]:
    """The gains are not raised for the sake of a channel that is `faulty` anyway."""
    present = Gains(status.tx[0].gain_db, status.rx[0].gain_db)
    snr_db = min((each.snr_db for each in channels
                  if each.snr_db is not None and each.name not in faulty),
                 default=math.inf)
    peaks = peaks_dbfs(survey)
    better = _better_gains(survey, status, snr_db)

    def change(verdict: str, detail: str,
               named: np.ndarray = np.array([])) -> tuple[Finding, Gains]:
        names = [channel_name("rx", index) for index in np.flatnonzero(named)]
        return Finding("gains", verdict, detail.format(", ".join(names)),
                       _remedy(present, better), names), better

    if (clips := survey.clipped | (peaks >= 0.0)).any():
        beam = f": a beam would peak at {peaks.max():+.0f} dBFS"
        return change(FAIL, "clipping on {}" + (beam if peaks.max() >= 0 else ""), clips)
    if snr_db < LOW_SNR_DB:
        bound = "" if any(each.heard for each in channels) else "under "
        return change(FAIL if snr_db < LEAST_SNR_DB else ADVICE,
                      f"too weak: the SNR is {bound}{snr_db:.0f} dB")
    if (high := peaks > HIGH_PEAK_DBFS).any():
        return change(ADVICE, "little room on {}: a beam would peak at "
                      f"{peaks.max():.0f} dBFS", high)
    if math.isinf(snr_db):
        return Finding("gains", SKIPPED, "no channel is sound"), present
    if better.rx_gain_db > present.rx_gain_db + WORTHWHILE_DB:
        return change(ADVICE, f"the noise is only {survey.noise_dbfs.max():.0f} dBFS, so "
                      "the converter's own may hide weak echoes")
    return Finding("gains", PASS, f"keep {present.tx_gain_db:g} dB to transmit and "
                   f"{present.rx_gain_db:g} dB to receive: the SNR is {snr_db:.0f} dB, "
                   f"and a beam would peak at {peaks.max():.0f} dBFS"), present
