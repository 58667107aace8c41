// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

#include <optional>

namespace gr::drip {

//! Keeps H from the rows that users report, each at its own pace.
class channel_table
{
public:
    channel_table(int n_users, int n_tx, int timeout_frames, double min_change_db);

    //! \throws std::invalid_argument on a wrong user, length or value
    void report(int user, const std::vector<cdouble>& row);
    /*!
     * \brief Call once per frame sent. Returns H when it is worth a new design.
     *
     * A user silent for timeout_frames has a row of zeros. The first H waits that long
     * for all users.
     */
    std::optional<cmatrix> tick();
    std::vector<bool> present() const;

private:
    int d_timeout_frames;
    double d_min_change;
    cmatrix d_latest;
    cmatrix d_published;
    std::vector<int> d_silent_frames;
    int d_waited_frames = 0; //!< since the first report, up to the time-out
};

} // namespace gr::drip
