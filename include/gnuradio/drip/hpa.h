// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/amplifier.h>
#include <gnuradio/sync_block.h>

namespace gr::drip {

//! A high-power amplifier on each of several streams. Tags stay with their samples.
class DRIP_API hpa : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<hpa>;

    //! \param interval samples per `metrics` message; 0 sends none
    //! \param vector_ports one port of vectors on each side in place of the streams
    static sptr make(int n_channels,
                     const amplifier_options& options,
                     int interval = 70000,
                     bool vector_ports = false);

    //! Starts clipped_share() anew.
    virtual void set_level_db(double level_db) = 0;
    //! The share of samples that came in above the level, since it was set.
    virtual double clipped_share() const = 0;
    //! How late the output is: 0 but for a memory polynomial.
    virtual int delay_samples() const = 0;
};

} // namespace gr::drip
