# SPDX-License-Identifier: GPL-3.0-or-later
"""The link with the limit held after the pulse, and an amplifier that clips there."""

import json
import subprocess

import numpy as np
import qa_virtual_link
from design_oracle import rare_level_db
from gnuradio import drip, gr_unittest
from qa_link_blocks import transmit
from scipy.signal import resample_poly
from stream_rig import gaussian


class qa_shaped_link(qa_virtual_link.qa_virtual_link):
    def setUp(self):
        super().setUp()
        self.drive_to_the_limit()

    def test_the_peak_holds_across_pilots_and_headers(self):
        for n_tx, block_len in ((4, 64), (2, 7)):
            frame = drip.frame_layout(n_tx, block_len, 600)

            def power(pulse):
                samples = transmit(frame, 100, gaussian(1, n_tx // 2, n_tx), papr_db=2.5,
                                   epsilon=1.3, amplitude=0.2, pulse=pulse)[0]
                analog = resample_poly(samples, 4, 1, axis=1, window=("kaiser", 8))
                return np.abs(analog.reshape(n_tx, 100, -1) / 0.2) ** 2

            shaped = power(drip.pulse(frame.sps, frame.rolloff))
            joins = [8 * (edge + offset) + phase for offset in range(-6, 6)
                     for edge in (frame.body_start, frame.body_start + frame.body_len)
                     for phase in range(8)]
            self.note(f"level {rare_level_db(shaped):.2f} dB, at the joins "
                      f"{rare_level_db(shaped[..., joins]):.2f}")
            self.assertLessEqual(rare_level_db(shaped), 2.9)
            self.assertLessEqual(rare_level_db(shaped[..., joins]), 2.9)
            self.assertGreater(rare_level_db(power(None)), 4.5)
        with self.assertRaisesRegex(ValueError, "rolloff"):
            drip.frame_transmitter(frame, 1, pulse=drip.pulse(2, 0.5))

    def test_the_demo_runs_with_a_pulse(self):
        line = "gr_drip demo --set waveform.pulse=true --blocks 10 --no-figure --json"
        printed = subprocess.run(line.split(), check=True, stdout=subprocess.PIPE,
                                 timeout=120).stdout
        self.assertEqual(json.loads(printed)["blocks"], 10 * 60)


if __name__ == "__main__":
    gr_unittest.main(defaultTest="qa_shaped_link")
