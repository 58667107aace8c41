// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_header.h"

namespace gr::drip {

//! A payload's constellation and code rate.
struct link_mode {
    uint8_t modulation = 1; //!< see modulation_of()
    code_rate rate = code_rate::none;

    //! Data bits per symbol.
    double efficiency() const;
    //! At which about 1 % of payloads of a few thousand bits fail, in white noise.
    double needed_sinr_db() const;
    //! Such as "16qam 3/4".
    std::string name() const;
};

//! Those that `auto` chooses from. Each carries more than the one before, and needs more.
const std::vector<link_mode>& automatic_modes();

} // namespace gr::drip
