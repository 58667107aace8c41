// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::drip {

/*!
 * \brief Reads numbers and ranges, as in "-122..122 without 0, +-1, +-11".
 *
 * "+-" gives both signs, and what follows "without" is taken out again.
 * \throws std::invalid_argument naming the key \p name and the word
 */
std::vector<int> parse_subcarriers(const std::string& name, std::string text);

//! As "-104..-1, 1..104", in the same order.
std::string subcarrier_ranges(const std::vector<int>& subcarriers);

} // namespace gr::drip
