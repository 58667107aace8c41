// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/reference/bfgs.h"

#include "core/linear_algebra.h"

#include <cmath>
#include <utility>

namespace gr::drip {
namespace {

struct secant_pair {
    cmatrix step;
    cmatrix gradient_change;
    double inverse_curvature;
};

cmatrix times_inverse_hessian(const std::vector<secant_pair>& pairs, cmatrix vector)
{
    std::vector<double> along(pairs.size());
    for (size_t i = pairs.size(); i-- > 0;) {
        along[i] = pairs[i].inverse_curvature * real_inner_product(pairs[i].step, vector);
        vector = add_scaled(std::move(vector), -along[i], pairs[i].gradient_change);
    }
    if (!pairs.empty())
        vector = scaled(std::move(vector), 1.0 / (pairs.back().inverse_curvature *
                                                  energy(pairs.back().gradient_change)));
    for (size_t i = 0; i < pairs.size(); ++i) {
        const double back = pairs[i].inverse_curvature *
                            real_inner_product(pairs[i].gradient_change, vector);
        vector = add_scaled(std::move(vector), along[i] - back, pairs[i].step);
    }
    return vector;
}

} // namespace

cmatrix minimise_bfgs(const smooth_function& function, cmatrix x, int max_iterations)
{
    cmatrix gradient;
    double value = function(x, gradient);
    std::vector<secant_pair> pairs;
    for (int i = 0; i < max_iterations && energy(gradient) > 1e-12; ++i) {
        const cmatrix ascent = times_inverse_hessian(pairs, gradient);
        const double slope = real_inner_product(gradient, ascent);
        double length = std::min(1.0, 1.0 / std::sqrt(energy(ascent)));
        double too_short = 0.0;
        double too_long = INFINITY;
        for (int trial = 0;; ++trial) {
            if (trial == 50)
                return x;
            cmatrix next = add_scaled(x, -length, ascent);
            cmatrix next_gradient;
            const double next_value = function(next, next_gradient);
            if (!(next_value <= value - 1e-4 * length * slope)) {
                too_long = length;
            } else if (real_inner_product(next_gradient, ascent) > 0.9 * slope) {
                too_short = length;
            } else {
                secant_pair pair{ scaled(ascent, -length),
                                  add_scaled(next_gradient, -1.0, gradient), 0.0 };
                pair.inverse_curvature =
                    1.0 / real_inner_product(pair.step, pair.gradient_change);
                pairs.push_back(std::move(pair));
                x = std::move(next);
                gradient = std::move(next_gradient);
                value = next_value;
                break;
            }
            length = std::isinf(too_long) ? 2.0 * length : (too_short + too_long) / 2.0;
        }
    }
    return x;
}

} // namespace gr::drip
