// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/follow/leakage_filter.h"

#include "calibration/fit/path_fit.h"
#include "dsp/stream_math.h"

namespace gr::drip {
namespace {

constexpr double nearest_null = 1.0; // symbols
constexpr int most_nulls = 6;
constexpr double least_nulled_snr = 10.0;
constexpr double most_noise_gain = 10.0;

spectrum project_out(spectrum values, const std::vector<spectrum>& basis)
{
    for (const spectrum& unit : basis) {
        const cdouble share = inner_product(unit.data(), values.data(), values.size());
        for (size_t bin = 0; bin < values.size(); ++bin)
            values[bin] -= share * unit[bin];
    }
    return values;
}

//! Adds an echo and its derivative, which covers a small error of its delay.
void add_to_basis(std::vector<spectrum>& basis, double delay, int n_bins)
{
    const spectrum echo = spectrum_of_delay(delay, n_bins);
    spectrum slope = echo;
    for (int bin = 0; bin < n_bins; ++bin)
        slope[bin] *= bin_frequency(bin, n_bins);
    for (const spectrum& added : { echo, slope }) {
        spectrum unit = project_out(added, basis);
        const double norm = std::sqrt(energy(unit));
        if (norm < 1e-4)
            continue;
        for (cdouble& value : unit)
            value /= norm;
        basis.push_back(unit);
    }
}

//! The delay and SNR of the strongest far echo that \p basis does not explain.
std::pair<double, double> strongest_unexplained(const std::vector<spectrum>& paths,
                                                const std::vector<spectrum>& basis)
{
    const int n_bins = static_cast<int>(paths[0].size());
    const auto snr_at = [&](double delay) {
        const spectrum echo = project_out(spectrum_of_delay(delay, n_bins), basis);
        double sum = 0.0;
        for (const spectrum& path : paths)
            sum += std::norm(inner_product(echo.data(), path.data(), n_bins));
        return sum / ((energy(echo) + 1e-6) * paths.size());
    };
    const double delay = peak_delay(snr_at, nearest_null, latest_echo);
    return { delay, snr_at(delay) };
}

} // namespace

leakage_filter::leakage_filter(const static_echoes& one, const static_echoes& other)
{
    const int n_bins = one.response.cols();
    std::vector<spectrum> paths; // with unit noise
    for (const static_echoes* echoes : { &one, &other }) {
        for (int path = 0; path < echoes->response.rows(); ++path) {
            paths.emplace_back(echoes->response.row(path),
                               echoes->response.row(path + 1));
            for (cdouble& value : paths.back())
                value /= std::sqrt(echoes->noise[path]);
        }
    }

    const spectrum leakage = spectrum_of_delay(0.0, n_bins);
    std::vector<spectrum> explained;
    std::vector<spectrum> nulled;
    add_to_basis(explained, 0.0, n_bins);
    for (int count = 0; count < most_nulls; ++count) {
        const auto [delay, snr] = strongest_unexplained(paths, explained);
        if (snr < least_nulled_snr)
            break;
        add_to_basis(explained, delay, n_bins);
        std::vector<spectrum> more = nulled;
        add_to_basis(more, delay, n_bins);
        if (most_noise_gain * energy(project_out(leakage, more)) > n_bins)
            nulled = more;
    }
    d_weights = project_out(leakage, nulled);
    const double gain = energy(d_weights);
    for (cdouble& weight : d_weights)
        weight /= gain;
}

static_echoes leakage_filter::operator()(const static_echoes& echoes) const
{
    static_echoes leakage{ echoes.step_hz, cmatrix(echoes.response.rows(), 1),
                           echoes.noise };
    for (int path = 0; path < echoes.response.rows(); ++path) {
        leakage.response(path, 0) =
            inner_product(d_weights.data(), echoes.response.row(path), d_weights.size());
        leakage.noise[path] *= energy(d_weights);
    }
    return leakage;
}

} // namespace gr::drip
