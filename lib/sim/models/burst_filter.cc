// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/models/burst_filter.h"

#include "core/row_pointers.h"
#include "dsp/stream_kernels.h"

#include <gnuradio/fft/fft.h>
#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::drip {
namespace {

constexpr double least_hold_samples = 256.0;

int fft_len_for(int n_taps)
{
    int len = 512;
    while (len < 3 * n_taps)
        len *= 2;
    return len;
}

//! The first sample that is not zero in every row, and the one past the last.
std::pair<size_t, size_t>
nonzero_span(const gr_complex* const* rows, int n_rows, size_t n_samples)
{
    const auto is_silent = [&](size_t i) {
        return std::all_of(rows, rows + n_rows,
                           [i](const gr_complex* row) { return row[i] == 0.0F; });
    };
    size_t first = 0;
    while (first < n_samples && is_silent(first))
        ++first;
    while (n_samples > first && is_silent(n_samples - 1))
        --n_samples;
    return { first, n_samples };
}

} // namespace

struct burst_filter::transforms {
    explicit transforms(int len) : forward(len), inverse(len) {}

    //! Of \p n_samples followed by zeros.
    void transform(const gr_complex* samples, size_t n_samples, gr_complex* spectrum)
    {
        gr_complex* padded = forward.get_inbuf();
        std::fill(std::copy_n(samples, n_samples, padded),
                  padded + forward.inbuf_length(), 0.0F);
        forward.execute();
        std::copy_n(forward.get_outbuf(), forward.outbuf_length(), spectrum);
    }

    fft::fft_complex_fwd forward;
    fft::fft_complex_rev inverse;
};

burst_filter::burst_filter(const shape& sizes, tap_source source)
    : d_shape(sizes),
      d_source(std::move(source)),
      d_fft_len(fft_len_for(sizes.n_taps)),
      d_fft(std::make_unique<transforms>(d_fft_len)),
      d_taps(sizes.n_outputs * sizes.n_inputs, sizes.n_taps),
      d_next_taps(d_taps),
      d_response(d_taps.rows(), d_fft_len),
      d_spectra(sizes.n_inputs, d_fft_len),
      d_product(d_fft_len),
      d_refreshed_s(INFINITY),
      d_pending(sizes.n_outputs)
{
}

burst_filter::~burst_filter() = default;

void burst_filter::restart()
{
    for (auto& row : d_pending)
        std::fill_n(row.begin(), d_n_pending, 0.0F);
    d_n_pending = 0;
    d_refreshed_s = INFINITY;
}

void burst_filter::refresh(double time_s)
{
    d_refreshed_s = time_s;
    d_source(time_s, d_next_taps);
    if (std::equal(d_taps.begin(), d_taps.end(), d_next_taps.begin()))
        return;
    std::swap(d_taps, d_next_taps);
    for (int row = 0; row < d_taps.rows(); ++row)
        d_fft->transform(d_taps.row(row), d_taps.cols(), d_response.row(row));
}

void burst_filter::add_segment(const gr_complex* const* in,
                               size_t first,
                               size_t n_samples)
{
    for (int input = 0; input < d_shape.n_inputs; ++input)
        d_fft->transform(in[input] + first, n_samples, d_spectra.row(input));
    const size_t start = first + d_shape.first_delay;
    const size_t count = n_samples + d_shape.n_taps - 1;
    gr_complex* sum = d_fft->inverse.get_inbuf();
    for (int output = 0; output < d_shape.n_outputs; ++output) {
        for (int input = 0; input < d_shape.n_inputs; ++input) {
            volk_32fc_x2_multiply_32fc(
                input == 0 ? sum : d_product.data(), d_spectra.row(input),
                d_response.row(output * d_shape.n_inputs + input), d_fft_len);
            if (input > 0)
                add_scaled(sum, d_product.data(), 1.0F, d_fft_len);
        }
        d_fft->inverse.execute();
        add_scaled(d_pending[output].data() + start, d_fft->inverse.get_outbuf(),
                   1.0F / static_cast<float>(d_fft_len), count);
    }
    d_n_pending = std::max(d_n_pending, start + count);
}

void burst_filter::process(const gr_complex* const* in,
                           gr_complex* const* out,
                           size_t n_samples,
                           double time_s)
{
    for (auto& row : d_pending)
        row.resize(
            std::max(row.size(), n_samples + d_shape.first_delay + d_shape.n_taps));
    const double hold =
        std::round(std::max(hold_s * d_shape.samp_rate, least_hold_samples));
    const size_t longest_segment = d_fft_len - d_shape.n_taps + 1;
    for (auto [first, end] = nonzero_span(in, d_shape.n_inputs, n_samples);
         first < end;) {
        const double now_s = time_s + static_cast<double>(first) / d_shape.samp_rate;
        double age = std::round((now_s - d_refreshed_s) * d_shape.samp_rate);
        if (age < 0.0 || age >= hold) {
            refresh(now_s);
            age = 0.0;
        }
        const size_t count =
            std::min({ end - first, longest_segment, static_cast<size_t>(hold - age) });
        add_segment(in, first, count);
        first += count;
    }

    const size_t n_left = d_n_pending - std::min(d_n_pending, n_samples);
    for (int output = 0; output < d_shape.n_outputs; ++output) {
        gr_complex* pending = d_pending[output].data();
        std::copy_n(pending, n_samples, out[output]);
        std::fill(std::move(pending + n_samples, pending + n_samples + n_left, pending),
                  pending + d_n_pending, 0.0F);
    }
    d_n_pending = n_left;
}

matrix<gr_complex> burst_filter::process_burst(const matrix<gr_complex>& burst,
                                               double time_s,
                                               int first,
                                               int n_samples)
{
    restart();
    matrix<gr_complex> padded(burst.rows(), std::max(burst.cols(), first + n_samples));
    for (int row = 0; row < burst.rows(); ++row)
        std::copy_n(burst.row(row), burst.cols(), padded.row(row));
    matrix<gr_complex> whole(d_shape.n_outputs, padded.cols());
    process(row_pointers(padded).data(), row_pointers(whole).data(), padded.cols(),
            time_s);
    matrix<gr_complex> wanted(whole.rows(), n_samples);
    for (int row = 0; row < whole.rows(); ++row)
        std::copy_n(whole.row(row) + first, n_samples, wanted.row(row));
    return wanted;
}

} // namespace gr::drip
