// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_sequences.h"

#include <gnuradio/drip/calibration.h>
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
calibration estimate_calibration(const frame_layout& layout,
                                 const echo_options& radio,
                                 const calibration_reference& reference,
                                 const stream_matrix& sent,
                                 const std::vector<stream_matrix>& received);

//! The delay of the strongest path from the first \p n_senders, in whole symbols.
int coarse_delay(const frame_layout& layout,
                 const stream_matrix& sent,
                 const stream_matrix& received,
                 int rx,
                 int n_senders);

/*!
 * \brief Splits the reference's paths into transmit and receive chains.
 *
 * \param gains a row per receive channel
 * \param delays likewise, in symbols
 * \throws std::runtime_error saying what to check, if they are not one reference's
 */
calibration chains_of_reference(const frame_layout& layout,
                                const echo_options& radio,
                                const calibration_reference& reference,
                                cmatrix gains,
                                rmatrix delays);

//! The static echoes in an uncorrected calibration frame, with \p chains undone.
static_echoes measure_room(const frame_layout& layout,
                           const calibration& chains,
                           const stream_matrix& sent,
                           const stream_matrix& received);

//! Whether what was taken for the room is the cabled reference.
bool is_still_cabled(const static_echoes& room, const calibration_reference& reference);

} // namespace gr::drip
