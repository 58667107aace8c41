// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

// Products of rows, sample by sample: a small matrix product on each subcarrier at once.
namespace gr::drip {

//! Every \p step-th row of a matrix, from row \p first on.
struct row_run {
    row_run(const matrix<gr_complex>& values, int first, int step)
        : start(values.row(first)), stride(static_cast<size_t>(step) * values.cols())
    {
    }

    const gr_complex* start;
    size_t stride;
};

//! out[i] = the sum over k of a[k][i] b[k][i], with b conjugated if asked.
void sum_of_products(
    row_run a, row_run b, int n_terms, bool conjugate_b, gr_complex* out, size_t len);

//! sum[i] += factor row[i]; inline, for short rows.
inline void add_row(gr_complex* sum, gr_complex factor, const gr_complex* row, int len)
{
    for (int i = 0; i < len; ++i)
        sum[i] += factor * row[i];
}

//! a^H b; inline, for short rows.
inline gr_complex row_match(const gr_complex* a, const gr_complex* b, int len)
{
    gr_complex sum = 0.0F;
    for (int i = 0; i < len; ++i)
        sum += std::conj(a[i]) * b[i];
    return sum;
}

} // namespace gr::drip
