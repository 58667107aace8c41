// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_sequences.h"

// The known parts of a wideband frame, at unit mean power per antenna.
namespace gr::drip {

//! The subcarriers that repeat with the preamble's period, in cycles per period.
std::vector<int> preamble_tones(const frame_options& frame);

//! A block of each antenna's preamble, which goes on cyclically: n_tx by block_len.
stream_matrix preamble_block(const frame_layout& layout);

/*!
 * Each pilot block's unitary DFT, n_tx by subcarriers. All entries have one magnitude,
 * and on every subcarrier the antennas are orthogonal over the blocks.
 */
std::vector<cmatrix> pilot_spectra(const frame_layout& layout);

//! The samples of those blocks, side by side and without prefixes.
stream_matrix pilot_block_samples(const frame_layout& layout);

//! Symbols count along the subcarriers, in the layout's order, and then from block to
//! block.
symbol_map wideband_symbol_map(const frame_layout& layout, int user);

} // namespace gr::drip
