// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/scenario/values.h"

#include "core/checks.h"
#include "io/scenario/document.h"

#include <gnuradio/drip/constellation.h>
#include <gnuradio/drip/limits.h>

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace gr::drip {
namespace {

// As many as to_yaml() can write within max_scenario_bytes.
constexpr int max_listed_entries = 1 << 14;

std::string lower_case(std::string text)
{
    for (char& letter : text)
        if (letter >= 'A' && letter <= 'Z')
            letter += 'a' - 'A';
    return text;
}

//! Without a plus sign, and with the minus sign of word processors as a hyphen.
std::string plain_sign(const std::string& text)
{
    const std::string minus = "\xE2\x88\x92";
    if (text.rfind(minus, 0) == 0)
        return "-" + text.substr(minus.size());
    return text.rfind('+', 0) == 0 && text.rfind("+-", 0) != 0 ? text.substr(1) : text;
}

//! from_chars ignores the locale, which Qt sets.
template <typename Number>
std::optional<Number> to_number(const std::string& written)
{
    const std::string text = plain_sign(written);
    const char* end = text.data() + text.size();
    Number value{};
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (error != std::errc() || stop != end || !std::isfinite(value))
        return std::nullopt;
    return value;
}

//! "1", "2j", "1-2e-3i" or "(1+2j)".
std::optional<cdouble> to_complex(std::string text)
{
    const auto is_filler = [](char c) { return c == ' ' || c == '(' || c == ')'; };
    text.erase(std::remove_if(text.begin(), text.end(), is_filler), text.end());
    if (text.empty() || (text.back() != 'j' && text.back() != 'i'))
        return to_number<double>(text);
    text.pop_back();
    size_t split = text.find_last_of("+-");
    if (split != std::string::npos && split > 0 && std::tolower(text[split - 1]) == 'e')
        split = text.find_last_of("+-", split - 1);
    if (split == std::string::npos)
        split = 0;
    const auto real = split == 0 ? 0.0 : to_number<double>(text.substr(0, split));
    const auto imag = to_number<double>(text.substr(split));
    if (!real || !imag)
        return std::nullopt;
    return cdouble(*real, *imag);
}

struct value_reader {
    const scenario_key& key;
    const YAML::Node& node;
    const std::filesystem::path& folder;

    [[noreturn]] void refuse(const YAML::Node& found, const std::string& rule) const
    {
        const std::string shown = found.IsScalar()     ? quote_text(found.Scalar())
                                  : found.IsSequence() ? "a list"
                                  : found.IsMap()      ? "a section"
                                                       : "empty";
        throw std::invalid_argument(key.name + " is " + shown + "; it must be " + rule);
    }

    double number(const YAML::Node& item) const
    {
        const auto value = to_number<double>(item.Scalar());
        if (!value && item.Scalar().find(',') != std::string::npos)
            refuse(item, "a number, with a decimal point and no comma");
        if (!value)
            refuse(item, "a number with no unit, such as 2.5 or 5.8e9");
        return check_range(key.name, *value, key.low, key.high);
    }

    void operator()(double* field) const { *field = number(node); }

    void operator()(bool* field) const
    {
        if (!YAML::convert<bool>::decode(node, *field))
            refuse(node, "true or false");
    }

    void operator()(int* field) const
    {
        const double value = number(node);
        if (value != std::floor(value))
            refuse(node, "a whole number");
        *field = static_cast<int>(value);
    }

    void operator()(uint64_t* field) const
    {
        const auto value = to_number<uint64_t>(node.Scalar());
        if (!value)
            refuse(node, "a whole number, 0 or more");
        *field = *value;
    }

    template <typename Number>
    void operator()(std::optional<Number>* field) const
    {
        const std::string word = lower_case(node.Scalar());
        field->reset();
        if (!node.IsNull() && word != "auto" && word != "none")
            (*this)(&field->emplace());
    }

    void operator()(std::vector<double>* field) const
    {
        field->clear();
        if (node.IsSequence()) {
            check_count("the length of " + key.name, node.size(), 0, key.max_rows);
            for (const auto& item : node)
                field->push_back(number(item));
        } else if (!node.IsNull()) {
            field->push_back(number(node));
        }
    }

    //! Subcarriers, as one text or as a list of its words.
    void operator()(std::vector<int>* field) const
    {
        const std::string rule = "whole numbers and ranges, as in -104..104 without 0";
        if (node.IsMap())
            refuse(node, rule);
        std::string text = node.Scalar();
        if (node.IsSequence()) {
            check_count("the length of " + key.name, node.size(), 0, key.max_rows);
            for (const auto& item : node) {
                if (!item.IsScalar() || text.size() > max_scenario_bytes)
                    refuse(item, rule);
                text += item.Scalar() + " ";
            }
        }
        *field = parse_subcarriers(key.name, lower_case(text));
    }

    void operator()(rmatrix* field) const
    {
        read_matrix(field, "rows of equal length, such as [[0, 0], [0.5, 0]]",
                    [this](const YAML::Node& item) { return number(item); });
    }

    void operator()(cmatrix* field) const
    {
        const std::string rule = "rows of equal length, such as [[1, 2j], [1-2j, 0]]";
        read_matrix(field, rule, [&](const YAML::Node& item) {
            const auto value = to_complex(item.Scalar());
            if (!value)
                refuse(item, rule);
            return *value;
        });
    }

    void operator()(std::vector<cmatrix>* field) const
    {
        const std::string rule = "a list of matrices, such as [[[1, 2j]], [[0.5, 0]]]";
        field->clear();
        if (!node.IsSequence() && !node.IsNull())
            refuse(node, rule);
        check_count("the length of " + key.name, node.size(), 0, max_block_len);
        // Aliases let a short text repeat a large matrix.
        size_t n_entries = 0;
        for (const YAML::Node& item : node) {
            if (!item.IsSequence() || item.size() == 0 || !item[0].IsSequence())
                refuse(node, rule);
            value_reader{ key, item, folder }(&field->emplace_back());
            n_entries += field->back().size();
            check_count("the number of entries in " + key.name, n_entries, 0,
                        max_listed_entries);
        }
    }

    template <typename Entry, typename Reader>
    void
    read_matrix(matrix<Entry>* field, const std::string& rule, Reader read_entry) const
    {
        *field = {};
        if (node.IsNull() || (node.IsSequence() && node.size() == 0))
            return;
        if (!node.IsSequence() || !node[0].IsSequence())
            refuse(node, rule);
        *field = matrix<Entry>(
            check_count("the height of " + key.name, node.size(), 1, key.max_rows),
            check_count("the width of " + key.name, node[0].size(), 1, max_antennas));
        auto entry = field->begin();
        for (const auto& row : node) {
            if (!row.IsSequence() || row.size() != node[0].size())
                refuse(node, rule);
            for (const auto& item : row)
                *entry++ = read_entry(item);
        }
    }

    void operator()(std::string* field) const
    {
        if (node.IsSequence() || node.IsMap())
            refuse(node, "a text; put it in quotes");
        const std::string& text = node.Scalar();
        const auto& choices = key.choices;
        if (key.name == "waveform.constellation")
            *field = lower_case(text) == "auto" ? "auto" : constellation(text).name();
        else if (choices.empty())
            *field = key.takes_path && !text.empty() ? absolute_path(text) : text;
        else if (std::count(choices.begin(), choices.end(), lower_case(text)) > 0)
            *field = lower_case(text);
        else if (key.takes_path && text.find_first_of("./") != std::string::npos)
            *field = absolute_path(text);
        else
            refuse(node, list_of_choices());
    }

    std::string absolute_path(const std::string& text) const
    {
        const char* home = std::getenv("HOME");
        if (text.rfind("~/", 0) == 0 && home != nullptr)
            return home + text.substr(1);
        return std::filesystem::absolute(folder / text);
    }

    std::string list_of_choices() const
    {
        std::string list;
        for (const auto& name : key.choices)
            if (!name.empty())
                list += (list.empty() ? "one of " : ", ") + name;
        return key.takes_path ? list + ", or a file's path" : list;
    }
};

struct value_writer {
    template <typename Number>
    std::string operator()(const Number* field) const
    {
        char text[32];
        return { text, std::to_chars(text, text + sizeof(text), *field).ptr };
    }

    std::string operator()(const bool* field) const { return *field ? "true" : "false"; }

    template <typename Number>
    std::string operator()(const std::optional<Number>* field) const
    {
        return field->has_value() ? (*this)(&field->value()) : "null";
    }

    std::string operator()(const cdouble* entry) const
    {
        const double real = entry->real();
        const double imag = entry->imag();
        return (*this)(&real) + (std::signbit(imag) ? "" : "+") + (*this)(&imag) + "j";
    }

    std::string operator()(const std::string* field) const
    {
        YAML::Emitter text;
        text << YAML::DoubleQuoted << *field;
        return text.c_str();
    }

    std::string operator()(const std::vector<int>* field) const
    {
        return "[" + subcarrier_ranges(*field) + "]";
    }

    template <typename Item>
    std::string operator()(const std::vector<Item>* field) const
    {
        std::string items;
        for (const auto& item : *field)
            items += (items.empty() ? "" : ", ") + (*this)(&item);
        return "[" + items + "]";
    }

    template <typename Entry>
    std::string operator()(const matrix<Entry>* field) const
    {
        std::vector<std::vector<Entry>> rows(field->rows());
        for (int r = 0; r < field->rows(); ++r)
            rows[r].assign(field->row(r), field->row(r) + field->cols());
        return (*this)(&rows);
    }
};

} // namespace

std::string quote_text(const std::string& text)
{
    constexpr size_t longest = 60;
    return "'" + text.substr(0, longest) + (text.size() > longest ? "...'" : "'");
}

void read_value(const scenario_key& key,
                const YAML::Node& node,
                const std::filesystem::path& folder)
{
    std::visit(value_reader{ key, node, folder }, key.field);
}

std::string write_value(const scenario_key& key)
{
    return std::visit([](const auto* field) { return value_writer()(field); }, key.field);
}

} // namespace gr::drip
