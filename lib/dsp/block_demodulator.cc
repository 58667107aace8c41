// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/block_demodulator.h"

#include "dsp/delay_domain.h"

#include <algorithm>
#include <cmath>

namespace gr::drip {

block_demodulator::block_demodulator(std::vector<int> subcarriers,
                                     const cyclic_prefix& prefix)
    : d_subcarriers(std::move(subcarriers)),
      d_prefix(prefix),
      d_overlap_cost(2 * prefix.block_len()),
      d_transform(d_subcarriers, prefix.block_len())
{
    // On either side of the guard, a neighbour comes in with the crossfade's weights.
    for (int i = 1; i < static_cast<int>(d_overlap_cost.size()); ++i)
        d_overlap_cost[i] = d_overlap_cost[i - 1] + std::pow(prefix.weight(i - 1), 2);
}

int block_demodulator::best_delay(const channel_response& response, int user) const
{
    if (response.size() == 1)
        return 0;
    const int length = d_prefix.block_len();
    const cyclic_taps channel(response, user, d_subcarriers, length);
    const int first = channel.strongest - length / 2;
    std::vector<double> powers(length);
    for (int i = 0; i < length; ++i)
        powers[i] = channel.power_at(first + i);
    return channel.strongest - best_lead(powers);
}

int block_demodulator::best_lead(const std::vector<double>& powers) const
{
    const int length = d_prefix.block_len();
    // A later window delays the symbols, so it must be better by more than rounding.
    const double rounding = 1e-12 * powers[length / 2];
    int best = 0;
    double least = INFINITY;
    for (int lead = d_prefix.prefix_len(); lead >= 0; --lead) {
        double cost = 0.0;
        for (int i = 0; i < length; ++i) {
            const int lag = i - length / 2 + lead;
            cost += powers[i] *
                    d_overlap_cost[std::max({ 0, -lag, lag - d_prefix.guard_len() })];
        }
        if (cost < least - rounding) {
            least = cost;
            best = lead;
        }
    }
    return best;
}

void block_demodulator::demodulate(const gr_complex* block,
                                   int delay,
                                   double weight,
                                   gr_complex* out)
{
    const int length = d_prefix.block_len();
    const gr_complex* window = block + d_prefix.prefix_len() + delay;
    std::rotate_copy(window, window + wrapped(-delay, length), window + length,
                     d_transform.samples());
    d_transform.to_subcarriers(out, weight);
}

} // namespace gr::drip
