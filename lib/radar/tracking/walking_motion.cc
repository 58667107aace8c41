// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/tracking/motion_model.h"

#include "core/units.h"

namespace gr::drip {
namespace {

constexpr double walking_std_mps = 1.0;
constexpr double nearest_range_m = 0.5;
constexpr double stride_m = 0.5; // how far from its track a person may be found
constexpr double least_power_weight = 0.2;

class walking_motion final : public motion_model
{
public:
    walking_motion(const tracker_options& options, const detection& first)
        : motion_model(
              first,
              to_degrees(walking_std_mps / std::max(first.range_m, nearest_range_m))),
          d_acceleration_mps2(options.acceleration_mps2)
    {
    }

    // The plane as complex numbers, with the real axis along the line of sight.
    double predict(double dt) override
    {
        const double from_deg = angle.value;
        const double from_m = std::max(range.value, nearest_range_m);
        const cdouble velocity(range.rate, from_m * to_radians(angle.rate));
        const cdouble position = from_m + velocity * dt;
        const cdouble rotated = velocity * std::polar(1.0, -std::arg(position));
        angle.predict(dt, to_degrees(d_acceleration_mps2 / from_m));
        range.predict(dt, d_acceleration_mps2);
        range.value = std::max(std::abs(position), nearest_range_m);
        range.rate = rotated.real();
        angle.value = from_deg + to_degrees(std::arg(position));
        angle.rate = to_degrees(rotated.imag() / range.value);
        return -4 * to_db(range.value / from_m); // the radar equation
    }

    // A person's echo fades with every step, which the waveform should not follow.
    double power_weight(int hits) const override
    {
        return std::max(1.0 / (hits + 1.0), least_power_weight);
    }

    double manoeuvre_std_mps() const override { return walking_std_mps; }

private:
    double gate_margin_deg() const override
    {
        return 2.0 + to_degrees(stride_m / range.value);
    }

    double gate_margin_m(double range_cell_m) const override
    {
        return stride_m + range_cell_m / 8;
    }

    const double d_acceleration_mps2;
};

} // namespace

std::unique_ptr<motion_model> make_walking_motion(const tracker_options& options,
                                                  const detection& first)
{
    return std::make_unique<walking_motion>(options, first);
}

} // namespace gr::drip
