// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/virtual_radio.h"

#include <uhd/stream.hpp>

namespace gr::drip::sim {

// \p chains are those behind the stream's channels. These throw where UHD would.
uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<virtual_radio> radio,
                                        std::vector<int> chains);
uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<virtual_radio> radio,
                                        std::vector<int> chains);

} // namespace gr::drip::sim
