// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame_sampler.h"

#include "dsp/fractional_delay.h"
#include "phy/waveform.h"

namespace gr::drip {

frame_sampler::frame_sampler(const frame_layout& layout)
    : d_layout(layout), d_margin(traits_of(layout).sampler_margin)
{
}

void frame_sampler::sample(const gr_complex* samples,
                           double position,
                           gr_complex* out,
                           int n_symbols)
{
    const double whole = std::floor(position);
    if (std::abs(position - whole - d_fraction) > negligible_delay_samples) {
        d_fraction = position - whole;
        d_taps = waveform_of(d_layout).sampling_taps(d_layout, d_fraction);
    }
    d_filter.decimate(d_taps, samples + static_cast<long>(whole), n_symbols, out);
}

} // namespace gr::drip
