// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/user_streamer.h"

#include <uhd/property_tree.hpp>
#include <uhd/stream.hpp>

namespace gr::drip::sim {

//! Fills in all that multi_usrp and gr-uhd read and set, for each of the device's boards.
//! \param air null in a base station
void publish_properties(uhd::property_tree& tree,
                        const std::shared_ptr<virtual_radio>& radio,
                        const std::shared_ptr<user_air>& air);

//! The chains that the subdevice specifications put behind a stream's channels.
//! \throws uhd::exception on a format or a channel that the device lacks
std::vector<int> chains_of(uhd::property_tree& tree,
                           const device_settings& device,
                           direction way,
                           const uhd::stream_args_t& args);

} // namespace gr::drip::sim
