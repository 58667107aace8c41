// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <nlohmann/json.hpp>

#include <string>
#include <string_view>

// JSON files. A fault in what is read throws std::invalid_argument naming the cause.
namespace gr::drip {

using json = nlohmann::json;

//! Takes UTF-8 with or without a byte-order mark, and refuses deep nesting.
json parse_json(const std::string& text);
//! Never throws: bytes that are not UTF-8 are replaced.
std::string dump_json(const json& value, int indent = -1);

const json& json_member(const json& object, std::string_view key);
const json& json_list(const json& object, std::string_view key);
std::string json_text(const json& object, const std::string& key);
double json_number(const json& object, const std::string& key, double low, double high);
int64_t json_count(const json& object, const std::string& key, int64_t low, int64_t high);

std::string read_whole_file(const std::string& path, size_t max_bytes);
//! Whole or not at all. \throws std::runtime_error naming the file and the cause
DRIP_API void replace_file(const std::string& path, const std::string& contents);

} // namespace gr::drip
