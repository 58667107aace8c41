// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/units.h"

#include <gnuradio/drip/matrix.h>

namespace gr::drip {

//! The phases of a wave from \p angle_deg at positions (x, y), given in wavelengths.
inline std::vector<cdouble> plane_wave(const rmatrix& positions, double angle_deg)
{
    const double along = 2.0 * pi * std::sin(to_radians(angle_deg));
    const double ahead = 2.0 * pi * std::cos(to_radians(angle_deg));
    std::vector<cdouble> phases(positions.rows());
    for (int n = 0; n < positions.rows(); ++n)
        phases[n] = std::polar(1.0, along * positions(n, 0) + ahead * positions(n, 1));
    return phases;
}

//! The same direction, from -180 to 180 degrees.
inline double wrapped_deg(double angle_deg) { return std::remainder(angle_deg, 360.0); }

} // namespace gr::drip
