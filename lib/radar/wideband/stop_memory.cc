// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/stop_memory.h"

#include "core/units.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {
namespace {

// A sudden change of the room seems to move in the two intervals that overlap it.
constexpr int least_moving_intervals = 3;
constexpr double longest_unseen_s = 0.6;
constexpr double step_reach_m = 0.7;
constexpr double walking_speed_mps = 1.5;
constexpr double speed_weight_s = 1.0; // metres that a change of 1 m/s counts as
constexpr double most_power_change_db = 6.0;
constexpr size_t most_remembered = 2 * max_reflectors;

double distance_m(const detection& a, const detection& b)
{
    return std::abs(std::polar(std::abs(a.range_m), to_radians(a.angle_deg)) -
                    std::polar(std::abs(b.range_m), to_radians(b.angle_deg)));
}

} // namespace

stop_memory::mover* stop_memory::claim_nearest(const detection& seen, bool is_moving)
{
    const double doubt_m =
        2 * std::hypot(seen.range_std_m, seen.range_m * to_radians(seen.angle_std_deg));
    mover* nearest = nullptr;
    double least_change = INFINITY;
    for (mover& each : d_movers) {
        const double distance = distance_m(each.last, seen);
        const double change =
            distance +
            speed_weight_s * std::abs(seen.velocity_mps - each.last.velocity_mps);
        const bool may_have_stopped =
            each.moving_intervals >= least_moving_intervals &&
            each.stopped_s < d_longest_stop_s &&
            std::abs(seen.power_db - each.usual_power_db) < most_power_change_db;
        if (each.unseen_s > 0.0 && (is_moving || may_have_stopped) &&
            distance < step_reach_m + doubt_m + walking_speed_mps * each.unseen_s &&
            change < least_change) {
            nearest = &each;
            least_change = change;
        }
    }
    if (nearest != nullptr) {
        nearest->last = seen;
        nearest->unseen_s = 0.0;
    }
    return nearest;
}

std::vector<stop_memory::verdict> stop_memory::judge(const std::vector<detection>& found,
                                                     const std::vector<bool>& is_moving,
                                                     double elapsed_s)
{
    for (mover& each : d_movers)
        each.unseen_s += elapsed_s;
    std::vector<verdict> verdicts(found.size(), verdict::room);
    // Movers choose first, so that what one leaves behind is not taken for it.
    for (size_t i = 0; i < found.size(); ++i) {
        if (!is_moving[i])
            continue;
        verdicts[i] = verdict::moving;
        if (mover* known = claim_nearest(found[i], true)) {
            known->moving_intervals += known->moving_intervals < least_moving_intervals;
            known->stopped_s = 0.0;
            known->usual_power_db += 0.3 * (found[i].power_db - known->usual_power_db);
        } else if (d_movers.size() < most_remembered) {
            d_movers.push_back({ found[i], found[i].power_db, 1 });
        }
    }
    for (size_t i = 0; i < found.size(); ++i) {
        if (verdicts[i] == verdict::moving)
            continue;
        if (mover* known = claim_nearest(found[i], false)) {
            verdicts[i] = verdict::stopped;
            known->stopped_s += elapsed_s;
        }
    }
    d_movers.erase(std::remove_if(d_movers.begin(), d_movers.end(),
                                  [](const mover& each) {
                                      return each.unseen_s > longest_unseen_s;
                                  }),
                   d_movers.end());
    return verdicts;
}

} // namespace gr::drip
