// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/tracker.h>

#include "core/checks.h"
#include "core/units.h"
#include "radar/tracking/motion_model.h"
#include "radar/tracking/wall_images.h"

#include <gnuradio/drip/limits.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <tuple>
#include <utility>

namespace gr::drip {
namespace {

constexpr size_t most_hypotheses = 4 * max_reflectors;
constexpr double longest_coast_s = 10.0;

// In a room.
constexpr double longest_hidden_s = 4.0;
// Two people give one detection if they are this near on every axis, in its cells.
constexpr double merging_cells = 0.45;
constexpr double merging_speed_cells = 2.5;
constexpr double merged_std_factor = 3.0;
// A track's score is in hits. Two people may look like one and its image in a wall for a
// second or two, so that costs a confirmed track less than a tentative one.
constexpr double least_score = -2.0;
constexpr double most_score = 20.0;
constexpr double confirmed_image_cost = 0.4;
// The change of range over this time tells a person's speed from its aliases.
constexpr double range_memory_s = 0.3;
constexpr double least_range_slip_sigmas = 4.0;
constexpr double fastest_person_mps = 6.0;

//! At high SNR the errors of the model outweigh those of the noise.
detection with_model_errors(detection seen, const interval_info& interval)
{
    seen.angle_std_deg = std::hypot(seen.angle_std_deg, 0.03);
    seen.range_std_m = std::hypot(seen.range_std_m, 0.01 * interval.range_cell_m);
    seen.velocity_std_mps =
        std::hypot(seen.velocity_std_mps, 0.01 * interval.speed_cell_mps);
    return seen;
}

void check_update(const std::vector<detection>& detections, const interval_info& interval)
{
    check_range("time_s", interval.time_s, -1e12, 1e12);
    check_range("duration_s", interval.duration_s, 1e-12, 1e7);
    check_range("range_cell_m", interval.range_cell_m, 1e-6, 1e9);
    check_range("speed_cell_mps", interval.speed_cell_mps, 1e-15, 1e20);
    check_range("min_angle_deg", interval.min_angle_deg, -360.0, 360.0);
    check_range("max_angle_deg", interval.max_angle_deg, interval.min_angle_deg, 360.0);
    check_range("angle_cell_deg", interval.angle_cell_deg, 0.0, 360.0);
    check_range("unambiguous_speed_mps", interval.unambiguous_speed_mps,
                interval.frame_step > 1 ? 1e-15 : 0.0, 1e20);
    scene{ {}, { detections.begin(), detections.end() } }.validate();
    for (const detection& seen : detections) {
        check_range("angle_deg", seen.angle_deg, interval.min_angle_deg,
                    interval.max_angle_deg);
        check_range("scene_offset_db", seen.scene_offset_db, -1000.0, 1000.0);
        check_range("sinr_db", seen.sinr_db, -1000.0, 1000.0);
        for (const double each :
             { seen.angle_std_deg, seen.range_std_m, seen.velocity_std_mps })
            check_range("a standard deviation", each, 0.0, 1e20);
    }
}

} // namespace

struct tracker::hypothesis {
    track state; //!< its id is 0 until it is confirmed
    std::unique_ptr<motion_model> motion;
    //! How long it may yet be merged with another. It grows while it is seen alone.
    double hiding_allowed_s = 0.0;
    //! Its hits, less those that a nearer person's image in a wall would explain.
    double score = 0.0;
    //! The range seen reckoned_s ago, moved on by the track's speed alone.
    double reckoned_range_m;
    double reckoned_s = 0.0;

    hypothesis(const detection& seen, const tracker_options& options)
        : motion(motion_model::make(options, seen)), reckoned_range_m(seen.range_m)
    {
        state.power_db = seen.power_db;
        state.scene_offset_db = seen.scene_offset_db;
        state.is_static = seen.is_static;
        note_hit(seen);
    }

    void note_hit(const detection& seen)
    {
        state.sinr_db = seen.sinr_db;
        state.micro_doppler_db = seen.micro_doppler_db;
        state.hits += state.hits < INT32_MAX;
        state.misses = 0;
    }

    void note_misses(int count)
    {
        state.misses += count;
        state.micro_doppler_db.clear();
    }

    void predict(double dt)
    {
        reckoned_range_m += motion->range.rate * dt;
        reckoned_s += dt;
        state.power_db += motion->predict(dt);
    }

    //! A track that has taken an alias for its speed slips in range by their difference.
    void resolve_alias(const detection& seen, const interval_info& interval)
    {
        const double slip_m = seen.range_m - reckoned_range_m;
        if (interval.frame_step > 1 && reckoned_s > 0.0 &&
            std::abs(slip_m) > least_range_slip_sigmas * seen.range_std_m) {
            const double span_mps = 2 * interval.unambiguous_speed_mps;
            const double error_mps =
                span_mps * std::round(slip_m / reckoned_s / span_mps);
            if (error_mps != 0.0 &&
                std::abs(motion->range.rate + error_mps) < fastest_person_mps) {
                motion->range.rate += error_mps;
                motion->range.value = reckoned_range_m = seen.range_m;
            }
        }
        if (reckoned_s > range_memory_s) {
            reckoned_range_m +=
                (1.0 - range_memory_s / reckoned_s) * (seen.range_m - reckoned_range_m);
            reckoned_s = range_memory_s;
        }
    }

    void observe(detection seen, const interval_info& interval)
    {
        resolve_alias(seen, interval);
        seen.velocity_mps = motion->unfolded_speed_mps(seen, interval);
        if (motion->speed_distance(seen, interval) >= 1.0)
            motion->allow_manoeuvre();
        motion->observe(seen);
        const double weight = motion->power_weight(state.hits);
        state.power_db += weight * (seen.power_db - state.power_db);
        state.scene_offset_db += weight * (seen.scene_offset_db - state.scene_offset_db);
        note_hit(seen);
    }

    bool would_merge_with(const detection& seen, const interval_info& interval) const
    {
        const double sines = std::sin(to_radians(seen.angle_deg)) -
                             std::sin(to_radians(motion->angle.value));
        return std::abs(motion->angle_error_deg(seen)) < 90.0 &&
               std::abs(sines) < merging_cells * to_radians(interval.angle_cell_deg) &&
               std::abs(seen.range_m - motion->range.value) <
                   merging_cells * interval.range_cell_m &&
               std::abs(motion->unfolded_speed_mps(seen, interval) - motion->range.rate) <
                   merging_speed_cells * interval.speed_cell_mps;
    }
};

interval_info
interval_of(const detector_coverage& coverage, double time_s, double duration_s)
{
    return { time_s,
             duration_s,
             coverage.range_cell_m,
             coverage.speed_cell_mps,
             coverage.min_angle_deg,
             coverage.max_angle_deg,
             coverage.angle_cell_deg,
             coverage.frame_step,
             coverage.unambiguous_speed_mps };
}

tracker_options tracker_options::for_room()
{
    tracker_options options;
    options.in_room = true;
    options.speed_threshold_mps = 0.0; // the detector tells people from the room
    options.misses_to_drop = 8;
    options.acceleration_mps2 = 2.0;
    return options;
}

void tracker_options::validate() const
{
    check_range("speed_threshold_mps", speed_threshold_mps, 0.0, 1e4);
    check_count("hits_to_confirm", hits_to_confirm, 1, 1000);
    check_count("misses_to_drop", misses_to_drop, 1, 1000);
    check_range("acceleration_mps2", acceleration_mps2, 1e-3, 1e4);
    check_range("angle_acceleration_deg_per_s2", angle_acceleration_deg_per_s2, 1e-3,
                1e5);
}

const char* to_string(track_kind kind)
{
    return kind == track_kind::target ? "target" : "clutter";
}

std::optional<track_kind> parse_pin(const std::string& name)
{
    const int index =
        check_choice("kind", name.substr(0, 32), { "target", "clutter", "auto" });
    return index == 2 ? std::nullopt : std::optional(static_cast<track_kind>(index));
}

tracker::tracker(const tracker_options& options) : d_options(options)
{
    options.validate();
}

tracker::~tracker() = default;
tracker::tracker(tracker&&) noexcept = default;
tracker& tracker::operator=(tracker&&) noexcept = default;

//! Per hypothesis, its detection or -1. Confirmed tracks choose first, nearest first.
//! One that can manoeuvre, and finds none at the expected speed, takes one at any speed.
std::vector<int> tracker::associate(const std::vector<detection>& detections,
                                    const interval_info& interval) const
{
    enum class choice : uint8_t { confirmed, manoeuvred, tentative };
    std::vector<std::tuple<choice, double, size_t, int>> pairs;
    for (size_t h = 0; h < d_hypotheses.size(); ++h) {
        for (int d = 0; d < static_cast<int>(detections.size()); ++d) {
            const hypothesis& each = d_hypotheses[h];
            if (each.state.is_static != detections[d].is_static)
                continue;
            const double in_position =
                each.motion->position_distance(detections[d], interval);
            const double distance =
                in_position + each.motion->speed_distance(detections[d], interval);
            const bool is_confirmed = each.state.id != 0;
            if (distance < 1.0)
                pairs.emplace_back(is_confirmed ? choice::confirmed : choice::tentative,
                                   distance, h, d);
            else if (is_confirmed && in_position < 1.0 &&
                     each.motion->manoeuvre_std_mps() > 0.0)
                pairs.emplace_back(choice::manoeuvred, in_position, h, d);
        }
    }
    std::sort(pairs.begin(), pairs.end());
    std::vector<int> chosen(d_hypotheses.size(), -1);
    for (const auto& [order, distance, h, d] : pairs)
        if (chosen[h] < 0 && std::count(chosen.begin(), chosen.end(), d) == 0)
            chosen[h] = d;
    return chosen;
}

//! Per hypothesis, the detection of another person in which it is hidden, or -1.
std::vector<int> tracker::hosts_of_hidden(const std::vector<detection>& detections,
                                          const std::vector<int>& chosen,
                                          const interval_info& interval) const
{
    std::vector<int> hosts(chosen.size(), -1);
    const auto is_person = [this](size_t h) {
        return d_hypotheses[h].state.id != 0 && !d_hypotheses[h].state.is_static;
    };
    for (size_t h = 0; d_options.in_room && h < chosen.size(); ++h) {
        if (chosen[h] >= 0 || !is_person(h) || d_hypotheses[h].hiding_allowed_s <= 0.0)
            continue;
        for (size_t other = 0; other < chosen.size(); ++other)
            if (chosen[other] >= 0 && is_person(other) &&
                d_hypotheses[h].would_merge_with(detections[chosen[other]], interval))
                hosts[h] = chosen[other];
    }
    return hosts;
}

// One detection of several people tells where they are on average, and not how they move
// against each other. So all get the same correction.
void tracker::observe_merged(const detection& seen, const std::vector<size_t>& members)
{
    const auto count = static_cast<double>(members.size());
    reflector error;
    for (const size_t h : members) {
        const motion_model& motion = *d_hypotheses[h].motion;
        error.angle_deg += motion.angle_error_deg(seen) / count;
        error.range_m += (seen.range_m - motion.range.value) / count;
        error.velocity_mps += (seen.velocity_mps - motion.range.rate) / count;
    }
    for (const size_t h : members) {
        hypothesis& each = d_hypotheses[h];
        detection own = seen;
        own.angle_deg = each.motion->angle.value + error.angle_deg;
        own.range_m = each.motion->range.value + error.range_m;
        own.velocity_mps = each.motion->range.rate + error.velocity_mps;
        own.angle_std_deg *= merged_std_factor;
        own.range_std_m *= merged_std_factor;
        own.velocity_std_mps *= merged_std_factor;
        each.motion->observe(own);
        each.note_hit(seen);
    }
}

void tracker::weigh_hit(hypothesis& each,
                        const detection& seen,
                        const interval_info& interval)
{
    const bool may_be_image =
        d_options.in_room && seen.among_bounces &&
        std::any_of(
            d_hypotheses.begin(), d_hypotheses.end(), [&](const hypothesis& other) {
                return &other != &each && other.score > 0 && !other.state.is_static &&
                       could_be_image_of(seen, other.state, interval);
            });
    const double cost = each.state.id == 0 ? 1.0 : confirmed_image_cost;
    each.score = std::clamp(each.score + (may_be_image ? -cost : 1.0), least_score,
                            std::max<double>(most_score, d_options.hits_to_confirm));
}

// A target must slow to four fifths of the threshold, so that its class does not flicker.
void tracker::classify(hypothesis& each) const
{
    track& state = each.state;
    const bool was_target = state.id != 0 && state.kind == track_kind::target;
    const double least_mps = d_options.speed_threshold_mps * (was_target ? 0.8 : 1.0);
    if (!state.pinned)
        state.kind = !state.is_static && std::abs(state.velocity_mps) >= least_mps
                         ? track_kind::target
                         : track_kind::clutter;
}

//! \return the time that the tracks were moved on by
double tracker::predict(const interval_info& interval)
{
    const double elapsed_s = interval.time_s - std::exchange(d_time_s, interval.time_s);
    const double dt =
        elapsed_s < 0.0 ? interval.duration_s : std::min(elapsed_s, longest_coast_s);
    for (hypothesis& each : d_hypotheses)
        each.predict(dt);
    return dt;
}

std::vector<track> tracker::update(const std::vector<detection>& detections,
                                   const interval_info& interval)
{
    check_update(detections, interval);
    const double dt = predict(interval);
    std::vector<detection> seen(detections.size());
    std::transform(
        detections.begin(), detections.end(), seen.begin(),
        [&](const detection& each) { return with_model_errors(each, interval); });

    const std::vector<int> chosen = associate(seen, interval);
    const std::vector<int> hosts = hosts_of_hidden(seen, chosen, interval);
    for (size_t h = 0; h < chosen.size(); ++h) {
        hypothesis& each = d_hypotheses[h];
        if (hosts[h] >= 0)
            each.hiding_allowed_s -= dt;
        else if (chosen[h] < 0)
            each.note_misses(1);
    }
    for (int d = 0; d < static_cast<int>(seen.size()); ++d) {
        std::vector<size_t> members;
        for (size_t h = 0; h < chosen.size(); ++h)
            if (chosen[h] == d || hosts[h] == d)
                members.push_back(h);
        if (members.size() > 1) {
            seen[d].velocity_mps =
                d_hypotheses[members[0]].motion->unfolded_speed_mps(seen[d], interval);
            observe_merged(seen[d], members);
        } else if (members.size() == 1) {
            hypothesis& each = d_hypotheses[members[0]];
            each.observe(seen[d], interval);
            weigh_hit(each, seen[d], interval);
            each.hiding_allowed_s =
                std::min(each.hiding_allowed_s + 1.5 * dt, longest_hidden_s);
        } else if (d_hypotheses.size() < most_hypotheses) {
            d_hypotheses.emplace_back(seen[d], d_options);
            weigh_hit(d_hypotheses.back(), seen[d], interval);
        }
    }
    return settle(interval, true);
}

std::vector<track> tracker::coast(const interval_info& latest, int n_intervals)
{
    check_update({}, latest);
    check_count("n_intervals", n_intervals, 1, INT32_MAX);
    predict(latest);
    for (hypothesis& each : d_hypotheses)
        each.note_misses(std::min(n_intervals, d_options.misses_to_drop));
    return settle(latest, false);
}

//! Confirms and drops tracks. A static or tentative one goes early only after a search.
std::vector<track> tracker::settle(const interval_info& interval, bool was_searched)
{
    std::vector<track> lost;
    std::vector<hypothesis> kept;
    for (hypothesis& each : d_hypotheses) {
        track& state = each.state;
        each.motion->write(state, interval);
        classify(each);
        if (state.id == 0 && each.score >= d_options.hits_to_confirm)
            state.id = d_next_id++;
        const bool was_an_image = state.id != 0 && each.score <= 0;
        int allowed_misses = d_options.misses_to_drop - 1;
        if (was_searched && (state.is_static || state.id == 0))
            allowed_misses = state.is_static ? 0 : 1;
        if (!was_an_image && state.misses <= allowed_misses)
            kept.push_back(std::move(each));
        else if (state.id != 0 && !state.is_static)
            lost.push_back(state);
    }
    d_hypotheses = std::move(kept);
    return lost;
}

void tracker::clear() { d_hypotheses.clear(); }

std::vector<track> tracker::tracks() const
{
    std::vector<track> confirmed;
    for (const hypothesis& each : d_hypotheses)
        if (each.state.id != 0)
            confirmed.push_back(each.state);
    std::sort(confirmed.begin(), confirmed.end(),
              [](const track& a, const track& b) { return a.id < b.id; });
    return confirmed;
}

void tracker::pin(int id, std::optional<track_kind> kind)
{
    for (hypothesis& each : d_hypotheses) {
        if (id == 0 || each.state.id != id)
            continue;
        each.state.pinned = kind.has_value();
        each.state.kind = kind.value_or(track_kind::clutter);
        classify(each);
        return;
    }
    throw std::invalid_argument("there is no track " + std::to_string(id));
}

void tracker::set_speed_threshold_mps(double speed_mps)
{
    d_options.speed_threshold_mps =
        check_range("speed_threshold_mps", speed_mps, 0.0, 1e4);
}

} // namespace gr::drip
