// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_sequences.h"

#include <gnuradio/drip/calibration.h>
#include <gnuradio/drip/echo_model.h>

namespace gr::drip {

/*!
 * \brief Fits each chain's gain, phase and delay to calibration frames.
 *
 * \param radio the arrays, frequency and rate
 * \param sent the frame, which repeats unchanged
 * \param received several repeats, uncorrected, at one sample per symbol
 * \throws std::runtime_error saying what to check, if they do not show the reference
 */
calibration estimate_calibration(const frame_layout& layout,
                                 const echo_options& radio,
                                 const calibration_reference& reference,
                                 const stream_matrix& sent,
                                 const std::vector<stream_matrix>& received);

} // namespace gr::drip
