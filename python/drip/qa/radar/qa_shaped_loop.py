# SPDX-License-Identifier: GPL-3.0-or-later
"""The closed loop with the limit held after the pulse, and amplifiers that clip there."""

import qa_closed_loop
from gnuradio import gr_unittest


class qa_shaped_loop(qa_closed_loop.qa_closed_loop):
    def setUp(self):
        super().setUp()
        self.drive_to_the_limit()


if __name__ == "__main__":
    gr_unittest.main(defaultTest="qa_shaped_loop")
