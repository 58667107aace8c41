// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/fit/echo_spectrum.h"

#include "calibration/fit/path_fit.h"
#include "core/units.h"
#include "dsp/stream_math.h"

namespace gr::drip {

double hann_weight(int index, int count)
{
    return std::pow(std::sin(pi * (index + 0.5) / count), 2);
}

double energy(const spectrum& values)
{
    return inner_product(values.data(), values.data(), values.size()).real();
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
    return peak_delay([&](double delay) { return energy(gains_at(echoes, delay)); },
                      earliest_echo, latest_echo);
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
        for (int path = 0; path < n_paths; ++path)
            add_echo(matched.response, path, gains[path], delay);
    }
    return matched;
}

void add_echo(cmatrix& response, int path, cdouble gain, double delay)
{
    const spectrum echo = spectrum_of_delay(delay, response.cols());
    for (int bin = 0; bin < response.cols(); ++bin)
        response(path, bin) += gain * echo[bin];
}

void filter_path(static_echoes& echoes, int path, cdouble gain, double delay)
{
    const spectrum slope = spectrum_of_delay(delay, echoes.response.cols());
    for (int bin = 0; bin < echoes.response.cols(); ++bin)
        echoes.response(path, bin) *= gain * slope[bin];
    echoes.noise[path] =
        std::max(echoes.noise[path] * std::norm(gain), static_echoes::least_noise);
}

static_echoes without_chains(static_echoes echoes, const calibration& chains, int sps)
{
    for (int path = 0; path < echoes.response.rows(); ++path) {
        const chain_response& rx = chains.rx[path / chains.tx.size()];
        const chain_response& tx = chains.tx[path % chains.tx.size()];
        filter_path(echoes, path, 1.0 / (rx.factor() * tx.factor()),
                    -(rx.delay_samples + tx.delay_samples) / sps);
    }
    return echoes;
}

} // namespace gr::drip
