// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/user_feedback.h"

#include <gnuradio/drip/frame_format.h>
#include <gnuradio/fft/fft.h>

namespace gr::drip {

//! Turns a wideband report into a row: every antenna of each subcarrier in turn.
class taps_expander
{
public:
    explicit taps_expander(const frame_options& frame);

    /*!
     * The row is moved to a mean delay of 0, since a user's timing is its own.
     * \throws std::invalid_argument unless there are taps for each antenna
     */
    std::vector<cdouble> expand(const delay_taps& channel);

private:
    int d_n_tx;
    std::vector<int> d_subcarriers;
    std::unique_ptr<fft::fft_complex_fwd> d_fft;
    //! The indices of the subcarriers that lie closest together, and how close that is.
    std::vector<std::pair<int, int>> d_neighbours;
    int d_spacing;
};

/*!
 * \brief Keeps H from the rows that users report, each at its own pace.
 *
 * Reports within min_change_db of the published row are averaged. One beyond it replaces
 * the average, so a channel that moves is followed without delay.
 */
class channel_table
{
public:
    //! \param row_len n_tx, times any subcarriers
    channel_table(int n_users, int row_len, int timeout_frames, double min_change_db);

    //! \throws std::invalid_argument on a wrong user, length or value
    void report(int user, std::vector<cdouble> row);
    /*!
     * \brief Call once per frame sent. Returns H when it is worth a new design.
     *
     * A user silent for timeout_frames has a row of zeros. The first H waits that long
     * for all users.
     */
    std::optional<cmatrix> tick();
    //! The same, without counting a frame.
    std::optional<cmatrix> take_changed();
    std::vector<bool> present() const;

private:
    //! Whether \p row is further from the published one than this share of its power.
    bool has_changed(int user, const cdouble* row, double threshold) const;

    int d_timeout_frames;
    double d_min_change;
    cmatrix d_mean;
    cmatrix d_published;
    std::vector<int> d_n_averaged; //!< reports in each row of d_mean
    std::vector<int> d_silent_frames;
    int d_waited_frames = 0; //!< since the first report, up to the time-out
};

} // namespace gr::drip
