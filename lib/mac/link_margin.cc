// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/link_margin.h"

#include "core/units.h"

#include <algorithm>

namespace gr::drip {
namespace {

constexpr int averaged_reports = 12;
// The design's error is not shared evenly, so it may seem to explain all of a user's.
constexpr double least_noise_share = 0.25;
constexpr double most_noise_factor = 100.0;
// The steps balance when 1 % of the frames fail.
constexpr double margin_rise_db = 0.25;
constexpr double margin_fall_db = 0.0025;
constexpr double least_margin_db = 1.5;
constexpr double most_margin_db = 6.0;

} // namespace

void link_margin::add(double sinr_db, bool is_intact)
{
    if (!d_latest)
        return;
    const double disturbance = from_db(-sinr_db);
    const double noise =
        std::max(disturbance - d_latest->error, least_noise_share * disturbance);
    const double factor = std::min(noise / (d_latest->noise + 1e-30), most_noise_factor);
    d_n_reports = std::min(d_n_reports + 1, averaged_reports);
    d_noise_factor += (factor - d_noise_factor) / d_n_reports;
    d_margin_db = std::clamp(d_margin_db + (is_intact ? -margin_fall_db : margin_rise_db),
                             least_margin_db, most_margin_db);
}

} // namespace gr::drip
