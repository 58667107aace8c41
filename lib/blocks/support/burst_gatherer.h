// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/array_ports.h"
#include "core/device_time.h"

#include <gnuradio/drip/matrix.h>

#include <optional>

namespace gr::drip {

struct timed_burst {
    matrix<gr_complex> samples; //!< with zeros for NaN and infinity
    device_time start;
    std::optional<device_time> awaited; //!< a time that the transmitter wants to hear of
};

//! Cuts a block's input into the bursts that its `packet_len` and `tx_time` tags mark.
//! It drops all else, and says so once.
class burst_gatherer
{
public:
    explicit burst_gatherer(array_ports ports) : d_ports(std::move(ports)) {}

    //! Reads at most to the end of a burst. \return how many items to consume
    int take(gr::block& block,
             gr::logger& logger,
             const gr_vector_const_void_star& input_items,
             int available);
    //! The burst that the last take() completed, or null.
    timed_burst* whole_burst() { return d_is_whole ? &d_burst : nullptr; }
    //! Forgets a burst that a stop has cut short.
    void restart() { d_is_gathering = d_is_whole = false; }

private:
    //! \return how many items to skip before a burst begins
    int find_burst(gr::block& block, gr::logger& logger, int available);
    void begin_burst(gr::block& block, const pmt::pmt_t& length);

    array_ports d_ports;
    timed_burst d_burst;
    int d_gathered = 0;
    bool d_is_gathering = false;
    bool d_is_whole = false;
    bool d_has_warned = false;
};

} // namespace gr::drip
