// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/tracker.h>

#include "common/checks.h"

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
    scene{ {}, { detections.begin(), detections.end() } }.validate();
    for (const detection& seen : detections) {
        check_range("angle_deg", seen.angle_deg, -90.0, 90.0);
        check_range("sinr_db", seen.sinr_db, -1000.0, 1000.0);
        for (const double each :
             { seen.angle_std_deg, seen.range_std_m, seen.velocity_std_mps })
            check_range("a standard deviation", each, 0.0, 1e20);
    }
}

} // namespace

//! A Kalman filter on a value and its rate.
struct rate_filter {
    double value = 0.0;
    double rate = 0.0;
    double value_variance = 0.0;
    double rate_variance = 0.0;
    double covariance = 0.0;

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
        const double spread = value_variance + square(deviation);
        const double error = seen - value;
        value += value_variance / spread * error;
        rate += covariance / spread * error;
        rate_variance -= square(covariance) / spread;
        covariance *= square(deviation) / spread;
        value_variance *= square(deviation) / spread;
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

    explicit hypothesis(const detection& seen)
        : angle{ seen.angle_deg, 0.0, square(seen.angle_std_deg),
                 square(new_angle_rate_deg_per_s) },
          range{ seen.range_m, seen.velocity_mps, square(seen.range_std_m),
                 square(seen.velocity_std_mps) }
    {
        state.power_db = seen.power_db;
        state.sinr_db = seen.sinr_db;
        state.hits = 1;
    }

    void observe(const detection& seen)
    {
        angle.observe_value(seen.angle_deg, seen.angle_std_deg);
        range.observe_value(seen.range_m, seen.range_std_m);
        range.observe_rate(seen.velocity_mps, seen.velocity_std_mps);
        state.power_db += 0.5 * (seen.power_db - state.power_db);
        state.sinr_db = seen.sinr_db;
        state.hits += state.hits < INT32_MAX;
        state.misses = 0;
    }

    //! Squared, in units of the gate. Each axis allows for a jump that no filter foresaw.
    double distance(const detection& seen, const interval_info& interval) const
    {
        const auto part = [](double error, double variance, double seen_std,
                             double jump) {
            return square(error) / (16 * (variance + square(seen_std)) + square(jump));
        };
        return part(seen.angle_deg - angle.value, angle.value_variance,
                    seen.angle_std_deg, 4.0) +
               part(seen.range_m - range.value, range.value_variance, seen.range_std_m,
                    interval.range_cell_m / 2) +
               part(seen.velocity_mps - range.rate, range.rate_variance,
                    seen.velocity_std_mps, interval.speed_cell_mps);
    }

    void publish()
    {
        state.angle_deg = std::clamp(angle.value, -90.0, 90.0);
        state.angle_rate_deg_per_s = angle.rate;
        state.range_m = std::clamp(range.value, 0.0, 1e7);
        state.velocity_mps = std::clamp(range.rate, -1e5, 1e5);
    }
};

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
std::vector<int> tracker::associate(const std::vector<detection>& detections,
                                    const interval_info& interval) const
{
    std::vector<std::tuple<bool, double, size_t, int>> pairs;
    for (size_t h = 0; h < d_hypotheses.size(); ++h) {
        for (int d = 0; d < static_cast<int>(detections.size()); ++d) {
            const double distance = d_hypotheses[h].distance(detections[d], interval);
            if (distance < 1.0)
                pairs.emplace_back(d_hypotheses[h].state.id == 0, distance, h, d);
        }
    }
    std::sort(pairs.begin(), pairs.end());
    std::vector<int> chosen(d_hypotheses.size(), -1);
    for (const auto& [tentative, distance, h, d] : pairs)
        if (chosen[h] < 0 && std::count(chosen.begin(), chosen.end(), d) == 0)
            chosen[h] = d;
    return chosen;
}

// A target must slow to four fifths of the threshold, so that its class does not flicker.
void tracker::classify(hypothesis& each) const
{
    track& state = each.state;
    const bool was_target = state.id != 0 && state.kind == track_kind::target;
    const double least_mps = d_options.speed_threshold_mps * (was_target ? 0.8 : 1.0);
    if (!state.pinned)
        state.kind = std::abs(state.velocity_mps) >= least_mps ? track_kind::target
                                                               : track_kind::clutter;
}

std::vector<track> tracker::update(const std::vector<detection>& detections,
                                   const interval_info& interval)
{
    check_update(detections, interval);
    const double elapsed_s = interval.time_s - std::exchange(d_time_s, interval.time_s);
    const double dt =
        elapsed_s < 0.0 ? interval.duration_s : std::min(elapsed_s, longest_coast_s);
    for (hypothesis& each : d_hypotheses) {
        each.angle.predict(dt, d_options.angle_acceleration_deg_per_s2);
        each.range.predict(dt, d_options.acceleration_mps2);
    }
    std::vector<detection> seen(detections.size());
    std::transform(
        detections.begin(), detections.end(), seen.begin(),
        [&](const detection& each) { return with_model_errors(each, interval); });

    const std::vector<int> chosen = associate(seen, interval);
    for (size_t h = 0; h < chosen.size(); ++h) {
        if (chosen[h] >= 0)
            d_hypotheses[h].observe(seen[chosen[h]]);
        else
            ++d_hypotheses[h].state.misses;
    }
    for (int d = 0; d < static_cast<int>(seen.size()); ++d)
        if (std::count(chosen.begin(), chosen.end(), d) == 0 &&
            d_hypotheses.size() < most_hypotheses)
            d_hypotheses.emplace_back(seen[d]);

    std::vector<track> lost;
    std::vector<hypothesis> kept;
    for (hypothesis& each : d_hypotheses) {
        track& state = each.state;
        each.publish();
        classify(each);
        if (state.id == 0 && state.hits >= d_options.hits_to_confirm)
            state.id = d_next_id++;
        if (state.misses < (state.id == 0 ? 2 : d_options.misses_to_drop))
            kept.push_back(each);
        else if (state.id != 0)
            lost.push_back(state);
    }
    d_hypotheses = std::move(kept);
    return lost;
}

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
