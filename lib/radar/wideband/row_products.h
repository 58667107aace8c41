// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

// The wideband radar's inner loops. All but the inline ones are dispatched at run time
// to the best instruction set.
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

//! out[i] = the sum over k of a[k][i] b[k][i], with b conjugated if asked: an entry of
//! a matrix product, on all subcarriers at once.
void sum_of_products(
    row_run a, row_run b, int n_terms, bool conjugate_b, gr_complex* out, size_t len);

//! out[i] = x + image conj(x) + compression x (|x|^2 - 1), for x = in[i].
void distort_row(const gr_complex* in,
                 gr_complex image,
                 gr_complex compression,
                 gr_complex* out,
                 size_t len);

constexpr int short_run_len = 16;
//! out[r] = Re(a^H b) over the r-th run of short_run_len samples.
void match_runs(const gr_complex* a, const gr_complex* b, float* out, size_t n_runs);
//! sum[i] += w[i] row[i]. In run r the weight goes along straight lines, from
//! knots[r] half a run before it, through knots[r + 1] in its middle, to knots[r + 2].
void add_weighted_runs(gr_complex* sum,
                       const gr_complex* row,
                       const float* knots,
                       size_t n_runs);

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
