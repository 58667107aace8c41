// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>

namespace gr::drip {

//! Learns from one user's reports what the forecast of its SINR leaves out.
class link_margin
{
public:
    //! What a frame should give the user, over the power of its symbols.
    struct forecast {
        double error = 0.0; //!< the design's
        double noise = 0.0; //!< with the ageing of its channel
    };

    //! \param latest empty if the reports that follow say nothing of the usual link
    void expect(std::optional<forecast> latest) { d_latest = latest; }
    //! \param is_intact whether that frame's payload was
    void add(double sinr_db, bool is_intact);

    //! The disturbance that is reported, with the radios' distortion, over the forecast.
    double noise_factor() const { return d_noise_factor; }
    //! How far over its need a fixed mode must stay, for 99 % of the frames to pass.
    double margin_db() const { return d_margin_db; }

private:
    std::optional<forecast> d_latest;
    double d_noise_factor = 1.0;
    int d_n_reports = 0;
    double d_margin_db = 1.5;
};

} // namespace gr::drip
