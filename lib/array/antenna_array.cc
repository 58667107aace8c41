// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/antenna_array.h>

#include "array/plane_wave.h"
#include "array/response_table.h"
#include "core/checks.h"
#include "core/linear_algebra.h"

#include <gnuradio/drip/limits.h>

#include <stdexcept>

namespace gr::drip {
namespace {

constexpr double farthest_element_wavelengths = 1e4;
//! Positions typed with four decimals still count as a line: 0.07 degrees of phase.
constexpr double same_position_wavelengths = 2e-4;
//! An angle computed to lie on a sector's edge may miss it by rounding.
constexpr double edge_rounding_deg = 1e-9;

bool lies_along_x(const rmatrix& positions)
{
    for (int n = 1; n < positions.rows(); ++n)
        if (std::abs(positions(n, 1) - positions(0, 1)) > same_position_wavelengths)
            return false;
    return true;
}

//! The same direction, within half a turn of the middle of the array's sector.
double unwrapped_for(const antenna_array& array, double angle_deg)
{
    const double middle_deg = (array.min_angle_deg() + array.max_angle_deg()) / 2.0;
    return angle_deg - 360.0 * std::round((angle_deg - middle_deg) / 360.0);
}

bool is_all_round(const antenna_array& array)
{
    return array.max_angle_deg() - array.min_angle_deg() >= 360.0;
}

} // namespace

antenna_array::antenna_array(const rmatrix& positions) : d_positions(positions)
{
    if (positions.cols() != 2)
        throw std::invalid_argument("positions is " + std::to_string(positions.rows()) +
                                    " by " + std::to_string(positions.cols()) +
                                    "; it must have a row (x, y) per element");
    check_count("the number of positions", positions.rows(), 1, max_antennas);
    for (const double coordinate : positions)
        check_range("a position in wavelengths", coordinate,
                    -farthest_element_wavelengths, farthest_element_wavelengths);
    if (!lies_along_x(positions)) {
        d_min_angle_deg = -180.0;
        d_max_angle_deg = 180.0;
    }
}

antenna_array::antenna_array(const std::vector<double>& angles_deg,
                             const cmatrix& response)
    : d_table(std::make_shared<response_table>(angles_deg, response)),
      d_min_angle_deg(d_table->is_closed() ? -180.0 : d_table->angles_deg().front()),
      d_max_angle_deg(d_table->is_closed() ? 180.0 : d_table->angles_deg().back())
{
}

antenna_array antenna_array::uniform_line(int n_elements, double spacing)
{
    rmatrix positions(check_count("n_antennas", n_elements, 1, max_antennas), 2);
    for (int n = 0; n < n_elements; ++n)
        positions(n, 0) = n * spacing;
    return antenna_array(positions);
}

int antenna_array::n_elements() const
{
    return d_table ? d_table->response().cols() : d_positions.rows();
}

std::vector<cdouble> antenna_array::steering(double angle_deg) const
{
    if (!d_table)
        return plane_wave(d_positions, angle_deg);
    check_angle("angle_deg", angle_deg);
    if (!d_table->is_closed())
        return d_table->at(unwrapped_for(*this, angle_deg));
    const double past_first_deg = angle_deg - d_table->angles_deg().front();
    return d_table->at(angle_deg - 360.0 * std::floor(past_first_deg / 360.0));
}

void antenna_array::check_angle(const std::string& name, double angle_deg) const
{
    const double within_deg = unwrapped_for(*this, angle_deg);
    if (within_deg >= d_min_angle_deg - edge_rounding_deg &&
        within_deg <= d_max_angle_deg + edge_rounding_deg)
        return;
    throw std::invalid_argument(name + " is " + number_text(angle_deg) +
                                "; it must be from " + number_text(d_min_angle_deg) +
                                " to " + number_text(d_max_angle_deg) +
                                (d_table ? ", the angles of the array's table" : ""));
}

double antenna_array::turn_within_sector(double angle_deg, double turn_deg) const
{
    if (is_all_round(*this))
        return turn_deg;
    const double from_deg = unwrapped_for(*this, angle_deg);
    return std::clamp(turn_deg, std::min(d_min_angle_deg - from_deg, 0.0),
                      std::max(d_max_angle_deg - from_deg, 0.0));
}

double antenna_array::aperture() const
{
    const rmatrix& places = d_table ? d_table->centres() : d_positions;
    double widest = 0.0;
    for (int n = 0; n < places.rows(); ++n)
        for (int m = 0; m < n; ++m)
            widest = std::max(widest, std::hypot(places(n, 0) - places(m, 0),
                                                 places(n, 1) - places(m, 1)));
    // Each element stands for one step's worth of the aperture.
    constexpr double lone_element = 0.5;
    return places.rows() > 1 ? widest * places.rows() / (places.rows() - 1)
                             : lone_element;
}

double antenna_array::mean_power() const
{
    return d_table ? energy(d_table->response()) / d_table->response().size() : 1.0;
}

std::optional<double> antenna_array::uniform_spacing() const
{
    if (d_table || !lies_along_x(d_positions))
        return std::nullopt;
    const int last = d_positions.rows() - 1;
    const double first = d_positions(0, 0);
    const double spacing = last > 0 ? (d_positions(last, 0) - first) / last : 0.5;
    for (int n = 1; n < last; ++n)
        if (std::abs(d_positions(n, 0) - first - n * spacing) > same_position_wavelengths)
            return std::nullopt;
    return spacing > same_position_wavelengths ? std::optional(spacing) : std::nullopt;
}

std::vector<double> antenna_array::angles_deg() const
{
    return d_table ? d_table->angles_deg() : std::vector<double>();
}

cmatrix antenna_array::response() const
{
    return d_table ? d_table->response() : cmatrix();
}

int antenna_array::skipped_rows() const { return d_table ? d_table->skipped_rows() : 0; }

} // namespace gr::drip
