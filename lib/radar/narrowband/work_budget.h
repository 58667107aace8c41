// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

namespace gr::drip {

/*!
 * \brief Bounds a search's work, counted in passes over an interval's samples.
 *
 * Each interval earns an allowance, and what is not spent is saved up to a limit. So a
 * cold start can search in depth, and no scene can keep that up.
 */
class work_budget
{
public:
    static constexpr double most_saved_intervals = 24.0;

    explicit work_budget(double allowance) : d_allowance(allowance) { refill(); }

    void refill() { d_balance = most_saved_intervals * d_allowance; }
    void earn()
    {
        d_balance = std::min(d_balance + d_allowance, most_saved_intervals * d_allowance);
    }
    void spend(double passes)
    {
        d_balance -= passes;
        d_total_passes += passes;
    }
    double total_passes() const { return d_total_passes; }

    bool is_spent() const { return d_balance <= 0.0; }
    //! Whether there is enough to see a new echo's fit through.
    bool has_savings() const { return d_balance > 2 * d_allowance; }

private:
    double d_allowance;
    double d_balance = 0.0;
    double d_total_passes = 0.0;
};

} // namespace gr::drip
