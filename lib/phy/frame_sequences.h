// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/checksum.h"
#include "core/row_pointers.h"

#include <gnuradio/drip/frame_format.h>
#include <gnuradio/drip/matrix.h>

// The known parts of a frame. All have unit magnitude.
namespace gr::drip {

//! Rows are channels, columns consecutive samples.
using stream_matrix = matrix<gr_complex>;

//! What each of a user's symbols in a frame's body is for.
struct symbol_map {
    std::vector<int> header;
    std::vector<int> payload;
    std::vector<gr_complex> pilots; //!< for every symbol; 0 where it is no pilot
};

//! Exclusive-ors \p data with the pseudo-random bytes of \p seed; twice undoes it.
void scramble(bytes& data, uint32_t seed);

//! The sequence common to all antennas in the preamble and the sounding pilots.
std::vector<gr_complex> pilot_carrier(const frame_layout& layout);

//! The preamble, then the sounding pilots: n_tx by 2 pilot_len. Each is orthogonal.
stream_matrix antenna_pilots(const frame_layout& layout);

//! A sounding frame's body, then every frame's postamble. Any pilot_len consecutive
//! symbols are orthogonal across the antennas.
stream_matrix sounding_sequences(const frame_layout& layout);

//! The QPSK symbols that open \p user's body.
std::vector<gr_complex> precoded_pilots(int user,
                                        int count = frame_layout::precoded_pilot_len);

} // namespace gr::drip
