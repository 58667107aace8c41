// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/tracking/wall_images.h"

#include "core/units.h"

namespace gr::drip {
namespace {

constexpr double least_detour_m = 0.4;
constexpr double least_mirror_loss_db = 9.0; // of two reflections, in cross-section
constexpr double unresolved_cells = 0.45;    // of angle, to the half-way point
constexpr double image_speed_tolerance_mps = 0.4;
constexpr double image_place_error_m = 0.3;

double cross_section_db(const reflector& echo)
{
    return echo.power_db + 4 * to_db(echo.range_m);
}

//! Whether an image of \p person at this place would move away at \p speed_mps.
bool image_has_speed(const track& person,
                     double range_m,
                     double angle_deg,
                     double speed_mps)
{
    // The plane as complex numbers, y + jx.
    const cdouble outwards = std::polar(1.0, to_radians(angle_deg));
    const cdouble across = range_m * outwards - cdouble(person.y_m, person.x_m);
    const cdouble velocity(person.vy_mps, person.vx_mps);
    const cdouble mirrored = -std::conj(velocity) * across * across / std::norm(across);
    // A near image gives the wall's direction only roughly.
    const double uncertainty_mps =
        2 * std::abs(velocity) * image_place_error_m / std::abs(across);
    return std::abs((mirrored * std::conj(outwards)).real() - speed_mps) <
           image_speed_tolerance_mps + uncertainty_mps;
}

} // namespace

bool could_be_image_of(const detection& seen,
                       const track& person,
                       const interval_info& interval)
{
    if (seen.range_m < person.range_m + least_detour_m)
        return false;
    if (cross_section_db(seen) < cross_section_db(person) - least_mirror_loss_db &&
        image_has_speed(person, seen.range_m, seen.angle_deg, seen.velocity_mps))
        return true;
    const double sines =
        std::sin(to_radians(seen.angle_deg)) - std::sin(to_radians(person.angle_deg));
    return std::abs(seen.angle_deg - person.angle_deg) < 90.0 &&
           std::abs(sines) < unresolved_cells * to_radians(interval.angle_cell_deg) &&
           image_has_speed(person, 2 * seen.range_m - person.range_m,
                           2 * seen.angle_deg - person.angle_deg,
                           2 * seen.velocity_mps - person.velocity_mps);
}

} // namespace gr::drip
