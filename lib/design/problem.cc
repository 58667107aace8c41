// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/problem.h"

#include "array/echo_factors.h"
#include "core/units.h"

#include <numeric>

namespace gr::drip {
namespace {

//! How many angles to check on each side of a target: eight per two-way beamwidth.
int tolerance_points(const array_geometry& array, double tolerance_deg)
{
    const double aperture = array.tx().aperture() + array.rx().aperture();
    return std::min(4, int(std::ceil(4.0 * aperture * to_radians(tolerance_deg))));
}

// The solvers work in single precision and bound a beam's energy by n_tx, whereas a table
// comes at any scale. So its gain towards each direction moves into the coupling.
void move_gains(cmatrix& steering, cmatrix& coupling)
{
    constexpr double deepest_null = 1e-30;
    for (int k = 0; k < steering.rows(); ++k) {
        const double power =
            energy(cmatrix::from(1, steering.cols(), steering.row(k))) / steering.cols();
        const double gain = std::sqrt(std::max(power, deepest_null));
        for (int n = 0; n < steering.cols(); ++n)
            steering(k, n) /= gain;
        for (int j = 0; j < coupling.rows(); ++j) {
            coupling(k, j) *= gain;
            coupling(j, k) *= gain;
        }
        coupling(k, k) = std::max(coupling(k, k).real(), deepest_null);
    }
}

} // namespace

radar_problem::radar_problem(const array_geometry& array, const scene& scene)
    : n_targets(static_cast<int>(scene.targets.size())),
      is_resolved(scene.resolved),
      array(array)
{
    if (n_targets == 0)
        return;
    std::vector<reflector> directions = scene.reflectors();
    views.emplace_back(directions.size());
    std::iota(views[0].begin(), views[0].end(), 0);
    scenes.push_back(scene);
    for (int q = 0; q < n_targets; ++q) {
        const double floor_db = scene.targets[q].min_sinr_db;
        looks.push_back({ 0, q, floor_db > no_floor_db ? from_db(floor_db) : 0.0 });
    }
    for (int q = 0; q < n_targets; ++q) {
        const double tolerance_deg = scene.targets[q].angle_tolerance_deg;
        const int points =
            looks[q].floor > 0 ? tolerance_points(array, tolerance_deg) : 0;
        for (int point = -points; point <= points; ++point) {
            if (point == 0)
                continue;
            looks.push_back({ static_cast<int>(views.size()), q, looks[q].floor });
            scenes.push_back(scene);
            target& moved = scenes.back().targets[q];
            moved.angle_deg =
                array.turned_deg(moved.angle_deg, tolerance_deg * point / points);
            views.push_back(views[0]);
            views.back()[q] = static_cast<int>(directions.size());
            directions.push_back(moved);
        }
    }
    steering = transmit_steering(array, directions);
    coupling = receive_coupling(array, directions, scene);
    if (array.tx().is_measured() || array.rx().is_measured())
        move_gains(steering, coupling);
}

double radar_problem::worst_margin(const cmatrix& x) const
{
    std::vector<std::vector<double>> sinr_by_view;
    sinr_by_view.reserve(scenes.size());
    for (const scene& view : scenes)
        sinr_by_view.push_back(sinr_db(array, view, x));
    double worst = INFINITY;
    for (const look& each : looks)
        if (each.floor > 0.0)
            worst = std::min(worst,
                             from_db(sinr_by_view[each.view][each.target]) / each.floor);
    return worst;
}

problem::problem(const designer_options& options,
                 const cmatrix& channel,
                 const cmatrix& reference,
                 const scene& scene)
    : options(options),
      method(&method_named(options.method)),
      channel(channel),
      radar(options, scene)
{
    limits.reference = reference;
    limits.power_groups = options.papr_mode == "per_antenna" ? options.n_tx : 1;
    limits.peak_power = 2.0; // more than the whole block has
}

problem::problem(const designer_options& options,
                 const cmatrix& channel,
                 const scene& scene)
    : problem(options, channel, options.reference, scene)
{
    svd = significant_svd(channel);
    zero_forcer = pseudo_inverse(svd);
    // Rounded inwards, so that single precision never lifts a sample over the limit.
    limits.peak_power = from_db(options.papr_db) / n_samples() * (1.0 - 2e-6);

    // The user's reference may itself break the peak limit. A small margin beyond the
    // nearest waveform that does not keeps every multiplier finite.
    const cmatrix nearest = project(limits.reference, limits).x;
    const double closest = std::sqrt(energy(add_scaled(nearest, -1.0, limits.reference)));
    similarity_reachable = closest <= options.epsilon + 2e-5;
    limits.epsilon = std::max(options.epsilon, closest + 2e-5);
}

bool problem::minimises_mui() const
{
    return (method->cost.empty() ? options.objective : method->cost) == "mui";
}

design_status problem::status(bool floors_met) const
{
    if (!similarity_reachable)
        return design_status::similarity_relaxed;
    return floors_met ? design_status::ok : design_status::sinr_relaxed;
}

} // namespace gr::drip
