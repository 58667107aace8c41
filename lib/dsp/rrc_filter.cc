// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/rrc_filter.h"

#include "core/units.h"
#include "dsp/raised_cosine.h"
#include "dsp/stream_kernels.h"

namespace gr::drip {
namespace {

constexpr int rrc_taps_per_phase = 2 * rrc_half_span + 1;

} // namespace

rrc_shaper::rrc_shaper(int sps, double rolloff, double advance_samples)
    : d_phases(sps, std::vector<float>(rrc_taps_per_phase))
{
    for (int phase = 0; phase < sps; ++phase)
        for (int k = 0; k < rrc_taps_per_phase; ++k)
            d_phases[phase][k] = static_cast<float>(root_raised_cosine(
                rrc_half_span - k + (phase + advance_samples) / sps, rolloff));
}

void rrc_shaper::shape(const gr_complex* symbols,
                       int n_symbols,
                       gr_complex gain,
                       gr_complex* out)
{
    d_padded.assign(n_symbols + 2 * rrc_half_span, 0.0F);
    d_filtered.resize(n_symbols);
    const cdouble weight = gain;
    weighted_sum(&weight, &symbols, 1, d_padded.data() + rrc_half_span, n_symbols);
    const size_t sps = d_phases.size();
    for (size_t phase = 0; phase < sps; ++phase) {
        correlate_taps(d_phases[phase], d_padded.data(), d_filtered.data(), n_symbols);
        for (int i = 0; i < n_symbols; ++i)
            out[i * sps + phase] = d_filtered[i];
    }
}

double rrc_shaper::worst_gain() const
{
    double worst = 0.0;
    for (const auto& taps : d_phases) {
        double sum = 0.0;
        for (const float tap : taps)
            sum += std::abs(tap);
        worst = std::max(worst, sum);
    }
    return worst;
}

void rrc_sampler::sample(const gr_complex* samples,
                         double position,
                         gr_complex* out,
                         int n_symbols)
{
    const double whole = std::floor(position);
    const gr_complex* oldest = samples + static_cast<long>(whole) - rrc_half_span * d_sps;
    d_taps.resize(rrc_taps_per_phase);
    d_phase.resize(n_symbols + 2 * rrc_half_span);
    d_filtered.resize(n_symbols);
    std::fill_n(out, n_symbols, 0.0F);
    for (int phase = 0; phase < d_sps; ++phase) {
        for (int k = 0; k < rrc_taps_per_phase; ++k)
            d_taps[k] = static_cast<float>(root_raised_cosine(
                k - rrc_half_span + (phase + whole - position) / d_sps, d_rolloff));
        for (size_t i = 0; i < d_phase.size(); ++i)
            d_phase[i] = oldest[i * d_sps + phase];
        correlate_taps(d_taps, d_phase.data(), d_filtered.data(), n_symbols);
        add_scaled(out, d_filtered.data(), 1.0F / d_sps, n_symbols);
    }
}

} // namespace gr::drip
