// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>
#include <volk/volk.h>

#include <algorithm>
#include <vector>

namespace gr::drip {

//! a^H b, in runs short enough for single precision.
inline cdouble inner_product(const gr_complex* a, const gr_complex* b, size_t n_samples)
{
    constexpr size_t run_len = 1024;
    cdouble sum = 0.0;
    for (size_t first = 0; first < n_samples; first += run_len) {
        gr_complex part;
        volk_32fc_x2_conjugate_dot_prod_32fc(&part, b + first, a + first,
                                             std::min(run_len, n_samples - first));
        sum += cdouble(part);
    }
    return sum;
}

inline cdouble inner_product(const cdouble* a, const cdouble* b, size_t n_samples)
{
    cdouble sum = 0.0;
    for (size_t i = 0; i < n_samples; ++i)
        sum += std::conj(a[i]) * b[i];
    return sum;
}

inline double stream_energy(const gr_complex* samples, size_t n_samples)
{
    return inner_product(samples, samples, n_samples).real();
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
