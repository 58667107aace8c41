// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/wideband/wideband_problem.h"

#include "core/units.h"
#include "design/wideband/wideband_solver.h"

namespace gr::drip {
namespace {

//! No radio shows an EVM under this, so a lower stop asks for the optimum.
constexpr double lowest_stop_db = -60.0;

double stop_db(const designer_options& options)
{
    return options.stop_evm_db.value_or(-options.snr_db);
}

//! One subcarrier has a constant envelope, so it keeps any peak limit.
cmatrix nearest_tone(const cmatrix& reference)
{
    std::vector<double> alignment(reference.cols());
    for (int n = 0; n < reference.rows(); ++n)
        for (int k = 0; k < reference.cols(); ++k)
            alignment[k] += std::abs(reference(n, k));
    const auto best = std::max_element(alignment.begin(), alignment.end());
    const int k = static_cast<int>(best - alignment.begin());
    cmatrix tone(reference.rows(), reference.cols());
    for (int n = 0; n < reference.rows(); ++n)
        tone(n, k) = std::polar(1.0, std::arg(reference(n, k)));
    return normalised(tone);
}

} // namespace

wideband_problem::wideband_problem(const designer_options& options,
                                   const drip::band& band,
                                   const channel_tensor& tensor,
                                   const cmatrix& anchor,
                                   const scene& scene)
    : problem(options, cmatrix(tensor.n_users(), options.n_tx), band.reference, scene),
      band(band),
      tensor(tensor),
      anchor(anchor)
{
    follow_channel();
    const double closest = std::sqrt(energy(add_scaled(anchor, -1.0, band.reference)));
    similarity_reachable = band.distance_overall(closest) <= options.epsilon + 2e-5;
    limits.epsilon = std::max(band.distance_within(options.epsilon), closest);
}

void wideband_problem::follow_channel()
{
    mean_power = tensor.mean_power();
    const double mode_power = mean_power * std::max(n_users(), options.n_tx);
    channel_scale = mode_power > 0.0 ? std::sqrt(mode_power) : 1.0;
}

double wideband_problem::stop_ratio() const
{
    return from_db(std::max(stop_db(options), lowest_stop_db));
}

bool wideband_problem::is_thorough() const { return stop_db(options) <= lowest_stop_db; }

double wideband_problem::faded_share() const
{
    constexpr double shallowest_fade_db = 20.0;
    return from_db(-std::max(options.snr_db, shallowest_fade_db));
}

cmatrix find_anchor(designer_options options, const band& band)
{
    options.objective = "zf_distance";
    options.epsilon = 2.0;
    options.stop_evm_db = lowest_stop_db;
    options.max_evm_db.reset();
    const channel_tensor unused({ cmatrix(1, options.n_tx) });
    const wideband_problem search(options, band, unused, nearest_tone(band.reference),
                                  {});
    return make_wideband_solver(search)->nearest_to_reference();
}

} // namespace gr::drip
