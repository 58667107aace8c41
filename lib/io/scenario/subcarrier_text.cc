// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/scenario/values.h"

#include "core/checks.h"

#include <gnuradio/drip/limits.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <charconv>
#include <sstream>
#include <stdexcept>

namespace gr::drip {
namespace {

//! "5", "-3..7" or "+-1..4".
std::vector<int> subcarriers_of_word(const std::string& name, const std::string& word)
{
    const auto refuse = [&](const std::string& rule) {
        throw std::invalid_argument(name + " holds " + quote_text(word) + "; " + rule);
    };
    const auto number = [&](const std::string& digits) {
        const char* start = digits.data() + (digits.rfind('+', 0) == 0 ? 1 : 0);
        const char* end = digits.data() + digits.size();
        int value = 0;
        const auto [stop, error] = std::from_chars(start, end, value);
        if (error != std::errc() || stop != end)
            refuse("write whole numbers and ranges, as in -104..104 without 0");
        return check_count("each of " + name, value, -max_block_len / 2,
                           max_block_len / 2 - 1);
    };
    const bool has_both_signs = word.rfind("+-", 0) == 0;
    const std::string range = word.substr(has_both_signs ? 2 : 0);
    const size_t dots = range.find("..");
    const int first = number(range.substr(0, dots));
    const int last = dots == std::string::npos ? first : number(range.substr(dots + 2));
    if (last < first)
        refuse("a range must rise");
    if (has_both_signs && first < 1)
        refuse("after +- the numbers must be above 0");

    std::vector<int> subcarriers;
    for (int k = last; has_both_signs && k >= first; --k)
        subcarriers.push_back(-k);
    for (int k = first; k <= last; ++k)
        subcarriers.push_back(k);
    return subcarriers;
}

} // namespace

std::vector<int> parse_subcarriers(const std::string& name, std::string text)
{
    boost::replace_all(text, "\xC2\xB1", "+-");    // the plus-minus sign
    boost::replace_all(text, "\xE2\x88\x92", "-"); // the minus sign of word processors
    boost::replace_all(text, ",", " ");
    std::istringstream words(text);
    std::vector<int> kept;
    bool is_removing = false;
    for (std::string word; words >> word;) {
        if (word == "without") {
            is_removing = true;
            continue;
        }
        for (const int k : subcarriers_of_word(name, word)) {
            if (!is_removing)
                kept.push_back(k);
            else if (const auto at = std::find(kept.begin(), kept.end(), k);
                     at != kept.end())
                kept.erase(at);
            else
                throw std::invalid_argument(name + " is without " + std::to_string(k) +
                                            ", which it does not hold");
        }
        check_count("the length of " + name, kept.size(), 0, max_block_len);
    }
    if (is_removing && kept.empty())
        throw std::invalid_argument(name + " has no subcarrier left");
    return kept;
}

std::string subcarrier_ranges(const std::vector<int>& subcarriers)
{
    std::string text;
    for (size_t first = 0; first < subcarriers.size();) {
        size_t last = first;
        while (last + 1 < subcarriers.size() &&
               subcarriers[last + 1] == subcarriers[last] + 1)
            ++last;
        text += (text.empty() ? "" : ", ") + std::to_string(subcarriers[first]);
        if (last > first)
            text += ".." + std::to_string(subcarriers[last]);
        first = last + 1;
    }
    return text;
}

} // namespace gr::drip
