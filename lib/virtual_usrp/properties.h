// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "streamers.h"

#include <uhd/property_tree.hpp>

namespace gr::drip::sim {

//! Fills in all that multi_usrp and gr-uhd read and set.
void publish_properties(uhd::property_tree& tree, const device_parts& device);

} // namespace gr::drip::sim
