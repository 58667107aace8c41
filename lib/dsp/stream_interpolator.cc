// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/stream_interpolator.h"

#include "dsp/stream_math.h"

#include <gnuradio/filter/firdes.h>

namespace gr::drip {

stream_interpolator::stream_interpolator(int factor)
{
    // firdes chooses the length by a rule that is too short for a Kaiser window.
    constexpr double nominal_transition = 0.027;
    constexpr double attenuation_db = 80.0;
    constexpr double kaiser_beta = 8.0;
    const std::vector<float> taps = gr::filter::firdes::low_pass_2(
        factor, factor, 0.5, nominal_transition, attenuation_db,
        gr::fft::window::WIN_KAISER, kaiser_beta);
    const size_t length = (taps.size() + factor - 1) / factor;
    d_taps.phases.assign(factor, std::vector<float>(length));
    for (size_t i = 0; i < taps.size(); ++i)
        d_taps.phases[i % factor][length - 1 - i / factor] = taps[i];
}

const std::vector<gr_complex>& stream_interpolator::process(const gr_complex* samples,
                                                            size_t n_samples)
{
    append_finite(d_line, samples, n_samples);
    const size_t count =
        d_line.size() - std::min(d_line.size(), d_taps.phases[0].size() - 1);
    d_output.resize(count * d_taps.phases.size());
    d_filter.interpolate(d_taps, d_line.data(), count, d_output.data());
    d_line.erase(d_line.begin(), d_line.begin() + static_cast<long>(count));
    return d_output;
}

} // namespace gr::drip
