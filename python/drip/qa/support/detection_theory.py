# SPDX-License-Identifier: GPL-3.0-or-later
"""What an ideal detector would reach."""

import numpy as np
from scipy import optimize, stats
from sensing_rig import N, echo

HALF_BEAMWIDTH = 0.5 * 0.886 * 2 / N  # in sine, of the receive array's -3 dB width


def marcum_loss_db(snr_db, share_detected, false_alarm_probability):
    """By how much all of snr_db must fall for the Marcum Q curve to give that share."""
    threshold = -2 * np.log(false_alarm_probability)

    def excess(loss_db):
        snr = 10 ** ((np.asarray(snr_db) - loss_db) / 10)
        return np.mean(stats.ncx2.sf(threshold, 2, 2 * snr)) - share_detected

    return optimize.brentq(excess, -15, 30)


def marcum_snr_db(probability, false_alarm_probability):
    return 15 - marcum_loss_db(15, probability, false_alarm_probability)


def angle_bound_deg(sent, place, snr_db):
    """From the Fisher matrix of all five unknowns, by finite differences."""
    scale = 10 ** (snr_db / 20) / np.linalg.norm(echo(sent, *place))
    slopes = [(echo(sent, *(place + step)) - echo(sent, *(place - step))) / 2e-3
              for step in 1e-3 * np.eye(3)]
    columns = np.reshape([*slopes, echo(sent, *place), 1j * echo(sent, *place)], (5, -1))
    fisher = 2 * scale**2 * (columns.conj() @ columns.T).real
    return np.sqrt(np.linalg.inv(fisher)[0, 0])


def pair_of_angles_deg(rng):
    """Half a beamwidth apart."""
    return np.degrees(np.arcsin(np.add(rng.uniform(-0.6, 0.4), (0, HALF_BEAMWIDTH))))


def resolves(found_deg, true_deg):
    return len(found_deg) == 2 and all(
        abs(np.sort(found_deg) - true_deg) < np.ptp(true_deg) / 2)
