// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

#include <vector>

namespace gr::drip {

/*!
 * \brief Interpolates an array's measured responses over azimuth.
 *
 * An element far from the centre turns its phase by radians between two rows. So the
 * plane wave at each element's phase centre is divided out first. What is left, the
 * element's pattern and its coupling to its neighbours, is smooth.
 */
class response_table
{
public:
    //! \throws std::invalid_argument
    response_table(const std::vector<double>& angles_deg, const cmatrix& response);

    //! \param angle_deg between the first row and the last, or the first again if closed
    std::vector<cdouble> at(double angle_deg) const;

    const std::vector<double>& angles_deg() const { return d_angles_deg; }
    const cmatrix& response() const { return d_response; }
    const rmatrix& centres() const { return d_centres; }
    int skipped_rows() const { return d_skipped_rows; }
    //! Whether the last row is followed by the first again.
    bool is_closed() const { return d_is_closed; }

private:
    void take_rows(const std::vector<double>& angles_deg, const cmatrix& response);
    void separate_phases();
    //! In a closed table, rows go on past both ends.
    double angle_of(int row) const;
    int index_of(int row) const;
    std::vector<int> rows_around(int below) const;

    std::vector<double> d_angles_deg;
    cmatrix d_response;
    int d_skipped_rows = 0;
    bool d_is_closed = false;
    bool d_is_coherent = true; //!< the rows share a reference of phase
    rmatrix d_centres;
    cmatrix d_smooth; //!< the response without the centres' plane wave
};

} // namespace gr::drip
