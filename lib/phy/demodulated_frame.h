// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_header.h"

namespace gr::drip {

//! One user's share of a frame, of either waveform.
struct demodulated_frame {
    bool sounding = false;              //!< it has no header and no payload
    bool unserved = false;              //!< a wideband data frame for other users
    std::optional<frame_header> header; //!< empty if damaged
    bool payload_ok = false;
    bytes payload;
    std::vector<gr_complex> symbols; //!< the payload's, equalised; empty without a header
    double error_power = 0.0;        //!< their mean square distance to the nearest point
    //! Of the symbols that the user knows: its pilots, and a header that it could read.
    std::optional<double> sinr_db;
};

} // namespace gr::drip
