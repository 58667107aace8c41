// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/wideband.h>

#include <functional>

namespace gr::drip {

//! What a design function returns.
struct designed_blocks {
    //! Each block's samples, n_tx by block_len, without a prefix. A block of unit norm is
    //! sent at the transmitter's `amplitude`.
    std::vector<cmatrix> x;
    double gain = 1.0; //!< g: the users are meant to receive g times their symbols
};

/*!
 * \brief A waveform of your own, which a transmitter sends in place of DRIP's.
 *
 * It is called once per data frame, on a thread of its own, with the rows of the users
 * that this frame serves. `channel` is one matrix of n_users by n_tx, or one for each
 * subcarrier. `symbols` has a matrix for each block, with a column for each sample or
 * subcarrier. It reports a failure by throwing a std::exception.
 */
using design_function = std::function<designed_blocks(
    const channel_response& channel, const std::vector<cmatrix>& symbols)>;

} // namespace gr::drip
