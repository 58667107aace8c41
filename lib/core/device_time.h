// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::drip {

//! A time as UHD keeps it. One double would lose samples on a clock set to the date.
struct device_time {
    uint64_t whole_s = 0;
    double fraction_s = 0.0;

    //! Later times are refused, which keeps sample numbers within 63 bits.
    static constexpr double latest_s = 8e9;

    static device_time of_sample(int64_t sample, double samp_rate)
    {
        const long double rate = samp_rate;
        const long double whole = std::floor(sample / rate);
        return { static_cast<uint64_t>(whole),
                 static_cast<double>((sample - whole * rate) / rate) };
    }

    int64_t sample(double samp_rate) const
    {
        const long double rate = samp_rate;
        return std::llround(whole_s * rate + fraction_s * rate);
    }

    //! How far it lies past sample(). A device's times are on its master clock's grid.
    double sample_fraction(double samp_rate) const
    {
        const long double rate = samp_rate;
        return static_cast<double>(whole_s * rate - sample(samp_rate) +
                                   fraction_s * rate);
    }
};

} // namespace gr::drip
