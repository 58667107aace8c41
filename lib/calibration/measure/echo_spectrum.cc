// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/measure/echo_spectrum.h"

#include "calibration/measure/wideband_echoes.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"

#include <numeric>

namespace gr::drip {
namespace {

constexpr int most_echo_taps = latest_echo - earliest_echo + 1;
constexpr int fewest_echo_taps = 16;
constexpr int most_echo_unknowns = 512; // per receive channel; the cost is their cube
// Long enough to cancel someone who walks, at 5.8 GHz.
constexpr double survey_s = 0.064;
constexpr int most_survey_frames = 32;
constexpr int fewest_survey_frames = 8;
//! What single precision and the truncated pulse leave, against the echoes' power.
constexpr double least_echo_noise = 1e-6;

// Of a wideband frame, in cycles per sample to either side of the carrier.
constexpr double widest_half_band = 0.375;
constexpr double narrowest_half_band = 0.125;

double half_band_of(const frame_layout& layout)
{
    if (!layout.is_wideband())
        return std::max((1.0 - layout.rolloff) / 2, 0.25);
    const auto [lowest, highest] =
        std::minmax_element(layout.subcarriers.begin(), layout.subcarriers.end());
    return std::clamp(1.0 * std::min(-*lowest, *highest) / layout.block_len -
                          1.0 / echo_bins_per_symbol_rate,
                      0.0, widest_half_band);
}

int echo_taps_of(const frame_layout& layout)
{
    if (layout.is_wideband())
        return half_band_of(layout) < narrowest_half_band ? 0 : most_echo_taps;
    return std::min(most_echo_taps,
                    std::min(layout.body_len / 2, most_echo_unknowns) / layout.n_tx);
}

int echo_bins_of(const frame_layout& layout)
{
    const double bins_to_a_side = half_band_of(layout) * echo_bins_per_symbol_rate;
    return 2 * static_cast<int>(std::lround(bins_to_a_side)) + 1;
}

double echo_step_hz(const frame_layout& layout)
{
    return layout.samp_rate / layout.sps / echo_bins_per_symbol_rate;
}

double hann_weight(int index, int count)
{
    return std::pow(std::sin(pi * (index + 0.5) / count), 2);
}

void add_multiple(gr_complex* sum, cdouble factor, const gr_complex* addend, int len)
{
    const cdouble weights[] = { 1.0, factor };
    const gr_complex* terms[] = { sum, addend };
    weighted_sum(weights, terms, 2, sum, len);
}

//! The sent frame at each delay: the columns of the least-squares problem.
class delayed_copies
{
public:
    delayed_copies(const stream_matrix& sent, int n_taps)
        : d_len(sent.cols()),
          d_n_taps(n_taps),
          d_first_tap(earliest_echo * n_taps / most_echo_taps)
    {
        for (int n = 0; n < sent.rows(); ++n)
            d_rows.push_back(
                repeated(sent, n, 1 - d_first_tap - n_taps, d_len + n_taps - 1));
    }

    int count() const { return static_cast<int>(d_rows.size()) * d_n_taps; }
    int delay(int column) const { return d_first_tap + column % d_n_taps; }
    const gr_complex* operator[](int column) const
    {
        return &d_rows[column / d_n_taps][d_n_taps - 1 - column % d_n_taps];
    }

    cmatrix gram() const
    {
        cmatrix products(count(), count());
        for (int a = 0; a < count(); ++a) {
            // The frame repeats, so only the difference of two delays matters.
            for (int b = 0; b <= a; ++b) {
                products(a, b) = a % d_n_taps > 0 && b % d_n_taps > 0
                                     ? products(a - 1, b - 1)
                                     : inner_product((*this)[a], (*this)[b], d_len);
                products(b, a) = std::conj(products(a, b));
            }
        }
        return products;
    }

    //! With a last column of zeros, for the caller to fill.
    cmatrix matches(const stream_matrix& heard) const
    {
        cmatrix products(count(), heard.rows() + 1);
        for (int m = 0; m < heard.rows(); ++m)
            for (int a = 0; a < count(); ++a)
                products(a, m) = inner_product((*this)[a], heard.row(m), d_len);
        return products;
    }

private:
    int d_len;
    int d_n_taps;
    int d_first_tap;
    std::vector<std::vector<gr_complex>> d_rows;
};

// The mixers' images and the carrier leak of a strong echo would bury weak leakage. They
// repeat with the frame, so averaging does not remove them.
void remove_mixer_products(const delayed_copies& copies,
                           const stream_matrix& sent,
                           const cmatrix& taps,
                           int rx,
                           gr_complex* heard)
{
    const int len = sent.cols();
    const int n_tx = sent.rows();
    const int n_taps = copies.count() / n_tx;
    std::vector<gr_complex> left(heard, heard + len);
    // Each transmitter's image, then the receiver's, its DC, and the carrier leak.
    stream_matrix products(n_tx + 3, len);
    for (int n = 0; n < n_tx; ++n) {
        for (int a = n * n_taps; a < (n + 1) * n_taps; ++a) {
            add_multiple(left.data(), -taps(a, rx), copies[a], len);
            add_multiple(products.row(n), std::conj(taps(a, rx)), copies[a], len);
        }
    }
    for (int i = 0; i < len; ++i) {
        for (int n = 0; n < n_tx; ++n)
            products(n, i) = std::conj(products(n, i));
        products(n_tx, i) = std::conj(heard[i] - left[i]);
        products(n_tx + 1, i) = 1.0F;
        products(n_tx + 2, i) = sent(0, i) == 0.0F ? 0.0F : 1.0F;
    }
    cmatrix gram(products.rows(), products.rows());
    cmatrix matches(products.rows(), 1);
    for (int a = 0; a < products.rows(); ++a) {
        matches(a, 0) = inner_product(products.row(a), left.data(), len);
        for (int b = 0; b < products.rows(); ++b)
            gram(a, b) = inner_product(products.row(a), products.row(b), len);
        gram(a, a) = gram(a, a) * (1.0 + 1e-4) + 1e-30;
    }
    const cmatrix weights = solve_hermitian(gram, matches);
    for (int a = 0; a < products.rows(); ++a)
        add_multiple(heard, -weights(a, 0), products.row(a), len);
}

static_echoes measure_wideband_echoes(const frame_layout& layout,
                                      const stream_matrix& sent,
                                      const stream_matrix& received,
                                      const std::vector<int>& lags)
{
    static_echoes echoes =
        echoes_of_channel(layout, channel_of_burst(layout, sent, received, lags), lags,
                          echo_bins_of(layout));
    echoes.step_hz = echo_step_hz(layout);
    const double power = energy(echoes.response) / echoes.response.size();
    for (double& noise : echoes.noise)
        noise = std::max(noise + least_echo_noise * power, static_echoes::least_noise);
    return echoes;
}

} // namespace

std::vector<gr_complex> repeated(const stream_matrix& frame, int row, int first, int len)
{
    const int period = frame.cols();
    std::vector<gr_complex> symbols(len);
    for (int i = 0; i < len; ++i)
        symbols[i] = frame(row, ((first + i) % period + period) % period);
    return symbols;
}

double bin_frequency(int bin, int n_bins)
{
    return 2 * pi * (bin - (n_bins - 1) / 2.0) / echo_bins_per_symbol_rate;
}

spectrum spectrum_of_delay(double delay, int n_bins)
{
    const cdouble step = std::polar(1.0, -2 * pi * delay / echo_bins_per_symbol_rate);
    spectrum response(n_bins, std::polar(1.0, -bin_frequency(0, n_bins) * delay));
    for (int bin = 1; bin < n_bins; ++bin)
        response[bin] = response[bin - 1] * step;
    return response;
}

spectrum gains_at(const static_echoes& echoes, double delay)
{
    const int n_bins = echoes.response.cols();
    spectrum weights = spectrum_of_delay(delay, n_bins);
    spectrum gains(echoes.response.rows());
    for (int path = 0; path < echoes.response.rows(); ++path)
        gains[path] = inner_product(weights.data(), echoes.response.row(path), n_bins) /
                      static_cast<double>(n_bins);
    return gains;
}

double strongest_delay(const static_echoes& echoes)
{
    double best = 0.0;
    double most = -1.0;
    const auto search = [&](double first, double last, double step) {
        for (int k = 0; first + k * step <= last; ++k) {
            const spectrum gains = gains_at(echoes, first + k * step);
            const double power =
                inner_product(gains.data(), gains.data(), gains.size()).real();
            if (power > most) {
                most = power;
                best = first + k * step;
            }
        }
    };
    search(earliest_echo, latest_echo, 0.5);
    for (const double span : { 0.5, 0.05, 0.005 })
        search(best - span, best + span, span / 10);
    return best;
}

matched_echoes match_echoes(const static_echoes& echoes)
{
    const int n_paths = echoes.response.rows();
    const int n_bins = echoes.response.cols();
    static_echoes tapered = echoes;
    double sum = 0.0;
    double sum_of_squares = 0.0;
    for (int bin = 0; bin < n_bins; ++bin) {
        const double weight = hann_weight(bin, n_bins);
        sum += weight;
        sum_of_squares += weight * weight;
        for (int path = 0; path < n_paths; ++path)
            tapered.response(path, bin) *= weight;
    }
    const double least_snr = 1.0 + 8.0 / std::sqrt(n_paths);
    matched_echoes matched{ cmatrix(n_paths, n_bins) };
    for (int cell = 0; cell < n_bins; ++cell) {
        const double delay = 1.0 * cell * echo_bins_per_symbol_rate / n_bins;
        const spectrum gains = gains_at(tapered, delay);
        double snr = 0.0;
        for (int path = 0; path < n_paths; ++path)
            snr += std::norm(gains[path]) * n_bins * n_bins /
                   (echoes.noise[path] * sum_of_squares * n_paths);
        if (!(snr > least_snr))
            continue;
        matched.bins_of_noise += sum / n_bins;
        const spectrum echo = spectrum_of_delay(delay, n_bins);
        for (int path = 0; path < n_paths; ++path)
            for (int bin = 0; bin < n_bins; ++bin)
                matched.response(path, bin) += gains[path] * echo[bin];
    }
    return matched;
}

void delay_path(static_echoes& echoes, int path, double delay)
{
    const spectrum slope = spectrum_of_delay(delay, echoes.response.cols());
    for (int bin = 0; bin < echoes.response.cols(); ++bin)
        echoes.response(path, bin) *= slope[bin];
}

static_echoes without_chains(static_echoes echoes, const calibration& chains, int sps)
{
    for (int path = 0; path < echoes.response.rows(); ++path) {
        const chain_response& rx = chains.rx[path / chains.tx.size()];
        const chain_response& tx = chains.tx[path % chains.tx.size()];
        const cdouble correction = 1.0 / (rx.factor() * tx.factor());
        delay_path(echoes, path, -(rx.delay_samples + tx.delay_samples) / sps);
        for (int bin = 0; bin < echoes.response.cols(); ++bin)
            echoes.response(path, bin) *= correction;
        echoes.noise[path] = std::max(echoes.noise[path] * std::norm(correction),
                                      static_echoes::least_noise);
    }
    return echoes;
}

echo_survey echo_survey_of(const frame_layout& layout)
{
    if (echo_taps_of(layout) < fewest_echo_taps)
        return {};
    const double frames = survey_s / layout.frame_s();
    return { static_cast<int>(std::clamp<double>(std::ceil(frames), fewest_survey_frames,
                                                 most_survey_frames)),
             static_cast<int>(std::max(1L, std::lround(frames / most_survey_frames))) };
}

bool suits_frame(const static_echoes& echoes, const frame_layout& layout)
{
    return echo_taps_of(layout) >= fewest_echo_taps &&
           echoes.response.cols() == echo_bins_of(layout) &&
           std::abs(echoes.step_hz / echo_step_hz(layout) - 1.0) < 1e-6;
}

stream_matrix static_part(const std::vector<stream_matrix>& frames)
{
    const int count = static_cast<int>(frames.size());
    std::vector<double> energies(count);
    for (int k = 0; k < count; ++k)
        energies[k] = stream_energy(frames[k].data(), frames[k].size());
    std::vector<double> sorted = energies;
    std::sort(sorted.begin(), sorted.end());
    std::vector<double> weights(count);
    double total = 0.0;
    for (int k = 0; k < count; ++k) {
        const bool was_sent = energies[k] >= 0.5 * sorted[count * 3 / 4];
        weights[k] = was_sent ? hann_weight(k, count) : 0.0;
        total += weights[k];
    }
    stream_matrix mean(frames[0].rows(), frames[0].cols());
    for (int k = 0; k < count; ++k)
        add_scaled(mean.data(), frames[k].data(), static_cast<float>(weights[k] / total),
                   mean.size());
    return mean;
}

static_echoes measure_echoes(const frame_layout& layout,
                             const stream_matrix& sent,
                             const stream_matrix& received,
                             const std::vector<int>& lags)
{
    if (layout.is_wideband())
        return measure_wideband_echoes(layout, sent, received, lags);
    const int n_rx = received.rows();
    const int len = layout.frame_len;
    const int n_taps = echo_taps_of(layout);
    const int n_bins = echo_bins_of(layout);
    const delayed_copies copies(sent, n_taps);
    stream_matrix heard(n_rx, len);
    for (int m = 0; m < n_rx; ++m) {
        // A large DC offset would leak into the first, rough fit.
        const auto row = repeated(received, m, lags[m], len);
        const gr_complex mean(std::accumulate(row.begin(), row.end(), gr_complex()) /
                              static_cast<float>(len));
        std::transform(row.begin(), row.end(), heard.row(m),
                       [mean](gr_complex symbol) { return symbol - mean; });
    }

    cmatrix gram = copies.gram();
    for (int a = 0; a < gram.rows(); ++a)
        gram(a, a) = gram(a, a) * (1.0 + 1e-6) + 1e-20;
    const cmatrix rough = solve_hermitian(gram, copies.matches(heard));
    for (int m = 0; m < n_rx; ++m)
        remove_mixer_products(copies, sent, rough, m, heard.row(m));
    // The last column asks how much noise reaches the mean of one path's bins.
    cmatrix matches = copies.matches(heard);
    for (int a = 0; a < n_taps; ++a)
        for (const cdouble bin : spectrum_of_delay(copies.delay(a), n_bins))
            matches(a, n_rx) += bin.real() / n_bins;
    const cmatrix taps = solve_hermitian(gram, matches);
    double noise_gain = 0.0;
    for (int a = 0; a < n_taps; ++a)
        noise_gain += n_bins * (matches(a, n_rx) * taps(a, n_rx)).real();

    static_echoes echoes{ echo_step_hz(layout), cmatrix(n_rx * layout.n_tx, n_bins), {} };
    for (int m = 0; m < n_rx; ++m) {
        double power = 0.0;
        for (int a = 0; a < copies.count(); ++a) {
            add_multiple(heard.row(m), -taps(a, m), copies[a], len);
            power += std::norm(taps(a, m)) / layout.n_tx;
            const spectrum echo = spectrum_of_delay(lags[m] + copies.delay(a), n_bins);
            for (int bin = 0; bin < n_bins; ++bin)
                echoes.response(m * layout.n_tx + a / n_taps, bin) +=
                    taps(a, m) * echo[bin];
        }
        const double left = stream_energy(heard.row(m), len) / (len - copies.count());
        echoes.noise.insert(echoes.noise.end(), layout.n_tx,
                            std::max(left * noise_gain + least_echo_noise * power,
                                     static_echoes::least_noise));
    }
    return echoes;
}

} // namespace gr::drip
