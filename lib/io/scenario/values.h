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

} // namespace gr::drip
