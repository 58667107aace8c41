// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/narrowband/shaping_plan.h"

#include "core/checks.h"

#include <gnuradio/filter/firdes.h>

#include <algorithm>

namespace gr::drip {

void pulse::validate() const
{
    check_count("the pulse's sps", sps, 1, 64);
    check_range("the pulse's rolloff", rolloff, 0.01, 1.0);
}

shaping_plan::shaping_plan(const pulse& pulse, int block_len)
    : rolloff(pulse.rolloff),
      // The tails beyond this carry about -40 dB. cli/_shaped_peak.py has this span too.
      half_span(std::clamp(static_cast<int>(std::ceil(1.5 / rolloff)), 4, 24))
{
    const auto blocks_for = [&](int samples) {
        return (samples + block_len - 1) / block_len;
    };
    context_blocks = blocks_for(2 * half_span);
    lookahead_blocks = blocks_for(half_span + 2);
    // Whole groups of lanes on any processor, and little of them spent on the edges.
    const int edges = context_blocks + lookahead_blocks;
    const int wanted = block_len > 128 ? 16 : std::max(blocks_for(448), 12 * edges);
    window_blocks = (wanted + 15) / 16 * 16 - edges;
}

std::vector<float> shaping_plan::folded_taps() const
{
    // Phase p lies (2 p + 1) / steps after a symbol, so only odd taps are used.
    constexpr int steps = 2 * phases;
    const int middle = steps * half_span;
    const std::vector<float> taps =
        gr::filter::firdes::root_raised_cosine(1.0, steps, 1.0, rolloff, 2 * middle + 1);
    double energy = 0.0;
    for (size_t i = 1; i < taps.size(); i += 2)
        energy += taps[i] * taps[i];
    const auto scale = static_cast<float>(0.5 * std::sqrt(phases / energy));

    std::vector<float> folded;
    for (int k = 0; k < half_span; ++k)
        for (int pair = 0; pair < phases / 2; ++pair) {
            const float near = taps[middle + steps * k + 2 * pair + 1];
            const float far = taps[middle + steps * (k + 1) - 2 * pair - 1];
            folded.push_back(scale * (near + far));
            folded.push_back(scale * (near - far));
        }
    return folded;
}

} // namespace gr::drip
