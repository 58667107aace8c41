// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/peak_finder.h"

#include "dsp/rrc_filter.h"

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
    polyphase_filter().shape(rrc_shaping_taps(peak_points_per_sample, rolloff), symbols,
                             n_symbols, 1.0, points.data());
    return highest_power(points.data(), static_cast<int>(points.size()));
}

double peak_finder::within_block(const gr_complex* block, int block_len)
{
    const int n_points = peak_points_per_sample * block_len;
    if (!d_block || d_block->block_len() != block_len) {
        const std::vector<int> all = subcarrier_range(-block_len / 2, block_len / 2 - 1);
        d_block = std::make_unique<subcarrier_transform>(all, block_len);
        d_oversampled = std::make_unique<subcarrier_transform>(all, n_points);
        d_spectrum.resize(block_len);
    }
    std::copy_n(block, block_len, d_block->samples());
    d_block->to_subcarriers(d_spectrum.data());
    return peak_points_per_sample *
           highest_power(d_oversampled->to_samples(d_spectrum.data()), n_points);
}

} // namespace gr::drip
