// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/fit/path_fit.h"

#include "core/linear_algebra.h"
#include "dsp/stream_math.h"

namespace gr::drip {

void path_fit::append(const path_fit& other)
{
    gains.insert(gains.end(), other.gains.begin(), other.gains.end());
    delays.insert(delays.end(), other.delays.begin(), other.delays.end());
    energy += other.energy;
    explained += other.explained;
}

row_fit
fit_rows(const stream_matrix& basis, int count, const gr_complex* observed, double ridge)
{
    cmatrix gram(count, count);
    cmatrix matches(count, 1);
    for (int a = 0; a < count; ++a) {
        matches(a, 0) = inner_product(basis.row(a), observed, basis.cols());
        for (int b = 0; b <= a; ++b) {
            gram(a, b) = inner_product(basis.row(a), basis.row(b), basis.cols());
            gram(b, a) = std::conj(gram(a, b));
        }
        gram(a, a) = gram(a, a) * (1.0 + ridge) + 1e-30;
    }
    const cmatrix weights = solve_hermitian(gram, matches);
    return { weights, real_inner_product(matches, weights) };
}

// Gauss-Newton: a small change of delay adds a multiple of the path's derivative.
path_fit fit_paths(const gr_complex* observed,
                   int len,
                   const path_model& model,
                   std::vector<double> delays)
{
    constexpr int iterations = 5;
    constexpr double longest_step = 0.5;
    constexpr float difference_step = 0.01F;
    const int count = static_cast<int>(delays.size());
    stream_matrix basis(2 * count, len); // the paths, then their derivatives
    std::vector<gr_complex> earlier(len);
    for (int iteration = 0; iteration < iterations; ++iteration) {
        for (int k = 0; k < count; ++k) {
            gr_complex* slope = basis.row(count + k);
            model(k, delays[k], basis.row(k));
            model(k, delays[k] + difference_step / 2, slope);
            model(k, delays[k] - difference_step / 2, earlier.data());
            for (int i = 0; i < len; ++i)
                slope[i] = (slope[i] - earlier[i]) / difference_step;
        }
        const cmatrix weights = fit_rows(basis, 2 * count, observed).weights;
        for (int k = 0; k < count; ++k)
            if (weights(k, 0) != 0.0)
                delays[k] += std::clamp((weights(count + k, 0) / weights(k, 0)).real(),
                                        -longest_step, longest_step);
    }
    for (int k = 0; k < count; ++k)
        model(k, delays[k], basis.row(k));
    const row_fit fit = fit_rows(basis, count, observed);
    return { { fit.weights.begin(), fit.weights.end() },
             std::move(delays),
             stream_energy(observed, len),
             fit.explained };
}

path_fit strongest_path(const std::vector<double>& frequencies,
                        const gr_complex* response,
                        double earliest,
                        double latest)
{
    const int len = static_cast<int>(frequencies.size());
    const auto model = [&](int /*path*/, double delay, gr_complex* out) {
        for (int i = 0; i < len; ++i)
            out[i] = gr_complex(std::polar(1.0, -frequencies[i] * delay));
    };
    std::vector<gr_complex> tried(len);
    const auto power = [&](double delay) {
        model(0, delay, tried.data());
        return std::norm(inner_product(tried.data(), response, len));
    };
    return fit_paths(response, len, model, { peak_delay(power, earliest, latest) });
}

double peak_delay(const std::function<double(double delay)>& power,
                  double earliest,
                  double latest,
                  double step)
{
    double best = earliest;
    double most = 0.0;
    const auto try_delay = [&](double delay) {
        if (const double found = power(delay); found > most) {
            most = found;
            best = delay;
        }
    };
    for (int k = 0; earliest + k * step <= latest; ++k)
        try_delay(earliest + k * step);
    for (const double finer : { step / 5, step / 25, step / 125 }) {
        const double centre = best;
        for (int k = -4; k <= 4; ++k)
            try_delay(std::clamp(centre + k * finer, earliest, latest));
    }
    return best;
}

} // namespace gr::drip
