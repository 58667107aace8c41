// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/measure/added_echo.h"

#include "calibration/fit/chain_fit.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"

namespace gr::drip {
namespace {

constexpr double most_drift_db = 1.0;

//! The share of what was added that no drift of the chains between the steps explains.
double
share_beyond_drift(const static_echoes& before, const static_echoes& added, int n_tx)
{
    const int n_paths = before.response.rows();
    static_echoes after = added;
    after.response = add_scaled(before.response, 1.0, added.response);
    const chain_change drift = fit_chains(before, match_echoes(before), after,
                                          chain_change(n_paths / n_tx, n_tx));
    const double gain_db =
        std::clamp(to_db(energy(after.response)) - to_db(energy(before.response)),
                   -most_drift_db, most_drift_db);
    double unexplained = 0.0;
    for (int path = 0; path < n_paths; ++path) {
        const cdouble phasor =
            std::polar(std::sqrt(from_db(gain_db)), std::arg(drift.factor(path)));
        for (int bin = 0; bin < before.response.cols(); ++bin)
            unexplained += std::norm(after.response(path, bin) -
                                     phasor * before.response(path, bin)) -
                           added.noise[path];
    }
    return unexplained / energy(added.response);
}

} // namespace

added_echo::added_echo(const channel_sounder& sounder,
                       const stream_matrix& sent,
                       const stream_matrix& background,
                       stream_matrix after)
{
    const int n_tx = sent.rows();
    stream_matrix added = std::move(after);
    add_scaled(added.data(), background.data(), -1.0F, added.size());
    std::vector<int> lags(added.rows());
    for (int m = 0; m < added.rows(); ++m)
        lags[m] = sounder.coarse_delay(sent, added, m, n_tx);
    const static_echoes echoes = sounder.measure_echoes(sent, added, lags);
    const static_echoes before = sounder.measure_echoes(sent, background, lags);
    beyond_drift = share_beyond_drift(before, echoes, n_tx);

    const int n_bins = echoes.response.cols();
    std::vector<double> frequencies(n_bins);
    for (int bin = 0; bin < n_bins; ++bin)
        frequencies[bin] = bin_frequency(bin, n_bins);
    for (int path = 0; path < echoes.response.rows(); ++path) {
        const int lag = lags[path / n_tx];
        const auto response = stream_matrix::from(1, n_bins, echoes.response.row(path));
        append(strongest_path(frequencies, response.data(), lag + earliest_echo,
                              lag + latest_echo));
        noise.push_back(echoes.noise[path] / n_bins);
        background_gains.push_back(gains_at(before, delays.back())[path]);
    }
}

double added_echo::snr_db(int path) const
{
    return to_db(std::norm(gains[path]) / noise[path]);
}

} // namespace gr::drip
