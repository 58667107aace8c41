// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/multipath.h>

#include <vector>

// Channels as taps: the row output * n_inputs + input holds that pair's.
namespace gr::drip {

using tap_matrix = matrix<gr_complex>;

//! The taps that a path between two samples has before and after its own delay.
constexpr int path_half_taps = 16;

//! The simulator's fractional delay: taps, oldest sample first, that delay by
//! path_half_taps - 1 + \p fraction, which is from 0 to 1.
DRIP_API std::vector<float> path_interpolator(double fraction);
//! path_interpolator from a table, to 1/2048 of a sample.
DRIP_API const std::vector<float>& tabled_interpolator(double fraction);

//! Adds a path that peaks \p delay taps into the row, unless it would not fit.
void add_path(tap_matrix& taps, int row, double delay, gr_complex gain);

impulse_response impulse_of(const tap_matrix& taps, int n_inputs, int first_delay);

} // namespace gr::drip
