// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "calibration/sounding/channel_sounder.h"

#include <gnuradio/drip/echo_options.h>

namespace gr::drip {

/*!
 * \brief Fits each chain's gain, phase and delay to calibration frames.
 *
 * \param radio the arrays, frequency and rate
 * \param sent the frame, which repeats unchanged
 * \param received several repeats, uncorrected, at one sample per symbol
 * \throws std::runtime_error saying what to check, if they do not show the reference
 */
calibration estimate_calibration(const channel_sounder& sounder,
                                 const echo_options& radio,
                                 const calibration_reference& reference,
                                 const stream_matrix& sent,
                                 const std::vector<stream_matrix>& received);

/*!
 * \brief Splits the reference's paths into transmit and receive chains.
 *
 * \param paths for each receive channel, from each transmit channel
 * \throws std::runtime_error saying what to check, if they are not one reference's
 */
calibration chains_of_reference(const frame_layout& layout,
                                const echo_options& radio,
                                const calibration_reference& reference,
                                const path_fit& paths);

//! The mean of repeats of one frame, weighted so that moving echoes cancel.
stream_matrix static_part(const std::vector<stream_matrix>& frames);
//! \p weights need not sum to 1.
stream_matrix weighted_mean(const std::vector<stream_matrix>& frames,
                            const std::vector<double>& weights);

//! The static echoes in an uncorrected calibration frame, with \p chains undone.
static_echoes measure_room(const channel_sounder& sounder,
                           const calibration& chains,
                           const stream_matrix& sent,
                           const stream_matrix& received);

//! Whether what was taken for the room is the cabled reference.
bool is_still_cabled(const static_echoes& room, const calibration_reference& reference);

} // namespace gr::drip
