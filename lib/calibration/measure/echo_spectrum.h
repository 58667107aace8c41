// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_sequences.h"

#include <gnuradio/drip/calibration.h>

// Static echoes as a frequency response, kept to the band in which the pulse is flat.
// Sampling once per symbol aliases nothing there, so a delay is exactly a phase slope.
// Delays are in symbols, unless their name says otherwise.
namespace gr::drip {

using spectrum = std::vector<cdouble>;

//! The bins lie the symbol rate over this apart.
constexpr int echo_bins_per_symbol_rate = 64;
//! The delays that are measured, either side of a reflector at range 0.
constexpr int earliest_echo = -12;
constexpr int latest_echo = 39;

//! In radians per symbol.
double bin_frequency(int bin, int n_bins);
//! The response of one echo of unit gain.
spectrum spectrum_of_delay(double delay, int n_bins);
//! Each path's gain at \p delay.
spectrum gains_at(const static_echoes& echoes, double delay);
//! Where the power of all paths peaks.
double strongest_delay(const static_echoes& echoes);
//! Tapered against sidelobes, and without the delays that hold only noise.
struct matched_echoes {
    cmatrix response;
    double bins_of_noise = 0.0; //!< the sum of the weights that are left; 0 for no echo
};
matched_echoes match_echoes(const static_echoes& echoes);

//! Adds \p delay to the path's own.
void delay_path(static_echoes& echoes, int path, double delay);
//! What is left once \p chains are undone.
static_echoes without_chains(static_echoes echoes, const calibration& chains, int sps);

//! How many frames make a measurement, and how many frames lie from each to the next.
struct echo_survey {
    int n_frames = 0; //!< 0 if the frame is too short to tell the delays apart
    int stride = 1;
};
echo_survey echo_survey_of(const frame_layout& layout);
//! Whether \p echoes were measured with this symbol rate and roll-off.
bool suits_frame(const static_echoes& echoes, const frame_layout& layout);

//! The mean of repeats of one frame, weighted so that moving echoes cancel.
stream_matrix static_part(const std::vector<stream_matrix>& frames);

/*!
 * \brief Fits the response of each path by least squares.
 *
 * \param received one frame of \p sent, which repeats for ever
 * \param lags per receive channel, the whole delay of a reflector at range 0
 */
static_echoes measure_echoes(const frame_layout& layout,
                             const stream_matrix& sent,
                             const stream_matrix& received,
                             const std::vector<int>& lags);

//! \p len symbols from \p first, of a frame that repeats for ever.
std::vector<gr_complex> repeated(const stream_matrix& frame, int row, int first, int len);

} // namespace gr::drip
