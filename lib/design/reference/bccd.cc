// SPDX-License-Identifier: GPL-3.0-or-later
// Algorithm 1 of Wang, Bazzi and Chafii, with the corrections in docs/mathematics.md.
// The paper's real vectors and matrices P_i are kept as complex blocks and their factors.
#include "core/units.h"
#include "design/methods.h"
#include "design/reference/bfgs.h"

#include <gnuradio/drip/metrics.h>

namespace gr::drip {
namespace {

constexpr double bccd_rho = 10.0;
constexpr int bfgs_iterations = 50;

/*!
 * The SINR constraint for a fixed beamformer u:
 *     x^H (g_bar S_2 - S_1) x + g_bar sigma_r^2 |u|^2 <= 0.
 * Each reflector adds the rank-one term |u^H (I kron Pi) x|^2 to S_1 or S_2.
 */
struct sinr_constraint {
    cmatrix responses;           //!< row k times vec(X) is reflector k's output
    std::vector<double> weights; //!< -1 for the target, g_bar for the others
    double constant = 0.0;

    cmatrix outputs(const cmatrix& x) const
    {
        return multiply(responses,
                        cmatrix::from(static_cast<int>(x.size()), 1, x.data()));
    }
};

// u = T_2^-1 (I kron Pi_q) x, by the matrix inversion lemma a combination of the echoes.
sinr_constraint fix_beamformer(const radar_problem& radar,
                               const radar_problem::look& look,
                               const cmatrix& x)
{
    const std::vector<int>& view = radar.views[look.view];
    const int count = static_cast<int>(view.size());
    const int q = look.target;
    const cmatrix combiner =
        echo_combiner(echo_gram(radar.array, radar.scenes[look.view], x));
    const cmatrix beams = multiply(radar.steering, x);

    sinr_constraint constraint{ cmatrix(count, static_cast<int>(x.size())), {}, 0.0 };
    for (int k = 0; k < count; ++k) {
        for (int l = 0; l < x.cols(); ++l) {
            cdouble in_time = 0.0;
            for (int j = 0; j < count; ++j)
                in_time += std::conj(combiner(j, q) * beams(view[j], l)) *
                           radar.coupling(view[j], view[k]);
            for (int n = 0; n < x.rows(); ++n)
                constraint.responses(k, n * x.cols() + l) =
                    in_time * radar.steering(view[k], n);
        }
    }
    const cmatrix outputs = constraint.outputs(x);
    cdouble beamformer_energy = 0.0;
    for (int k = 0; k < count; ++k)
        beamformer_energy += outputs(k, 0) * combiner(k, q);

    // The length of u is free. This one keeps the constraint near 1 in size, as rho
    // needs, even with the target in a null. The 0.2 % covers the final projection.
    const double floor = 1.002 * look.floor;
    const double most = radar.coupling(view[q], view[q]).real() * x.rows();
    const double unit = 1.0 / std::max(beamformer_energy.real() * most, 1e-200);
    constraint.weights.assign(count, floor * unit);
    constraint.weights[q] = -unit;
    constraint.constant = floor / most;
    return constraint;
}

//! The augmented Lagrangian with its slack variables eliminated.
class augmented_lagrangian
{
public:
    augmented_lagrangian(const waveform_limits& limits,
                         const cmatrix& x_comm,
                         std::vector<sinr_constraint> floors)
        : d_limits(limits),
          d_x_comm(x_comm),
          d_floors(std::move(floors)),
          d_lambda(2 * limits.power_groups + 1 + x_comm.size() + d_floors.size()),
          d_next_lambda(d_lambda.size())
    {
    }

    double operator()(const cmatrix& x, cmatrix& gradient)
    {
        d_index = 0;
        gradient = scaled(add_scaled(x, -1.0, d_x_comm), 2.0);
        d_value = energy(gradient) / 4.0;

        // Power: |x|^2 <= 1 and -|x|^2 <= -1. Peaks: x^H F_p x <= eta / N.
        const size_t count = x.size() / d_limits.power_groups;
        for (size_t first = 0; first < x.size(); first += count) {
            double excess = -1.0 / d_limits.power_groups;
            for (size_t i = first; i < first + count; ++i)
                excess += std::norm(x.data()[i]);
            double price = penalise(excess);
            price -= penalise(-excess);
            for (size_t i = first; i < first + count; ++i) {
                const cdouble sample = x.data()[i];
                const double peak_price =
                    penalise(std::norm(sample) - d_limits.peak_power);
                gradient.data()[i] += 2.0 * (price + peak_price) * sample;
            }
        }

        // Similarity: |x|^2 - 2 Re<x0, x> <= epsilon^2 - |x0|^2.
        const cmatrix offset = add_scaled(x, -1.0, d_limits.reference);
        const double price =
            penalise(energy(offset) - d_limits.epsilon * d_limits.epsilon);
        gradient = add_scaled(std::move(gradient), 2.0 * price, offset);

        for (const sinr_constraint& floor : d_floors)
            add_floor(floor, x, gradient);
        return d_value;
    }

    //! lambda_i = [lambda_i + rho c_i(x)]^+. Returns the largest change.
    double update_multipliers(const cmatrix& x)
    {
        cmatrix gradient;
        (*this)(x, gradient);
        double change = 0.0;
        for (size_t i = 0; i < d_lambda.size(); ++i)
            change = std::max(change, std::abs(d_next_lambda[i] - d_lambda[i]));
        d_lambda = d_next_lambda;
        return change;
    }

private:
    //! Adds the next constraint c <= 0 to the value, and returns the value's slope in c.
    double penalise(double constraint)
    {
        const double slope = std::max(d_lambda[d_index] + bccd_rho * constraint, 0.0);
        d_value +=
            (slope * slope - d_lambda[d_index] * d_lambda[d_index]) / (2 * bccd_rho);
        d_next_lambda[d_index++] = slope;
        return slope;
    }

    void add_floor(const sinr_constraint& floor, const cmatrix& x, cmatrix& gradient)
    {
        const cmatrix outputs = floor.outputs(x);
        double constraint = floor.constant;
        for (int k = 0; k < outputs.rows(); ++k)
            constraint += floor.weights[k] * std::norm(outputs(k, 0));
        const double price = penalise(constraint);
        for (int k = 0; price > 0.0 && k < outputs.rows(); ++k) {
            const cdouble factor = 2.0 * price * floor.weights[k] * outputs(k, 0);
            for (size_t i = 0; i < x.size(); ++i)
                gradient.data()[i] += factor * std::conj(floor.responses.row(k)[i]);
        }
    }

    const waveform_limits& d_limits;
    const cmatrix& d_x_comm;
    std::vector<sinr_constraint> d_floors;
    std::vector<double> d_lambda;
    std::vector<double> d_next_lambda;
    size_t d_index = 0;
    double d_value = 0.0;
};

iteration_record record_iteration(const problem& problem,
                                  const cmatrix& wanted,
                                  const cmatrix& x_comm,
                                  const cmatrix& x)
{
    const radar_problem& radar = problem.radar;
    return { energy(add_scaled(x, -1.0, x_comm)), mui(problem.channel, x, wanted, 1.0),
             papr_db(x), similarity(x, problem.limits.reference),
             radar.n_targets > 0 ? sinr_db(radar.array, radar.scenes[0], x)
                                 : std::vector<double>() };
}

} // namespace

cmatrix solve_bccd(const problem& problem,
                   const cmatrix& wanted,
                   std::vector<iteration_record>& history)
{
    const cmatrix x_comm = zero_forcing_direction(problem, wanted);
    // The paper starts at x0 itself, where a target in a null has no beamformer.
    cmatrix x =
        add_scaled(problem.limits.reference, 1e-3,
                   add_scaled(x_comm, 0.01, dither(x_comm.rows(), x_comm.cols())));

    for (int k = 0; k < problem.options.bccd_iterations; ++k) {
        std::vector<sinr_constraint> floors;
        for (const radar_problem::look& look : problem.radar.looks)
            if (look.floor > 0.0)
                floors.push_back(fix_beamformer(problem.radar, look, x));

        const cmatrix previous = x;
        augmented_lagrangian lagrangian(problem.limits, x_comm, std::move(floors));
        for (int n = 0; n < problem.options.bccd_updates; ++n) {
            x = minimise_bfgs(std::ref(lagrangian), std::move(x), bfgs_iterations);
            if (lagrangian.update_multipliers(x) < 1e-6)
                break;
        }
        history.push_back(record_iteration(problem, wanted, x_comm, x));
        if (energy(add_scaled(x, -1.0, previous)) < 1e-8)
            break;
    }
    return x;
}

} // namespace gr::drip
