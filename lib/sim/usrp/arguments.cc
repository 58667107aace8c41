// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/arguments.h"

#include "core/checks.h"

#include <algorithm>
#include <sstream>

namespace gr::drip::sim {

double
read_number(const std::string& name, const std::string& text, double low, double high)
{
    std::istringstream digits(text);
    digits.imbue(std::locale::classic());
    double value = 0.0;
    if (!(digits >> std::noskipws >> value) || !digits.eof())
        throw std::invalid_argument(name + " must be a number, not '" + text + "'");
    return check_range(name, value, low, high);
}

bool arguments::has(const std::string& key)
{
    if (std::find(d_known.begin(), d_known.end(), key) == d_known.end())
        d_known.push_back(key);
    return d_values.count(key) > 0;
}

std::string arguments::text(const std::string& key)
{
    return has(key) ? d_values.at(key) : std::string();
}

double arguments::number(const std::string& key, double low, double high, double usual)
{
    return has(key) ? read_number(key, text(key), low, high) : usual;
}

std::vector<std::string> arguments::list(const std::string& key)
{
    std::vector<std::string> parts;
    std::istringstream whole(text(key));
    for (std::string part; std::getline(whole, part, '+');)
        parts.push_back(part);
    return parts;
}

void arguments::refuse_unknown(const std::string& what) const
{
    for (const auto& given : d_values)
        check_choice(what, given.first, d_known);
}

} // namespace gr::drip::sim
