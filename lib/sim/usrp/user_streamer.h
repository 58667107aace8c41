// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/virtual_radio.h"

#include <uhd/stream.hpp>

#include <atomic>

namespace gr::drip::sim {

//! The air that a user's radio hears. Its clock counts the air's samples.
struct user_air {
    std::shared_ptr<sample_ring> ring;
    double samp_rate = 1.0;
    std::atomic<int64_t> offset{ 0 }; //!< device time less ring position, in samples

    uhd::time_spec_t time_at(uint64_t position) const
    {
        return uhd::time_spec_t::from_ticks(static_cast<int64_t>(position) + offset,
                                            samp_rate);
    }
    int64_t position_of(const uhd::time_spec_t& time) const
    {
        return time.to_ticks(samp_rate) - offset;
    }
    void set_time(const uhd::time_spec_t& time)
    {
        offset = time.to_ticks(samp_rate) - static_cast<int64_t>(ring->written());
    }
};

//! A user's stream from the air, through \p chain of its radio.
uhd::rx_streamer::sptr make_user_streamer(std::shared_ptr<virtual_radio> radio,
                                          int chain,
                                          std::shared_ptr<user_air> air);

} // namespace gr::drip::sim
