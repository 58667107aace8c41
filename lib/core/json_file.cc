// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/json_file.h"

#include "core/checks.h"

#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <fstream>

namespace gr::drip {

json parse_json(const std::string& text)
{
    if (text.rfind("\xFF\xFE", 0) == 0 || text.rfind("\xFE\xFF", 0) == 0)
        throw std::invalid_argument("this is UTF-16; save it as UTF-8");
    // A first pass without a tree, since the library copies and compares by recursion.
    int depth = 0;
    bool quoted = false;
    for (size_t i = 0; i < text.size(); ++i) {
        const char next = text[i];
        i += quoted && next == '\\';
        quoted = quoted != (next == '"');
        if (!quoted)
            depth += (next == '[' || next == '{') - (next == ']' || next == '}');
        if (depth > 32)
            throw std::invalid_argument("the JSON is nested more than 32 deep");
    }
    try {
        return json::parse(text);
    } catch (const json::exception& fault) {
        std::string cause = std::string(fault.what()).substr(0, 200);
        cause = cause.substr(cause.find(' ') + 1);
        const auto is_unprintable = [](char each) { return each < ' ' || each > '~'; };
        std::replace_if(cause.begin(), cause.end(), is_unprintable, '?');
        throw std::invalid_argument("not JSON: " + cause);
    }
}

std::string dump_json(const json& value, int indent)
{
    return value.dump(indent, ' ', false, json::error_handler_t::replace);
}

const json& json_member(const json& object, std::string_view key)
{
    const std::string name(key);
    if (!object.is_object() || !object.contains(name))
        throw std::invalid_argument("the key " + name + " is missing");
    return object[name];
}

const json& json_list(const json& object, std::string_view key)
{
    const json& value = json_member(object, key);
    if (!value.is_array())
        throw std::invalid_argument(std::string(key) + " must be a list");
    return value;
}

std::string json_text(const json& object, const std::string& key)
{
    const json& value = json_member(object, key);
    if (!value.is_string())
        throw std::invalid_argument(key + " must be text");
    return value.get<std::string>();
}

double json_number(const json& object, const std::string& key, double low, double high)
{
    const json& value = json_member(object, key);
    if (!value.is_number())
        throw std::invalid_argument(key + " must be a number");
    return check_range(key, value.get<double>(), low, high);
}

int64_t json_count(const json& object, const std::string& key, int64_t low, int64_t high)
{
    const double value = json_number(object, key, 1.0 * low, 1.0 * high);
    if (value != std::floor(value))
        throw std::invalid_argument(key + " must be a whole number");
    return object[key].get<int64_t>();
}

std::string read_whole_file(const std::string& path, size_t max_bytes)
{
    std::error_code fault;
    const auto size = std::filesystem::file_size(path, fault);
    if (fault)
        throw std::invalid_argument(fault.message());
    if (size > max_bytes)
        throw std::invalid_argument("larger than " + std::to_string(max_bytes) +
                                    " bytes");
    std::string contents(size, '\0');
    if (!std::ifstream(path, std::ios::binary)
             .read(contents.data(), static_cast<std::streamsize>(size)))
        throw std::invalid_argument("cannot be read");
    return contents;
}

void replace_file(const std::string& path, const std::string& contents)
{
    const std::string partial = path + "." + std::to_string(getpid()) + ".partial";
    std::ofstream file(partial, std::ios::binary);
    file << contents;
    file.close();
    if (file && std::rename(partial.c_str(), path.c_str()) == 0)
        return;
    const std::string cause = std::strerror(errno);
    std::remove(partial.c_str());
    throw std::runtime_error("cannot write " + path + ": " + cause);
}

} // namespace gr::drip
