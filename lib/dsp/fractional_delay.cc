// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fractional_delay.h"

#include "core/units.h"
#include "dsp/raised_cosine.h"

#include <boost/math/special_functions/bessel.hpp>

#include <numeric>

namespace gr::drip {

std::vector<float> matched_pulse_taps(int half_taps, double fraction, double rolloff)
{
    std::vector<float> taps(2 * half_taps);
    for (int k = 0; k < 2 * half_taps; ++k)
        taps[k] = static_cast<float>(raised_cosine(half_taps - k - fraction, rolloff));
    return taps;
}

std::vector<float> interpolator_taps(int half_taps, double fraction)
{
    const double beta = std::min(2.0 + half_taps / 2.0, 7.5);
    std::vector<float> taps(2 * half_taps);
    for (int k = 0; k < 2 * half_taps; ++k) {
        const double offset = half_taps - k - fraction;
        // The standard library's is not thread-safe: it writes lgamma's global sign.
        const double window = boost::math::cyl_bessel_i(
            0, beta * std::sqrt(1.0 - std::pow(offset / half_taps, 2)));
        taps[k] = static_cast<float>(window * std::sin(pi * offset) / offset);
    }
    const float sum = std::accumulate(taps.begin(), taps.end(), 0.0F);
    for (float& tap : taps)
        tap /= sum;
    return taps;
}

polyphase_taps fractional_delay(double delay_samples, int half_taps, double rolloff)
{
    const double nearest = std::round(delay_samples);
    if (std::abs(delay_samples - nearest) < negligible_delay_samples)
        return { -static_cast<int>(nearest), { { 1.0F } } };
    const double whole = std::floor(delay_samples);
    const double fraction = delay_samples - whole;
    return { -static_cast<int>(whole) - half_taps,
             { rolloff > 0.0 ? matched_pulse_taps(half_taps, fraction, rolloff)
                             : interpolator_taps(half_taps, fraction) } };
}

} // namespace gr::drip
