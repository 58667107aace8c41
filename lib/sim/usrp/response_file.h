// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/scenario.h>

namespace gr::drip::sim {

/*!
 * The measured responses of a wideband scenario; none if its channel is no file. This
 * reads only the form in which Python's virtual_args() writes any file anew: .npy of
 * complex128, (responses, subcarriers, users, antennas).
 */
std::vector<channel_response> read_played_responses(const scenario& played);

} // namespace gr::drip::sim
