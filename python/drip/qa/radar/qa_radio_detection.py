# SPDX-License-Identifier: GPL-3.0-or-later
"""The detector against theory, on the virtual radio and through its calibration."""

import dataclasses

import numpy as np
import pmt
from detection_theory import (angle_bound_deg, marcum_loss_db, marcum_snr_db,
                              pair_of_angles_deg, resolves)
from gnuradio import blocks, gr, gr_unittest
from link_rig import listen, shaped
from sensing_rig import BLOCK_LEN, CELL_M, RATE, LoopTest, N, steering
from stream_rig import messages
from long_tests import LONG

FRAME_LEN = 2048
LEN = 2 * FRAME_LEN
NOISE_DB = -40
NOISE = 10 ** (NOISE_DB / 10) * N * BLOCK_LEN  # per sample; see docs/virtual-radio.md
NEAR = dict(max_range_m=8 * CELL_M)


@dataclasses.dataclass
class Interval:
    places: np.ndarray  # a row of angle, range and speed for each detection
    sent: np.ndarray

    def snr_db(self, target):
        energy = N * np.linalg.norm(steering(target["angle_deg"]) @ self.sent) ** 2
        return target["power_db"] + 10 * np.log10(energy / NOISE)


def target_at(place, snr_db):
    """It has snr_db per interval if the array radiates evenly."""
    return dict(zip(("angle_deg", "range_m", "velocity_mps"), map(float, place)),
                power_db=float(snr_db + 10 * np.log10(NOISE / (N * N * LEN))))


class qa_radio_detection(LoopTest):
    def watch(self, targets, n_intervals, seed, **keywords):
        """One start of the radio. Returns its intervals, and the cells searched."""
        world = shaped(seed=seed, radar__targets=targets, radar__interferers=[],
                       radar__noise_db=NOISE_DB, users__channel="rayleigh")
        testbed, loop = self.close_loop(world, 0, start_seed=seed, interval_s=LEN / RATE,
                                        picture_rate_hz=0, **keywords)
        published = listen(testbed, loop.radar.detector, "detections")
        paths = [self.folder / f"sent{n}" for n in range(N)]
        sinks = [blocks.file_sink(gr.sizeof_gr_complex, str(path)) for path in paths]
        for port, sink in zip(testbed.radar_ports[N:], sinks):
            testbed.connect(port, sink)
        self.play_until(testbed, lambda: published.num_messages() > n_intervals + 4)
        for sink in sinks:
            sink.close()
            sink.do_update()
        self.assertEqual(testbed.frontend.reading().frames_missed, 0)

        sent = [np.memmap(path, np.complex64, "r") for path in paths]
        intervals = []
        for k, message in enumerate(messages(published)[:n_intervals]):
            found = pmt.to_python(message)
            places = [found[key] for key in ("angles_deg", "ranges_m", "velocities_mps")]
            intervals.append(Interval(np.transpose(places), np.array(
                [stream[k * LEN:][:LEN] for stream in sent])))
        return intervals, loop.radar.coverage().n_cells

    def test_false_alarms_come_at_the_rate_set(self):
        runs = ((1e-4, 1, 400), (1e-5, 2, 500), (1e-6, 8, 500)) if LONG else (
            (1e-4, 1, 80),)
        for probability, n_starts, n_intervals in runs:
            alarms = expected = 0
            for seed in range(1, 1 + n_starts):
                intervals, n_cells = self.watch([], n_intervals, seed,
                                                false_alarm_probability=probability)
                alarms += sum(len(each.places) for each in intervals)
                expected += n_intervals * n_cells * probability
            self.note(f"P_FA {probability:g}: {alarms} alarms, "
                      f"{alarms / expected:.2f} times those set")
            self.assertTrue(0.5 < alarms / expected < 2, (alarms, expected))

    def test_detection_follows_the_marcum_curve(self):
        rng = np.random.default_rng(1)
        for aim in (0.1, 0.3, 0.5, 0.7, 0.9) if LONG else (0.5,):
            snr_db, hits = [], []
            for seed in range(1, 11 if LONG else 3):
                place = rng.uniform((-60, 2 * CELL_M, 15), (60, 7 * CELL_M, 40))
                target = target_at(place, marcum_snr_db(aim, 1e-6))
                for each in self.watch([target], 100, seed, **NEAR,
                                       false_alarm_probability=1e-6)[0]:
                    snr_db.append(each.snr_db(target))
                    hits.append((abs(each.places - place) <= (25, CELL_M, 6.3))
                                .all(axis=1).any())
            loss_db = marcum_loss_db(snr_db, np.mean(hits), 1e-6)
            self.note(f"P_D {np.mean(hits):.3f}: {loss_db:+.2f} dB off the curve")
            self.assertLess(abs(loss_db), 1.0)

    def test_the_angle_error_is_near_the_cramer_rao_bound(self):
        place = np.array([23.0, 640.0, -11.0])
        for snr_db in (24, 30, 40, 50) if LONG else (25,):
            target, squares = target_at(place, snr_db), []
            for seed in range(1, 7 if LONG else 2):
                for each in self.watch([target], 60, seed, **NEAR)[0]:
                    bound = angle_bound_deg(each.sent, place, each.snr_db(target))
                    squares.append(((each.places[0, 0] - place[0]) / bound) ** 2)
            excess_db = 10 * np.log10(np.mean(squares))
            self.note(f"{snr_db} dB: {excess_db:+.2f} dB over the bound")
            self.assertLess(abs(excess_db), 3.0)

    def test_two_targets_half_a_beamwidth_apart_in_one_cell(self):
        rng = np.random.default_rng(2)
        snr_db = 30 + 10 * np.log10(LEN / BLOCK_LEN)  # 30 dB in one block
        resolved = []
        for seed in range(1, 21 if LONG else 3):
            angles = pair_of_angles_deg(rng)
            # A few centimetres of range set the phase between the two.
            targets = [target_at((angle, 700 + rng.uniform(0, 0.05), 9), snr_db)
                       for angle in angles]
            resolved += [resolves(each.places[:, 0], angles)
                         for each in self.watch(targets, 10, seed, **NEAR)[0]]
        self.note(f"{sum(resolved)} of {len(resolved)} pairs resolved")
        self.assertGreaterEqual(np.mean(resolved), 0.99)


if __name__ == "__main__":
    gr_unittest.run(qa_radio_detection)
