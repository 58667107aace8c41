// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/models/walk.h"

#include <algorithm>

namespace gr::drip {

walk::walk(const person& walker)
{
    const int n_points = walker.path_m.rows();
    const auto point = [&](int index) {
        return plane_vector(walker.path_m(index, 0), walker.path_m(index, 1));
    };
    const auto go = [this](plane_vector to, double duration_s) {
        constexpr double shortest_s = 1e-6;
        const moment from = d_corners.back();
        if (duration_s > shortest_s)
            d_corners.push_back(
                { from.time_s + duration_s, to,
                  from.integral + 0.5 * duration_s * (from.position + to) });
    };
    d_corners.push_back({ 0.0, point(0), 0.0 });
    for (int leg = 1; leg <= n_points && walker.speed_mps > 0.0; ++leg) {
        const int end = leg % n_points;
        go(point(end), std::abs(point(end) - point(leg - 1)) / walker.speed_mps);
        if (!walker.pauses_s.empty())
            go(point(end), walker.pauses_s[end % walker.pauses_s.size()]);
    }
}

walk::moment walk::at(double time_s) const
{
    const moment& last = d_corners.back();
    if (d_corners.size() == 1)
        return { time_s, last.position, time_s * last.position };
    // The first leg reaches back before time 0, so that a person starts at full speed.
    const double rounds = std::max(0.0, std::floor(time_s / last.time_s));
    const double in_round_s = time_s - rounds * last.time_s;
    const auto to = std::partition_point(
        d_corners.begin() + 1, d_corners.end() - 1,
        [&](const moment& corner) { return corner.time_s <= in_round_s; });
    const moment& from = *(to - 1);
    const double since_s = in_round_s - from.time_s;
    const plane_vector here = from.position + (to->position - from.position) * since_s /
                                                  (to->time_s - from.time_s);
    return { time_s, here,
             rounds * last.integral + from.integral +
                 0.5 * since_s * (from.position + here) };
}

plane_vector walk::position(double time_s) const
{
    return (at(time_s + turn_s / 2).integral - at(time_s - turn_s / 2).integral) / turn_s;
}

plane_vector walk::velocity(double time_s) const
{
    return (at(time_s + turn_s / 2).position - at(time_s - turn_s / 2).position) / turn_s;
}

} // namespace gr::drip
