// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <algorithm>

namespace gr::drip {

//! With this share of its samples at full scale, a receiver counts as clipping.
constexpr double least_clipping_share = 0.002;

/*!
 * The share of samples whose I or Q is at a converter's full scale of 1.
 *
 * It is 0 if any lies beyond that, as in a simulation that has no converter.
 */
inline double clipped_share(const gr_complex* samples, size_t n_samples)
{
    constexpr float near_full_scale = 0.97F; // the radio's filters round the corners off
    constexpr float beyond_full_scale = 1.001F;
    unsigned n_near = 0;
    unsigned n_beyond = 0;
    for (size_t i = 0; i < n_samples; ++i) {
        const float larger =
            std::max(std::abs(samples[i].real()), std::abs(samples[i].imag()));
        n_near += larger > near_full_scale;
        n_beyond += larger > beyond_full_scale;
    }
    return n_beyond > 0 || n_near == 0 ? 0.0 : n_near / static_cast<double>(n_samples);
}

} // namespace gr::drip
