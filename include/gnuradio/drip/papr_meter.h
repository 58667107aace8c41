// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/papr_statistics.h>

namespace gr::drip {

/*!
 * \brief The PAPR of the blocks on n_tx streams. Each interval gives a `metrics` message
 * and one item on each optional output: array-wide PAPR in dB, the worst antenna's, and
 * the CCDF as a vector of papr_statistics::n_levels floats.
 */
class DRIP_API papr_meter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<papr_meter>;

    //! \param interval samples per reading
    //! \param vector_ports one input of vectors in place of the streams
    //! \param prefix_len samples before each block, which are left out
    static sptr make(int n_tx,
                     int block_len = 7,
                     int interval = 70000,
                     bool vector_ports = false,
                     int prefix_len = 0);

    //! Everything since the start or reset().
    virtual papr_reading reading() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::drip
