// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/burst_estimator.h"

#include "dsp/stream_math.h"
#include "radar/row_products.h"

#include <array>

namespace gr::drip {
namespace {

constexpr int wander_run_len = 16;        // samples that share one phase estimate
constexpr double usual_wander_rad = 0.05; // a weaker echo's phase is trusted less
// The distortion is learnt from every burst at first, and then from a few.
constexpr int eager_bursts = 24;
constexpr int bursts_per_lesson = 4;
constexpr double eager_share = 0.6;
constexpr double steady_share = 0.25;

cdouble mean_sample(const std::vector<gr_complex>& samples)
{
    std::array<gr_complex, wander_run_len> sums{};
    for (size_t first = 0; first < samples.size(); first += sums.size())
        for (size_t i = 0; i < sums.size(); ++i)
            sums[i] += samples[first + i];
    cdouble sum = 0.0;
    for (const gr_complex part : sums)
        sum += part;
    return sum / static_cast<double>(samples.size());
}

bool is_usable(const stream_matrix& samples)
{
    const double total = stream_energy(samples.data(), samples.size());
    return total > 1e-20 && total < 1e16;
}

} // namespace

burst_estimator::burst_estimator(const frame_layout& layout, int n_rx, bool use_data)
    : d_layout(layout),
      d_n_rx(n_rx),
      d_n_fitted_blocks(use_data ? layout.n_blocks() : layout.pilot_blocks),
      d_transform(layout),
      d_distortion(layout, n_rx),
      d_received(layout.n_blocks() * n_rx, static_cast<int>(layout.subcarriers.size())),
      d_sent(layout.n_blocks() * layout.n_tx, d_received.cols()),
      d_heard(static_cast<size_t>(layout.n_blocks()) * layout.block_len),
      d_expected(d_heard)
{
    for (int block = 0; block < layout.n_blocks(); ++block)
        d_windows.push_back(radar_window_start(layout, block));
}

// The leakage is far above the noise, so a few samples of it give the phase.
void burst_estimator::remove_phase_wander(int m)
{
    const int n_tx = d_layout.n_tx;
    const int block_len = d_layout.block_len;
    std::vector<gr_complex> spectrum(d_sent.cols());
    for (int block = 0; block < d_layout.n_blocks(); ++block) {
        sum_of_products(row_run(d_channel, m * n_tx, 1), row_run(d_sent, block * n_tx, 1),
                        n_tx, false, spectrum.data(), spectrum.size());
        std::copy_n(d_transform.to_samples(spectrum.data()), block_len,
                    &d_expected[block * block_len]);
    }
    const size_t len = d_heard.size();
    const double expected_energy = stream_energy(d_expected.data(), len) + 1e-30;
    const cdouble gain =
        inner_product(d_expected.data(), d_heard.data(), len) / expected_energy;
    const gr_complex offset(mean_sample(d_heard) - gain * mean_sample(d_expected));
    for (gr_complex& sample : d_heard)
        sample -= offset;
    const double unexplained = std::max(
        stream_energy(d_heard.data(), len) - std::norm(gain) * expected_energy, 1e-30);
    const double doubt = unexplained / static_cast<double>(len) /
                         (2 * usual_wander_rad * usual_wander_rad);

    const int n_runs = block_len / wander_run_len;
    std::vector<float> phases(n_runs + 2);
    for (size_t first = 0; first < len; first += block_len) {
        gr_complex* heard = &d_heard[first];
        for (int run = 0; run < n_runs; ++run) {
            const gr_complex* expected = &d_expected[first + run * wander_run_len];
            const cdouble match =
                row_match(expected, heard + run * wander_run_len, wander_run_len);
            const double weight = row_match(expected, expected, wander_run_len).real();
            phases[run + 1] = static_cast<float>((match * std::conj(gain)).imag() /
                                                 (std::norm(gain) * weight + doubt));
        }
        phases.front() = phases[1];
        phases.back() = phases[n_runs];
        // Straight lines join the runs' middles. The angles are small.
        constexpr int half_len = wander_run_len / 2;
        for (int half = 0; half < 2 * n_runs; ++half) {
            const float* ends = &phases[(half + 1) / 2];
            const float slope = (ends[1] - ends[0]) / wander_run_len;
            const float start =
                ends[0] + slope * (half % 2 == 0 ? half_len + 0.5F : 0.5F);
            for (int i = 0; i < half_len; ++i) {
                const float phase = start + slope * static_cast<float>(i);
                heard[half * half_len + i] *=
                    gr_complex(1.0F - phase * phase / 2, -phase);
            }
        }
    }
}

void burst_estimator::transform_received(const stream_matrix& received)
{
    const int block_len = d_layout.block_len;
    for (int m = 0; m < d_n_rx; ++m) {
        for (int block = 0; block < d_layout.n_blocks(); ++block)
            d_distortion.clean(m, received.row(m) + d_windows[block],
                               &d_heard[block * block_len]);
        if (!d_channel.empty())
            remove_phase_wander(m);
        for (int block = 0; block < d_layout.n_blocks(); ++block) {
            std::copy_n(&d_heard[block * block_len], block_len, d_transform.samples());
            d_transform.to_subcarriers(d_received.row(block * d_n_rx + m));
        }
    }
}

void burst_estimator::solve()
{
    d_channel = least_squares_channel(d_received, d_sent, d_n_rx, d_layout.n_tx,
                                      d_n_fitted_blocks);
}

void burst_estimator::learn(const stream_matrix& received, const stream_matrix& sent)
{
    const int n_tx = d_layout.n_tx;
    const stream_matrix channel = d_n_fitted_blocks == d_layout.n_blocks()
                                      ? d_channel
                                      : least_squares_channel(d_received, d_sent, d_n_rx,
                                                              n_tx, d_layout.n_blocks());
    stream_matrix left(d_n_rx, d_received.cols());
    double left_energy = 0.0;
    for (int block = 0; block < d_layout.n_blocks(); ++block) {
        subtract_channel(d_received, channel, d_sent, block, left);
        left_energy += stream_energy(left.data(), left.size());
        d_distortion.observe(row_pointers(received, d_windows[block]).data(),
                             row_pointers(sent, d_windows[block]).data(), channel, left);
    }
    const double share = d_bursts < eager_bursts ? eager_share : steady_share;
    d_distortion.adapt(share);
    const double noise_power =
        left_energy / static_cast<double>(left.size() * (d_layout.n_blocks() - n_tx));
    d_noise_power += (d_bursts == 0 ? 1.0 : share) * (noise_power - d_noise_power);
}

bool burst_estimator::estimate(const stream_matrix& received, const stream_matrix& sent)
{
    if (!is_usable(received) || !is_usable(sent))
        return false;
    const int n_tx = d_layout.n_tx;
    for (int row = 0; row < d_sent.rows(); ++row) {
        d_distortion.distort(row % n_tx, sent.row(row % n_tx) + d_windows[row / n_tx],
                             d_transform.samples());
        d_transform.to_subcarriers(d_sent.row(row));
    }
    // Without an earlier channel, a first pass gives one to measure the phase against.
    for (int passes = d_channel.empty() ? 2 : 1; passes > 0; --passes) {
        transform_received(received);
        solve();
    }
    if (!is_usable(d_channel)) {
        interrupt();
        return false;
    }
    if (d_bursts < eager_bursts || d_bursts % bursts_per_lesson == 0)
        learn(received, sent);
    ++d_bursts;
    return true;
}

} // namespace gr::drip
