// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/certificate.h"

#include "common/units.h"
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

} // namespace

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
