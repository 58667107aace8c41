// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/frame_format.h>
#include <gnuradio/gr_complex.h>

#include <optional>
#include <vector>

namespace gr::drip {

//! How the frames in some samples differ from those that a receiver expects.
struct frame_survey {
    std::optional<double> period_samples; //!< empty if nothing in the samples repeats
    std::optional<double> snr_db;         //!< of the pilots, as they are expected
    //! The sender's symbol rate over the receiver's, if the pilots show another.
    std::optional<double> rate_ratio;
    std::optional<int> n_tx; //!< if another number of antennas explains the pilots
    bool has_other_period = false;
};

/*!
 * Looks for frames of another rate, length or number of antennas than \p layout has.
 *
 * Pilots repeat in every frame, so the autocorrelation gives the period without knowing
 * them. \p samples should hold several frames.
 */
frame_survey survey_frames(const frame_layout& layout, std::vector<gr_complex> samples);

} // namespace gr::drip
