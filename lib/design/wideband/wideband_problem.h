// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/problem.h"
#include "design/wideband/band.h"

namespace gr::drip {

/*!
 * \brief A problem whose signals are spectra on a band.
 *
 * By Parseval's theorem power, similarity and the floors keep their form, so the base
 * holds them as it does for samples. The peak limit is not among its limits, and the
 * base's channel has only the shape of one.
 */
struct wideband_problem : problem {
    //! \param anchor see below. The band and the channel must outlive the problem.
    wideband_problem(const designer_options& options,
                     const drip::band& band,
                     const channel_tensor& tensor,
                     const cmatrix& anchor,
                     const scene& scene);

    //! Call when the tensor has new entries, for as many users as before.
    void follow_channel();

    //! The share of |gS|^2 under which MUI is not worth reducing.
    double stop_ratio() const;
    //! Whether blocks are to be near their optimum, however long that takes.
    bool is_thorough() const;
    //! zf_distance does not invert modes whose sigma^2 is under this share of the mean.
    double faded_share() const;

    const drip::band& band;
    const channel_tensor& tensor;
    //! A spectrum within all limits but the floors, on which any block can fall back.
    cmatrix anchor;
    double mean_power = 0.0; //!< of the tensor's entries
    //! The root mean square of the singular values; 1 if that is 0.
    double channel_scale = 1.0;
};

//! The spectrum nearest the reference that keeps the peak limit. No channel changes it.
cmatrix find_anchor(designer_options options, const band& band);

} // namespace gr::drip
