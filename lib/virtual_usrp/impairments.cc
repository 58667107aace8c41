// SPDX-License-Identifier: GPL-3.0-or-later
#include "impairments.h"

#include "dsp/stream_kernels.h"
#include "models/echo_paths.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>

namespace gr::drip::sim {

void convert(const gr_complex* in, gr_complex* out, size_t n_samples, double gain)
{
    constexpr float full_scale = 32767.0F;
    std::array<int16_t, 4096> codes;
    for (size_t first = 0; first < n_samples; first += codes.size() / 2) {
        const size_t count = std::min(codes.size(), 2 * (n_samples - first));
        volk_32f_s32f_convert_16i(codes.data(),
                                  reinterpret_cast<const float*>(in + first),
                                  static_cast<float>(gain) * full_scale, count);
        volk_16i_s32f_convert_32f(reinterpret_cast<float*>(out + first), codes.data(),
                                  full_scale, count);
    }
}

std::vector<float> taps_between_samples(double fraction)
{
    return interpolator_taps(static_cast<int>(delay_line::least_delay),
                             std::clamp(1.0 - fraction, 1e-6, 1.0 - 1e-6));
}

delay_line::delay_line(double delay_samples)
    : d_taps(taps_between_samples(std::ceil(delay_samples) - delay_samples)),
      d_history_len(static_cast<size_t>(std::ceil(delay_samples) + least_delay - 1)),
      d_samples(d_history_len)
{
}

void delay_line::process(const gr_complex* in, gr_complex* out, size_t n_samples)
{
    d_samples.insert(d_samples.end(), in, in + n_samples);
    correlate_taps(d_taps, d_samples.data(), out, n_samples);
    d_samples.erase(d_samples.begin(),
                    d_samples.end() - static_cast<long>(d_history_len));
}

} // namespace gr::drip::sim
