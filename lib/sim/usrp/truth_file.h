// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/radio_logic.h"

namespace gr::drip::sim {

//! Replaces the file `truth` with how the device stands now. Logs a failure.
void write_truth(const settings& options, const radio_logic& radio);

} // namespace gr::drip::sim
