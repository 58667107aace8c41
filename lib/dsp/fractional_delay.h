// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>

#include <vector>

namespace gr::drip {

/*!
 * A Kaiser-windowed sinc, oldest sample first, that delays by half_taps - 1 + fraction.
 * At full length its error is under -60 dB up to 0.42 of the sample rate.
 */
DRIP_API std::vector<float> interpolator_taps(int half_taps, double fraction);
//! As interpolator_taps, for symbols behind a matched filter.
std::vector<float> matched_pulse_taps(int half_taps, double fraction, double rolloff);

} // namespace gr::drip
