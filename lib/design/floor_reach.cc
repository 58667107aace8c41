// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/floor_reach.h"

#include "core/units.h"

namespace gr::drip {
namespace {

bool has_floor(const target& each) { return each.min_sinr_db > no_floor_db; }

//! With the whole block beamed at it, and nothing but noise against it.
double most_sinr_db(const array_geometry& array, const scene& scene, const target& each)
{
    const auto gain_db = [](const std::vector<cdouble>& steering) {
        return to_db(energy(cmatrix::from(1, int(steering.size()), steering.data())));
    };
    return each.power_db - scene.noise_db + gain_db(array.tx_steering(each.angle_deg)) +
           gain_db(array.rx_steering(each.angle_deg));
}

} // namespace

scene with_floors_out_of_reach(const array_geometry& array, scene scene)
{
    constexpr double beyond_db = 3.0;
    if (std::none_of(scene.targets.begin(), scene.targets.end(), has_floor))
        for (target& each : scene.targets)
            each.min_sinr_db = 0.0;
    double rise_db = INFINITY;
    for (const target& each : scene.targets)
        if (has_floor(each))
            rise_db = std::min(rise_db, most_sinr_db(array, scene, each) + beyond_db -
                                            each.min_sinr_db);
    for (target& each : scene.targets)
        if (has_floor(each))
            each.min_sinr_db =
                std::clamp(each.min_sinr_db + rise_db, no_floor_db + 1.0, -no_floor_db);
    return scene;
}

std::vector<double> reached_db(const scene& raised, double margin, const float* sinr)
{
    std::vector<double> reached;
    for (const target& each : raised.targets) {
        reached.push_back(has_floor(each) ? each.min_sinr_db + to_db(margin)
                                          : to_db(*sinr));
        ++sinr;
    }
    return reached;
}

} // namespace gr::drip
