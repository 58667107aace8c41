// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/designer.h>

namespace gr::drip {

/*!
 * \brief How a stream is cut into windows for design under a pulse, and the filter.
 *
 * A window is designed with the samples before it held fixed, and with a few blocks of
 * look-ahead that are then thrown away.
 */
struct shaping_plan {
    //! Peaks are limited at this many points per symbol, in mirrored pairs.
    static constexpr int phases = 6;

    shaping_plan(const pulse& pulse, int block_len);

    //! Even then odd part of each pair of phases, for each distance from the middle.
    std::vector<float> folded_taps() const;

    double rolloff;
    int half_span;      //!< symbols to either side
    int context_blocks; //!< of fixed samples on a side
    int lookahead_blocks;
    int window_blocks; //!< kept from each design
};

} // namespace gr::drip
