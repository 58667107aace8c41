# SPDX-License-Identifier: GPL-3.0-or-later
"""The narrowband link with the convolutional code."""

from gnuradio import drip, gr_unittest
from link_rig import LinkTest, shaped
from long_tests import LONG


class qa_coded_narrowband(LinkTest):
    def good_share(self, snr_db, n_frames, **waveform):
        keys = {f"waveform__{key}": value for key, value in waveform.items()}
        testbed = self.open(shaped(users__snr_db=snr_db, **keys), max_frames=n_frames,
                            radio_block=True)
        summary = self.play(testbed, n_frames)
        served = summary["transmitter"]["frames_served"]
        share = sum(user["frames_ok"] for user in summary["users"]) / sum(served)
        self.note(f"{waveform} at {snr_db} dB: {share:.3f} of {sum(served)} frames pass")
        return share, summary

    def test_the_code_works_where_plain_qpsk_does_not(self):
        n_frames = 500 if LONG else 80
        self.assertLess(self.good_share(9, n_frames, code_rate="none")[0], 0.2)
        self.assertGreater(self.good_share(9, n_frames, code_rate="1/2")[0], 0.9)

    def test_auto_carries_more_than_plain_qpsk(self):
        share, summary = self.good_share(25, 150, constellation="auto")
        self.assertGreater(share, 0.75)
        plain = drip.frame_layout().payload_bytes(2)
        for user in summary["users"]:
            self.assertGreater(user["payload_bytes"], 1.1 * plain * user["frames_ok"])


if __name__ == "__main__":
    gr_unittest.run(qa_coded_narrowband)
