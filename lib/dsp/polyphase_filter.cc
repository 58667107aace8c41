// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/polyphase_filter.h"

#include "dsp/stream_kernels.h"

#include <algorithm>

namespace gr::drip {

double polyphase_taps::worst_gain() const
{
    double worst = 0.0;
    for (const auto& taps : phases) {
        double sum = 0.0;
        for (const float tap : taps)
            sum += std::abs(tap);
        worst = std::max(worst, sum);
    }
    return worst;
}

void polyphase_filter::interpolate(const polyphase_taps& taps,
                                   const gr_complex* symbols,
                                   size_t n_symbols,
                                   gr_complex* out)
{
    const size_t sps = taps.phases.size();
    if (sps == 1)
        return correlate_taps(taps.phases[0], symbols + taps.first, out, n_symbols);
    d_output.resize(n_symbols);
    for (size_t phase = 0; phase < sps; ++phase) {
        correlate_taps(taps.phases[phase], symbols + taps.first, d_output.data(),
                       n_symbols);
        for (size_t i = 0; i < n_symbols; ++i)
            out[i * sps + phase] = d_output[i];
    }
}

void polyphase_filter::shape(const polyphase_taps& taps,
                             const gr_complex* symbols,
                             size_t n_symbols,
                             cdouble gain,
                             gr_complex* out)
{
    if (taps.is_identity())
        return weighted_sum(&gain, &symbols, 1, out, n_symbols);
    const size_t margin = std::abs(taps.first) + taps.phases[0].size();
    d_input.assign(n_symbols + 2 * margin, 0.0F);
    weighted_sum(&gain, &symbols, 1, &d_input[margin], n_symbols);
    interpolate(taps, &d_input[margin], n_symbols, out);
}

void polyphase_filter::decimate(const polyphase_taps& taps,
                                const gr_complex* samples,
                                size_t n_symbols,
                                gr_complex* out)
{
    const int sps = static_cast<int>(taps.phases.size());
    const gr_complex* oldest = samples + static_cast<long>(taps.first) * sps;
    if (sps == 1)
        return correlate_taps(taps.phases[0], oldest, out, n_symbols);
    d_input.resize(n_symbols + taps.phases[0].size() - 1);
    d_output.resize(n_symbols);
    std::fill_n(out, n_symbols, 0.0F);
    for (int phase = 0; phase < sps; ++phase) {
        for (size_t i = 0; i < d_input.size(); ++i)
            d_input[i] = oldest[i * sps + phase];
        correlate_taps(taps.phases[phase], d_input.data(), d_output.data(), n_symbols);
        add_scaled(out, d_output.data(), 1.0F / sps, n_symbols);
    }
}

} // namespace gr::drip
