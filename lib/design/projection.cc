// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/projection.h"

#include "core/linear_algebra.h"
#include "core/units.h"

#include <boost/math/tools/toms748_solve.hpp>

#include <random>

namespace gr::drip {
namespace {

// Power is concave and piecewise linear in scale^2, so Newton's method from below
// reaches the root in finitely many steps.
double scale_for_power(const cdouble* values, size_t count, double peak, double power)
{
    double scale_squared = 0.0;
    for (size_t clipped_before = count + 1;;) {
        double free_energy = 0.0;
        size_t clipped = 0;
        for (size_t i = 0; i < count; ++i) {
            if (scale_squared * std::norm(values[i]) > peak)
                ++clipped;
            else
                free_energy += std::norm(values[i]);
        }
        if (clipped == clipped_before || free_energy == 0.0)
            return std::sqrt(scale_squared);
        scale_squared = std::max(scale_squared, (power - peak * clipped) / free_energy);
        clipped_before = clipped;
    }
}

//! Fills \p result for one pull, and returns its distance to the reference.
double clip_and_scale(const cmatrix& z,
                      const waveform_limits& limits,
                      power_limit power,
                      double pull,
                      projection& result)
{
    result.pull = pull;
    result.x = add_scaled(z, pull, limits.reference);
    const size_t count = z.size() / limits.power_groups;
    for (int group = 0; group < limits.power_groups; ++group) {
        cdouble* values = result.x.data() + group * count;
        double scale =
            scale_for_power(values, count, limits.peak_power, 1.0 / limits.power_groups);
        if (power == power_limit::at_most)
            scale = std::min(scale, 1.0);
        result.scales[group] = scale;
        for (size_t i = 0; i < count; ++i)
            values[i] *=
                std::min(scale, std::sqrt(limits.peak_power / std::norm(values[i])));
    }
    // Similarity as the half-space that it is on the sphere, written without
    // cancellation.
    const double missing_power =
        power == power_limit::at_most ? 1.0 - energy(result.x) : 0.0;
    return std::sqrt(std::max(
        energy(add_scaled(result.x, -1.0, limits.reference)) + missing_power, 0.0));
}

} // namespace

projection_guess typical_multipliers(double papr_db, double epsilon)
{
    // Channel updates are frequent, and do not change the answer.
    thread_local std::pair<double, double> last_limits{ -1.0, -1.0 };
    thread_local projection_guess guess{};
    if (last_limits == std::pair(papr_db, epsilon))
        return guess;

    constexpr int radii = 16;
    constexpr int phases = 4; // the lower half plane mirrors the upper
    cmatrix z(radii, phases);
    for (int r = 0; r < radii; ++r)
        for (int k = 0; k < phases; ++k)
            z(r, k) = std::polar(std::sqrt(-std::log((r + 0.5) / radii)),
                                 pi * (k + 0.5) / phases);
    const waveform_limits limits{ normalised(cmatrix(radii, phases, 1.0)),
                                  from_db(papr_db) / z.size(), epsilon };
    const projection typical = project(normalised(z), limits);
    const double angle = 2.0 * std::asin(std::min(epsilon / 2.0, 0.999));
    guess.tilt =
        static_cast<float>(angle < pi / 2.0 ? typical.pull : 1.0 / std::tan(angle));
    guess.boost = static_cast<float>(typical.scales[0] * std::hypot(1.0, typical.pull));
    last_limits = { papr_db, epsilon };
    return guess;
}

void clip_peaks(cmatrix& x, double peak_power)
{
    for (cdouble& sample : x)
        if (std::norm(sample) > peak_power)
            sample *= std::sqrt(peak_power / std::norm(sample));
}

cmatrix dither(int rows, int cols)
{
    cmatrix pattern(rows, cols);
    std::minstd_rand random(20241012);
    const auto uniform = [&] { return random() / double(std::minstd_rand::max()) - 0.5; };
    for (cdouble& entry : pattern) {
        entry.real(uniform());
        entry.imag(uniform());
        entry /= std::sqrt(std::norm(entry) * pattern.size());
    }
    return pattern;
}

projection project(const cmatrix& z, const waveform_limits& limits, power_limit power)
{
    // Where z + pull x0 has zeros the nearest point is not unique. The dither picks one,
    // and makes the distance continuous in the pull.
    const double size = std::sqrt(energy(z));
    const cmatrix start =
        add_scaled(size > 0.0 ? z : limits.reference, 1e-8 * (size > 0.0 ? size : 1.0),
                   dither(z.rows(), z.cols()));
    projection result{ {}, std::vector<double>(limits.power_groups) };
    const auto excess = [&](double pull) {
        const double beyond =
            clip_and_scale(start, limits, power, pull, result) - limits.epsilon;
        return std::abs(beyond) < 1e-10 ? 0.0 : beyond;
    };

    double low = 0.0;
    double excess_low = excess(low);
    if (excess_low <= 0.0)
        return result;
    double high = size > 0.0 ? size : 1.0;
    double excess_high = excess(high);
    for (int growth = 0; excess_high > 0.0; ++growth) {
        if (growth == 20)
            return result;
        low = high;
        excess_low = excess_high;
        high *= 4.0;
        excess_high = excess(high);
    }
    std::uintmax_t evaluations = 200;
    excess(boost::math::tools::toms748_solve(excess, low, high, excess_low, excess_high,
                                             boost::math::tools::eps_tolerance<double>(),
                                             evaluations)
               .second);
    return result;
}

} // namespace gr::drip
