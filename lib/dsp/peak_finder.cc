// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/peak_finder.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::drip {
namespace {

constexpr int peak_points_per_sample = 8;

double highest_power(const gr_complex* points, int n_points)
{
    uint32_t highest = 0;
    volk_32fc_index_max_32u(&highest, const_cast<gr_complex*>(points), n_points);
    return std::norm(points[highest]);
}

} // namespace

double peak_finder::after_pulse(const gr_complex* symbols, int n_symbols, double rolloff)
{
    std::vector<gr_complex> points(peak_points_per_sample * n_symbols);
    rrc_shaper(peak_points_per_sample, rolloff)
        .shape(symbols, n_symbols, 1.0F, points.data());
    return highest_power(points.data(), static_cast<int>(points.size()));
}

double peak_finder::within_block(const gr_complex* block, int block_len)
{
    const int n_points = peak_points_per_sample * block_len;
    if (!d_to_spectrum || d_to_spectrum->inbuf_length() != block_len) {
        d_to_spectrum = std::make_unique<fft::fft_complex_fwd>(block_len);
        d_to_points = std::make_unique<fft::fft_complex_rev>(n_points);
        std::fill_n(d_to_points->get_inbuf(), n_points, 0.0F);
    }
    std::copy_n(block, block_len, d_to_spectrum->get_inbuf());
    d_to_spectrum->execute();
    const gr_complex* bins = d_to_spectrum->get_outbuf();
    const int half = block_len / 2;
    std::copy_n(bins, half, d_to_points->get_inbuf());
    std::copy_n(bins + half, half, d_to_points->get_inbuf() + n_points - half);
    d_to_points->execute();
    return highest_power(d_to_points->get_outbuf(), n_points) / block_len / block_len;
}

} // namespace gr::drip
