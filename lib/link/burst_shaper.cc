// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/burst_shaper.h"

#include "common/checks.h"
#include "common/units.h"

namespace gr::drip {

burst_shaper::burst_shaper(const frame_layout& layout, double amplitude)
    : d_layout(layout),
      d_amplitude(check_range("amplitude", amplitude, 1e-4, 1.0)),
      d_plain(layout.sps, layout.rolloff),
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
    for (const chain_response& chain : chains)
        check_range("a transmit channel's delay_samples", chain.delay_samples,
                    -2.0 * layout.sps, 2.0 * layout.sps);
}

void burst_shaper::set_chains(const std::vector<chain_response>& chains)
{
    check_chains(d_layout, chains);
    d_shapers.clear();
    d_corrections.clear();
    d_worst_gain = d_plain.worst_gain();
    for (int n = 0; n < d_layout.n_tx; ++n) {
        const chain_response chain = chains.empty() ? chain_response() : chains[n];
        d_shapers.emplace_back(d_layout.sps, d_layout.rolloff, chain.delay_samples);
        d_corrections.push_back(1.0 / chain.factor());
        d_worst_gain = std::max(d_worst_gain,
                                d_shapers[n].worst_gain() * std::abs(d_corrections[n]));
    }
}

const stream_matrix&
burst_shaper::shape(stream_matrix& frame, double papr_db, bool corrected)
{
    constexpr double full_scale = 0.999; // room for rounding
    const double peak_power =
        std::min<double>(from_db(papr_db), d_layout.n_tx * d_layout.block_len);
    const double back_off =
        full_scale / (d_amplitude * d_worst_gain * std::sqrt(peak_power));
    if (back_off < 1.0)
        for (gr_complex& symbol : frame)
            symbol *= static_cast<float>(back_off);

    for (int n = 0; n < d_layout.n_tx; ++n) {
        const gr_complex gain(d_amplitude * (corrected ? d_corrections[n] : 1.0));
        (corrected ? d_shapers[n] : d_plain)
            .shape(frame.row(n), d_layout.burst_len, gain, d_burst.row(n));
    }
    return d_burst;
}

} // namespace gr::drip
