// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/room.h>

#include "core/checks.h"
#include "core/units.h"
#include "sim/models/keyed_draws.h"
#include "sim/models/walk.h"

#include <gnuradio/drip/gaussian_noise.h>

#include <stdexcept>

namespace gr::drip {
namespace {

constexpr double thermal_noise_dbm_per_hz = -174.0;
constexpr double least_side_m = 2.0;
constexpr double most_side_m = 200.0;
constexpr double clear_of_furniture_m = 1.0; // around the arrays
constexpr uint64_t furniture_stream = 0xF0A1U << 16;

constexpr double least_limb_rcs_m2 = 0.015;
constexpr double most_limb_rcs_m2 = 0.03;
constexpr double breath_m = 0.004;
constexpr double breath_hz = 0.25;

//! Swing ahead as a share of swing_m, and distance to the left in metres. A leg swings
//! with the opposite arm.
struct limb {
    double swing;
    double left_m;
};
constexpr limb limbs[] = { { 1.0, 0.1 }, { -1.0, -0.1 }, { -0.7, 0.2 }, { 0.7, -0.2 } };

void check_person(const std::string& name, const person& walker, const room_options& room)
{
    if (walker.path_m.empty())
        throw std::invalid_argument(name + " has no path_m");
    room.check_points(name + ".path_m", walker.path_m, 2);
    if (walker.pauses_s.size() > 1)
        check_count("the length of " + name + ".pauses_s, with one pause per point,",
                    walker.pauses_s.size(), walker.path_m.rows(), walker.path_m.rows());
    for (const double pause_s : walker.pauses_s)
        check_range(name + ".pauses_s", pause_s, 0.0, 1e6);
    if (walker.speed_mps != 0.0)
        check_range(name + ".speed_mps, unless 0,", walker.speed_mps, 1e-3, 30.0);
    check_range(name + ".rcs_m2", walker.rcs_m2, 0.0, 1e4);
    check_range(name + ".swing_m", walker.swing_m, 0.0, 1.0);
    check_range(name + ".swing_hz", walker.swing_hz, 0.0, 100.0);
}

std::vector<scatterer> furnish(const room_options& room, uint64_t seed)
{
    std::vector<scatterer> pieces;
    gaussian_noise random(seed, furniture_stream);
    for (uint64_t k = 0; static_cast<int>(pieces.size()) < room.furniture; ++k) {
        const double x_m = room.width_m / 2 * draw({ seed, drawn::furniture_x, k });
        const double y_m = room.depth_m / 2 * (1 + draw({ seed, drawn::furniture_y, k }));
        const double size_db =
            room.furniture_spread_db * std::sqrt(2.0) * random.next().real();
        if (std::hypot(x_m, y_m) >= clear_of_furniture_m)
            pieces.push_back({ x_m, y_m, room.furniture_rcs_m2 * from_db(size_db) });
    }
    for (int k = 0; k < room.objects.rows(); ++k)
        pieces.push_back({ room.objects(k, 0), room.objects(k, 1), room.objects(k, 2) });
    return pieces;
}

} // namespace

double room_options::noise_power(double samp_rate) const
{
    return from_db(thermal_noise_dbm_per_hz + noise_figure_db - tx_power_dbm) * samp_rate;
}

void room_options::check_points(const std::string& name,
                                const rmatrix& rows,
                                int n_columns) const
{
    if (!rows.empty() && rows.cols() != n_columns)
        throw std::invalid_argument("each row of " + name + " must be " +
                                    (n_columns == 2 ? "[x, y]" : "[x, y, rcs_m2]"));
    for (int k = 0; k < rows.rows(); ++k) {
        check_range("x in " + name + ", between the walls,", rows(k, 0), -width_m / 2,
                    width_m / 2);
        check_range("y in " + name + ", between the walls,", rows(k, 1), 0.0, depth_m);
    }
}

void room_options::validate() const
{
    check_range("room.width_m", width_m, least_side_m, most_side_m);
    check_range("room.depth_m", depth_m, least_side_m, most_side_m);
    check_count("room.furniture", furniture, 0, max_furniture);
    check_range("room.furniture_rcs_m2", furniture_rcs_m2, 0.0, 1e4);
    check_range("room.furniture_spread_db", furniture_spread_db, 0.0, 20.0);
    check_points("room.objects", objects, 3);
    for (int k = 0; k < objects.rows(); ++k)
        check_range("rcs_m2 in room.objects", objects(k, 2), 0.0, 1e4);
    check_range("room.wall_reflection_db", wall_reflection_db, -300.0, 0.0);
    check_count("the length of room.people", people.size(), 0, max_people);
    for (size_t k = 0; k < people.size(); ++k)
        check_person("room.people." + std::to_string(k), people[k], *this);
    check_range("room.tx_power_dbm", tx_power_dbm, -100.0, 100.0);
    check_range("room.antenna_gain_dbi", antenna_gain_dbi, -30.0, 30.0);
    check_range("room.noise_figure_db", noise_figure_db, -200.0, 100.0);
}

room::room(const room_options& options, uint64_t seed) : d_options(options), d_seed(seed)
{
    options.validate();
    d_furniture = furnish(options, seed);
    for (const person& walker : options.people)
        d_walks.push_back(std::make_shared<walk>(walker));
}

std::vector<person_state> room::people(double time_s) const
{
    check_range("time_s", time_s, -1e10, 1e10);
    std::vector<person_state> states;
    for (const auto& way : d_walks) {
        const plane_vector here = way->position(time_s);
        const plane_vector velocity = way->velocity(time_s);
        const plane_vector outwards = std::polar(1.0, std::arg(here));
        states.push_back({ here.real(), here.imag(), velocity.real(), velocity.imag(),
                           std::abs(here),
                           to_degrees(std::atan2(here.real(), here.imag())),
                           (velocity * std::conj(outwards)).real() });
    }
    return states;
}

std::vector<scatterer> room::bodies(double time_s) const
{
    std::vector<scatterer> parts;
    const auto add = [&](plane_vector place, double rcs_m2) {
        parts.push_back({ place.real(), place.imag(), rcs_m2 });
    };
    for (uint64_t k = 0; k < d_walks.size(); ++k) {
        const person& walker = d_options.people[k];
        const plane_vector torso = d_walks[k]->position(time_s);
        if (!walker.limbs) {
            add(torso, walker.rcs_m2);
            continue;
        }
        const auto cycle = [&](double freq_hz, uint64_t phase) {
            return std::sin(pi * (2 * freq_hz * time_s + draw({ d_seed, phase, k })));
        };
        add(torso + cycle(breath_hz, drawn::breath_phase) *
                        std::polar(breath_m, std::arg(torso)),
            walker.rcs_m2);
        // Its length falls to 0 at a stop, and so the limbs come to rest.
        const plane_vector heading = walker.speed_mps > 0.0
                                         ? d_walks[k]->velocity(time_s) / walker.speed_mps
                                         : 0.0;
        const double swing_m = walker.swing_m * cycle(walker.swing_hz, drawn::gait_phase);
        for (uint64_t j = 0; j < std::size(limbs); ++j) {
            const double size = (1 + draw({ d_seed, drawn::limb_rcs, k, j })) / 2;
            add(torso + heading * plane_vector(limbs[j].swing * swing_m, limbs[j].left_m),
                least_limb_rcs_m2 + size * (most_limb_rcs_m2 - least_limb_rcs_m2));
        }
    }
    return parts;
}

} // namespace gr::drip
