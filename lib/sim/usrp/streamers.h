// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/base_station.h"
#include "sim/usrp/user_chain.h"

#include <uhd/stream.hpp>

namespace gr::drip::sim {

//! What the streamers of one device share.
struct device_parts {
    settings options;
    std::shared_ptr<controls> knobs;
    std::shared_ptr<sample_ring> ring;     //!< that it receives from
    std::shared_ptr<base_station> station; //!< null in a user's radio
};

//! These throw uhd::value_error on a format or a channel that the device lacks.
uhd::rx_streamer::sptr make_rx_streamer(const device_parts& device,
                                        const uhd::stream_args_t& args,
                                        user_chain::front_end user_device = {});
uhd::tx_streamer::sptr make_tx_streamer(const device_parts& device,
                                        const uhd::stream_args_t& args);

} // namespace gr::drip::sim
