// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/sensing_controller.h>

#include "core/checks.h"

#include <gnuradio/drip/limits.h>

#include <algorithm>

namespace gr::drip {
namespace {

// Sounding carries no data, so a flickering target may not take more than this share.
constexpr int least_intervals_between_soundings = 16;
// From an interval's middle to the middle of the frames that its scene will shape.
constexpr double lead_intervals = 1.5;
constexpr double widest_tolerance_deg = 20.0;

} // namespace

void controller_options::validate() const
{
    check_range("min_sinr_db", min_sinr_db, -1000.0, 300.0);
    check_range("angle_tolerance_deg", angle_tolerance_deg, 0.0, widest_tolerance_deg);
    check_count("initial_intervals", initial_intervals, 0, 1000);
    check_range("sounding_period_s", sounding_period_s, 0.0, 1e6);
}

controller_options controller_options::for_room()
{
    controller_options options;
    options.initial_intervals = 0;
    options.sounding_period_s = 0.0;
    options.sound_after_loss = false;
    return options;
}

const char* to_string(sensing_phase phase)
{
    return phase == sensing_phase::initial ? "initial" : "closed_loop";
}

sensing_controller::sensing_controller(const controller_options& options)
    : d_options(options)
{
    options.validate();
}

void sensing_controller::set_min_sinr_db(double min_sinr_db)
{
    d_options.min_sinr_db = check_range("min_sinr_db", min_sinr_db, -1000.0, 300.0);
}

void sensing_controller::set_angle_tolerance_deg(double tolerance_deg)
{
    d_options.angle_tolerance_deg =
        check_range("angle_tolerance_deg", tolerance_deg, 0.0, 20.0);
}

controller_decision sensing_controller::start()
{
    d_phase = sensing_phase::initial;
    d_sounded_s.reset();
    d_loss_pending = false;
    return { std::nullopt, d_options.initial_intervals };
}

scene sensing_controller::scene_of(const std::vector<track>& tracks,
                                   double noise_db,
                                   const interval_info& interval) const
{
    const double lead_s = lead_intervals * interval.duration_s;
    scene told;
    told.noise_db = noise_db;
    // Only the wideband radar gives an angle cell. It measures each reflector's SINR at
    // its own range and speed.
    told.resolved = interval.angle_cell_deg > 0.0;
    for (const track& each : tracks) {
        reflector ahead = static_cast<const reflector&>(each);
        ahead.angle_deg = std::clamp(each.angle_deg + each.angle_rate_deg_per_s * lead_s,
                                     interval.min_angle_deg, interval.max_angle_deg);
        ahead.power_db = std::clamp(each.power_db + each.scene_offset_db, -200.0, 100.0);
        if (each.kind == track_kind::target)
            told.targets.push_back(
                { ahead, d_options.min_sinr_db, d_options.angle_tolerance_deg });
        else
            told.interferers.push_back(ahead);
    }
    // If there are too many, the youngest clutter goes first.
    const size_t room = max_reflectors;
    told.targets.resize(std::min(told.targets.size(), room));
    told.interferers.resize(
        std::min(told.interferers.size(), room - told.targets.size()));
    return told;
}

controller_decision sensing_controller::update(const std::vector<track>& tracks,
                                               const std::vector<track>& lost,
                                               double noise_db,
                                               const interval_info& interval)
{
    check_range("noise_db", noise_db, -200.0, 100.0);
    check_range("duration_s", interval.duration_s, 1e-12, 1e7);
    if (!d_sounded_s || interval.time_s < *d_sounded_s)
        d_sounded_s = interval.time_s;
    const double since_s = interval.time_s - *d_sounded_s;
    const double intervals = since_s / interval.duration_s;
    if (d_phase == sensing_phase::initial &&
        intervals + 1.5 < d_options.initial_intervals)
        return {};
    d_phase = sensing_phase::closed_loop;

    controller_decision decision;
    decision.scene = scene_of(tracks, noise_db, interval);
    for (const track& each : lost)
        d_loss_pending = d_loss_pending ||
                         (d_options.sound_after_loss && each.kind == track_kind::target);
    const bool due =
        d_options.sounding_period_s > 0.0 && since_s >= d_options.sounding_period_s;
    if ((due || d_loss_pending) && intervals >= least_intervals_between_soundings) {
        decision.sounding_intervals = 1;
        d_sounded_s = interval.time_s;
        d_loss_pending = false;
    }
    return decision;
}

} // namespace gr::drip
