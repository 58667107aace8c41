// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/sync_block.h>

namespace gr::drip {

/*!
 * \brief Records vectors of n_channels samples to SigMF, with their times and frames.
 *
 * The metadata is replaced whole a few times a second, so a recording opens whenever
 * it is cut off. If the disk fills, recording stops and the flowgraph goes on. A thread
 * of its own does all the writing.
 */
class DRIP_API sigmf_recorder : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<sigmf_recorder>;

    //! \param path with or without .sigmf-meta or .sigmf-data
    //! \param real_time never hold up the stream: if the disk falls 512 MiB behind, the
    //! recording ends with an error. Otherwise the stream waits for the disk.
    static sptr make(const std::string& path,
                     int n_channels,
                     double samp_rate,
                     double freq_hz,
                     const std::string& description = "",
                     bool real_time = false);

    //! Why recording stopped; empty while all is well.
    virtual std::string error() const = 0;
};

} // namespace gr::drip
