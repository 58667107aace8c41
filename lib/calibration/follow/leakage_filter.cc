// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/follow/leakage_filter.h"

#include "dsp/stream_math.h"

namespace gr::drip {
namespace {

constexpr double nearest_null = 1.0; // symbols
constexpr int most_nulls = 6;
constexpr double least_nulled_snr = 10.0;
constexpr double most_noise_gain = 10.0;

double energy_of(const spectrum& values)
{
    return inner_product(values.data(), values.data(), values.size()).real();
}

spectrum without_basis(spectrum values, const std::vector<spectrum>& basis)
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
        spectrum unit = without_basis(added, basis);
        const double norm = std::sqrt(energy_of(unit));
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
    std::pair<double, double> best(nearest_null, 0.0);
    const auto search = [&](double first, double last, double step) {
        for (int k = 0; first + k * step <= last; ++k) {
            const double delay = std::max(first + k * step, nearest_null);
            const spectrum echo = without_basis(spectrum_of_delay(delay, n_bins), basis);
            double sum = 0.0;
            for (const spectrum& path : paths)
                sum += std::norm(inner_product(echo.data(), path.data(), n_bins));
            const double snr = sum / ((energy_of(echo) + 1e-6) * paths.size());
            if (snr > best.second)
                best = { delay, snr };
        }
    };
    search(nearest_null, latest_echo, 0.5);
    for (const double span : { 0.4, 0.08, 0.016 })
        search(best.first - span, best.first + span, span / 4);
    return best;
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
        if (most_noise_gain * energy_of(without_basis(leakage, more)) > n_bins)
            nulled = more;
    }
    d_weights = without_basis(leakage, nulled);
    const double gain = energy_of(d_weights);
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
        leakage.noise[path] *= energy_of(d_weights);
    }
    return leakage;
}

} // namespace gr::drip
