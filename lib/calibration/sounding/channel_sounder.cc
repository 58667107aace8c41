// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/sounding/channel_sounder.h"

#include "dsp/stream_math.h"

namespace gr::drip {

std::unique_ptr<channel_sounder> channel_sounder::make(const frame_layout& layout)
{
    return (layout.is_wideband() ? make_wideband_sounder
                                 : make_narrowband_sounder)(layout);
}

int channel_sounder::coarse_delay(const stream_matrix& sent,
                                  const stream_matrix& received,
                                  int rx,
                                  int n_senders) const
{
    const auto [first, len, n_lags] = delay_search();
    const int earliest = -n_lags / 8;
    const auto heard = repeated(received, rx, first + earliest, n_lags + len);
    std::vector<double> power(n_lags);
    for (int n = 0; n < n_senders; ++n)
        for (int lag = 0; lag < n_lags; ++lag)
            power[lag] += std::norm(inner_product(sent.row(n) + first, &heard[lag], len));
    return earliest +
           static_cast<int>(std::max_element(power.begin(), power.end()) - power.begin());
}

echo_survey channel_sounder::survey() const
{
    constexpr double survey_s = 0.064; // averages out someone who walks, at 5.8 GHz
    constexpr double fewest_frames = 8;
    constexpr double most_frames = 32;
    if (!survey_fault().empty())
        return {};
    const double frames = survey_s / d_layout.frame_s();
    return { static_cast<int>(std::clamp(std::ceil(frames), fewest_frames, most_frames)),
             static_cast<int>(std::max(1L, std::lround(frames / most_frames))) };
}

bool channel_sounder::suits(const static_echoes& echoes) const
{
    const static_echoes own = blank_echoes(1);
    return survey_fault().empty() && echoes.response.cols() == own.response.cols() &&
           std::abs(echoes.step_hz / own.step_hz - 1.0) < 1e-6;
}

static_echoes channel_sounder::blank_echoes(int n_rx) const
{
    const auto bins_to_a_side =
        static_cast<int>(std::lround(half_band() * echo_bins_per_symbol_rate));
    return { d_layout.samp_rate / d_layout.sps / echo_bins_per_symbol_rate,
             cmatrix(n_rx * d_layout.n_tx, 2 * bins_to_a_side + 1),
             {} };
}

double channel_sounder::with_noise_floor(double noise, double power)
{
    return std::max(noise + 1e-6 * power, static_echoes::least_noise);
}

std::vector<gr_complex> repeated(const stream_matrix& frame, int row, int first, int len)
{
    const int period = frame.cols();
    std::vector<gr_complex> symbols(len);
    for (int i = 0; i < len; ++i)
        symbols[i] = frame(row, ((first + i) % period + period) % period);
    return symbols;
}

stream_matrix zero_padded(const stream_matrix& rows, int first, int len)
{
    stream_matrix padded(rows.rows(), len);
    for (int n = 0; n < rows.rows(); ++n)
        std::copy_n(rows.row(n), rows.cols(), padded.row(n) + first);
    return padded;
}

} // namespace gr::drip
