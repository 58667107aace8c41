// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/wideband/channel_smoother.h"

#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/stream_math.h"

#include <numeric>

namespace gr::drip {
namespace {

constexpr int least_delays = 12;
constexpr int most_delays = 128;
constexpr double first_fit_loading = 1e-3;
constexpr double least_noise_share = 1e-6;
// A path between two samples needs its neighbours, whose power falls this fast.
constexpr double neighbour_share = 0.35;
constexpr double faintest_tap_over_noise = 0.3;

std::vector<int> band_of(const std::vector<int>& subcarriers)
{
    const auto [lowest, highest] =
        std::minmax_element(subcarriers.begin(), subcarriers.end());
    return subcarrier_range(*lowest, *highest);
}

} // namespace

channel_smoother::channel_smoother(const frame_layout& layout)
    : d_block_len(layout.block_len),
      d_band(band_of(layout.subcarriers)),
      d_transform(layout),
      d_band_transform(d_band, layout.block_len),
      d_fitted(d_band.size())
{
    const int count = static_cast<int>(layout.subcarriers.size());
    for (const int k : layout.subcarriers)
        d_places.push_back(k - d_band.front());
    // Half of the subcarriers are left to measure the noise.
    d_delays.resize(std::clamp(2 * layout.block_prefix().prefix_len(), least_delays,
                               std::min(most_delays, count / 2)));
    const int n_delays = static_cast<int>(d_delays.size());
    std::iota(d_delays.begin(), d_delays.end(), -n_delays / 3);
    d_overlaps.resize(n_delays);
    for (int difference = 0; difference < n_delays; ++difference)
        for (const int k : layout.subcarriers)
            d_overlaps[difference] +=
                std::polar(1.0, 2 * pi * k * difference / d_block_len);

    const cmatrix overlaps = gram(d_delays);
    cmatrix identity(n_delays, n_delays);
    for (int i = 0; i < n_delays; ++i)
        identity(i, i) = 1.0;
    d_first_fit = solve_hermitian(
        add_scaled(overlaps, first_fit_loading * count, identity), identity);
    const cmatrix kept = multiply(d_first_fit, overlaps);
    d_residual_share = count - 2 * real_inner_product(identity, kept) + energy(kept);

    const auto width = static_cast<double>(d_band.size() + 1);
    for (size_t i = 1; i <= d_band.size(); ++i) {
        const double weight = (1.0 - std::cos(2 * pi * i / width)) / width;
        d_window.push_back(static_cast<float>(weight));
        d_window_noise += weight * weight * width / count;
    }
}

cmatrix channel_smoother::gram(const std::vector<int>& delays) const
{
    const int count = static_cast<int>(delays.size());
    cmatrix overlaps(count, count);
    for (int a = 0; a < count; ++a)
        for (int b = 0; b <= a; ++b) {
            overlaps(a, b) = d_overlaps[delays[a] - delays[b]];
            overlaps(b, a) = std::conj(overlaps(a, b));
        }
    return overlaps;
}

std::vector<double> channel_smoother::delay_profile(const stream_matrix& rows)
{
    std::vector<double> powers(d_block_len);
    for (int row = 0; row < rows.rows(); ++row) {
        const gr_complex* response = d_transform.to_delays(rows.row(row));
        for (int delay = 0; delay < d_block_len; ++delay)
            powers[delay] += std::norm(cdouble(response[delay]));
    }
    return powers;
}

cmatrix channel_smoother::correlate(const stream_matrix& rows)
{
    cmatrix products(static_cast<int>(d_delays.size()), rows.rows());
    for (int row = 0; row < rows.rows(); ++row) {
        const gr_complex* response = d_transform.to_delays(rows.row(row));
        for (int i = 0; i < products.rows(); ++i)
            products(i, row) = response[wrapped(d_delays[i], d_block_len)];
    }
    return products;
}

std::vector<double> channel_smoother::expected_powers(std::vector<double> profile,
                                                      double noise,
                                                      int n_rows) const
{
    const double floor = noise * d_window_noise;
    const double strongest = *std::max_element(profile.begin(), profile.end());
    // Noise alone passes this at about one delay in a hundred.
    const double threshold = std::min(strongest, floor * (1.0 + 3.5 / std::sqrt(n_rows)));
    for (double& power : profile)
        power = power < threshold ? 0.0 : std::max(power - floor, floor);
    for (size_t i = 1; i < profile.size(); ++i)
        profile[i] = std::max(profile[i], neighbour_share * profile[i - 1]);
    for (size_t i = profile.size() - 1; i > 0; --i)
        profile[i - 1] = std::max(profile[i - 1], neighbour_share * profile[i]);
    for (double& power : profile)
        if (power < faintest_tap_over_noise * floor)
            power = 0.0;
    return profile;
}

smoothed_channel channel_smoother::smooth(stream_matrix& rows)
{
    const int n_rows = rows.rows();
    const cmatrix products = correlate(rows);
    const cmatrix rough = multiply(d_first_fit, products);
    double residual = 0.0;
    std::vector<double> profile(d_delays.size());
    for (int row = 0; row < n_rows; ++row) {
        d_band_transform.to_response(d_delays, rough.data() + row, n_rows,
                                     d_fitted.data());
        for (int i = 0; i < rows.cols(); ++i)
            residual += std::norm(cdouble(rows(row, i) - d_fitted[d_places[i]]));
        // The fit fills the band's gaps, which would ring at every delay.
        volk_32fc_32f_multiply_32fc(d_fitted.data(), d_fitted.data(), d_window.data(),
                                    d_window.size());
        const gr_complex* windowed = d_band_transform.to_delays(d_fitted.data());
        for (size_t i = 0; i < profile.size(); ++i)
            profile[i] +=
                std::norm(cdouble(windowed[wrapped(d_delays[i], d_block_len)])) / n_rows;
    }
    smoothed_channel result;
    result.noise =
        residual / n_rows / d_residual_share + 1e-100 +
        least_noise_share * stream_energy(rows.data(), rows.size()) / rows.size();

    const std::vector<double> powers =
        expected_powers(std::move(profile), result.noise, n_rows);
    std::vector<int>& delays = result.paths.delays;
    for (size_t i = 0; i < powers.size(); ++i)
        if (powers[i] > 0.0)
            delays.push_back(d_delays[i]);
    cmatrix system = gram(delays);
    cmatrix kept_products(system.rows(), n_rows);
    for (int i = 0; i < system.rows(); ++i) {
        const int place = delays[i] - d_delays.front();
        system(i, i) += result.noise / powers[place];
        std::copy_n(products.row(place), n_rows, kept_products.row(i));
    }
    const cmatrix taps = solve_hermitian(system, kept_products);
    result.paths.taps = { n_rows, taps.rows() };
    for (int row = 0; row < n_rows; ++row) {
        d_transform.to_response(delays, taps.data() + row, n_rows, rows.row(row));
        for (int i = 0; i < taps.rows(); ++i)
            result.paths.taps(row, i) = taps(i, row);
    }
    return result;
}

} // namespace gr::drip
