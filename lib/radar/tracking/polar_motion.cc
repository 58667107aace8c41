// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/tracking/motion_model.h"

namespace gr::drip {
namespace {

constexpr double first_angle_rate_std_deg_per_s = 30.0;

class polar_motion final : public motion_model
{
public:
    polar_motion(const tracker_options& options, const detection& first)
        : motion_model(first, first_angle_rate_std_deg_per_s), d_options(options)
    {
    }

    double predict(double dt) override
    {
        angle.predict(dt, d_options.angle_acceleration_deg_per_s2);
        range.predict(dt, d_options.acceleration_mps2);
        return 0.0;
    }

    double power_weight(int /*hits*/) const override { return 0.5; }
    double manoeuvre_std_mps() const override { return 0.0; }

private:
    double gate_margin_deg() const override { return 4.0; }
    double gate_margin_m(double range_cell_m) const override { return range_cell_m / 2; }

    const tracker_options d_options;
};

} // namespace

std::unique_ptr<motion_model> make_polar_motion(const tracker_options& options,
                                                const detection& first)
{
    return std::make_unique<polar_motion>(options, first);
}

} // namespace gr::drip
