// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

#include <optional>

namespace gr::drip {

//! A wideband channel as paths: H[k] is the sum of taps times exp(-j 2 pi k delay / L).
struct delay_taps {
    std::vector<int> delays; //!< in samples
    cmatrix taps;            //!< a row for each antenna, a column for each delay
};

//! How well a user heard a frame.
struct link_quality {
    double snr_db = 0.0;           //!< of the pilots
    std::optional<double> sinr_db; //!< of its share of a data frame
    bool is_intact = false;        //!< whether that share's payload was
};

} // namespace gr::drip
