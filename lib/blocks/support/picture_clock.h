// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/checks.h"

#include <chrono>

namespace gr::drip {

//! Limits the pictures per second of the wall's clock.
class picture_clock
{
public:
    explicit picture_clock(double rate_hz)
        : d_rate_hz(check_range("picture_rate_hz", rate_hz, 0.0, 1e9))
    {
    }

    //! True takes the turn.
    bool is_due()
    {
        const auto now = std::chrono::steady_clock::now();
        if (std::chrono::duration<double>(now - d_last).count() * d_rate_hz < 1.0)
            return false;
        d_last = now;
        return true;
    }

private:
    double d_rate_hz;
    std::chrono::steady_clock::time_point d_last;
};

} // namespace gr::drip
