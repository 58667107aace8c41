// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "calibration/measure/echo_spectrum.h"

// What calibration measures in a wideband frame. Delays are in samples.
namespace gr::drip {

//! \p n_blocks behind their prefixes, which go through the pilot blocks again and again.
stream_matrix joined_pilots(const frame_layout& layout, int n_blocks);

/*!
 * The channel of one burst, a row per path and a column per subcarrier.
 * \param lags per receive channel, a whole delay that is taken out
 */
stream_matrix channel_of_burst(const frame_layout& layout,
                               const stream_matrix& sent,
                               const stream_matrix& received,
                               const std::vector<int>& lags);

struct single_path {
    cdouble gain;
    double delay = 0.0;
};

//! The one path, within a few samples of no delay, that best explains \p response.
single_path strongest_path(const frame_layout& layout, const gr_complex* response);

//! \p channel smoothed on to \p n_bins bins, with the \p lags put back. Sets no step_hz.
static_echoes echoes_of_channel(const frame_layout& layout,
                                const stream_matrix& channel,
                                const std::vector<int>& lags,
                                int n_bins);

} // namespace gr::drip
