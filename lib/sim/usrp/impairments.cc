// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/impairments.h"

#include "dsp/stream_kernels.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <utility>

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

void scale_samples(gr_complex* samples, size_t n_samples, cdouble factor)
{
    weighted_sum(&factor, &samples, 1, samples, n_samples);
}

delay_line::delay_line(double delay_samples)
    : d_taps(path_interpolator(1 + delay_samples - std::ceil(delay_samples))),
      d_history_len(static_cast<size_t>(std::ceil(delay_samples) + least_delay - 1)),
      d_samples(d_history_len)
{
}

void delay_line::reshape(double delay_samples, const std::vector<float>& shape)
{
    if (std::exchange(d_reshaped_delay, delay_samples) == delay_samples)
        return;
    const double whole = std::ceil(delay_samples);
    const std::vector<float> plain = path_interpolator(1 + delay_samples - whole);
    d_taps.assign(plain.size() + shape.size() - 1, 0.0F);
    for (size_t i = 0; i < plain.size(); ++i)
        for (size_t k = 0; k < shape.size(); ++k)
            d_taps[i + k] += plain[i] * shape[k];
    d_unused_history =
        d_history_len - static_cast<size_t>(whole + least_delay - 1) - shape.size() / 2;
}

void delay_line::process(const gr_complex* in, gr_complex* out, size_t n_samples)
{
    d_samples.insert(d_samples.end(), in, in + n_samples);
    correlate_taps(d_taps, d_samples.data() + d_unused_history, out, n_samples);
    d_samples.erase(d_samples.begin(),
                    d_samples.end() - static_cast<long>(d_history_len));
}

} // namespace gr::drip::sim
