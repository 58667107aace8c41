// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/rate_control.h"

#include "core/units.h"

#include <algorithm>

namespace gr::drip {
namespace {

constexpr double newest_sinr_share = 0.25;
// The steps balance when 4 % of the frames fail.
constexpr double step_down_db = 0.24;
constexpr double step_up_db = 0.01;
constexpr double least_correction_db = -10.0;
constexpr double most_correction_db = 1.5;

} // namespace

void rate_control::expect(double sinr_db)
{
    d_sinr_db = sinr_db;
    d_correction_db = 0.0;
}

void rate_control::add(double sinr_db, bool is_intact)
{
    const double before_db = d_sinr_db.value_or(sinr_db);
    d_sinr_db = before_db + newest_sinr_share * (sinr_db - before_db);
    // No correction helps in an outage, and it would linger afterwards.
    if (is_intact || sinr_db > automatic_modes().front().needed_sinr_db())
        d_correction_db =
            std::clamp(d_correction_db + (is_intact ? step_up_db : -step_down_db),
                       least_correction_db, most_correction_db);
}

link_mode rate_control::mode_at(double sinr_db) const
{
    link_mode best = automatic_modes().front();
    for (const link_mode& mode : automatic_modes())
        if (mode.needed_sinr_db() <= sinr_db + d_correction_db)
            best = mode;
    return best;
}

link_mode rate_control::mode() const { return mode_at(d_sinr_db.value_or(-INFINITY)); }

double rate_control::sinr_db_for_share(double share, double sinr_db) const
{
    constexpr double sinr_scatter_db = 0.75; // from frame to frame
    const double wanted = share * mode_at(sinr_db).efficiency() - 1e-9;
    const auto least =
        std::find_if(automatic_modes().begin(), automatic_modes().end(),
                     [&](const link_mode& mode) { return mode.efficiency() >= wanted; });
    return least->needed_sinr_db() - d_correction_db + sinr_scatter_db;
}

double rate_control::efficiency_at(double sinr_db)
{
    const std::vector<link_mode>& modes = automatic_modes();
    // The rate falls to 0 over one step below the most robust mode.
    constexpr double fading_out_db = 2.0;
    double lower_db = modes.front().needed_sinr_db() - fading_out_db;
    double lower = 0.0;
    for (const link_mode& mode : modes) {
        const double upper_db = mode.needed_sinr_db();
        if (sinr_db < upper_db)
            return std::max(0.0, lower + (mode.efficiency() - lower) *
                                             (sinr_db - lower_db) /
                                             (upper_db - lower_db));
        lower_db = upper_db;
        lower = mode.efficiency();
    }
    return lower;
}

} // namespace gr::drip
