# SPDX-License-Identifier: GPL-3.0-or-later
"""With a pulse, the PAPR limit holds after GNU Radio's own root-raised-cosine filter."""

import numpy as np
from design_oracle import (
    check_result,
    db,
    designer,
    paper_scene,
    rare_level_db,
    rayleigh,
    symbols,
    zf_gain,
)
from gnuradio import drip, gr_unittest
from gnuradio.filter import firdes
from scipy.signal import upfirdn
from stream_rig import Rig, through, wait_until
from long_tests import LONG

PULSE = drip.pulse(sps=4, rolloff=0.25)


def shaped_power(streams, rolloff=0.25, span=24):
    """At 8 samples per symbol, over the mean power."""
    taps = np.array(firdes.root_raised_cosine(8, 8, 1, rolloff, 8 * span + 1))
    power = np.abs(upfirdn(taps, streams, 8)) ** 2
    return power / (power.sum() / (8 * streams.size))


def joined(blocks):
    return np.concatenate(blocks, axis=1)


def two_targets(floor_db):
    return drip.scene(
        [drip.target(angle, -10, floor_db) for angle in (-25, 20)],
        [drip.interferer(50, 5)],
        -40,
    )


class qa_shaped_design(gr_unittest.TestCase):
    def setUp(self):
        self.rng = np.random.default_rng(6)
        self.channel = rayleigh(self.rng, 4, 12).astype(np.complex64)
        self.blocks = symbols(self.rng, "16qam", 500, 4, 7)
        self.options = dict(epsilon=2, gain=0.79 * zf_gain(self.channel, 7), pulse=PULSE)

    def test_the_papers_array(self):
        levels, errors = [], []
        for _ in range(200 if LONG else 20):
            channel = rayleigh(self.rng, 4, 12)
            blocks = symbols(self.rng, "16qam", 600, 4, 7)
            made = designer(
                channel, epsilon=2, gain=zf_gain(channel, 7) * 10**-0.1, pulse=PULSE
            )
            result = made.design(blocks)
            self.assertTrue(result.feasible.all())
            levels.append(
                [
                    rare_level_db(shaped_power(joined(result.x), span=span))
                    for span in (11, 32)
                ]
            )
            errors.append(np.mean(np.abs(channel @ result.x / result.gain - blocks) ** 2))
        check_result(made, blocks, result)
        print(
            f"level {np.mean(levels):.2f} dB, at worst {np.max(levels):.2f}; EVM "
            f"{db(np.mean(errors)):.1f} dB, at worst {db(np.max(errors)):.1f}"
        )
        self.assertLessEqual(np.max(levels), 2.9)
        self.assertLessEqual(db(np.mean(errors)), -27)
        plain = designer(channel, epsilon=2, gain=result.gain).design(blocks)
        self.assertGreater(rare_level_db(shaped_power(joined(plain.x))), 5.5)
        self.assertIsNone(plain.shaped_papr_db)

    def test_a_testbed_with_floors_that_bind(self):
        for objective in ("mui", "zf_distance") * (20 if LONG else 2):
            channel = rayleigh(self.rng, 2, 4)
            blocks = symbols(self.rng, "qpsk", 100, 2, 64)

            def design(floor_db):
                made = designer(
                    channel,
                    two_targets(floor_db),
                    n_rx=4,
                    block_len=64,
                    epsilon=1.2,
                    objective=objective,
                    pulse=PULSE,
                    gain=0.7 * zf_gain(channel, 64),
                )
                return made, made.design(blocks)

            self.assertLess(design(0)[1].sinr_db.min(axis=1).mean(), 37.5)
            made, result = design(37.7)
            check_result(made, blocks, result)
            level_db = rare_level_db(shaped_power(joined(result.x)))
            print(
                f"{objective}: level {level_db:.2f} dB, feasible {result.feasible.mean()}"
            )
            self.assertTrue(result.feasible.all())
            self.assertLessEqual(level_db, 2.9)

    def test_sizes_and_rolloffs(self):
        for n_tx, length, n_blocks, rolloff in (
            (1, 1, 900, 0.35),
            (3, 2, 1, 0.1),
            (4, 5, 97, 1),
            (2, 600, 16, 0.2),
        ):
            channel = rayleigh(self.rng, 1, n_tx)
            blocks = symbols(self.rng, "qpsk", n_blocks, 1, length)
            made = designer(
                channel,
                block_len=length,
                papr_db=4,
                epsilon=1.4,
                gain=0.7 * zf_gain(channel, length),
                pulse=drip.pulse(2, rolloff),
            )
            result = made.design(blocks)
            with self.subTest(length=length):
                check_result(made, blocks, result)
                power = shaped_power(joined(result.x), rolloff, 48)
                self.assertAlmostEqual(
                    db(power.max()), result.shaped_papr_db.max(), delta=0.45
                )
                if n_tx > 1:
                    self.assertTrue(result.feasible.all())

    def test_a_limit_too_low_gives_a_low_peak_and_says_so(self):
        def peak_db(papr_db):
            made = designer(self.channel, papr_db=papr_db, epsilon=0.8, pulse=PULSE)
            result = made.design(self.blocks[:124])
            check_result(made, self.blocks, result)
            self.assertEqual("peak_relaxed" in result.status, papr_db < 1)
            return rare_level_db(shaped_power(joined(result.x)))

        self.assertLess(peak_db(0.2), peak_db(2.5) - 0.5)

    def test_the_peak_comes_before_floors_out_of_reach(self):
        made = designer(self.channel, paper_scene(70), **self.options)
        result = made.design(self.blocks[:124])
        self.assertEqual(set(result.status), {"sinr_relaxed"})
        self.assertLessEqual(rare_level_db(shaped_power(joined(result.x))), 2.9)
        self.assertGreater(result.sinr_db.min(), 53)

    def test_the_stream_is_whole_and_the_same_however_it_is_cut(self):
        self.blocks[77, 0, 0] = np.nan
        for n_blocks in (500, 125, 63, 1):
            rows = np.hstack([joined(self.blocks[:n_blocks]), np.ones((4, 3))])
            outputs = []
            for max_items in (1, 100, 100000):
                generator = drip.sequence_generator(
                    4, channel=self.channel, **self.options
                )
                outputs.append(through(generator, rows, 12, (), max_items))
                self.assertEqual(outputs[-1].shape, (12, 7 * n_blocks))
                np.testing.assert_array_equal(outputs[-1], outputs[0])
            if n_blocks > 1:
                self.assertLessEqual(rare_level_db(shaped_power(outputs[0])), 2.9)

    def test_the_peak_holds_across_updates(self):
        rig = Rig()
        generator = drip.sequence_generator(4, channel=self.channel, pulse=PULSE)
        sinks = rig.record(
            rig.wire(rig.sources(joined(self.blocks), repeat=True), generator, 12)
        )
        rig.start(1000)
        try:
            for _ in range(30):
                generator.set_channel(rayleigh(self.rng, 4, 12))
                written = generator.nitems_written(0)
                wait_until(lambda: generator.nitems_written(0) > written)
        finally:
            rig.stop()
            rig.wait()
        length = min(len(sink.data()) for sink in sinks)
        power = shaped_power(np.array([sink.data()[:length] for sink in sinks]))
        marks = [tag.offset for tag in sinks[0].tags() if 0 < tag.offset < length - 20]
        self.assertGreater(len(marks), 10)
        near = np.hstack([power[:, 8 * (mark + 6):8 * (mark + 18)] for mark in marks])
        self.assertLessEqual(rare_level_db(power), 2.9)
        # Samples already sent cannot give way, so the joins alone lie a little higher.
        self.assertLessEqual(rare_level_db(near), 3.1)

    def test_refusals(self):
        for call, cause in (
            (lambda: drip.pulse(rolloff=0), "rolloff"),
            (lambda: drip.pulse(sps=0), "sps"),
            (lambda: drip.designer(pulse=PULSE, method="bccd"), "method"),
        ):
            with self.assertRaisesRegex(ValueError, cause):
                call()


if __name__ == "__main__":
    gr_unittest.run(qa_shaped_design)
