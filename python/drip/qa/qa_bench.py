# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmark runs and its solvers agree. No time is judged here."""

import json
import subprocess

from gnuradio import gr_unittest


class qa_bench(gr_unittest.TestCase):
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
