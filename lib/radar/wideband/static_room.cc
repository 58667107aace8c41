// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/static_room.h"

#include "radar/wideband/row_products.h"

namespace gr::drip {
namespace {

// The gains must not follow a person who shares a range cell with the leakage. So they
// are measured through a notch on the ranges from here on.
constexpr double nearest_person_cells = 0.6;
constexpr double people_notch_depth = 0.01;
constexpr int gain_rounds = 4;

} // namespace

static_room::static_room(const range_axis& ranges, int n_rx, int n_tx)
    : d_ranges(ranges),
      d_n_rx(n_rx),
      d_n_tx(n_tx),
      d_people_notch(ranges.notch(nearest_person_cells * ranges.cell_m(),
                                  ranges.max_range_m(),
                                  people_notch_depth))
{
}

void static_room::prepare()
{
    const int n_paths = d_modes.cols();
    d_probes = apply_filter(d_people_notch, d_modes);
    d_expected.assign(n_paths, 0.0);
    d_weights.assign(n_paths, 0.0);
    for (int path = 0; path < n_paths; ++path) {
        double probe_energy = 1e-60;
        for (int mode = 0; mode < d_modes.rows(); ++mode) {
            const cdouble probe = d_probes(mode, path);
            d_expected[path] += std::conj(probe) * cdouble(d_modes(mode, path));
            probe_energy += std::norm(probe);
        }
        d_weights[path] = std::norm(d_expected[path]) / probe_energy;
    }
    d_channel_sum = matrix<gr_complex>(n_paths, d_channel.cols());
    d_gain_sums.assign(n_paths, 0.0);
    d_n_summed = 0;
}

// Each path's own ratio, and then their best rank-1 fit by alternating least squares.
void static_room::fit_gains(const snapshot& burst)
{
    const int n_paths = burst.cols();
    std::vector<cdouble> ratios(n_paths);
    for (int path = 0; path < n_paths; ++path) {
        for (int mode = 0; mode < burst.rows(); ++mode)
            ratios[path] +=
                std::conj(cdouble(d_probes(mode, path))) * cdouble(burst(mode, path));
        ratios[path] = d_weights[path] > 0.0 ? ratios[path] / d_expected[path] : 1.0;
    }
    std::vector<cdouble> rx(d_n_rx);
    std::vector<cdouble> tx(d_n_tx, 1.0);
    const auto solve = [&](std::vector<cdouble>& side, const std::vector<cdouble>& other,
                           size_t own_stride, size_t other_stride) {
        for (size_t i = 0; i < side.size(); ++i) {
            cdouble sum = 0.0;
            double weight = 0.0;
            for (size_t j = 0; j < other.size(); ++j) {
                const size_t path = i * own_stride + j * other_stride;
                sum += d_weights[path] * std::conj(other[j]) * ratios[path];
                weight += d_weights[path] * std::norm(other[j]);
            }
            side[i] = weight > 0.0 ? sum / weight : 1.0;
        }
    };
    for (int round = 0; round < gain_rounds; ++round) {
        solve(rx, tx, d_n_tx, 1);
        solve(tx, rx, 1, d_n_tx);
    }
    d_gains.resize(n_paths);
    for (int path = 0; path < n_paths; ++path)
        d_gains[path] = rx[path / d_n_tx] * tx[path % d_n_tx];
}

snapshot static_room::subtract(const matrix<gr_complex>& channel)
{
    snapshot burst = d_ranges.to_modes(channel);
    if (is_empty()) {
        d_channel = channel;
        d_modes = burst;
        prepare();
    }
    fit_gains(burst);
    cdouble common = 0.0;
    for (int path = 0; path < burst.cols(); ++path)
        common += d_weights[path] * d_gains[path];
    const cdouble back = std::polar(1.0, -std::arg(common));

    d_left = burst;
    for (int mode = 0; mode < burst.rows(); ++mode) {
        for (int path = 0; path < burst.cols(); ++path) {
            d_left(mode, path) -= gr_complex(d_gains[path]) * d_modes(mode, path);
            burst(mode, path) = gr_complex(back) * d_left(mode, path);
        }
    }
    add_row(d_channel_sum.data(), gr_complex(back), channel.data(),
            static_cast<int>(channel.size()));
    for (int path = 0; path < burst.cols(); ++path)
        d_gain_sums[path] += back * d_gains[path];
    ++d_n_summed;
    return burst;
}

// The room takes on the gains' mean, so that only their latest changes are left to fit.
void static_room::learn(const snapshot& change)
{
    const auto count = static_cast<float>(d_n_summed);
    for (int path = 0; d_n_summed > 0 && path < d_modes.cols(); ++path) {
        const gr_complex gain = gr_complex(d_gain_sums[path]) / count;
        for (int mode = 0; mode < d_modes.rows(); ++mode)
            d_modes(mode, path) *= gain;
        for (int k = 0; k < d_channel.cols(); ++k)
            d_channel(path, k) = d_channel_sum(path, k) / count;
    }
    const int size = static_cast<int>(d_modes.size());
    add_row(d_modes.data(), 1.0F, change.data(), size);
    snapshot missing = d_modes;
    add_row(missing.data(), -1.0F, d_ranges.to_modes(d_channel).data(), size);
    d_ranges.add_to_channel(missing, d_channel);
    prepare();
}

matrix<gr_complex> static_room::channel() const
{
    matrix<gr_complex> now(d_channel.rows(), d_channel.cols());
    for (int path = 0; path < now.rows(); ++path)
        add_row(now.row(path), gr_complex(d_gains[path]), d_channel.row(path),
                now.cols());
    if (!is_empty())
        d_ranges.add_to_channel(d_left, now);
    return now;
}

} // namespace gr::drip
