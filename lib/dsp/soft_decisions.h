// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/constellation.h>

namespace gr::drip {

/*!
 * \brief The logarithm of each bit's odds of being 1, from the nearest points.
 *
 * \param sinrs of each symbol, as a power ratio
 * \param soft_bits bits_per_symbol() for each symbol, from the most significant
 */
void soft_decisions(const constellation& alphabet,
                    const std::vector<gr_complex>& symbols,
                    const std::vector<float>& sinrs,
                    std::vector<float>& soft_bits);

//! The squared distance between neighbouring points.
float least_distance_squared(const constellation& alphabet);

} // namespace gr::drip
