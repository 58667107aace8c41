// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/array.h>

#include "array/echo_factors.h"
#include "array/plane_wave.h"
#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"

#include <gnuradio/drip/limits.h>

#include <stdexcept>

namespace gr::drip {
namespace {

//! \param side "tx" or "rx"
void check_side(const std::string& side,
                int count,
                double spacing,
                const std::optional<antenna_array>& given)
{
    check_count("n_" + side, count, 1, max_antennas);
    check_range(side + "_spacing", spacing, 0.001, 100.0);
    if (!given)
        return;
    if (given->n_elements() != count)
        throw std::invalid_argument(
            side + "_array has " + std::to_string(given->n_elements()) +
            " elements, but n_" + side + " is " + std::to_string(count));
    if (spacing != array_geometry().tx_spacing)
        throw std::invalid_argument(side + "_spacing is " + number_text(spacing) +
                                    ", but " + side +
                                    "_array places the elements; give only one of them");
}

double
line_spacing(const std::string& user, const std::string& name, const antenna_array& array)
{
    if (const std::optional<double> spacing = array.uniform_spacing())
        return *spacing;
    throw std::invalid_argument(
        user + " needs a uniform line, evenly spaced along x and numbered towards +x; " +
        name + (array.is_measured() ? " is a measured table" : " has other positions"));
}

} // namespace

std::vector<cdouble> steering_vector(int n_antennas, double angle_deg, double spacing)
{
    return antenna_array::uniform_line(n_antennas, spacing).steering(angle_deg);
}

antenna_array array_geometry::tx() const
{
    return tx_array ? *tx_array : antenna_array::uniform_line(n_tx, tx_spacing);
}

antenna_array array_geometry::rx() const
{
    return rx_array ? *rx_array : antenna_array::uniform_line(n_rx, rx_spacing);
}

std::vector<cdouble> array_geometry::tx_steering(double angle_deg) const
{
    return tx().steering(angle_deg);
}

std::vector<cdouble> array_geometry::rx_steering(double angle_deg) const
{
    return rx().steering(angle_deg);
}

void array_geometry::validate() const
{
    check_side("tx", n_tx, tx_spacing, tx_array);
    check_side("rx", n_rx, rx_spacing, rx_array);
}

void array_geometry::check_angle(const std::string& name, double angle_deg) const
{
    check_range(name, angle_deg, -360.0, 360.0);
    tx().check_angle(name, angle_deg);
    rx().check_angle(name, angle_deg);
}

void array_geometry::check_scene(const scene& scene) const
{
    scene.validate();
    for (size_t q = 0; q < scene.targets.size(); ++q)
        check_angle("targets[" + std::to_string(q) + "].angle_deg",
                    scene.targets[q].angle_deg);
    for (size_t i = 0; i < scene.interferers.size(); ++i)
        check_angle("interferers[" + std::to_string(i) + "].angle_deg",
                    scene.interferers[i].angle_deg);
}

double array_geometry::turned_deg(double angle_deg, double turn_deg) const
{
    const double tx_turn_deg = tx().turn_within_sector(angle_deg, turn_deg);
    return wrapped_deg(angle_deg + rx().turn_within_sector(angle_deg, tx_turn_deg));
}

array_geometry array_geometry::as_uniform_lines(const std::string& user) const
{
    validate();
    return { n_tx, n_rx,
             tx_array ? line_spacing(user, "tx_array", *tx_array) : tx_spacing,
             rx_array ? line_spacing(user, "rx_array", *rx_array) : rx_spacing };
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
    array.check_scene(scene);
    check_shape("x", x, array.n_tx, x.cols());
    const std::vector<reflector> reflectors = scene.reflectors();
    const cmatrix beams = multiply(transmit_steering(array, reflectors), x);
    const cmatrix in_time = multiply(beams, adjoint(beams));
    cmatrix gram = receive_coupling(array, reflectors, scene);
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
