// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"

#include <gnuradio/drip/limits.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

namespace gr::drip {
namespace {

template <typename... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    std::ostringstream text;
    text.precision(10);
    (text << ... << parts);
    throw std::invalid_argument(text.str());
}

} // namespace

std::string number_text(double value)
{
    std::ostringstream text;
    text.precision(10);
    text << value;
    return text.str();
}

double check_range(const std::string& name, double value, double low, double high)
{
    if (!(value >= low && value <= high))
        refuse(name, " is ", value, "; it must be from ", low, " to ", high);
    return value;
}

int check_count(const std::string& name, long long value, int low, int high)
{
    return static_cast<int>(check_range(name, static_cast<double>(value), low, high));
}

int check_choice(const std::string& name,
                 const std::string& value,
                 const std::vector<std::string>& choices)
{
    const auto found = std::find(choices.begin(), choices.end(), value);
    if (found != choices.end())
        return static_cast<int>(found - choices.begin());
    std::string list;
    for (const auto& choice : choices)
        list.append(list.empty() ? "" : ", ").append(choice);
    refuse(name, " is '", value, "'; it must be one of ", list);
}

void check_shape(const std::string& name, const cmatrix& value, int rows, int cols)
{
    if (value.rows() != rows || value.cols() != cols)
        refuse(name, " is ", value.rows(), " by ", value.cols(), "; it must be ", rows,
               " by ", cols);
}

void check_finite(const std::string& name, const cmatrix& value)
{
    for (int r = 0; r < value.rows(); ++r)
        for (int c = 0; c < value.cols(); ++c)
            if (!std::isfinite(value(r, c).real()) || !std::isfinite(value(r, c).imag()))
                refuse(name, "[", r, ", ", c, "] is ", value(r, c),
                       "; it must be finite, not NaN or infinite");
}

void check_channel(const cmatrix& channel, int n_tx)
{
    if (channel.cols() != n_tx)
        refuse("channel is ", channel.rows(), " by ", channel.cols(),
               "; it must be n_users by n_tx, with n_tx = ", n_tx);
    check_count("n_users (the channel's rows)", channel.rows(), 1, max_users);
    constexpr double most_magnitude = 1e15;
    const auto is_plain = [](cdouble entry) {
        return std::norm(entry) < most_magnitude * most_magnitude;
    };
    if (std::all_of(channel.begin(), channel.end(), is_plain))
        return;
    check_finite("channel", channel);
    for (const cdouble entry : channel)
        check_range("the magnitude of a channel entry", std::abs(entry), 0.0,
                    most_magnitude);
}

} // namespace gr::drip
