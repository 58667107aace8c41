// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/certificate.h"

#include "core/units.h"
#include "design/methods.h"

namespace gr::drip {
namespace {

/*!
 * An upper bound on Re<direction, x> over the limits, with the sphere relaxed to the
 * ball. It is the Lagrangian dual, so it holds for any multipliers; the projection only
 * supplies good ones.
 */
double support_bound(const cmatrix& direction, const problem& problem)
{
    const waveform_limits& limits = problem.limits;
    const projection nearest = project(direction, limits);
    const cmatrix pulled = add_scaled(direction, nearest.pull, limits.reference);
    // The limit as it was asked for: the solvers' own is rounded inwards.
    const double peak = std::sqrt(from_db(problem.options.papr_db) / problem.n_samples());
    const size_t count = pulled.size() / limits.power_groups;
    double bound = -nearest.pull * (1.0 - limits.epsilon * limits.epsilon / 2.0);
    for (int group = 0; group < limits.power_groups; ++group) {
        const double price = 0.5 / nearest.scales[group]; // of this group's power
        bound += price / limits.power_groups;
        for (size_t i = group * count; i < (group + 1) * count; ++i) {
            const double slope = std::abs(pulled.data()[i]);
            const double best = std::min(0.5 * slope / price, peak);
            bound += best * (slope - price * best);
        }
    }
    return bound;
}

//! |HX - W| >= Re<R, W - HX> / |R| for every R, and the residual is the best R.
double mui_bound(const problem& problem, const cmatrix& wanted, const cmatrix& x)
{
    const cmatrix residual =
        normalised(add_scaled(wanted, -1.0, multiply(problem.channel, x)));
    const cmatrix direction = multiply(adjoint(problem.channel), residual);
    const double reach =
        energy(direction) > 0.0 ? support_bound(direction, problem) : 0.0;
    const double distance = std::max(real_inner_product(residual, wanted) - reach, 0.0);
    return distance * distance;
}

// The bound loses in proportion to x's error, the cost only to its square. So x is first
// refined, by accelerated projected gradient on the convex relaxation.
double
refined_mui_bound(const problem& problem, const cmatrix& wanted, cmatrix x, double cost)
{
    if (problem.svd.values.empty())
        return energy(wanted);
    const cmatrix back = scaled(adjoint(problem.channel),
                                1.0 / problem.svd.values[0] / problem.svd.values[0]);
    double bound = mui_bound(problem, wanted, x);
    cmatrix ahead = x;
    for (int step = 1; step <= 200; ++step) {
        const cmatrix error = add_scaled(wanted, -1.0, multiply(problem.channel, ahead));
        cmatrix next = project(add_scaled(ahead, 1.0, multiply(back, error)),
                               problem.limits, power_limit::at_most)
                           .x;
        ahead = add_scaled(next, (step - 1.0) / (step + 2.0), add_scaled(next, -1.0, x));
        x = std::move(next);
        if (step % 10 != 0)
            continue;
        bound = std::max(bound, mui_bound(problem, wanted, x));
        const double relaxed =
            energy(add_scaled(wanted, -1.0, multiply(problem.channel, x)));
        if (relaxed - bound < 1e-4 * cost)
            break;
    }
    return bound;
}

/*!
 * An upper bound on Re<direction, X> for a wideband block. The peak limit bounds the part
 * that is \p weight times its force, and power and similarity bound the rest.
 */
double support_bound(const cmatrix& direction,
                     const wideband_problem& problem,
                     const relaxed_solution& relaxed,
                     double weight)
{
    // The force comes from a transform in single precision.
    constexpr double rounding = 1e-6;
    const waveform_limits& limits = problem.limits;
    const cmatrix rest = add_scaled(direction, -weight, relaxed.peak_force);
    const double size = std::sqrt(energy(rest));
    const double along = real_inner_product(rest, limits.reference);
    const double least = std::max(1.0 - limits.epsilon * limits.epsilon / 2.0, -1.0);
    const double across = std::sqrt(std::max(size * size - along * along, 0.0));
    const double on_cap = along >= least * size
                              ? size
                              : least * along + std::sqrt(1.0 - least * least) * across;
    return on_cap + weight * relaxed.peak_support * (1.0 + rounding);
}

} // namespace

cost_certificate certify_block(const wideband_problem& problem,
                               const channel_response& response,
                               const cmatrix& wanted,
                               const cmatrix& x,
                               const relaxed_solution& relaxed)
{
    const cmatrix spectrum = to_subcarriers(x, problem.band.subcarriers);
    if (!problem.minimises_mui()) {
        const double reach = support_bound(relaxed.goal, problem, relaxed, 1.0);
        return { energy(x) + 1.0 -
                     2.0 *
                         real_inner_product(problem.band.to_bins(spectrum), relaxed.goal),
                 std::max(2.0 - 2.0 * reach, 0.0) };
    }
    const auto error_of = [&](const cmatrix& sent) {
        return add_scaled(wanted, -1.0, through_channel(response, sent));
    };
    const double cost = energy(error_of(spectrum));
    const cmatrix residual = error_of(problem.band.from_bins(relaxed.x));
    const double size = std::sqrt(energy(residual));
    if (size == 0.0)
        return { cost, 0.0 };
    cmatrix direction(spectrum.rows(), spectrum.cols());
    for (int k = 0; k < direction.cols(); ++k) {
        const cmatrix& channel = response[k % response.size()];
        for (int p = 0; p < channel.rows(); ++p)
            for (int n = 0; n < channel.cols(); ++n)
                direction(n, k) += std::conj(channel(p, n)) * residual(p, k) / size;
    }
    const double reach =
        support_bound(problem.band.to_bins(direction), problem, relaxed, 1.0 / size);
    const double distance =
        std::max(real_inner_product(residual, wanted) / size - reach, 0.0);
    return { cost, distance * distance };
}

cost_certificate
certify_block(const problem& problem, const cmatrix& wanted, const cmatrix& x)
{
    if (problem.minimises_mui()) {
        const double cost =
            energy(add_scaled(wanted, -1.0, multiply(problem.channel, x)));
        return { cost, refined_mui_bound(problem, wanted, x, cost) };
    }
    const cmatrix goal = zero_forcing_direction(problem, wanted);
    return { energy(add_scaled(x, -1.0, goal)),
             std::max(2.0 - 2.0 * support_bound(goal, problem), 0.0) };
}

} // namespace gr::drip
