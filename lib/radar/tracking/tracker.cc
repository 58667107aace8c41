// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/tracker.h>

#include "core/checks.h"
#include "core/units.h"
#include "dsp/kalman_filter.h"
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
constexpr double new_angle_rate_deg_per_s = 30.0; // deviation before a second look
constexpr double longest_coast_s = 10.0;

// In a room.
constexpr double walking_std_mps = 1.0;
constexpr double nearest_range_m = 0.5;
constexpr double stride_m = 0.5; // how far from its track a person may be found
constexpr double longest_hidden_s = 4.0;
// Two people give one detection if they are this near on every axis, in its cells.
constexpr double merging_cells = 0.45;
constexpr double merging_speed_cells = 2.5;
constexpr double power_share_in_room = 0.2;
// In hits. Two people may look like one and its image for a second or two, so that counts
// less against a confirmed track.
constexpr double least_credit = -2.0;
constexpr double most_credit = 20.0;
constexpr double confirmed_image_cost = 0.4;
constexpr double merged_std_factor = 3.0;

double difference_deg(double from_deg, double to_deg)
{
    return std::remainder(to_deg - from_deg, 360.0);
}

double square(double value) { return value * value; }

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

//! For a value whose rate wanders, and can be measured too.
struct rate_filter : kalman_filter {
    void predict(double dt, double acceleration)
    {
        const double kick = square(acceleration * dt);
        value += rate * dt;
        value_variance += dt * (2 * covariance + dt * (rate_variance + kick / 3));
        covariance += dt * (rate_variance + kick / 2);
        rate_variance += kick;
    }

    void observe_value(double seen, double deviation)
    {
        correct(seen - value, square(deviation));
    }

    void observe_rate(double seen, double deviation)
    {
        const auto swap_roles = [this] {
            std::swap(value, rate);
            std::swap(value_variance, rate_variance);
        };
        swap_roles();
        observe_value(seen, deviation);
        swap_roles();
    }
};

struct tracker::hypothesis {
    track state; //!< its id is 0 until it is confirmed
    rate_filter angle;
    rate_filter range;
    double hiding_allowed_s = 0.0; //!< earned by being seen alone
    //! Its hits, less those that a nearer person's image in a wall would explain.
    double credit = 0.0;

    hypothesis(const detection& seen, bool in_room)
        : angle{ seen.angle_deg, 0.0, square(seen.angle_std_deg),
                 square(in_room ? to_degrees(walking_std_mps /
                                             std::max(seen.range_m, nearest_range_m))
                                : new_angle_rate_deg_per_s) },
          range{ seen.range_m, seen.velocity_mps, square(seen.range_std_m),
                 square(seen.velocity_std_mps) }
    {
        state.power_db = seen.power_db;
        state.scene_offset_db = seen.scene_offset_db;
        state.is_static = seen.is_static;
        note_hit(seen);
    }

    void predict(double dt, const tracker_options& options)
    {
        if (!options.in_room) {
            angle.predict(dt, options.angle_acceleration_deg_per_s2);
            range.predict(dt, options.acceleration_mps2);
            return;
        }
        // A straight line, seen from the array: real along the line of sight.
        const double from_deg = angle.value;
        const double from_m = std::max(range.value, nearest_range_m);
        const cdouble velocity(range.rate, from_m * to_radians(angle.rate));
        const cdouble place = from_m + velocity * dt;
        const cdouble turned = velocity * std::polar(1.0, -std::arg(place));
        angle.predict(dt, to_degrees(options.acceleration_mps2 / from_m));
        range.predict(dt, options.acceleration_mps2);
        range.value = std::max(std::abs(place), nearest_range_m);
        range.rate = turned.real();
        state.power_db -= 4 * to_db(range.value / from_m);
        angle.value = from_deg + to_degrees(std::arg(place));
        angle.rate = to_degrees(turned.imag() / range.value);
    }

    void note_hit(const detection& seen)
    {
        state.sinr_db = seen.sinr_db;
        state.micro_doppler_db = seen.micro_doppler_db;
        state.hits += state.hits < INT32_MAX;
        state.misses = 0;
    }

    void observe_motion(const detection& seen)
    {
        angle.observe_value(angle.value + difference_deg(angle.value, seen.angle_deg),
                            seen.angle_std_deg);
        range.observe_value(seen.range_m, seen.range_std_m);
        range.observe_rate(seen.velocity_mps, seen.velocity_std_mps);
    }

    void observe(const detection& seen, bool in_room)
    {
        observe_motion(seen);
        // A person's echo fades with every step, which the waveform should not follow.
        const double share =
            in_room ? std::max(1.0 / (state.hits + 1.0), power_share_in_room) : 0.5;
        state.power_db += share * (seen.power_db - state.power_db);
        state.scene_offset_db += share * (seen.scene_offset_db - state.scene_offset_db);
        note_hit(seen);
    }

    //! After a turn on the spot, the old velocity tells nothing.
    void forget_velocity()
    {
        range.rate_variance += square(walking_std_mps);
        angle.rate_variance += square(to_degrees(walking_std_mps / range.value));
    }

    // Distances are squared, in units of the gate. Each axis allows for a jump that no
    // filter foresaw.
    static double part(double error, double variance, double seen_std, double jump)
    {
        return square(error) / (16 * (variance + square(seen_std)) + square(jump));
    }

    double distance_in_place(const detection& seen,
                             const interval_info& interval,
                             bool in_room) const
    {
        return part(difference_deg(angle.value, seen.angle_deg), angle.value_variance,
                    seen.angle_std_deg,
                    in_room ? 2.0 + to_degrees(stride_m / range.value) : 4.0) +
               part(seen.range_m - range.value, range.value_variance, seen.range_std_m,
                    in_room ? stride_m + interval.range_cell_m / 8
                            : interval.range_cell_m / 2);
    }

    double distance_in_speed(const detection& seen, const interval_info& interval) const
    {
        return part(seen.velocity_mps - range.rate, range.rate_variance,
                    seen.velocity_std_mps, interval.speed_cell_mps);
    }

    bool would_merge_with(const detection& seen, const interval_info& interval) const
    {
        const double sines =
            std::sin(to_radians(seen.angle_deg)) - std::sin(to_radians(angle.value));
        return std::abs(difference_deg(angle.value, seen.angle_deg)) < 90.0 &&
               std::abs(sines) < merging_cells * to_radians(interval.angle_cell_deg) &&
               std::abs(seen.range_m - range.value) <
                   merging_cells * interval.range_cell_m &&
               std::abs(seen.velocity_mps - range.rate) <
                   merging_speed_cells * interval.speed_cell_mps;
    }

    void publish(const interval_info& interval)
    {
        if (interval.max_angle_deg - interval.min_angle_deg >= 360.0)
            angle.value -=
                360.0 * std::floor((angle.value - interval.min_angle_deg) / 360.0);
        state.angle_deg =
            std::clamp(angle.value, interval.min_angle_deg, interval.max_angle_deg);
        state.angle_rate_deg_per_s = angle.rate;
        state.range_m = std::clamp(range.value, 0.0, 1e7);
        state.velocity_mps = std::clamp(range.rate, -1e5, 1e5);
        // Real ahead, and imaginary along the face.
        const cdouble outwards = std::polar(1.0, to_radians(state.angle_deg));
        const cdouble velocity =
            outwards *
            cdouble(state.velocity_mps, state.range_m * to_radians(angle.rate));
        state.x_m = state.range_m * outwards.imag();
        state.y_m = state.range_m * outwards.real();
        state.vx_mps = velocity.imag();
        state.vy_mps = velocity.real();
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
             coverage.angle_cell_deg };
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
//! A person who finds none at the expected speed takes one at any speed.
std::vector<int> tracker::associate(const std::vector<detection>& detections,
                                    const interval_info& interval) const
{
    enum class choice : uint8_t { confirmed, turned, tentative };
    std::vector<std::tuple<choice, double, size_t, int>> pairs;
    for (size_t h = 0; h < d_hypotheses.size(); ++h) {
        for (int d = 0; d < static_cast<int>(detections.size()); ++d) {
            const hypothesis& each = d_hypotheses[h];
            if (each.state.is_static != detections[d].is_static)
                continue;
            const double in_place =
                each.distance_in_place(detections[d], interval, d_options.in_room);
            const double distance =
                in_place + each.distance_in_speed(detections[d], interval);
            const bool is_confirmed = each.state.id != 0;
            if (distance < 1.0)
                pairs.emplace_back(is_confirmed ? choice::confirmed : choice::tentative,
                                   distance, h, d);
            else if (d_options.in_room && is_confirmed && in_place < 1.0)
                pairs.emplace_back(choice::turned, in_place, h, d);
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
        error.angle_deg +=
            difference_deg(d_hypotheses[h].angle.value, seen.angle_deg) / count;
        error.range_m += (seen.range_m - d_hypotheses[h].range.value) / count;
        error.velocity_mps += (seen.velocity_mps - d_hypotheses[h].range.rate) / count;
    }
    for (const size_t h : members) {
        hypothesis& each = d_hypotheses[h];
        detection own = seen;
        own.angle_deg = each.angle.value + error.angle_deg;
        own.range_m = each.range.value + error.range_m;
        own.velocity_mps = each.range.rate + error.velocity_mps;
        own.angle_std_deg *= merged_std_factor;
        own.range_std_m *= merged_std_factor;
        own.velocity_std_mps *= merged_std_factor;
        each.observe_motion(own);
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
                return &other != &each && other.credit > 0 && !other.state.is_static &&
                       could_be_image_of(seen, other.state, interval);
            });
    const double cost = each.state.id == 0 ? 1.0 : confirmed_image_cost;
    each.credit = std::clamp(each.credit + (may_be_image ? -cost : 1.0), least_credit,
                             std::max<double>(most_credit, d_options.hits_to_confirm));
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

std::vector<track> tracker::update(const std::vector<detection>& detections,
                                   const interval_info& interval)
{
    check_update(detections, interval);
    const double elapsed_s = interval.time_s - std::exchange(d_time_s, interval.time_s);
    const double dt =
        elapsed_s < 0.0 ? interval.duration_s : std::min(elapsed_s, longest_coast_s);
    for (hypothesis& each : d_hypotheses)
        each.predict(dt, d_options);
    std::vector<detection> seen(detections.size());
    std::transform(
        detections.begin(), detections.end(), seen.begin(),
        [&](const detection& each) { return with_model_errors(each, interval); });

    const std::vector<int> chosen = associate(seen, interval);
    const std::vector<int> hosts = hosts_of_hidden(seen, chosen, interval);
    for (size_t h = 0; h < chosen.size(); ++h) {
        hypothesis& each = d_hypotheses[h];
        if (hosts[h] >= 0) {
            each.hiding_allowed_s -= dt;
        } else if (chosen[h] < 0) {
            ++each.state.misses;
            each.state.micro_doppler_db.clear();
        }
    }
    for (int d = 0; d < static_cast<int>(seen.size()); ++d) {
        std::vector<size_t> members;
        for (size_t h = 0; h < chosen.size(); ++h)
            if (chosen[h] == d || hosts[h] == d)
                members.push_back(h);
        if (members.size() > 1) {
            observe_merged(seen[d], members);
        } else if (members.size() == 1) {
            hypothesis& each = d_hypotheses[members[0]];
            if (d_options.in_room && each.distance_in_speed(seen[d], interval) >= 1.0)
                each.forget_velocity();
            each.observe(seen[d], d_options.in_room);
            weigh_hit(each, seen[d], interval);
            each.hiding_allowed_s =
                std::min(each.hiding_allowed_s + 1.5 * dt, longest_hidden_s);
        } else if (d_hypotheses.size() < most_hypotheses) {
            d_hypotheses.emplace_back(seen[d], d_options.in_room);
            weigh_hit(d_hypotheses.back(), seen[d], interval);
        }
    }

    std::vector<track> lost;
    std::vector<hypothesis> kept;
    for (hypothesis& each : d_hypotheses) {
        track& state = each.state;
        each.publish(interval);
        classify(each);
        if (state.id == 0 && each.credit >= d_options.hits_to_confirm)
            state.id = d_next_id++;
        const bool was_an_image = state.id != 0 && each.credit <= 0;
        const int allowed_misses = state.is_static ? 0
                                   : state.id == 0 ? 1
                                                   : d_options.misses_to_drop - 1;
        if (!was_an_image && state.misses <= allowed_misses)
            kept.push_back(each);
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
