// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/scene.h>

#include "core/checks.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {
namespace {

void check_reflector(const std::string& name, const reflector& value)
{
    check_range(name + "angle_deg", value.angle_deg, -180.0, 180.0);
    check_range(name + "power_db", value.power_db, -200.0, 100.0);
    check_range(name + "range_m", value.range_m, 0.0, 1e7);
    check_range(name + "velocity_mps", value.velocity_mps, -1e5, 1e5);
}

} // namespace

std::vector<reflector> scene::reflectors() const
{
    std::vector<reflector> all(targets.begin(), targets.end());
    all.insert(all.end(), interferers.begin(), interferers.end());
    return all;
}

void scene::validate() const
{
    check_count("the number of reflectors (targets and interferers)",
                targets.size() + interferers.size(), 0, max_reflectors);
    check_range("noise_db", noise_db, -200.0, 100.0);
    for (size_t q = 0; q < targets.size(); ++q) {
        const std::string name = "targets[" + std::to_string(q) + "].";
        check_reflector(name, targets[q]);
        check_range(name + "min_sinr_db", targets[q].min_sinr_db, -1000.0, 300.0);
        check_range(name + "angle_tolerance_deg", targets[q].angle_tolerance_deg, 0.0,
                    20.0);
    }
    for (size_t i = 0; i < interferers.size(); ++i)
        check_reflector("interferers[" + std::to_string(i) + "].", interferers[i]);
}

} // namespace gr::drip
