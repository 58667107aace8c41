// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>

namespace gr::drip {

/*!
 * \brief The root-raised-cosine filter between the designer and the amplifier.
 *
 * The designer limits the continuous signal, which is what the amplifier sees behind the
 * DAC, so its result depends on the roll-off alone.
 */
struct DRIP_API pulse {
    int sps = 4;           //!< samples per symbol at the filter's output
    double rolloff = 0.25; //!< excess bandwidth

    //! \throws std::invalid_argument naming the value out of range
    void validate() const;
};

} // namespace gr::drip
