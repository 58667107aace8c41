// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/phase_wander.h"

#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"
#include "radar/wideband/row_products.h"

#include <array>
#include <numeric>
#include <utility>

namespace gr::drip {
namespace {

constexpr float usual_wander_rad = 0.04F;        // a weak echo's phase is trusted less
constexpr double least_unexplained_share = 1e-6; // keeps the equations within precision
constexpr double least_sender_scatter = 0.004 * 0.004; // a person nearby gives less
constexpr double scatter_memory_bursts = 32.0;
constexpr double most_predicted_samples = 1 << 22;

cdouble mean_sample(const gr_complex* samples, int len)
{
    std::array<gr_complex, short_run_len> sums{};
    for (int first = 0; first < len; first += short_run_len)
        for (int i = 0; i < short_run_len; ++i)
            sums[i] += samples[first + i];
    return std::accumulate(
               sums.begin(), sums.end(), cdouble(),
               [](cdouble sum, gr_complex part) { return sum + cdouble(part); }) /
           static_cast<double>(len);
}

void add_floats(float* sum, float factor, const float* addend, int len)
{
    for (int i = 0; i < len; ++i)
        sum[i] += factor * addend[i];
}

} // namespace

phase_wander::phase_wander(const frame_layout& layout, int n_rx)
    : d_n_rx(n_rx),
      d_n_tx(layout.n_tx),
      d_block_len(layout.block_len),
      d_len(layout.n_blocks() * layout.block_len),
      d_most_senders(1.0 * n_rx * d_n_tx * d_len <= most_predicted_samples ? d_n_tx : 1),
      d_sender_scatter(2 * least_sender_scatter),
      d_transform(layout),
      d_parts(n_rx * d_most_senders, d_len),
      d_scratch(d_len),
      d_equations((n_rx + d_most_senders) * (n_rx + d_most_senders + 1),
                  d_len / short_run_len)
{
}

void phase_wander::predict(int m, const stream_matrix& channel, const stream_matrix& sent)
{
    for (int n = 0; n < d_n_senders; ++n) {
        for (int block = 0; block * d_block_len < d_len; ++block) {
            sum_of_products(row_run(channel, m * d_n_tx + n, 1),
                            row_run(sent, block * d_n_tx + n, 1), d_n_tx / d_n_senders,
                            false, d_scratch.data(), sent.cols());
            std::copy_n(d_transform.to_samples(d_scratch.data()), d_block_len,
                        d_parts.row(m * d_n_senders + n) + block * d_block_len);
        }
    }
}

// For small phases, heard = gain (sum over n of (1 + j (rx_m + tx_n)) part_n).
// \return that gain
cdouble phase_wander::add_equations(int m, gr_complex* heard)
{
    const auto all_parts = row_pointers(d_parts);
    const gr_complex* const* parts = &all_parts[m * d_n_senders];
    gr_complex* expected = d_scratch.data();
    weighted_sum(std::vector<cdouble>(d_n_senders, 1.0).data(), parts, d_n_senders,
                 expected, d_len);
    const double expected_energy = stream_energy(expected, d_len);
    const cdouble gain =
        inner_product(expected, heard, d_len) / (expected_energy + 1e-30);
    const gr_complex offset(mean_sample(heard, d_len) -
                            gain * mean_sample(expected, d_len));
    for (int i = 0; i < d_len; ++i)
        heard[i] -= offset;
    if (!(std::norm(gain) * expected_energy > 1e-20))
        return 0.0;

    const std::array<cdouble, 2> weights = { cdouble(0.0, -1.0) / gain,
                                             cdouble(0.0, 1.0) };
    const std::array<const gr_complex*, 2> terms = { heard, expected };
    gr_complex* error = expected;
    weighted_sum(weights.data(), terms.data(), 2, error, d_len);
    const auto precision = static_cast<float>(
        2 * d_len /
        (stream_energy(error, d_len) + least_unexplained_share * expected_energy));

    const int n_runs = d_equations.cols();
    std::vector<float> products(n_runs);
    const auto add_to = [&](int row, int column) {
        add_floats(equation(row, column), precision, products.data(), n_runs);
    };
    for (int n = 0; n < d_n_senders; ++n) {
        match_runs(parts[n], error, products.data(), n_runs);
        add_to(m, d_size);
        add_to(d_n_rx + n, d_size);
        for (int other = n; other < d_n_senders; ++other) {
            match_runs(parts[n], parts[other], products.data(), n_runs);
            add_to(d_n_rx + n, d_n_rx + other);
            add_to(m, d_n_rx + n);
            add_to(m, m);
            if (other == n)
                continue;
            add_to(m, d_n_rx + other);
            add_to(m, m);
        }
    }
    return gain;
}

// Gaussian elimination, on all runs at once. No equation holds two receivers' phases.
void phase_wander::solve()
{
    const int n_runs = d_equations.cols();
    const auto subtract = [n_runs](float* from, const float* a, const float* b) {
        for (int run = 0; run < n_runs; ++run)
            from[run] -= a[run] * b[run];
    };
    const auto divide = [n_runs](const float* a, const float* b, float* out) {
        for (int run = 0; run < n_runs; ++run)
            out[run] = a[run] / b[run];
    };
    std::vector<float> ratio(n_runs);
    for (int pivot = 0; pivot < d_size; ++pivot) {
        float* diagonal = equation(pivot, pivot);
        for (int run = 0; run < n_runs; ++run)
            diagonal[run] =
                std::abs(diagonal[run]) + 1.0F / (usual_wander_rad * usual_wander_rad);
        for (int row = std::max(pivot + 1, d_n_rx); row < d_size; ++row) {
            divide(equation(pivot, row), diagonal, ratio.data());
            for (int column = row; column <= d_size; ++column)
                subtract(equation(row, column), ratio.data(), equation(pivot, column));
        }
    }
    for (int row = d_size - 1; row >= 0; --row) {
        float* phase = equation(row, d_size);
        for (int column = std::max(row + 1, d_n_rx); column < d_size; ++column)
            subtract(phase, equation(row, column), equation(column, d_size));
        divide(phase, equation(row, row), phase);
    }
    for (int row = 0; row < d_size; ++row) {
        float* phase = equation(row, d_size);
        const float mean =
            std::accumulate(phase, phase + n_runs, 0.0F) / static_cast<float>(n_runs);
        for (int run = 0; run < n_runs; ++run)
            phase[run] -= mean;
    }
}

void phase_wander::derotate(int m, cdouble gain, gr_complex* heard)
{
    const int n_runs = d_equations.cols();
    std::vector<float> knots(n_runs + 2);
    std::fill(d_scratch.begin(), d_scratch.end(), 0.0F);
    for (int n = 0; n < d_n_senders; ++n) {
        std::copy_n(equation(m, d_size), n_runs, &knots[1]);
        add_floats(&knots[1], 1.0F, equation(d_n_rx + n, d_size), n_runs);
        // A prefix lies between two windows, so each block has its own lines.
        const int runs_per_block = d_block_len / short_run_len;
        for (int first = 0; first < n_runs; first += runs_per_block) {
            float* own = &knots[first];
            const float next =
                std::exchange(own[runs_per_block + 1], own[runs_per_block]);
            own[0] = own[1];
            add_weighted_runs(&d_scratch[first * short_run_len],
                              d_parts.row(m * d_n_senders + n) + first * short_run_len,
                              own, runs_per_block);
            own[runs_per_block + 1] = next;
        }
    }
    const std::array<cdouble, 2> weights = { 1.0, cdouble(0.0, -1.0) * gain };
    const std::array<const gr_complex*, 2> terms = { heard, d_scratch.data() };
    weighted_sum(weights.data(), terms.data(), 2, heard, d_len);
}

void phase_wander::remove(stream_matrix& heard,
                          const stream_matrix& channel,
                          const stream_matrix& sent)
{
    d_n_senders = d_sender_scatter > least_sender_scatter ? d_most_senders : 1;
    d_size = d_n_rx + d_n_senders;
    std::fill(equation(0, 0), equation(d_size, 0), 0.0F);
    std::vector<cdouble> gains(d_n_rx);
    for (int m = 0; m < d_n_rx; ++m) {
        predict(m, channel, sent);
        gains[m] = add_equations(m, heard.row(m));
    }
    solve();
    for (int m = 0; m < d_n_rx; ++m)
        derotate(m, gains[m], heard.row(m));
}

void phase_wander::compare(const stream_matrix& before, const stream_matrix& after)
{
    std::vector<cdouble> phasors(d_n_tx);
    std::vector<cdouble> matches(d_n_tx);
    for (int m = 0; m < d_n_rx; ++m) {
        for (int n = 0; n < d_n_tx; ++n)
            matches[n] = inner_product(before.row(m * d_n_tx + n),
                                       after.row(m * d_n_tx + n), after.cols());
        const cdouble common = std::accumulate(matches.begin(), matches.end(), cdouble());
        for (int n = 0; n < d_n_tx; ++n)
            phasors[n] += matches[n] * std::conj(common);
    }
    // A jump of one chain's phase should be forgotten soon.
    double scatter = 0.0;
    for (const cdouble phasor : phasors)
        scatter +=
            std::min(std::pow(std::arg(phasor), 2), 100 * least_sender_scatter) / d_n_tx;
    if (std::isfinite(scatter))
        d_sender_scatter += (scatter - d_sender_scatter) / scatter_memory_bursts;
}

} // namespace gr::drip
