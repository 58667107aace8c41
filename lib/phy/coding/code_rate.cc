// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/coding/code_rate.h"

#include "core/checks.h"

namespace gr::drip {
namespace {

const std::vector<std::string>& code_rate_names()
{
    static const std::vector<std::string> names = { "none", "1/2", "2/3", "3/4", "5/6" };
    return names;
}

} // namespace

code_rate parse_code_rate(const std::string& name, code_rate usual)
{
    if (name.empty())
        return usual;
    return static_cast<code_rate>(check_choice("code_rate", name, code_rate_names()));
}

const std::string& to_string(code_rate rate)
{
    return code_rate_names()[static_cast<size_t>(rate)];
}

int puncturing_period(code_rate rate)
{
    constexpr int periods[] = { 0, 1, 2, 3, 5 };
    return periods[static_cast<size_t>(rate)];
}

double share_of_data(code_rate rate)
{
    const int period = puncturing_period(rate);
    return period == 0 ? 1.0 : period / (period + 1.0);
}

int data_bytes(code_rate rate, int n_sent_bits)
{
    const int64_t period = puncturing_period(rate);
    if (period == 0)
        return n_sent_bits / 8;
    return static_cast<int>(n_sent_bits * period / (period + 1) - code_tail_bits) / 8;
}

} // namespace gr::drip
