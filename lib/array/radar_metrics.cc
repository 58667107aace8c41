// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/metrics.h>

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"

#include <gnuradio/drip/array.h>

#include <boost/math/distributions/non_central_chi_squared.hpp>

namespace gr::drip {

double detection_probability(double sinr_db, double false_alarm_probability)
{
    check_range("false_alarm_probability", false_alarm_probability, 1e-100, 1.0);
    check_range("sinr_db", sinr_db, -INFINITY, INFINITY);
    const double threshold = -2.0 * std::log(false_alarm_probability);
    const double signal = 2.0 * from_db(sinr_db);
    // Ten deviations above the threshold the series is slow, and its sum is 1.
    if (threshold == 0.0 || std::sqrt(signal) > std::sqrt(threshold) + 10.0)
        return 1.0;
    return cdf(complement(boost::math::non_central_chi_squared(2.0, signal), threshold));
}

std::vector<double>
beampattern(const cmatrix& x, const std::vector<double>& angles_deg, double tx_spacing)
{
    return array_beampattern(x, angles_deg,
                             antenna_array::uniform_line(x.rows(), tx_spacing));
}

std::vector<double> array_beampattern(const cmatrix& x,
                                      const std::vector<double>& angles_deg,
                                      const antenna_array& tx_array)
{
    check_shape("x (a row per element of tx_array)", x, tx_array.n_elements(), x.cols());
    const cmatrix unit = normalised(x);
    const cmatrix covariance = multiply(unit, adjoint(unit));
    std::vector<double> pattern;
    pattern.reserve(angles_deg.size());
    for (const double angle_deg : angles_deg) {
        const std::vector<cdouble> a = tx_array.steering(angle_deg);
        cdouble power = 0.0;
        for (int n = 0; n < x.rows(); ++n)
            for (int m = 0; m < x.rows(); ++m)
                power += a[n] * covariance(n, m) * std::conj(a[m]);
        pattern.push_back(std::max(power.real(), 0.0));
    }
    return pattern;
}

rmatrix ambiguity(const cmatrix& x, const std::vector<double>& dopplers)
{
    const int length = check_count("the length of x", x.cols(), 1, 1 << 16);
    const cmatrix unit = normalised(x);
    cmatrix phasors(static_cast<int>(dopplers.size()), length);
    for (int d = 0; d < phasors.rows(); ++d)
        for (int l = 0; l < length; ++l)
            phasors(d, l) = std::polar(1.0, 2.0 * pi * dopplers[d] * l);

    rmatrix surface(phasors.rows(), 2 * length - 1);
    for (int delay = 1 - length; delay < length; ++delay) {
        cmatrix lagged(length, 1);
        for (int n = 0; n < x.rows(); ++n)
            for (int l = std::max(delay, 0); l < std::min(length + delay, length); ++l)
                lagged(l, 0) += unit(n, l) * std::conj(unit(n, l - delay));
        const cmatrix response = multiply(phasors, lagged);
        for (int d = 0; d < phasors.rows(); ++d)
            surface(d, delay + length - 1) = std::norm(response(d, 0));
    }
    return surface;
}

} // namespace gr::drip
