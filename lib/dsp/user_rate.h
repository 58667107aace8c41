// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>

namespace gr::drip {

/*!
 * \brief Whether what a user receives carries its symbols at all.
 *
 * The rate log2(1 + 1 / EVM^2) takes the symbols to arrive at full size. Silence has an
 * EVM of 0 dB, so without this test it would earn one bit.
 *
 * \param correlation the sum of received times conjugate sent
 * \param received_energy on the scale of the symbols
 */
inline bool is_served(std::complex<double> correlation,
                      double received_energy,
                      double symbol_energy,
                      uint64_t n_symbols)
{
    constexpr double faintest_power = 1e-3;
    if (!(symbol_energy > 0.0 && received_energy > faintest_power * symbol_energy))
        return false;
    // Unrelated signals explain 1 / n_symbols of each other by chance, and ten times that
    // once in 20,000 trials. Over a few symbols, only exact orthogonality can be told.
    constexpr uint64_t enough_symbols = 128;
    const double least_share = n_symbols >= enough_symbols ? 10.0 / n_symbols : 1e-6;
    return std::norm(correlation) / received_energy > least_share * symbol_energy;
}

} // namespace gr::drip
