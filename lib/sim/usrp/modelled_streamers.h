// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/modelled_radio.h"
#include "sim/usrp/streamers.h"

namespace gr::drip::sim {

//! \param chains behind the stream's channels. These throw uhd::exception where UHD
//! would.
uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<modelled_radio> radio,
                                        std::vector<int> chains);
uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<modelled_radio> radio,
                                        std::vector<int> chains);

//! A user's stream from the air, through \p chain of a modelled device.
uhd::rx_streamer::sptr make_user_streamer(std::shared_ptr<modelled_radio> radio,
                                          int chain,
                                          const device_parts& user,
                                          const uhd::stream_args_t& args);

} // namespace gr::drip::sim
