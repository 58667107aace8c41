// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <yaml-cpp/node/node.h>

#include <string>

namespace gr::drip {

constexpr size_t max_scenario_bytes = 1 << 20;
//! For one that holds an array's measured response.
constexpr size_t max_scenario_bytes_with_table = 32 << 20;

//! At most one byte more than a scenario may have. \throws std::invalid_argument
std::string read_scenario_text(const std::string& path);

//! The one YAML document in \p text, of bounded size and depth. \throws YAML::Exception
YAML::Node load_document(std::string text);

} // namespace gr::drip
