// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/wideband/band.h"

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"

#include <gnuradio/drip/wideband.h>

namespace gr::drip {
namespace {

// Two, four and eight points per sample, when every subcarrier is used.
constexpr double rough_overshoot_db = 3.1;
constexpr double coarse_overshoot_db = 0.7;
constexpr double fine_overshoot_db = 0.17;
constexpr int least_grid_points = 64;

} // namespace

peak_grid peak_grid::within(double most_overshoot_db,
                            int block_len,
                            const std::vector<int>& subcarriers)
{
    const auto [low, high] = std::minmax_element(subcarriers.begin(), subcarriers.end());
    const double half_width = (*high - *low) / 2.0;
    for (int points = std::max(block_len, least_grid_points);; points *= 2) {
        const double overshoot_db = -2.0 * to_db(std::cos(pi * half_width / points));
        if (overshoot_db <= most_overshoot_db)
            return { points, block_len, overshoot_db };
    }
}

peak_grid::peak_grid(int n_points, int block_len, double overshoot_db)
    : n_points(n_points),
      points_per_sample(n_points / block_len),
      sample_limit(from_db(std::min(interpolation_allowance_db - overshoot_db, 0.0))),
      between_limit(from_db(interpolation_allowance_db - overshoot_db))
{
}

band::band(const designer_options& options, const cmatrix& whole_reference)
    : subcarriers(options.subcarriers),
      lowest(*std::min_element(subcarriers.begin(), subcarriers.end())),
      span(*std::max_element(subcarriers.begin(), subcarriers.end()) - lowest + 1),
      rough(peak_grid::within(rough_overshoot_db, options.block_len, subcarriers)),
      coarse(peak_grid::within(coarse_overshoot_db, options.block_len, subcarriers)),
      fine(peak_grid::within(fine_overshoot_db, options.block_len, subcarriers)),
      promised(fine.n_points, options.block_len, 0.0),
      roots(fine.n_points),
      reference(to_subcarriers(whole_reference, subcarriers)),
      reference_norm(std::min(std::sqrt(energy(reference)), 1.0))
{
    check_range("the share of the reference's energy that lies on the subcarriers",
                reference_norm * reference_norm, 0.01, 1.0);
    for (const int k : subcarriers)
        bins.push_back(k - lowest);
    reference = to_bins(normalised(reference));
    for (int i = 0; i < fine.n_points; ++i)
        roots[i] = std::polar(1.0, 2.0 * pi * i / fine.n_points);
}

cmatrix band::to_bins(const cmatrix& spectrum) const
{
    cmatrix spread(spectrum.rows(), span);
    for (int n = 0; n < spectrum.rows(); ++n)
        for (int i = 0; i < size(); ++i)
            spread(n, bins[i]) = spectrum(n, i);
    return spread;
}

cmatrix band::from_bins(const cmatrix& spectrum) const
{
    cmatrix packed(spectrum.rows(), size());
    for (int n = 0; n < spectrum.rows(); ++n)
        for (int i = 0; i < size(); ++i)
            packed(n, i) = spectrum(n, bins[i]);
    return packed;
}

// On the unit sphere |x - x0|^2 = 2 - 2 Re<x, x0>, and x has nothing off the subcarriers.
double band::distance_within(double distance) const
{
    const double squared = distance * distance - 2.0 * (1.0 - reference_norm);
    return std::sqrt(std::max(squared / reference_norm, 0.0));
}

double band::distance_overall(double distance) const
{
    return std::sqrt(reference_norm * distance * distance + 2.0 * (1.0 - reference_norm));
}

} // namespace gr::drip
