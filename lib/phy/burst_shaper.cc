// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/burst_shaper.h"

#include "core/checks.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"

namespace gr::drip {
namespace {

constexpr double full_scale = 0.999;        // room for rounding
constexpr double wideband_overshoot = 1.04; // blocks may pass papr_db by 0.3 dB
constexpr double most_wideband_delay_samples = 4.0;
constexpr int advance_half_span = 20;

//! A sinc under a Hann window, which makes a signal \p samples earlier.
std::vector<float> advancing_taps(double samples)
{
    constexpr double half_width = advance_half_span - most_wideband_delay_samples;
    std::vector<float> taps;
    for (int k = -advance_half_span; samples != 0.0 && k <= advance_half_span; ++k) {
        const double x = k - samples;
        const double sinc = std::abs(x) < 1e-9 ? 1.0 : std::sin(pi * x) / (pi * x);
        const double window =
            0.5 + 0.5 * std::cos(pi * std::min(1.0, std::abs(x) / half_width));
        taps.push_back(static_cast<float>(sinc * window));
    }
    return taps;
}

} // namespace

burst_shaper::burst_shaper(const frame_layout& layout, double amplitude)
    : d_layout(layout),
      d_amplitude(check_range("amplitude", amplitude, 1e-4, 1.0)),
      d_plain(std::max(layout.sps, 2), layout.rolloff), // a wideband frame has no pulse
      d_burst(layout.n_tx, layout.burst_len * layout.sps)
{
    set_chains({});
}

void burst_shaper::check_chains(const frame_layout& layout,
                                const std::vector<chain_response>& chains)
{
    if (!chains.empty())
        check_count("the calibration's number of transmit channels",
                    static_cast<long long>(chains.size()), layout.n_tx, layout.n_tx);
    const double most =
        layout.is_wideband() ? most_wideband_delay_samples : 2.0 * layout.sps;
    for (const chain_response& chain : chains)
        check_range("a transmit channel's delay_samples", chain.delay_samples, -most,
                    most);
}

void burst_shaper::set_chains(const std::vector<chain_response>& chains)
{
    check_chains(d_layout, chains);
    d_shapers.clear();
    d_advances.clear();
    d_corrections.clear();
    const bool is_wideband = d_layout.is_wideband();
    d_worst_gain = is_wideband ? wideband_overshoot : d_plain.worst_gain();
    for (int n = 0; n < d_layout.n_tx; ++n) {
        const chain_response chain = chains.empty() ? chain_response() : chains[n];
        if (is_wideband)
            d_advances.push_back(advancing_taps(chain.delay_samples));
        else
            d_shapers.emplace_back(d_layout.sps, d_layout.rolloff, chain.delay_samples);
        d_corrections.push_back(1.0 / chain.factor());
        const double overshoot =
            is_wideband ? wideband_overshoot : d_shapers[n].worst_gain();
        d_worst_gain = std::max(d_worst_gain, overshoot * std::abs(d_corrections[n]));
    }
}

void burst_shaper::shape_row(const stream_matrix& frame, int n, bool corrected)
{
    const cdouble gain = d_amplitude * (corrected ? d_corrections[n] : 1.0);
    const gr_complex* in = frame.row(n);
    const int len = d_layout.burst_len;
    if (!d_layout.is_wideband())
        return (corrected ? d_shapers[n] : d_plain)
            .shape(in, len, gr_complex(gain), d_burst.row(n));
    if (!corrected || d_advances[n].empty())
        return weighted_sum(&gain, &in, 1, d_burst.row(n), len);
    d_padded.resize(len + 2 * advance_half_span);
    weighted_sum(&gain, &in, 1, &d_padded[advance_half_span], len);
    correlate_taps(d_advances[n], d_padded.data(), d_burst.row(n), len);
}

void burst_shaper::clip_to_full_scale()
{
    const auto is_beyond = [](gr_complex sample) { return std::norm(sample) > 1.0F; };
    const auto n_beyond = std::count_if(d_burst.begin(), d_burst.end(), is_beyond);
    if (n_beyond == 0)
        return;
    d_clipped += n_beyond;
    for (gr_complex& sample : d_burst)
        if (is_beyond(sample))
            sample *= static_cast<float>(full_scale) / std::abs(sample);
}

const stream_matrix&
burst_shaper::shape(stream_matrix& frame, double papr_db, bool corrected)
{
    const double peak_power =
        std::min<double>(from_db(papr_db), d_layout.n_tx * d_layout.block_len);
    const double back_off =
        full_scale / (d_amplitude * d_worst_gain * std::sqrt(peak_power));
    if (back_off < 1.0)
        for (gr_complex& symbol : frame)
            symbol *= static_cast<float>(back_off);
    for (int n = 0; n < d_layout.n_tx; ++n)
        shape_row(frame, n, corrected);
    clip_to_full_scale();
    return d_burst;
}

} // namespace gr::drip
