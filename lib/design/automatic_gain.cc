// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/automatic_gain.h"

#include "common/checks.h"
#include "common/units.h"

#include <gnuradio/drip/constellation.h>
#include <gnuradio/drip/limits.h>
#include <gnuradio/drip/metrics.h>

#include <array>
#include <random>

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
          d_training(d_blocks * problem.n_users() * d_length)
    {
        static const constellation alphabet("16qam");
        std::minstd_rand random(7);
        double energy = 0.0;
        for (gr_complex& symbol : d_training) {
            symbol = alphabet.points()[(random() >> 8) % 16];
            energy += std::norm(symbol);
        }
        for (gr_complex& symbol : d_training)
            symbol *= static_cast<float>(std::sqrt(d_training.size() / energy));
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
    static double amplitude(double backoff_db) { return from_db(-backoff_db / 2.0); }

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

} // namespace gr::drip
