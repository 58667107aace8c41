// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/tracking/motion_model.h"

#include "core/units.h"

#include <utility>

namespace gr::drip {
namespace {

constexpr double gate_sigmas = 4.0;

double gate_distance(double error, double variance, double seen_std, double margin)
{
    return square(error) /
           (square(gate_sigmas) * (variance + square(seen_std)) + square(margin));
}

} // namespace

void axis_filter::predict(double dt, double acceleration)
{
    const double noise = square(acceleration * dt);
    value += rate * dt;
    value_variance += dt * (2 * covariance + dt * (rate_variance + noise / 3));
    covariance += dt * (rate_variance + noise / 2);
    rate_variance += noise;
}

void axis_filter::observe_rate(double seen, double variance)
{
    const auto swap_roles = [this] {
        std::swap(value, rate);
        std::swap(value_variance, rate_variance);
    };
    swap_roles();
    correct(seen - value, variance);
    swap_roles();
}

std::unique_ptr<motion_model> motion_model::make(const tracker_options& options,
                                                 const detection& first)
{
    return (options.in_room ? make_walking_motion : make_polar_motion)(options, first);
}

motion_model::motion_model(const detection& first, double angle_rate_std_deg_per_s)
    : angle{ first.angle_deg, 0.0, square(first.angle_std_deg),
             square(angle_rate_std_deg_per_s) },
      range{ first.range_m, first.velocity_mps, square(first.range_std_m),
             square(first.velocity_std_mps) }
{
}

double motion_model::position_distance(const detection& seen,
                                       const interval_info& interval) const
{
    return gate_distance(angle_error_deg(seen), angle.value_variance, seen.angle_std_deg,
                         gate_margin_deg()) +
           gate_distance(seen.range_m - range.value, range.value_variance,
                         seen.range_std_m, gate_margin_m(interval.range_cell_m));
}

double motion_model::unfolded_speed_mps(const detection& seen,
                                        const interval_info& interval) const
{
    if (interval.frame_step <= 1)
        return seen.velocity_mps;
    const double error = std::remainder(seen.velocity_mps - range.rate,
                                        2 * interval.unambiguous_speed_mps);
    const bool is_expected =
        gate_distance(error, range.rate_variance, seen.velocity_std_mps,
                      interval.speed_cell_mps) < 1.0;
    return is_expected ? range.rate + error : seen.velocity_mps;
}

double motion_model::speed_distance(const detection& seen,
                                    const interval_info& interval) const
{
    return gate_distance(unfolded_speed_mps(seen, interval) - range.rate,
                         range.rate_variance, seen.velocity_std_mps,
                         interval.speed_cell_mps);
}

void motion_model::allow_manoeuvre()
{
    range.rate_variance += square(manoeuvre_std_mps());
    angle.rate_variance += square(to_degrees(manoeuvre_std_mps() / range.value));
}

void motion_model::observe(const detection& seen)
{
    angle.correct(angle_error_deg(seen), square(seen.angle_std_deg));
    range.correct(seen.range_m - range.value, square(seen.range_std_m));
    range.observe_rate(seen.velocity_mps, square(seen.velocity_std_mps));
}

void motion_model::write(track& state, const interval_info& interval)
{
    if (interval.max_angle_deg - interval.min_angle_deg >= 360.0)
        angle.value -= 360.0 * std::floor((angle.value - interval.min_angle_deg) / 360.0);
    state.angle_deg =
        std::clamp(angle.value, interval.min_angle_deg, interval.max_angle_deg);
    state.angle_rate_deg_per_s = angle.rate;
    state.range_m = std::clamp(range.value, 0.0, 1e7);
    state.velocity_mps = std::clamp(range.rate, -1e5, 1e5);
    // The plane as complex numbers, y + jx.
    const cdouble outwards = std::polar(1.0, to_radians(state.angle_deg));
    const cdouble velocity =
        outwards * cdouble(state.velocity_mps, state.range_m * to_radians(angle.rate));
    state.x_m = state.range_m * outwards.imag();
    state.y_m = state.range_m * outwards.real();
    state.vx_mps = velocity.imag();
    state.vy_mps = velocity.real();
}

} // namespace gr::drip
