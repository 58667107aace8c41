# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmark runs and its solvers agree. No time is judged here."""

import json
import subprocess

import numpy as np
from gnuradio import blocks, gr, gr_unittest
from gnuradio.drip.bench import probes
from stream_rig import gaussian


class qa_bench(gr_unittest.TestCase):
    def test_the_tuned_precoder_is_a_matrix_product(self):
        for n_tx, n_users in ((12, 4), (5, 3)):
            weights, symbols = gaussian(1, n_tx, n_users), gaussian(2, 101, n_users)
            graph, sink = gr.top_block(), blocks.vector_sink_c(n_tx)
            graph.connect(blocks.vector_source_c(symbols.ravel(), False, n_users),
                          probes.plain_precoder(weights), sink)
            graph.run()
            np.testing.assert_allclose(np.reshape(sink.data(), (-1, n_tx)),
                                       symbols @ weights.T, atol=1e-5)

    def test_quick_run(self):
        tables = json.loads(
            subprocess.run(
                ["gr_drip", "bench", "--quick", "--json"],
                check=True,
                stdout=subprocess.PIPE,
                timeout=400,
            ).stdout
        )
        self.assertEqual(tables.pop("format_version"), 1)
        for table in tables.values():
            self.assertEqual({len(row) for row in table["rows"]}, {len(table["columns"])})
        general = [row for row in tables["peers"]["rows"] if "tolerance" in row[2]]
        self.assertGreaterEqual(len(general), 4)
        for row in general:
            self.assertLessEqual(row[5], 0.2, row)
            self.assertEqual(row[6], "1/1", row)


if __name__ == "__main__":
    gr_unittest.run(qa_bench)
