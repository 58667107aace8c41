// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/subcarrier_transform.h"

#include <gnuradio/drip/subcarriers.h>

namespace gr::drip {

//! One user's channel over a block of delays, after which it repeats.
struct cyclic_taps {
    cmatrix taps;      //!< n_tx by block_len; column i is the delay i, modulo block_len
    int strongest = 0; //!< that path's delay, from -1/4 to 3/4 of block_len

    //! A matrix per subcarrier gives the taps, with unused subcarriers filled in.
    cyclic_taps(const channel_response& response,
                int user,
                const std::vector<int>& subcarriers,
                int block_len);

    //! Summed over the antennas.
    double power_at(int delay) const;
};

} // namespace gr::drip
