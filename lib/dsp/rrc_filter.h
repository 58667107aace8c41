// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/polyphase_filter.h"

namespace gr::drip {

//! The pulse reaches this many symbols to either side.
constexpr int rrc_half_span = 8;

//! A root raised cosine that keeps the mean power.
//! \param advance_samples how much earlier than its symbol each pulse peaks
polyphase_taps rrc_shaping_taps(int sps, double rolloff, double advance_samples = 0.0);
//! The matched filter, for symbols that lie \p fraction of a sample late, from 0 to 1.
polyphase_taps rrc_matched_taps(int sps, double rolloff, double fraction);
//! Samples that it reads before the first symbol's position, and after the last one's.
constexpr int rrc_margin(int sps) { return (rrc_half_span + 1) * sps; }

} // namespace gr::drip
