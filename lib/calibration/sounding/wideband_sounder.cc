// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/sounding/channel_sounder.h"

#include "core/linear_algebra.h"
#include "core/units.h"
#include "phy/wideband/sequences.h"
#include "radar/frontend/frame_aligner.h"
#include "radar/wideband/block_spectra.h"

namespace gr::drip {
namespace {

//! \p n_blocks behind their prefixes, which go through the pilot blocks again and again.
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

//! A row per path, and a column per subcarrier.
//! \param lags per receive channel, a whole delay that is taken out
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

//! Fits in the frequency domain, to the least-squares channel on each subcarrier.
class wideband_sounder final : public channel_sounder
{
public:
    explicit wideband_sounder(const frame_layout& layout) : channel_sounder(layout)
    {
        for (const int k : layout.subcarriers)
            d_frequencies.push_back(2 * pi * k / layout.block_len);
    }

    frame_layout capture_layout() const override
    {
        frame_options frame = static_cast<const frame_options&>(d_layout);
        frame.burst_rate_hz =
            frame.samp_rate / (d_layout.burst_len + window_slack_samples);
        return frame_layout(frame);
    }

    stream_matrix sounding_frame() const override
    {
        return zero_padded(joined_pilots(d_layout, d_layout.n_blocks()),
                           frame_layout::wideband_preamble_len, d_layout.frame_len);
    }

    stream_matrix shape(stream_matrix& frame, double amplitude) const override
    {
        stream_matrix samples = frame;
        for (gr_complex& sample : samples)
            sample *= static_cast<float>(amplitude);
        return samples;
    }

    stream_matrix pilots() const override
    {
        return joined_pilots(d_layout, d_layout.pilot_blocks);
    }

    // A wideband transmitter's `sent` shows no back-off.
    double pilot_amplitude(const stream_matrix& /*sent*/) const override { return 1.0; }

    path_fit fit_reference(const stream_matrix& sent,
                           const stream_matrix& received,
                           int rx,
                           int lag) const override
    {
        constexpr double reach = 4.0;
        const stream_matrix channel = channel_of_burst(
            d_layout, sent, stream_matrix::from(1, received.cols(), received.row(rx)),
            { lag });
        path_fit fit;
        for (int n = 0; n < d_layout.n_tx; ++n) {
            fit.append(strongest_path(d_frequencies, channel.row(n), -reach, reach));
            fit.delays.back() += lag;
        }
        return fit;
    }

    static_echoes measure_echoes(const stream_matrix& sent,
                                 const stream_matrix& received,
                                 const std::vector<int>& lags) const override;

    std::string survey_fault() const override
    {
        if (half_band() >= 0.125)
            return {};
        return "the subcarriers must reach over an eighth of the sample rate to both "
               "sides of the carrier, to measure the echoes";
    }

private:
    // The pilots repeat from block to block, so only all of them together have one peak.
    correlation delay_search() const override
    {
        return { frame_layout::wideband_preamble_len,
                 d_layout.pilot_len + d_layout.body_len, window_slack_samples * 8 / 7 };
    }

    double half_band() const override
    {
        constexpr double widest = 0.375;
        const auto [lowest, highest] =
            std::minmax_element(d_layout.subcarriers.begin(), d_layout.subcarriers.end());
        return std::clamp(1.0 * std::min(-*lowest, *highest) / d_layout.block_len -
                              1.0 / echo_bins_per_symbol_rate,
                          0.0, widest);
    }

    std::vector<double> d_frequencies; //!< of the subcarriers, in radians per sample
};

// Fitting taps to the channel smooths it, and moves it from the subcarriers to the bins.
static_echoes wideband_sounder::measure_echoes(const stream_matrix& sent,
                                               const stream_matrix& received,
                                               const std::vector<int>& lags) const
{
    constexpr double ridge = 1e-7; // outside the band, nothing holds the taps
    const stream_matrix channel = channel_of_burst(d_layout, sent, received, lags);
    const int count = channel.cols();
    const int n_taps = std::min(most_taps, count / 2);
    const int first_tap = earliest_echo * n_taps / most_taps;

    // Subcarrier 0 holds the receiver's DC offset, and is left out.
    cmatrix delays(count, n_taps);
    cmatrix measured(count, channel.rows());
    for (int i = 0; i < count; ++i) {
        if (d_layout.subcarriers[i] == 0)
            continue;
        for (int tap = 0; tap < n_taps; ++tap)
            delays(i, tap) = std::polar(1.0, -d_frequencies[i] * (first_tap + tap));
        for (int path = 0; path < channel.rows(); ++path)
            measured(i, path) = channel(path, i);
    }
    cmatrix gram = multiply(adjoint(delays), delays);
    for (int tap = 0; tap < n_taps; ++tap)
        gram(tap, tap) += ridge * count;
    const cmatrix taps = solve_hermitian(gram, multiply(adjoint(delays), measured));
    const cmatrix residual = add_scaled(measured, -1.0, multiply(delays, taps));

    static_echoes echoes = blank_echoes(received.rows());
    for (int path = 0; path < channel.rows(); ++path)
        for (int tap = 0; tap < n_taps; ++tap)
            add_echo(echoes.response, path, taps(tap, path),
                     lags[path / d_layout.n_tx] + first_tap + tap);
    const double power = energy(echoes.response) / echoes.response.size();
    const double subcarriers_per_bin =
        1.0 * d_layout.block_len / echo_bins_per_symbol_rate;
    for (int path = 0; path < channel.rows(); ++path) {
        double error = 0.0;
        for (int i = 0; i < count; ++i)
            error += std::norm(residual(i, path));
        echoes.noise.push_back(
            with_noise_floor(error / (count - n_taps) / subcarriers_per_bin, power));
    }
    return echoes;
}

} // namespace

std::unique_ptr<channel_sounder> make_wideband_sounder(const frame_layout& layout)
{
    return std::make_unique<wideband_sounder>(layout);
}

} // namespace gr::drip
