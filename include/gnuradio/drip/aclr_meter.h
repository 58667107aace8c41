// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/aclr_statistics.h>

namespace gr::drip {

/*!
 * \brief Adjacent-channel leakage and the CCDF of pulse-shaped streams. Each interval
 * gives a `metrics` message and one item on each optional output: adjacent_db, peak_db,
 * and the CCDF as a vector of aclr_statistics::n_levels floats.
 */
class DRIP_API aclr_meter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<aclr_meter>;

    //! \param interval samples per reading, at least aclr_statistics::fft_len
    //! \param vector_ports one input of vectors in place of the streams
    static sptr make(int n_channels,
                     const aclr_options& options,
                     int interval = 70000,
                     bool vector_ports = false);

    //! Everything since the start or reset().
    virtual aclr_reading reading() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::drip
