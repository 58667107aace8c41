// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

#include <algorithm>
#include <deque>
#include <optional>

namespace gr::drip {

/*!
 * \brief Carries one user's channel forward from its last report to the frame being made.
 *
 * It extrapolates linearly, with a gain that is fitted to the earlier reports. For a
 * user who stands still, the mean of the latest reports does better, and is taken
 * instead.
 */
class channel_predictor
{
public:
    using row = std::vector<cdouble>; //!< all subcarriers and antennas

    //! \param frame the one that was measured; without it, the past is forgotten
    void add(row channel, std::optional<int64_t> frame);
    row predict(int64_t frame);

    const row& latest() const { return d_past.back().channel; }
    //! How many frames before \p frame the latest was measured.
    std::optional<int64_t> age_at(int64_t frame) const;
    //! The power by which predictions have missed, over the channel's.
    double error_share() const { return std::min(d_error_share, d_mean_error_share); }

private:
    struct measurement {
        row channel;
        std::optional<int64_t> frame;
        row mean; //!< of the reports up to this one
    };

    void learn(const row& channel, int64_t frame);
    double trust(int64_t age) const;

    std::deque<measurement> d_past = { {} };
    int64_t d_usual_age = 1;
    // Running means of slope times the change that followed, and of the slope squared.
    double d_agreement = 0.0;
    double d_slope_power = 0.0;
    double d_error_share = 0.0;
    double d_mean_error_share = 0.0;
    int d_n_learnt = 0;
};

} // namespace gr::drip
