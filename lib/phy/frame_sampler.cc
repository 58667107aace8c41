// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame_sampler.h"

#include "dsp/fractional_delay.h"
#include "dsp/stream_kernels.h"

namespace gr::drip {
namespace {

constexpr int sampler_half_taps = 16;
constexpr double negligible_fraction = 1e-5;

} // namespace

frame_sampler::frame_sampler(const frame_layout& layout)
{
    if (!layout.is_wideband())
        d_matched.emplace(layout.sps, layout.rolloff);
}

int frame_sampler::margin() const
{
    return d_matched ? d_matched->margin() : sampler_half_taps + 2;
}

void frame_sampler::sample(const gr_complex* samples,
                           double position,
                           gr_complex* out,
                           int n_symbols)
{
    if (d_matched)
        return d_matched->sample(samples, position, out, n_symbols);
    if (std::abs(position - std::round(position)) < negligible_fraction) {
        std::copy_n(samples + std::lround(position), n_symbols, out);
        return;
    }
    const double next = std::ceil(position);
    if (d_taps.empty() || std::abs(next - position - d_fraction) > negligible_fraction) {
        d_fraction = next - position;
        d_taps = interpolator_taps(sampler_half_taps, d_fraction);
    }
    correlate_taps(d_taps, samples + std::lround(next) - sampler_half_taps, out,
                   n_symbols);
}

} // namespace gr::drip
