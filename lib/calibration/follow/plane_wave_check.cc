// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/follow/echo_comparison.h"

#include "core/linear_algebra.h"

#include <spdlog/fmt/fmt.h>

namespace gr::drip {
namespace {

constexpr double lone_echo_share = 0.95;
constexpr double least_lone_echo_snr = 100.0;
constexpr double least_plane_wave_share = 0.93; // mutual coupling costs a few percent

//! The largest share of \p gains that one reflector at any angle explains.
double plane_wave_share(const cmatrix& gains, const array_geometry& arrays)
{
    const antenna_array tx = arrays.tx();
    const antenna_array rx = arrays.rx();
    const double first = std::max(tx.min_angle_deg(), rx.min_angle_deg());
    const double last = std::min(tx.max_angle_deg(), rx.max_angle_deg());
    const double step = std::min(1.0, 2.0 / std::max(tx.aperture(), rx.aperture()));
    double most = 0.0;
    for (int k = 0; first + k * step <= last; ++k) {
        const auto from = tx.steering(first + k * step);
        const auto to = rx.steering(first + k * step);
        cdouble match = 0.0;
        double own = 1e-60;
        for (int m = 0; m < gains.rows(); ++m) {
            for (int n = 0; n < gains.cols(); ++n) {
                match += std::conj(to[m] * from[n]) * gains(m, n);
                own += std::norm(to[m] * from[n]);
            }
        }
        most = std::max(most, std::norm(match) / own);
    }
    return most / energy(gains);
}

} // namespace

std::string plane_wave_fault(const static_echoes& now, const array_geometry& arrays)
{
    const double delay = strongest_delay(now);
    const cmatrix gains =
        cmatrix::from(arrays.n_rx, arrays.n_tx, gains_at(now, delay).data());
    double noise = 0.0;
    for (const double variance : now.noise)
        noise += variance / now.response.cols();
    // On a small array the leakage, which comes from no angle, can look like one echo.
    const bool may_be_leakage = delay < 0.5 && std::min(arrays.n_rx, arrays.n_tx) < 3;
    if (!(energy(gains) > least_lone_echo_snr * noise) || may_be_leakage ||
        std::pow(significant_svd(gains).values[0], 2) < lone_echo_share * energy(gains))
        return "no lone reflector stands out to check the phases against";
    const double share = plane_wave_share(gains, arrays);
    if (share >= least_plane_wave_share)
        return {};
    return fmt::format(
        "the echoes do not fit it: only {:.0f} % of the strongest comes from "
        "one angle, so angles and tracks will be wrong",
        100 * share);
}

} // namespace gr::drip
