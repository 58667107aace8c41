// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/automatic_gain.h"

#include "core/checks.h"
#include "core/units.h"
#include "design/solver.h"

#include <gnuradio/drip/limits.h>
#include <gnuradio/drip/metrics.h>

#include <array>

namespace gr::drip {
namespace {

using backoffs_db = std::array<double, 8>;

//! g_zf over the modes stronger than \p weakest; the strongest always counts.
double zero_forcing_gain(const thin_svd& svd, int block_len, double weakest)
{
    double inverse_trace = 0.0;
    for (const double sigma : svd.values)
        if (inverse_trace == 0.0 || sigma > weakest)
            inverse_trace += 1.0 / (sigma * sigma);
    return inverse_trace > 0.0 ? 1.0 / std::sqrt(block_len * inverse_trace) : 1.0;
}

double amplitude(double backoff_db) { return from_db(-backoff_db / 2.0); }

class rate_predictor
{
public:
    rate_predictor(const problem& problem, solver& fast)
        : d_problem(problem),
          d_solver(fast),
          d_length(problem.options.block_len),
          d_blocks((48 + d_length - 1) / d_length),
          d_noise(user_noise_power(problem.channel, d_length, problem.options.snr_db)),
          // Inverting a mode that lies under the noise would only starve every user.
          d_top_gain(
              zero_forcing_gain(problem.svd, d_length, std::sqrt(d_noise * d_length))),
          d_training(training_symbols(d_blocks * problem.n_users() * d_length))
    {
    }

    double gain(double backoff_db) const { return d_top_gain * amplitude(backoff_db); }

    // Scaling S is the same as scaling g, so one batch tries all the candidates.
    size_t best(const backoffs_db& candidates) const
    {
        std::vector<gr_complex> symbols;
        symbols.reserve(candidates.size() * d_training.size());
        for (const double backoff_db : candidates) {
            const auto scale = static_cast<float>(amplitude(backoff_db));
            for (const gr_complex symbol : d_training)
                symbols.push_back(scale * symbol);
        }
        packed_blocks trial(d_problem, symbols.data(), candidates.size() * d_blocks);
        trial.result.status_only = true;
        d_solver.solve(trial.batch(d_top_gain), 0, candidates.size() * d_blocks);

        const cmatrix sent = side_by_side(d_training.data(), d_problem.n_users());
        backoffs_db rates{};
        for (size_t i = 0; i < candidates.size(); ++i) {
            const cmatrix x =
                side_by_side(&trial.result.x[i * d_blocks * d_problem.n_samples()],
                             d_problem.options.n_tx);
            rates[i] = sum_rate(d_problem.channel, x, sent, gain(candidates[i]), d_noise);
        }
        return std::max_element(rates.begin(), rates.end()) - rates.begin();
    }

private:
    cmatrix side_by_side(const gr_complex* blocks, int rows) const
    {
        cmatrix joined(rows, d_blocks * d_length);
        for (int block = 0; block < d_blocks; ++block)
            for (int r = 0; r < rows; ++r, blocks += d_length)
                std::copy_n(blocks, d_length, joined.row(r) + block * d_length);
        return joined;
    }

    const problem& d_problem;
    solver& d_solver;
    int d_length;
    int d_blocks;
    double d_noise;
    double d_top_gain;
    std::vector<gr_complex> d_training;
};

//! Where the parabola through three points peaks; the middle one must be the highest.
double vertex(const std::array<double, 3>& at, const std::array<double, 3>& value)
{
    const double left = (at[1] - at[0]) * (value[1] - value[2]);
    const double right = (at[2] - at[1]) * (value[1] - value[0]);
    return left + right > 0.0
               ? at[1] + 0.5 * ((at[2] - at[1]) * right - (at[1] - at[0]) * left) /
                             (left + right)
               : at[1];
}

} // namespace

double zf_gain(const cmatrix& channel, int block_len)
{
    check_channel(channel, check_count("n_tx", channel.cols(), 1, max_antennas));
    check_count("block_len", block_len, 1, max_block_len);
    return zero_forcing_gain(significant_svd(channel), block_len, 0.0);
}

double choose_gain(const problem& problem, solver& fast)
{
    if (problem.svd.values.empty())
        return 1.0;
    const rate_predictor predictor(problem, fast);
    const backoffs_db coarse = { 0.0, 1.5, 3.0, 5.0, 8.0, 12.0, 17.0, 24.0 };
    const size_t rough = predictor.best(coarse);
    const double low = coarse[rough == 0 ? 0 : rough - 1];
    const double high = coarse[std::min(rough + 1, coarse.size() - 1)];
    backoffs_db fine{};
    for (size_t i = 0; i < fine.size(); ++i)
        fine[i] = low + (high - low) * i / fine.size();
    return predictor.gain(fine[predictor.best(fine)]);
}

double gain_despite_fades(const wideband_problem& problem, const wideband_solver& solver)
{
    const double power = solver.inverse_power(4.0 * problem.faded_share());
    return power > 0.0 ? problem.channel_scale / std::sqrt(power) : 1.0;
}

// A wideband trial costs a whole block, so this climbs a ladder of gains rather than
// trying many.
double choose_gain(const wideband_problem& problem, wideband_solver& solver)
{
    const int count = problem.band.size();
    const int n_users = problem.n_users();
    const double top_gain = gain_despite_fades(problem, solver);
    const double noise = problem.mean_power / from_db(problem.options.snr_db);
    constexpr int least_symbols = 96;
    const int n_blocks = (least_symbols + count - 1) / count;
    const std::vector<gr_complex> training = training_symbols(n_blocks * n_users * count);
    const auto rate_at = [&](double backoff_db) {
        const double gain = top_gain * amplitude(backoff_db);
        std::vector<double> disturbance(n_users, noise);
        for (int block = 0; block < n_blocks; ++block) {
            const std::vector<double> errors =
                solver.try_gain(&training[block * n_users * count], gain);
            for (int p = 0; p < n_users; ++p)
                disturbance[p] += errors[p] / n_blocks;
        }
        double rate = 0.0;
        for (const double each : disturbance)
            rate += std::log2(1.0 + count * gain * gain / (each + 1e-300));
        return rate;
    };

    static constexpr std::array ladder = { 0.0, 0.75, 1.5,  2.25, 3.25, 4.5,
                                           6.5, 9.0,  13.0, 18.0, 24.0 };
    std::array<std::optional<double>, ladder.size()> rates;
    const auto rate_of = [&](size_t rung) {
        if (!rates[rung])
            rates[rung] = rate_at(ladder[rung]);
        return *rates[rung];
    };
    size_t best = 2;
    while (best + 1 < ladder.size() && rate_of(best + 1) > rate_of(best))
        ++best;
    while (best > 0 && rate_of(best - 1) > rate_of(best))
        --best;
    if (best == 0 || best + 1 == ladder.size())
        return top_gain * amplitude(ladder[best]);
    return top_gain *
           amplitude(vertex({ ladder[best - 1], ladder[best], ladder[best + 1] },
                            { rate_of(best - 1), rate_of(best), rate_of(best + 1) }));
}

} // namespace gr::drip
