// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/rrc_filter.h"

#include "dsp/raised_cosine.h"

namespace gr::drip {
namespace {

//! \param direction 1 if time rises along the taps, -1 if it falls
polyphase_taps rrc_taps(int sps, double rolloff, int direction, double offset_samples)
{
    polyphase_taps taps{ -rrc_half_span,
                         std::vector(sps, std::vector<float>(2 * rrc_half_span + 1)) };
    for (int phase = 0; phase < sps; ++phase)
        for (int k = -rrc_half_span; k <= rrc_half_span; ++k)
            taps.phases[phase][k + rrc_half_span] = static_cast<float>(root_raised_cosine(
                direction * k + (phase + offset_samples) / sps, rolloff));
    return taps;
}

} // namespace

polyphase_taps rrc_shaping_taps(int sps, double rolloff, double advance_samples)
{
    return rrc_taps(sps, rolloff, -1, advance_samples);
}

polyphase_taps rrc_matched_taps(int sps, double rolloff, double fraction)
{
    return rrc_taps(sps, rolloff, 1, -fraction);
}

} // namespace gr::drip
