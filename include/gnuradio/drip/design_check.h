// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/design_function.h>
#include <gnuradio/drip/designer.h>

namespace gr::drip {

/*!
 * \brief Measures another precoder's blocks against a designer's limits.
 *
 * The limits are the PAPR, epsilon and the SINR floors, with the tolerances of the
 * designer's own blocks. A block's energy is none of them, but its peaks count against
 * the mean power of a block of unit norm.
 *
 * \param channel, symbols what the precoder was given
 * \throws std::invalid_argument unless there is one finite block of n_tx by block_len for
 *         each block of symbols, and the gain is finite and not negative
 */
DRIP_API design_reports check_design(const designer& limits,
                                     const channel_response& channel,
                                     const std::vector<cmatrix>& symbols,
                                     const designed_blocks& made);

} // namespace gr::drip
