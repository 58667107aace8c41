// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/streamers.h"

#include <uhd/property_tree.hpp>

namespace gr::drip::sim {

//! Fills in all that multi_usrp and gr-uhd read and set.
void publish_properties(uhd::property_tree& tree, const device_parts& device);

void publish_names(uhd::property_tree& tree,
                   const uhd::fs_path& board,
                   const std::string& name);
//! A time that counts the samples in the device's ring.
void publish_ring_time(uhd::property_tree& tree,
                       const uhd::fs_path& board,
                       const device_parts& device);
//! A setting with one value. UHD warns when it gets another than it asked for.
void publish_fixed(uhd::property_tree& tree, const uhd::fs_path& path, double value);
//! A setting that starts at the first of \p options, and refuses all but them.
uhd::property<std::string>& publish_choice(uhd::property_tree& tree,
                                           const uhd::fs_path& path,
                                           const std::vector<std::string>& options);

} // namespace gr::drip::sim
