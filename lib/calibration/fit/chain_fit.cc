// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/fit/chain_fit.h"

#include "calibration/fit/path_fit.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/stream_math.h"

namespace gr::drip {
namespace {

constexpr int factor_iterations = 20;
constexpr int delay_iterations = 8;
constexpr double longest_delay_step = 0.4; // symbols
constexpr double least_delay_sigmas = 4.0;
constexpr double least_change_over_misfit = 4.0;
constexpr double negligible = 1e-60;

//! One path now against the saved one. Its gain is match / energy.
struct path_match {
    cdouble match;
    double energy;
    // The variance of `match` is the first times the gain squared, plus the second.
    double saved_noise;
    double noise_now;

    double snr(cdouble gain) const
    {
        return energy * energy * std::norm(gain) /
               (saved_noise * std::norm(gain) + noise_now + negligible);
    }
};

// A weighted rank-1 approximation, by alternating least
// squares from the receive channel that matches best.
void solve_factors(const std::vector<path_match>& paths, chain_change& change)
{
    const int n_paths = static_cast<int>(paths.size());
    const auto strongest =
        std::max_element(paths.begin(), paths.end(), [](const auto& a, const auto& b) {
            return std::norm(a.match) < std::norm(b.match);
        });
    std::fill(change.factors[0].begin(), change.factors[0].end(), 0.0);
    change.factors[0][change.chain_of(0, static_cast<int>(strongest - paths.begin()))] =
        1.0;
    for (int iteration = 1; iteration <= factor_iterations; ++iteration) {
        const int side = iteration % 2;
        spectrum sums(change.factors[side].size());
        std::vector<double> weights(sums.size(), negligible);
        for (int path = 0; path < n_paths; ++path) {
            const cdouble other =
                change.factors[1 - side][change.chain_of(1 - side, path)];
            sums[change.chain_of(side, path)] += std::conj(other) * paths[path].match;
            weights[change.chain_of(side, path)] += std::norm(other) * paths[path].energy;
        }
        for (size_t k = 0; k < sums.size(); ++k)
            change.factors[side][k] = sums[k] / weights[k];
    }
}

void test_significance(const std::vector<path_match>& paths, chain_change& change)
{
    const int n_paths = static_cast<int>(paths.size());
    const int n_free = n_paths / change.n_tx() + change.n_tx() - 1;
    double over_noise = 0.0;
    double explained = 0.0;
    double unexplained = 0.0;
    for (int path = 0; path < n_paths; ++path) {
        const path_match& each = paths[path];
        const cdouble gain = change.factor(path);
        over_noise += each.snr(1.0) * std::norm(gain - 1.0);
        explained += each.energy * std::norm(gain - 1.0);
        unexplained +=
            std::norm(each.match - gain * each.energy) / (each.energy + negligible);
    }
    change.exceeds_noise = over_noise > chi_squared_limit(n_free);
    change.exceeds_misfit = explained * (n_paths - n_free) >=
                                least_change_over_misfit * unexplained * n_free ||
                            n_paths == n_free;

    change.uncertainty_deg = 0.0;
    for (const int side : { 0, 1 }) {
        std::vector<double> snrs(change.factors[side].size(), negligible);
        for (int path = 0; path < n_paths; ++path)
            snrs[change.chain_of(side, path)] += paths[path].snr(change.factor(path));
        const double worst = *std::min_element(snrs.begin(), snrs.end());
        change.uncertainty_deg =
            std::max(change.uncertainty_deg, to_degrees(std::sqrt(0.5 / worst)));
    }
}

//! A path's estimate of the delay that is left, and the inverse of its variance.
struct delay_error {
    double delay;
    double weight;
};

// Delays seldom differ from chain to chain, so each keeps the common one unless its own
// stands out from the noise.
void step_delays(std::vector<delay_error> errors, chain_change& change)
{
    const int n_paths = static_cast<int>(errors.size());
    double common = 0.0;
    double total = negligible;
    for (int path = 0; path < n_paths; ++path) {
        for (const int side : { 0, 1 })
            errors[path].delay += change.delays[side][change.chain_of(side, path)];
        common += errors[path].weight * errors[path].delay;
        total += errors[path].weight;
    }
    common /= total;
    for (const int side : { 0, 1 }) {
        std::vector<delay_error> own(change.delays[side].size(), { 0.0, negligible });
        for (int path = 0; path < n_paths; ++path) {
            delay_error& chain = own[change.chain_of(side, path)];
            chain.delay += errors[path].weight * (errors[path].delay - common);
            chain.weight += errors[path].weight;
        }
        for (size_t k = 0; k < own.size(); ++k) {
            const double delay = own[k].delay / own[k].weight;
            const bool stands_out =
                std::abs(delay) * std::sqrt(own[k].weight) > least_delay_sigmas;
            change.delays[side][k] = stands_out ? delay : 0.0;
        }
        for (int path = 0; path < n_paths; ++path)
            errors[path].delay -= change.delays[side][change.chain_of(side, path)];
    }
    for (double& delay : change.delays[0])
        delay += common;
}

} // namespace

double chi_squared_limit(int count) { return count + 5.0 * std::sqrt(count) + 5.0; }

chain_change::chain_change(int n_rx, int n_tx)
    : factors{ spectrum(n_rx, 1.0), spectrum(n_tx, 1.0) },
      delays{ std::vector<double>(n_rx), std::vector<double>(n_tx) }
{
}

cdouble chain_change::factor(int path) const
{
    return factors[0][chain_of(0, path)] * factors[1][chain_of(1, path)];
}

static_echoes chain_change::without_delays(static_echoes echoes) const
{
    for (int path = 0; path < echoes.response.rows(); ++path)
        filter_path(echoes, path, 1.0,
                    -delays[0][chain_of(0, path)] - delays[1][chain_of(1, path)]);
    return echoes;
}

calibration chain_change::applied_to(calibration chains, int sps) const
{
    const auto add = [](chain_response& chain, const chain_response& more, double sign) {
        chain.gain_db += sign * more.gain_db;
        chain.phase_deg = std::remainder(chain.phase_deg + sign * more.phase_deg, 360.0);
        chain.delay_samples += sign * more.delay_samples;
    };
    for (const int side : { 0, 1 })
        for (size_t k = 0; k < factors[side].size(); ++k)
            add((side == 0 ? chains.rx : chains.tx)[k],
                { to_db(std::norm(factors[side][k])),
                  to_degrees(std::arg(factors[side][k])), delays[side][k] * sps },
                1.0);
    chain_response common{ 0.0, chains.tx[0].phase_deg, 0.0 };
    for (const chain_response& chain : chains.tx) {
        common.gain_db += chain.gain_db / n_tx();
        common.delay_samples += chain.delay_samples / n_tx();
    }
    for (chain_response& chain : chains.tx)
        add(chain, common, -1.0);
    for (chain_response& chain : chains.rx)
        add(chain, common, 1.0);
    return chains;
}

calibration chain_change::as_calibration(int sps) const
{
    calibration ideal;
    ideal.rx.resize(factors[0].size());
    ideal.tx.resize(factors[1].size());
    return applied_to(ideal, sps);
}

double common_delay(const static_echoes& saved, const static_echoes& now, double reach)
{
    static_echoes products = now;
    for (size_t i = 0; i < products.response.size(); ++i)
        products.response.data()[i] *= std::conj(saved.response.data()[i]);
    return peak_delay([&](double delay) { return energy(gains_at(products, delay)); },
                      -reach, reach, 0.125);
}

// Gauss-Newton: a small delay d multiplies the bin at w by 1 - j w d.
chain_change fit_chains(const static_echoes& saved,
                        const matched_echoes& matched,
                        const static_echoes& now,
                        chain_change start)
{
    const int n_paths = saved.response.rows();
    const int n_bins = saved.response.cols();
    chain_change change = std::move(start);
    std::vector<path_match> paths(n_paths);
    std::vector<delay_error> errors(n_paths);
    for (int iteration = 0;; ++iteration) {
        const static_echoes heard = change.without_delays(now);
        for (int path = 0; path < n_paths; ++path) {
            const cdouble* weights = matched.response.row(path);
            const double own = inner_product(weights, weights, n_bins).real();
            const double energy =
                inner_product(weights, saved.response.row(path), n_bins).real();
            paths[path] = { inner_product(weights, heard.response.row(path), n_bins),
                            std::max(energy - matched.bins_of_noise * saved.noise[path],
                                     0.1 * std::abs(energy)),
                            own * saved.noise[path], own * now.noise[path] };
        }
        solve_factors(paths, change);
        if (iteration == delay_iterations)
            break;
        for (int path = 0; path < n_paths; ++path) {
            const cdouble gain = change.factor(path);
            cdouble slope = 0.0;
            double curvature = 0.0;
            for (int bin = 0; bin < n_bins; ++bin) {
                const double w = bin_frequency(bin, n_bins);
                const cdouble weight = std::conj(matched.response(path, bin));
                slope += w * weight *
                         (heard.response(path, bin) - gain * saved.response(path, bin));
                curvature += w * w * std::abs(weight * saved.response(path, bin));
            }
            const double step = -(std::conj(gain) * slope).imag() /
                                (std::norm(gain) * curvature + negligible);
            errors[path] = { std::clamp(step, -longest_delay_step, longest_delay_step),
                             2 * paths[path].snr(gain) * curvature /
                                 (paths[path].energy + negligible) };
        }
        step_delays(errors, change);
    }
    test_significance(paths, change);
    return change;
}

chain_change
fit_factors(const static_echoes& saved, const static_echoes& now, chain_change start)
{
    std::vector<path_match> paths;
    for (int path = 0; path < saved.response.rows(); ++path) {
        const double energy = std::norm(saved.response(path, 0));
        paths.push_back({ std::conj(saved.response(path, 0)) * now.response(path, 0),
                          energy, energy * saved.noise[path], energy * now.noise[path] });
    }
    solve_factors(paths, start);
    test_significance(paths, start);
    return start;
}

calibration split_into_chains(const cmatrix& gains, const rmatrix& delays, int sps)
{
    const int n_rx = gains.rows();
    const int n_tx = gains.cols();
    chain_change split(n_rx, n_tx);
    std::vector<path_match> paths;
    for (const cdouble gain : gains)
        paths.push_back({ gain, 1.0, 0.0, 0.0 });
    solve_factors(paths, split);
    double misfit = 0.0;
    for (int m = 0; m < n_rx; ++m) {
        for (int n = 0; n < n_tx; ++n) {
            misfit += std::norm(gains(m, n) - split.factor(m * n_tx + n));
            split.delays[0][m] += delays(m, n) / n_tx;
        }
        for (int n = 0; n < n_tx; ++n)
            split.delays[1][n] += (delays(m, n) - split.delays[0][m]) / n_rx;
    }
    calibration chains = split.as_calibration(sps);
    chains.residual_db = to_db(misfit / energy(gains));
    return chains;
}

} // namespace gr::drip
