// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/dc_estimator.h"

#include <gnuradio/drip/frame_format.h>

#include <algorithm>

namespace gr::drip {

//! Uses half of the silence between two frames, and leaves the rest to late echoes.
inline dc_estimator dc_estimator_for(const frame_layout& layout)
{
    constexpr int segment_len = 8;
    constexpr int pulse_tails_len = 12;
    const int signal_len =
        layout.postamble_start() + frame_layout::postamble_len - layout.preamble_start;
    const int silent_len = layout.frame_len - signal_len - pulse_tails_len;
    return { layout.frame_samples(), segment_len * layout.sps,
             std::max(1, silent_len / 2 / segment_len) };
}

} // namespace gr::drip
