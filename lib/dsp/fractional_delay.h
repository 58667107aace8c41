// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/polyphase_filter.h"

#include <gnuradio/drip/api.h>

namespace gr::drip {

constexpr double negligible_delay_samples = 1e-5;

/*!
 * A Kaiser-windowed sinc, oldest sample first, that delays by half_taps - 1 + fraction.
 * At full length its error is under -60 dB up to 0.42 of the sample rate.
 */
DRIP_API std::vector<float> interpolator_taps(int half_taps, double fraction);
//! As interpolator_taps, for symbols behind a matched filter.
std::vector<float> matched_pulse_taps(int half_taps, double fraction, double rolloff);

//! Either of those for any delay, as one phase. A whole delay has a single tap.
//! \param rolloff 0 for samples, or that of the symbols' pulse
polyphase_taps
fractional_delay(double delay_samples, int half_taps, double rolloff = 0.0);

} // namespace gr::drip
