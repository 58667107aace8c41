// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::drip {

//! A pointer to column \p first of each row.
template <typename Matrix>
auto row_pointers(Matrix& streams, int first = 0)
{
    std::vector<decltype(streams.row(0))> rows(streams.rows());
    for (int row = 0; row < streams.rows(); ++row)
        rows[row] = streams.row(row) + first;
    return rows;
}

} // namespace gr::drip
