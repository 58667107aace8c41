// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>

#include <vector>

// Blocks that are sent behind a cyclic prefix. Subcarrier k of a block of L samples is
// the tone exp(j 2 pi k l / L), for k from -L / 2 to L / 2 - 1. An argument that does not
// fit throws std::invalid_argument.
namespace gr::drip {

//! H for each subcarrier in use, n_users by n_tx. A single matrix serves them all.
using channel_response = std::vector<cmatrix>;

constexpr int min_wideband_block_len = 16;

//! At least one, none twice, all in range, and a block_len that is a power of two.
DRIP_API void check_subcarriers(const std::vector<int>& subcarriers, int block_len);

//! One finite matrix, or \p n_subcarriers of one shape, with \p n_tx columns.
DRIP_API void
check_channel_response(const channel_response& response, int n_subcarriers, int n_tx);

//! The unitary DFT of each row of \p x, with a column per subcarrier.
DRIP_API cmatrix to_subcarriers(const cmatrix& x, const std::vector<int>& subcarriers);

//! The samples that carry \p spectrum on the subcarriers and nothing on the others.
DRIP_API cmatrix from_subcarriers(const cmatrix& spectrum,
                                  const std::vector<int>& subcarriers,
                                  int block_len);

//! What the users receive: column k is H[k] times column k of \p spectrum.
DRIP_API cmatrix through_channel(const channel_response& response,
                                 const cmatrix& spectrum);

} // namespace gr::drip
