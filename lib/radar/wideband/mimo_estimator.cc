// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/mimo_estimator.h"

#include "dsp/stream_math.h"

namespace gr::drip {
namespace {

// The distortion is learnt from every burst at first, and then from a few.
constexpr int acquisition_bursts = 24;
constexpr int bursts_per_update = 8;
constexpr double acquisition_step = 0.6;
constexpr double tracking_step = 0.35;

bool is_usable(const stream_matrix& samples)
{
    const double total = stream_energy(samples.data(), samples.size());
    return total > 1e-20 && total < 1e16;
}

} // namespace

mimo_estimator::mimo_estimator(const frame_layout& layout, int n_rx, bool use_data)
    : d_layout(layout),
      d_n_rx(n_rx),
      d_n_fitted_blocks(use_data ? layout.n_blocks() : layout.pilot_blocks),
      d_transform(layout),
      d_distortion(layout, n_rx),
      d_wander(layout, n_rx),
      d_received(layout.n_blocks() * n_rx, static_cast<int>(layout.subcarriers.size())),
      d_sent(layout.n_blocks() * layout.n_tx, d_received.cols()),
      d_heard(n_rx, layout.n_blocks() * layout.block_len)
{
    for (int block = 0; block < layout.n_blocks(); ++block)
        d_windows.push_back(radar_window_start(layout, block));
}

void mimo_estimator::relearn()
{
    interrupt();
    d_bursts = 0;
}

void mimo_estimator::transform_received(const stream_matrix& received)
{
    const int block_len = d_layout.block_len;
    for (int m = 0; m < d_n_rx; ++m)
        for (int block = 0; block < d_layout.n_blocks(); ++block)
            d_distortion.clean(m, received.row(m) + d_windows[block],
                               d_heard.row(m) + block * block_len);
    if (!d_channel.empty())
        d_wander.remove(d_heard, d_channel, d_sent);
    for (int row = 0; row < d_received.rows(); ++row) {
        std::copy_n(d_heard.row(row % d_n_rx) + row / d_n_rx * block_len, block_len,
                    d_transform.samples());
        d_transform.to_subcarriers(d_received.row(row));
    }
}

void mimo_estimator::solve(bool compare_with_last)
{
    stream_matrix channel = least_squares_channel(d_received, d_sent, d_n_rx,
                                                  d_layout.n_tx, d_n_fitted_blocks);
    if (compare_with_last)
        d_wander.compare(d_channel, channel);
    d_channel = std::move(channel);
}

void mimo_estimator::learn(const stream_matrix& received, const stream_matrix& sent)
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
    const double share = d_bursts < acquisition_bursts ? acquisition_step : tracking_step;
    d_distortion.adapt(share);
    const double noise_power =
        left_energy / static_cast<double>(left.size() * (d_layout.n_blocks() - n_tx));
    d_noise_power += (d_bursts == 0 ? 1.0 : share) * (noise_power - d_noise_power);
}

bool mimo_estimator::estimate(const stream_matrix& received,
                              const stream_matrix& sent,
                              bool follows_gap)
{
    if (!is_usable(received) || !is_usable(sent))
        return false;
    const int n_tx = d_layout.n_tx;
    for (int row = 0; row < d_sent.rows(); ++row) {
        d_distortion.distort(row % n_tx, sent.row(row % n_tx) + d_windows[row / n_tx],
                             d_transform.samples());
        d_transform.to_subcarriers(d_sent.row(row));
    }
    // The phase is measured against the last channel. If there is none, a first pass
    // gives one. So too after a gap, in which movers' echoes have turned so far that they
    // would pass for phase noise, and leave ghosts at their own speed.
    const int n_passes = d_channel.empty() || follows_gap ? 2 : 1;
    const int compared_pass = d_channel.empty() ? 1 : 0;
    for (int pass = 0; pass < n_passes; ++pass) {
        transform_received(received);
        solve(pass == compared_pass);
    }
    if (!is_usable(d_channel)) {
        interrupt();
        return false;
    }
    if (d_bursts < acquisition_bursts || d_bursts % bursts_per_update == 0)
        learn(received, sent);
    ++d_bursts;
    return true;
}

} // namespace gr::drip
