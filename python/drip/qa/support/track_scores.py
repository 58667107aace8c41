# SPDX-License-Identifier: GPL-3.0-or-later
"""Scores the radar's reports by matching each to the truth."""

import collections

import numpy as np
from scipy.optimize import linear_sum_assignment

SETTLING_S = 0.5
PLACE_M, ANGLE_DEG, SPEED_MPS = 1.0, 3.0, 0.4
MATCH_M = 2.0  # a target that is further than this from every free person is false


def targets_of(message):
    """Ids, and a row of x, y, vx, vy for each target of a `tracks` message."""
    chosen = np.asarray(message["is_target"]) > 0
    rows = np.transpose([message[key] for key in ("xs_m", "ys_m", "vxs_mps", "vys_mps")])
    return np.asarray(message["ids"])[chosen], rows.reshape(-1, 4)[chosen]


def match(truth, targets):
    """Pairs of a person and a target, one to one."""
    apart = np.linalg.norm(truth[:, None, :2] - targets[None, :, :2], axis=-1)
    pairs = zip(*linear_sum_assignment(np.minimum(apart, MATCH_M) ** 2))
    return [(p, t) for p, t in pairs if apart[p, t] < MATCH_M]


def errors(person, target):
    """In place, angle, radial speed and velocity."""
    def radial(row):
        return row[:2] @ row[2:] / np.linalg.norm(row[:2])

    turn = np.angle((target[1] + 1j * target[0]) / (person[1] + 1j * person[0]), deg=True)
    return (np.linalg.norm(target[:2] - person[:2]), abs(turn),
            abs(radial(target) - radial(person)), np.linalg.norm(target[2:] - person[2:]))


class Score:
    def __init__(self):
        self.reports = self.pairs = self.good = self.false = 0
        self.errors = []

    def add(self, messages, truth_at, start_s=0.0):
        """One run. Returns the ids that each person had, report by report."""
        ids_of = collections.defaultdict(list)
        for message in messages:
            if message["time_s"] < start_s + SETTLING_S:
                continue
            truth, (ids, targets) = truth_at(message["time_s"]), targets_of(message)
            pairs = match(truth, targets)
            self.reports += 1
            self.pairs += len(truth)
            self.false += len(targets) - len(pairs)
            for person, target in pairs:
                self.errors.append(errors(truth[person], targets[target]))
                self.good += np.all(np.less_equal(self.errors[-1][:3],
                                                  (PLACE_M, ANGLE_DEG, SPEED_MPS)))
                ids_of[person].append(int(ids[target]))
        return ids_of

    @property
    def good_share(self):
        return self.good / max(self.pairs, 1)

    @property
    def false_per_report(self):
        return self.false / max(self.reports, 1)

    def __str__(self):
        medians = np.median(self.errors or [[0] * 4], axis=0)
        return (f"{self.good_share:.1%} of {self.pairs} pairs good, "
                f"{len(self.errors) / max(self.pairs, 1):.1%} matched, "
                f"{self.false_per_report:.3f} false per report; median errors "
                "{:.2f} m, {:.2f} deg, {:.3f} m/s radial, {:.2f} m/s in the plane"
                ).format(*medians)
