// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/baselines/zero_forcing.h"

#include "core/linear_algebra.h"
#include "core/units.h"
#include "design/projection.h"

namespace gr::drip {
namespace {

constexpr int clipping_rounds = 12;
// Scaling clipped blocks back to unit norm lifts their peaks by about this much.
constexpr double regrowth_db = 0.25;

//! The g nearest to what the users get.
double fitted_gain(const designer_options& options,
                   const channel_response& channel,
                   const cmatrix& x,
                   const cmatrix& symbols)
{
    return real_inner_product(symbols, received_symbols(options, channel, x)) /
           energy(symbols);
}

} // namespace

cmatrix received_symbols(const designer_options& options,
                         const channel_response& channel,
                         const cmatrix& x)
{
    return options.is_wideband()
               ? through_channel(channel, to_subcarriers(x, options.subcarriers))
               : multiply(channel[0], x);
}

designed_blocks zero_forcing::plain(const designer_options& options,
                                    const channel_response& channel,
                                    const std::vector<cmatrix>& symbols)
{
    channel_response inverses;
    double power = 0.0;
    for (const cmatrix& each : channel) {
        inverses.push_back(pseudo_inverse(each));
        power += energy(inverses.back()) * options.symbols_per_block() / channel.size();
    }
    designed_blocks made{ {}, 1.0 / std::sqrt(power) };
    for (const cmatrix& block : symbols) {
        cmatrix x(options.n_tx, block.cols());
        for (int k = 0; k < block.cols(); ++k) {
            const cmatrix& inverse = inverses[k % inverses.size()];
            for (int n = 0; n < x.rows(); ++n)
                for (int user = 0; user < block.rows(); ++user)
                    x(n, k) += made.gain * inverse(n, user) * block(user, k);
        }
        made.x.push_back(options.is_wideband()
                             ? from_subcarriers(x, options.subcarriers, options.block_len)
                             : x);
    }
    return made;
}

designed_blocks zero_forcing::clipped(const designer_options& options,
                                      const channel_response& channel,
                                      const std::vector<cmatrix>& symbols)
{
    designed_blocks made;
    if (!options.is_wideband()) {
        made = plain(options, channel, symbols);
        for (cmatrix& x : made.x)
            clip_peaks(x, from_db(options.papr_db) / x.size());
    } else {
        if (d_wideband)
            d_wideband->set_channel_response(channel);
        else
            d_wideband = std::make_unique<wideband_baselines>(
                channel, options.subcarriers, options.block_len);
        for (const cmatrix& block : symbols) {
            const std::vector<gr_complex> packed(block.begin(), block.end());
            const auto samples = d_wideband->clip_and_filter(
                packed.data(), 1, options.papr_db - regrowth_db, clipping_rounds);
            made.x.push_back(
                cmatrix::from(options.n_tx, options.block_len, samples.data()));
        }
    }
    made.gain = 0.0;
    for (size_t block = 0; block < symbols.size(); ++block)
        made.gain +=
            fitted_gain(options, channel, made.x[block], symbols[block]) / symbols.size();
    return made;
}

} // namespace gr::drip
