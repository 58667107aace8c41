// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/array.h>

#include "array/echo_factors.h"
#include "common/checks.h"
#include "common/linear_algebra.h"
#include "common/units.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {

std::vector<cdouble> steering_vector(int n_antennas, double angle_deg, double spacing)
{
    std::vector<cdouble> steering(check_count("n_antennas", n_antennas, 1, max_antennas));
    const double phase_step = 2.0 * pi * spacing * std::sin(to_radians(angle_deg));
    for (int n = 0; n < n_antennas; ++n)
        steering[n] = std::polar(1.0, phase_step * n);
    return steering;
}

std::vector<cdouble> array_geometry::tx_steering(double angle_deg) const
{
    return steering_vector(n_tx, angle_deg, tx_spacing);
}

std::vector<cdouble> array_geometry::rx_steering(double angle_deg) const
{
    return steering_vector(n_rx, angle_deg, rx_spacing);
}

void array_geometry::validate() const
{
    check_count("n_tx", n_tx, 1, max_antennas);
    check_count("n_rx", n_rx, 1, max_antennas);
    check_range("tx_spacing", tx_spacing, 0.001, 100.0);
    check_range("rx_spacing", rx_spacing, 0.001, 100.0);
}

cmatrix echo_combiner(const cmatrix& gram)
{
    check_shape("gram", gram, gram.rows(), gram.rows());
    cmatrix loaded = gram;
    cmatrix identity(gram.rows(), gram.rows());
    for (int k = 0; k < gram.rows(); ++k) {
        // The relative term keeps the matrix definite when echoes coincide at huge SNR.
        loaded(k, k) += 1.0 + 1e-14 * gram(k, k).real();
        identity(k, k) = 1.0;
    }
    return gram.empty() ? identity : solve_hermitian(loaded, identity);
}

cmatrix echo_gram(const array_geometry& array, const scene& scene, const cmatrix& x)
{
    array.validate();
    scene.validate();
    check_shape("x", x, array.n_tx, x.cols());
    const std::vector<reflector> reflectors = scene.reflectors();
    const cmatrix beams = multiply(transmit_steering(array, reflectors), x);
    const cmatrix in_time = multiply(beams, adjoint(beams));
    cmatrix gram = receive_coupling(array, reflectors, scene.noise_db);
    for (int k = 0; k < gram.rows(); ++k)
        for (int j = 0; j < gram.cols(); ++j)
            gram(k, j) *= in_time(j, k);
    return gram;
}

std::vector<double>
sinr_db(const array_geometry& array, const scene& scene, const cmatrix& x)
{
    const cmatrix gram = echo_gram(array, scene, x);
    const cmatrix combiner = echo_combiner(gram);
    std::vector<double> result;
    for (int q = 0; q < static_cast<int>(scene.targets.size()); ++q) {
        const double inverse = combiner(q, q).real();
        double sinr = 1.0 / inverse - 1.0;
        if (gram(q, q).real() < 1.0) {
            // 1 - W(q, q) cancels for a faint echo; (G W)(q, q) is the same number.
            cdouble captured = 0.0;
            for (int k = 0; k < gram.rows(); ++k)
                captured += gram(q, k) * combiner(k, q);
            sinr = captured.real() / inverse;
        }
        result.push_back(to_db(sinr));
    }
    return result;
}

} // namespace gr::drip
