// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/frame_format.h>

namespace gr::drip {

/*!
 * \brief Builds the `channel` message from the users' `reports`.
 *
 * Its clock is the transmitter's `frames` port. A late user keeps its last row. A silent
 * one gets a row of zeros, so that it costs the others nothing, until it reports again.
 */
class DRIP_API channel_collector : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel_collector>;

    /*!
     * \param timeout_frames without a report, after which a user counts as silent
     * \param min_change_db a row must change by this share of its power to be published
     * at once. Narrowband reports within it are averaged.
     */
    static sptr
    make(int n_users, int n_tx, int timeout_frames = 250, double min_change_db = -33.0);
    /*!
     * For either waveform. With subcarriers it removes each user's own timing as well as
     * its phase, and publishes on every report, whatever \p min_change_db is.
     */
    static sptr for_frame(const frame_options& frame,
                          int n_users,
                          int timeout_frames = 250,
                          double min_change_db = -33.0);

    //! Per user, whether it is being heard.
    virtual std::vector<bool> present() const = 0;
    virtual uint64_t bad_messages() const = 0;
};

} // namespace gr::drip
