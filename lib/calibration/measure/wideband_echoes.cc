// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/measure/wideband_echoes.h"

#include "core/linear_algebra.h"
#include "core/units.h"
#include "phy/wideband/sequences.h"
#include "radar/wideband/block_spectra.h"

namespace gr::drip {

stream_matrix joined_pilots(const frame_layout& layout, int n_blocks)
{
    const stream_matrix blocks = pilot_block_samples(layout);
    stream_matrix joined(layout.n_tx, n_blocks * layout.stride());
    block_joiner joiner(layout.n_tx, layout.block_prefix());
    for (int block = 0; block < n_blocks; ++block)
        joiner.join(
            row_pointers(blocks, block % layout.pilot_blocks * layout.block_len).data(),
            row_pointers(joined, block * layout.stride()).data(), 1);
    return joined;
}

stream_matrix channel_of_burst(const frame_layout& layout,
                               const stream_matrix& sent,
                               const stream_matrix& received,
                               const std::vector<int>& lags)
{
    const int latest = *std::max_element(lags.begin(), lags.end());
    int n_blocks = layout.n_blocks();
    while (n_blocks > layout.pilot_blocks &&
           radar_window_start(layout, n_blocks - 1) + latest + layout.block_len >
               received.cols())
        --n_blocks;

    subcarrier_transform transform(layout);
    const auto spectra_of = [&](const stream_matrix& rows, const std::vector<int>& late) {
        stream_matrix spectra(n_blocks * rows.rows(),
                              static_cast<int>(layout.subcarriers.size()));
        for (int i = 0; i < spectra.rows(); ++i) {
            const int row = i % rows.rows();
            const auto window = repeated(
                rows, row, radar_window_start(layout, i / rows.rows()) + late[row],
                layout.block_len);
            std::copy(window.begin(), window.end(), transform.samples());
            transform.to_subcarriers(spectra.row(i));
        }
        return spectra;
    };
    return least_squares_channel(spectra_of(received, lags),
                                 spectra_of(sent, std::vector<int>(sent.rows())),
                                 received.rows(), sent.rows(), n_blocks);
}

single_path strongest_path(const frame_layout& layout, const gr_complex* response)
{
    constexpr int steps_to_a_side = 8;
    single_path best;
    for (const double reach : { 4.0, 0.5, 0.06, 0.008 }) {
        const double centre = best.delay;
        for (int step = -steps_to_a_side; step <= steps_to_a_side; ++step) {
            single_path tried{ 0.0, centre + reach * step / steps_to_a_side };
            for (size_t i = 0; i < layout.subcarriers.size(); ++i)
                tried.gain += cdouble(response[i]) *
                              std::polar(1.0, 2 * pi * layout.subcarriers[i] *
                                                  tried.delay / layout.block_len);
            tried.gain /= static_cast<double>(layout.subcarriers.size());
            if (std::norm(tried.gain) > std::norm(best.gain))
                best = tried;
        }
    }
    return best;
}

static_echoes echoes_of_channel(const frame_layout& layout,
                                const stream_matrix& channel,
                                const std::vector<int>& lags,
                                int n_bins)
{
    constexpr int all_taps = latest_echo - earliest_echo + 1;
    constexpr double ridge = 1e-7; // outside the band, nothing holds the taps
    const int count = channel.cols();
    const int n_taps = std::min(all_taps, count / 2);
    const int first_tap = earliest_echo * n_taps / all_taps;

    // Subcarrier 0 holds the receiver's DC offset, and is left out.
    cmatrix delays(count, n_taps);
    cmatrix measured(count, channel.rows());
    for (int i = 0; i < count; ++i) {
        const int k = layout.subcarriers[i];
        for (int tap = 0; k != 0 && tap < n_taps; ++tap)
            delays(i, tap) =
                std::polar(1.0, -2 * pi * k * (first_tap + tap) / layout.block_len);
        for (int path = 0; k != 0 && path < channel.rows(); ++path)
            measured(i, path) = channel(path, i);
    }
    cmatrix gram = multiply(adjoint(delays), delays);
    for (int tap = 0; tap < n_taps; ++tap)
        gram(tap, tap) += ridge * count;
    const cmatrix taps = solve_hermitian(gram, multiply(adjoint(delays), measured));
    const cmatrix left = add_scaled(measured, -1.0, multiply(delays, taps));

    const double subcarriers_per_bin = 1.0 * layout.block_len / echo_bins_per_symbol_rate;
    static_echoes echoes{ 0.0, cmatrix(channel.rows(), n_bins), {} };
    for (int path = 0; path < channel.rows(); ++path) {
        for (int tap = 0; tap < n_taps; ++tap) {
            const spectrum echo =
                spectrum_of_delay(lags[path / layout.n_tx] + first_tap + tap, n_bins);
            for (int bin = 0; bin < n_bins; ++bin)
                echoes.response(path, bin) += taps(tap, path) * echo[bin];
        }
        double error = 0.0;
        for (int i = 0; i < count; ++i)
            error += std::norm(left(i, path));
        echoes.noise.push_back(error / (count - n_taps) / subcarriers_per_bin);
    }
    return echoes;
}

} // namespace gr::drip
