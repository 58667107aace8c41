// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/subcarrier_transform.h"
#include "phy/frame_sequences.h"

// A wideband burst on its subcarriers. Spectra have a row per block and antenna
// (block * antennas + antenna), channels a row per path (receiver * n_tx + transmitter),
// and both a column per subcarrier.
namespace gr::drip {

//! Where the radar's transform of \p block starts. It lies a little inside the prefix,
//! so that a path which comes slightly early does not bring in the next block.
int radar_window_start(const frame_layout& layout, int block);

//! The H that minimises the sum of |received - H sent|^2 over the first \p n_blocks, on
//! each subcarrier.
stream_matrix least_squares_channel(const stream_matrix& received,
                                    const stream_matrix& sent,
                                    int n_rx,
                                    int n_tx,
                                    int n_blocks);

//! Sets \p left, a row per receiver, to received - channel sent in one block.
void subtract_channel(const stream_matrix& received,
                      const stream_matrix& channel,
                      const stream_matrix& sent,
                      int block,
                      stream_matrix& left);

} // namespace gr::drip
