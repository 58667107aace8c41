// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/subcarriers.h>

#include <vector>

// The references and the scales of a design on subcarriers. An argument that does not fit
// throws std::invalid_argument.
namespace gr::drip {

//! The samples, at unit norm, of exp(-j pi k^2 / span) on every antenna.
DRIP_API cmatrix wideband_chirp_reference(int n_tx,
                                          int block_len,
                                          const std::vector<int>& subcarriers);

//! That chirp, delayed by n / n_tx of a block on antenna n; nearly orthogonal.
DRIP_API cmatrix wideband_lfm_reference(int n_tx,
                                        int block_len,
                                        const std::vector<int>& subcarriers);

//! g_zf = 1 / sqrt(sum_k |pinv(H[k])|^2); 1 for a channel that is all zeros.
DRIP_API double wideband_zf_gain(const channel_response& response, int n_subcarriers);

//! The noise power per subcarrier at which blocks of unit norm give the users \p snr_db.
DRIP_API double
wideband_noise_power(const channel_response& response, int n_subcarriers, double snr_db);

} // namespace gr::drip
