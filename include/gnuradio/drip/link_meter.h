// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/link_statistics.h>

namespace gr::drip {

/*!
 * \brief EVM, symbol errors and rate. Inputs are the n_users equalised, then the n_users
 * sent streams. Each interval gives a `metrics` message and one item on each optional
 * float output: EVM in dB, symbol error rate, sum rate.
 */
class DRIP_API link_meter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<link_meter>;

    //! \param interval symbols per reading
    //! \param vector_ports two inputs of vectors, equalised and sent
    static sptr make(int n_users,
                     const std::string& constellation = "16qam",
                     int interval = 70000,
                     bool vector_ports = false);

    //! Everything since the start or reset().
    virtual link_reading reading() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::drip
