// SPDX-License-Identifier: GPL-3.0-or-later
#include "array/echo_factors.h"

#include "core/linear_algebra.h"
#include "core/units.h"

namespace gr::drip {

cmatrix transmit_steering(const array_geometry& array,
                          const std::vector<reflector>& reflectors)
{
    cmatrix rows(static_cast<int>(reflectors.size()), array.n_tx);
    for (int k = 0; k < rows.rows(); ++k) {
        const auto steering = array.tx_steering(reflectors[k].angle_deg);
        std::copy(steering.begin(), steering.end(), rows.row(k));
    }
    return rows;
}

cmatrix receive_coupling(const array_geometry& array,
                         const std::vector<reflector>& reflectors,
                         const scene& scene)
{
    cmatrix columns(array.n_rx, static_cast<int>(reflectors.size()));
    for (int k = 0; k < columns.cols(); ++k) {
        const double amplitude =
            std::sqrt(from_db(reflectors[k].power_db - scene.noise_db));
        const auto steering = array.rx_steering(reflectors[k].angle_deg);
        for (int m = 0; m < array.n_rx; ++m)
            columns(m, k) = amplitude * steering[m];
    }
    cmatrix coupling = multiply(adjoint(columns), columns);
    for (int k = 0; scene.resolved && k < coupling.rows(); ++k)
        for (int j = 0; j < k; ++j)
            coupling(k, j) = coupling(j, k) = 0.0;
    return coupling;
}

} // namespace gr::drip
