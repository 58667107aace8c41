// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/scenario/keys.h"

#include <filesystem>

namespace YAML {
class Node;
}

namespace gr::drip {

//! A user's text in quotes, cut to fit a message.
std::string quote_text(const std::string& text);

/*!
 * \brief Checks \p node and stores it in the key's field.
 * \param folder what a path is relative to
 * \throws std::invalid_argument naming the key, the value and the rule
 */
void read_value(const scenario_key& key,
                const YAML::Node& node,
                const std::filesystem::path& folder);

//! The value as one line of YAML that read_value() takes back exactly.
std::string write_value(const scenario_key& key);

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
