// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::drip {

class response_table;

/*!
 * \brief An array's response over azimuth, from its elements' positions or from a table.
 *
 * x runs along the array's face and y points ahead. Angles are degrees from y, positive
 * towards +x. An array never changes, and copies share their table.
 */
class DRIP_API antenna_array
{
public:
    /*!
     * \brief Isotropic elements: a_n = exp(j 2 pi (x_n sin(angle) + y_n cos(angle))).
     * \param positions a row (x, y) per element, in wavelengths
     */
    explicit antenna_array(const rmatrix& positions);

    /*!
     * \brief A measured array. Responses are used as given, so 1 is an isotropic element.
     * \param angles_deg in any order; rows that go round the circle are joined up
     * \param response a row per angle, a column per element. A row with NaN or infinity
     *        is a gap, and is skipped.
     */
    antenna_array(const std::vector<double>& angles_deg, const cmatrix& response);

    //! Element n at x = n * spacing, in wavelengths.
    static antenna_array uniform_line(int n_elements, double spacing = 0.5);

    int n_elements() const;
    //! \throws std::invalid_argument for an angle outside a table
    std::vector<cdouble> steering(double angle_deg) const;

    //! The sector in which reflectors and users may lie: a table's own, the half in front
    //! of elements that lie along x, and otherwise the whole circle.
    double min_angle_deg() const { return d_min_angle_deg; }
    double max_angle_deg() const { return d_max_angle_deg; }
    //! \throws std::invalid_argument, naming the angle \p name, if it is outside
    void check_angle(const std::string& name, double angle_deg) const;
    //! As much of a turn from \p angle_deg as stays within the sector.
    double turn_within_sector(double angle_deg, double turn_deg) const;

    //! The width in wavelengths that sets the beamwidth; n * spacing for a uniform line.
    double aperture() const;
    //! The mean of |a_n|^2 over elements and angles.
    double mean_power() const;
    //! Set if the elements lie along x in even steps, numbered towards +x.
    std::optional<double> uniform_spacing() const;

    bool is_measured() const { return d_table != nullptr; }
    const rmatrix& positions() const { return d_positions; } //!< empty if measured
    // The rows in use, by rising angle; empty unless measured.
    std::vector<double> angles_deg() const;
    cmatrix response() const;
    int skipped_rows() const;

private:
    rmatrix d_positions;
    std::shared_ptr<const response_table> d_table;
    double d_min_angle_deg = -90.0;
    double d_max_angle_deg = 90.0;
};

} // namespace gr::drip
