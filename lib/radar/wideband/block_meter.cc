// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/block_meter.h"

#include "core/units.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"
#include "radar/wideband/cube_picture.h"

namespace gr::drip {
namespace {

// 32 bursts of 8 blocks give the noise to 0.3 dB.
constexpr int most_metered_blocks = 8;
constexpr size_t most_metered_bursts = 32;

} // namespace

block_meter::block_meter(const frame_layout& layout, const cube_options& options)
    : d_layout(layout),
      d_offsets_hz(options.offsets_hz),
      d_tx(options.tx()),
      d_rx(options.rx()),
      d_n_blocks(std::min(layout.blocks_per_burst, most_metered_blocks)),
      d_most_bursts(std::min<size_t>(most_metered_bursts, options.interval_bursts)),
      d_stride(options.interval_bursts / d_most_bursts)
{
}

void block_meter::add(const stream_matrix& received,
                      const stream_matrix& sent,
                      const stream_matrix& channel)
{
    if (channel.empty())
        return;
    burst next;
    if (d_bursts.size() == d_most_bursts) {
        next = std::move(d_bursts.front());
        d_bursts.pop_front();
    } else {
        next.left.assign(d_n_blocks, stream_matrix(d_rx.n_elements(), sent.cols()));
        next.sent = stream_matrix(d_n_blocks * d_layout.n_tx, sent.cols());
    }
    const int first = d_layout.n_blocks() - d_n_blocks;
    for (int block = 0; block < d_n_blocks; ++block)
        subtract_channel(received, channel, sent, first + block, next.left[block]);
    std::copy_n(sent.row(first * d_layout.n_tx), next.sent.size(), next.sent.data());
    d_bursts.push_back(std::move(next));
}

// Within a burst a point does not move, so what is left of it at the beamformer's output
// is one amplitude times each block's energy towards it. The scatter about that is noise.
std::optional<beam_reading> block_meter::measure(const reflector& point) const
{
    if (d_bursts.empty())
        return std::nullopt;
    const std::vector<cdouble> towards = d_tx.steering(point.angle_deg);
    std::vector<cdouble> combiner = d_rx.steering(point.angle_deg);
    double rx_gain = 1e-30;
    for (cdouble& weight : combiner) {
        weight = std::conj(weight);
        rx_gain += std::norm(weight);
    }
    const size_t len = d_offsets_hz.size();
    std::vector<gr_complex> delay(len);
    for (size_t k = 0; k < len; ++k)
        delay[k] = gr_complex(std::polar(1.0, -4 * pi * d_offsets_hz[k] * point.range_m /
                                                  speed_of_light_mps));

    std::vector<gr_complex> echo(len);
    std::vector<gr_complex> heard(len);
    beam_reading sums;
    for (const burst& each : d_bursts) {
        const auto sent_rows = row_pointers(each.sent);
        double energy = 1e-30;
        cdouble match = 0.0;
        for (int block = 0; block < d_n_blocks; ++block) {
            weighted_sum(towards.data(), &sent_rows[block * d_layout.n_tx], d_layout.n_tx,
                         echo.data(), len);
            volk_32fc_x2_multiply_32fc(echo.data(), echo.data(), delay.data(), len);
            weighted_sum(combiner.data(), row_pointers(each.left[block]).data(),
                         d_rx.n_elements(), heard.data(), len);
            const double block_energy = stream_energy(echo.data(), len) + 1e-30;
            const cdouble output = inner_product(echo.data(), heard.data(), len);
            sums.noise += std::norm(output) / block_energy;
            energy += block_energy;
            match += output;
        }
        sums.noise -= std::norm(match) / energy;
        sums.gain += energy;
    }
    const auto n_bursts = static_cast<double>(d_bursts.size());
    return beam_reading{ rx_gain * sums.gain / (n_bursts * d_n_blocks),
                         std::max(sums.noise, 1e-30) /
                             (rx_gain * n_bursts * (d_n_blocks - 1)) };
}

double block_meter::block_energy() const
{
    if (d_bursts.empty())
        return 1.0 * d_layout.n_tx * d_layout.block_len;
    const stream_matrix& sent = d_bursts.back().sent;
    return stream_energy(sent.data(), sent.size()) / d_n_blocks + 1e-30;
}

std::vector<float> block_meter::beampattern_db() const
{
    std::vector<float> pattern(picture_angles);
    if (d_bursts.empty())
        return pattern;
    const int n_tx = d_layout.n_tx;
    const stream_matrix& sent = d_bursts.back().sent;
    cmatrix covariance(n_tx, n_tx);
    for (int row = 0; row < sent.rows(); ++row)
        for (int other = 0; other < n_tx; ++other)
            covariance(row % n_tx, other) += inner_product(
                sent.row(row - row % n_tx + other), sent.row(row), sent.cols());
    const double total = block_energy() * d_n_blocks;
    for (int column = 0; column < picture_angles; ++column) {
        const auto a = d_tx.steering(
            std::clamp(column - 90.0, d_tx.min_angle_deg(), d_tx.max_angle_deg()));
        double power = 0.0;
        for (int n = 0; n < n_tx; ++n)
            for (int m = 0; m < n_tx; ++m)
                power += (a[n] * covariance(n, m) * std::conj(a[m])).real();
        pattern[column] = static_cast<float>(to_db(power / total));
    }
    return pattern;
}

} // namespace gr::drip
