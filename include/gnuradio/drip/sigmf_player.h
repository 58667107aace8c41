// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/sync_block.h>

namespace gr::drip {

/*!
 * \brief Plays a SigMF recording once, with a sigmf_recorder's `rx_time` and
 * `drip_frame` tags.
 *
 * It reads every complex datatype, and scales integers so that full scale is 1.
 */
class DRIP_API sigmf_player : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<sigmf_player>;

    //! \param path with or without .sigmf-meta or .sigmf-data; or an archive, as
    //!             take.sigmf, or take.sigmf/radar if it holds several recordings
    //! \throws std::invalid_argument naming the file and the cause
    static sptr make(const std::string& path, int n_channels);

    //! Names the file and how much of it is missing; empty if it is whole. What is there
    //! is played.
    virtual std::string error() const = 0;
};

} // namespace gr::drip
