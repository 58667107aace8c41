// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/models/room_paths.h"

#include "core/checks.h"
#include "core/units.h"

namespace gr::drip {
namespace {

//! Nothing comes closer to an antenna, where the radar equation would grow without bound.
constexpr double nearest_m = 0.3;
constexpr int most_room_taps = 1 << 13;

plane_vector centre_of(const rmatrix& positions)
{
    plane_vector sum;
    for (int n = 0; n < positions.rows(); ++n)
        sum += plane_vector(positions(n, 0), positions(n, 1));
    return sum / static_cast<double>(std::max(positions.rows(), 1));
}

} // namespace

room_paths::room_paths(const room_options& room,
                       double freq_hz,
                       double samp_rate,
                       double lead)
    : d_width_m(room.width_m),
      d_depth_m(room.depth_m),
      d_reflection(-std::sqrt(from_db(room.wall_reflection_db))),
      d_wavelength_m(speed_of_light_mps / check_range("freq_hz", freq_hz, 1e3, 1e12)),
      d_samples_per_m(check_range("samp_rate", samp_rate, 1e3, 1e9) / speed_of_light_mps),
      d_lead(lead)
{
}

int room_paths::n_taps(const antennas& from, const antennas& to) const
{
    const double longest_m =
        std::hypot(d_width_m, d_depth_m) + std::hypot(1.5 * d_width_m, 2 * d_depth_m) +
        d_wavelength_m * (from.array.aperture() + to.array.aperture());
    return static_cast<int>(check_range("the longest path in the room, in samples,",
                                        d_lead + longest_m * d_samples_per_m, 0,
                                        most_room_taps)) +
           path_half_taps + 1;
}

std::vector<room_paths::leg> room_paths::legs_to(plane_vector point,
                                                 const antennas& end) const
{
    const antenna_array& array = end.array;
    const double antenna_gain = std::sqrt(from_db(end.gain_dbi));
    const auto leg_over = [&](plane_vector way) {
        const double length_m = std::sqrt(std::norm(way));
        return leg{ length_m, std::polar(antenna_gain / std::max(length_m, nearest_m),
                                         -2 * pi * length_m / d_wavelength_m) };
    };
    const plane_vector way = point - end.centre;
    std::vector<leg> legs(array.n_elements());
    if (!array.is_measured()) {
        const rmatrix& places = array.positions();
        const plane_vector middle = centre_of(places);
        for (int n = 0; n < places.rows(); ++n)
            legs[n] =
                leg_over(way - d_wavelength_m *
                                   (plane_vector(places(n, 0), places(n, 1)) - middle));
        return legs;
    }
    // A table knows only plane waves, and hears nothing from outside its sector.
    const double angle_deg = to_degrees(std::atan2(way.real(), way.imag()));
    if (angle_deg < array.min_angle_deg() || angle_deg > array.max_angle_deg())
        return legs;
    const leg common = leg_over(way);
    const std::vector<cdouble> steering = array.steering(angle_deg);
    for (size_t n = 0; n < legs.size(); ++n)
        legs[n] = { common.length_m, common.gain * steering[n] };
    return legs;
}

std::array<plane_vector, 3> room_paths::images_of(plane_vector point) const
{
    return { plane_vector(-d_width_m - point.real(), point.imag()),
             plane_vector(d_width_m - point.real(), point.imag()),
             plane_vector(point.real(), 2 * d_depth_m - point.imag()) };
}

void room_paths::join(const std::vector<leg>& there,
                      const std::vector<leg>& back,
                      double amplitude,
                      tap_matrix& taps,
                      int first_row) const
{
    int row = first_row;
    for (const leg& second : back)
        for (const leg& first : there)
            add_path(taps, row++,
                     d_lead + (first.length_m + second.length_m) * d_samples_per_m,
                     gr_complex(amplitude * first.gain * second.gain));
}

void room_paths::add_scattered(const std::vector<scatterer>& scatterers,
                               const antennas& from,
                               const antennas& to,
                               bool with_bounces,
                               tap_matrix& taps,
                               int first_row) const
{
    const double per_root_rcs = d_wavelength_m / std::pow(4 * pi, 1.5);
    for (const scatterer& each : scatterers) {
        const plane_vector point(each.x_m, each.y_m);
        const double amplitude = per_root_rcs * std::sqrt(each.rcs_m2);
        const std::vector<leg> there = legs_to(point, from);
        const std::vector<leg> back = legs_to(point, to);
        join(there, back, amplitude, taps, first_row);
        if (!with_bounces)
            continue;
        for (const plane_vector image : images_of(point)) {
            join(legs_to(image, from), back, amplitude * d_reflection, taps, first_row);
            join(there, legs_to(image, to), amplitude * d_reflection, taps, first_row);
        }
    }
}

void room_paths::add_wall_echoes(const antennas& from,
                                 const antennas& to,
                                 tap_matrix& taps) const
{
    for (const plane_vector image : images_of(from.centre)) {
        // A specular echo falls as one over the total length, not as one over each leg's.
        const plane_vector foot = (from.centre + image) / 2.0;
        const double distance_m = std::abs(foot - from.centre);
        join(legs_to(foot, from), legs_to(foot, to),
             d_reflection * d_wavelength_m / (4 * pi) * distance_m / 2, taps, 0);
    }
}

void room_paths::add_sight(const antennas& from,
                           const antennas& to,
                           tap_matrix& taps,
                           int first_row) const
{
    const std::vector<leg> arrival{ { 0.0, std::sqrt(from_db(to.gain_dbi)) } };
    const double amplitude = d_wavelength_m / (4 * pi);
    join(legs_to(to.centre, from), arrival, amplitude, taps, first_row);
    for (const plane_vector image : images_of(to.centre))
        join(legs_to(image, from), arrival, amplitude * d_reflection, taps, first_row);
}

room_response::room_response(const drip::room& layout,
                             const antenna_array& tx,
                             const antenna_array& rx,
                             const room_paths& paths)
    : d_room(layout),
      d_paths(paths),
      d_tx{ tx, 0.0, layout.options().antenna_gain_dbi },
      d_rx{ rx, 0.0, layout.options().antenna_gain_dbi },
      d_static(rx.n_elements() * tx.n_elements(), paths.n_taps(d_tx, d_rx))
{
    paths.add_wall_echoes(d_tx, d_rx, d_static);
    paths.add_scattered(layout.furniture(), d_tx, d_rx, layout.options().wall_bounces,
                        d_static);
}

void room_response::write(double time_s, tap_matrix& taps, room_contents heard) const
{
    taps = d_static;
    if (heard == room_contents::nothing)
        std::fill(taps.begin(), taps.end(), 0.0F);
    if (heard == room_contents::all)
        d_paths.add_scattered(d_room.bodies(time_s), d_tx, d_rx,
                              d_room.options().wall_bounces, taps);
}

} // namespace gr::drip
