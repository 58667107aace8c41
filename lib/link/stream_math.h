// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <volk/volk.h>

#include <vector>

namespace gr::drip {

//! The sum of a[i] conj(b[i]).
inline gr_complex correlation(const gr_complex* a, const gr_complex* b, size_t n_samples)
{
    gr_complex sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a, b, n_samples);
    return sum;
}

inline double stream_energy(const gr_complex* samples, size_t n_samples)
{
    return correlation(samples, samples, n_samples).real();
}

//! Appends samples, with zeros for NaN, infinity and what no radio could deliver.
inline void append_finite(std::vector<gr_complex>& buffer,
                          const gr_complex* samples,
                          size_t n_samples)
{
    constexpr float most_power = 1e12F;
    buffer.insert(buffer.end(), samples, samples + n_samples);
    if (stream_energy(samples, n_samples) < most_power)
        return;
    for (auto each = buffer.end() - static_cast<long>(n_samples); each != buffer.end();
         ++each)
        if (!(std::norm(*each) < most_power))
            *each = 0.0F;
}

} // namespace gr::drip
