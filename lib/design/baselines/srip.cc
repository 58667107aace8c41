// SPDX-License-Identifier: GPL-3.0-or-later
// SRIP: consensus ADMM on zf_distance, with one copy of x for each of the sphere, the
// similarity ball and the peak limit. A reconstruction; see docs/mathematics.md.
#include "design/methods.h"

#include <array>

namespace gr::drip {
namespace {

void onto_sphere(cmatrix& x, int power_groups)
{
    const size_t count = x.size() / power_groups;
    for (cdouble* group = x.data(); group != x.data() + x.size(); group += count) {
        double power = 1e-300;
        for (size_t i = 0; i < count; ++i)
            power += std::norm(group[i]);
        const double scale = 1.0 / std::sqrt(power * power_groups);
        for (size_t i = 0; i < count; ++i)
            group[i] *= scale;
    }
}

void into_ball(cmatrix& x, const cmatrix& centre, double radius)
{
    x = add_scaled(std::move(x), -1.0, centre);
    const double shrink = std::min(1.0, radius / std::sqrt(energy(x)));
    x = add_scaled(scaled(std::move(x), shrink), 1.0, centre);
}

} // namespace

cmatrix solve_srip(const problem& problem, const cmatrix& wanted)
{
    const waveform_limits& limits = problem.limits;
    // The sphere's copy cycles unless rho exceeds its multiplier, which goes as
    // 1 / epsilon. The slow growth catches the blocks for which this start is too low.
    double rho = 5.0 / std::min(limits.epsilon, 1.0);
    constexpr double rho_growth = 1.003;
    const cmatrix x_comm = zero_forcing_direction(problem, wanted);
    cmatrix x = x_comm;
    std::array<cmatrix, 3> copies;
    std::array<cmatrix, 3> duals;
    copies.fill(x);
    duals.fill(cmatrix(x.rows(), x.cols()));

    for (int step = 0; step < 1500; ++step) {
        for (size_t c = 0; c < copies.size(); ++c)
            for (size_t i = 0; i < x.size(); ++i)
                copies[c].data()[i] = x.data()[i] + duals[c].data()[i];
        onto_sphere(copies[0], limits.power_groups);
        into_ball(copies[1], limits.reference, limits.epsilon);
        clip_peaks(copies[2], limits.peak_power);

        double residual = 0.0;
        for (size_t i = 0; i < x.size(); ++i) {
            cdouble sum = 2.0 * x_comm.data()[i];
            for (size_t c = 0; c < copies.size(); ++c) {
                const cdouble gap = x.data()[i] - copies[c].data()[i];
                duals[c].data()[i] += gap;
                residual += std::norm(gap);
                sum += rho * (copies[c].data()[i] - duals[c].data()[i]);
                duals[c].data()[i] /= rho_growth;
            }
            const cdouble next = sum / (2.0 + 3.0 * rho);
            residual += std::norm(next - x.data()[i]);
            x.data()[i] = next;
        }
        if (residual < 1e-12)
            break;
        rho *= rho_growth;
    }
    return x;
}

} // namespace gr::drip
