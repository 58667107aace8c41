// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/burst_shaper.h"

#include "core/checks.h"
#include "core/units.h"
#include "phy/waveform.h"

namespace gr::drip {
namespace {

constexpr double full_scale = 0.999; // room for rounding

} // namespace

burst_shaper::burst_shaper(const frame_layout& layout, double amplitude)
    : d_layout(layout),
      d_amplitude(check_range("amplitude", amplitude, 1e-4, 1.0)),
      d_plain(waveform_of(layout).shaping_taps(layout, 0.0)),
      d_burst(layout.n_tx, layout.burst_len * layout.sps)
{
    set_chains({});
}

void burst_shaper::check_chains(const frame_layout& layout,
                                const std::vector<chain_response>& chains)
{
    if (!chains.empty())
        check_count("the calibration's number of transmit channels", chains.size(),
                    layout.n_tx, layout.n_tx);
    const double most = traits_of(layout).max_tx_delay_samples;
    for (const chain_response& chain : chains)
        check_range("a transmit channel's delay_samples", chain.delay_samples, -most,
                    most);
}

void burst_shaper::set_chains(const std::vector<chain_response>& chains)
{
    check_chains(d_layout, chains);
    d_advanced.clear();
    d_corrections.clear();
    const std::optional<double> overshoot = traits_of(d_layout).overshoot;
    d_worst_gain = overshoot.value_or(d_plain.worst_gain());
    for (int n = 0; n < d_layout.n_tx; ++n) {
        const chain_response chain = chains.empty() ? chain_response() : chains[n];
        d_advanced.push_back(
            waveform_of(d_layout).shaping_taps(d_layout, chain.delay_samples));
        d_corrections.push_back(1.0 / chain.factor());
        d_worst_gain =
            std::max(d_worst_gain, overshoot.value_or(d_advanced[n].worst_gain()) *
                                       std::abs(d_corrections[n]));
    }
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
        d_filter.shape(
            corrected ? d_advanced[n] : d_plain, frame.row(n), d_layout.burst_len,
            d_amplitude * (corrected ? d_corrections[n] : 1.0), d_burst.row(n));
    clip_to_full_scale();
    return d_burst;
}

} // namespace gr::drip
