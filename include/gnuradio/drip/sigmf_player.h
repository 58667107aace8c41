// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/sync_block.h>

namespace gr::drip {

//! Plays what a sigmf_recorder wrote, once, with its `rx_time` and `drip_frame` tags.
class DRIP_API sigmf_player : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<sigmf_player>;

    //! \throws std::invalid_argument naming the file and the cause
    static sptr make(const std::string& path, int n_channels);
};

} // namespace gr::drip
