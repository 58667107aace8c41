// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/baselines/arcs.h"

namespace gr::drip {
namespace {

double squared_length(const phasors& values)
{
    double sum = 0.0;
    for (const cdouble value : values)
        sum += std::norm(value);
    return sum;
}

} // namespace

cdouble arc::nearest(cdouble point) const
{
    const cdouble turned = point * std::conj(centre);
    const double length = std::sqrt(std::norm(turned));
    if (length > 0.0 && turned.real() >= length * edge.real())
        return point / length;
    return centre * (turned.imag() < 0.0 ? std::conj(edge) : edge);
}

cdouble arc::nearest_in_hull(cdouble point) const
{
    const cdouble turned = point * std::conj(centre);
    const double shrink = std::max(std::sqrt(std::norm(turned)), 1.0);
    if (turned.real() >= shrink * edge.real())
        return point / shrink;
    return centre *
           cdouble(edge.real(), std::clamp(turned.imag(), -edge.imag(), edge.imag()));
}

double arc::support(cdouble direction) const
{
    return (std::conj(direction) * nearest(direction)).real();
}

arc arc::half(bool upper) const
{
    const cdouble quarter = std::polar(1.0, std::arg(edge) / 2.0);
    return { centre * (upper ? quarter : std::conj(quarter)), quarter };
}

instant_problem::instant_problem(const problem& problem,
                                 const cmatrix& wanted,
                                 int instant)
    : d_columns(problem.options.n_tx, problem.n_users()),
      d_column_energy(problem.options.n_tx, 1e-300)
{
    // At equal epsilon each element may move by epsilon / sqrt(N), a chord of its circle.
    const double half_width =
        2.0 * std::asin(std::min(problem.options.epsilon / 2.0, 1.0));
    for (int n = 0; n < d_columns.rows(); ++n) {
        d_arcs.push_back(
            { std::polar(1.0, std::arg(problem.limits.reference(n, instant))),
              std::polar(1.0, half_width) });
        for (int p = 0; p < d_columns.cols(); ++p) {
            d_columns(n, p) = problem.channel(p, n) / std::sqrt(problem.n_samples());
            d_column_energy[n] += std::norm(d_columns(n, p));
        }
    }
    for (int p = 0; p < wanted.rows(); ++p)
        d_wanted.push_back(wanted(p, instant));
    d_negligible = 1e-7 * squared_length(d_wanted) + 1e-12 * energy(d_columns);
}

phasors instant_problem::residual(const phasors& x) const
{
    phasors left = d_wanted;
    for (int n = 0; n < d_columns.rows(); ++n)
        for (int p = 0; p < d_columns.cols(); ++p)
            left[p] -= d_columns(n, p) * x[n];
    return left;
}

cdouble instant_problem::correlation(int antenna, const phasors& residual) const
{
    cdouble sum = 0.0;
    for (int p = 0; p < d_columns.cols(); ++p)
        sum += std::conj(d_columns(antenna, p)) * residual[p];
    return sum;
}

// In one antenna the cost is a round bowl, so a projection minimises it exactly.
void instant_problem::sweep(const std::vector<arc>& arcs,
                            cdouble (arc::*place)(cdouble) const,
                            phasors& x,
                            phasors& residual) const
{
    for (int n = 0; n < d_columns.rows(); ++n) {
        const cdouble next =
            (arcs[n].*place)(x[n] + correlation(n, residual) / d_column_energy[n]);
        for (int p = 0; p < d_columns.cols(); ++p)
            residual[p] -= d_columns(n, p) * (next - x[n]);
        x[n] = next;
    }
}

double
instant_problem::relax(const std::vector<arc>& arcs, phasors& x, double cutoff) const
{
    phasors left = residual(x);
    double bound = 0.0;
    for (int round = 0; round < 50; ++round) {
        for (int i = 0; i < 3; ++i)
            sweep(arcs, &arc::nearest_in_hull, x, left);
        const double cost = squared_length(left);
        if (cost <= d_negligible)
            break;
        // Along the residual, no point of the hulls gets closer to g s than this.
        double beyond = 0.0;
        for (size_t p = 0; p < left.size(); ++p)
            beyond += (std::conj(left[p]) * d_wanted[p]).real();
        for (int n = 0; n < d_columns.rows(); ++n)
            beyond -= arcs[n].support(correlation(n, left));
        bound = std::max(bound, beyond > 0.0 ? beyond * beyond / cost : 0.0);
        if (bound >= cutoff || bound >= (1.0 - 2e-4) * cost)
            break;
    }
    return bound;
}

double instant_problem::round(const std::vector<arc>& arcs, phasors& x, int sweeps) const
{
    for (size_t n = 0; n < x.size(); ++n)
        x[n] = arcs[n].nearest(x[n]);
    phasors left = residual(x);
    for (int i = 0; i < sweeps; ++i)
        sweep(arcs, &arc::nearest, x, left);
    return squared_length(left);
}

cmatrix solve_each_instant(const problem& problem,
                           const cmatrix& wanted,
                           phasors (*solve)(const instant_problem&))
{
    cmatrix x(problem.options.n_tx, problem.options.block_len);
    for (int l = 0; l < x.cols(); ++l) {
        const phasors best = solve(instant_problem(problem, wanted, l));
        for (int n = 0; n < x.rows(); ++n)
            x(n, l) = best[n] / std::sqrt(problem.n_samples());
    }
    return x;
}

} // namespace gr::drip
