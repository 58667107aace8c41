// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>

namespace gr::drip {

//! A ratio of energies in dB, kept within 300 dB of 0 so that it is always finite.
DRIP_API double error_ratio_db(double error_energy, double signal_energy);

} // namespace gr::drip
