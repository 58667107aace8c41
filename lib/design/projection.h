// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

// Projection on the power, peak and similarity limits in double precision. It handles
// every corner, and backs up the SIMD kernel, which handles the common case quickly.
namespace gr::drip {

struct waveform_limits {
    cmatrix reference;       //!< x0, unit norm
    double peak_power = 1.0; //!< eta / N
    double epsilon = 2.0;    //!< must be reachable
    int power_groups = 1;    //!< 1, or n_tx for equal power on every antenna
};

//! x = clip(scale (z + pull x0)), with one scale per power group.
struct projection {
    cmatrix x;
    std::vector<double> scales;
    double pull = 0.0;
};

enum class power_limit {
    exact,  //!< the unit sphere
    at_most //!< its convex relaxation, the unit ball
};

//! The point within \p limits that is nearest to \p z.
projection project(const cmatrix& z,
                   const waveform_limits& limits,
                   power_limit power = power_limit::exact);

//! Multipliers for a z of unit norm at right angles to x0.
struct projection_guess {
    float tilt;  //!< the pull; negative when similarity has room to spare
    float boost; //!< scale times |z + pull x0|
};

//! For Gaussian entries and a constant-modulus reference. Starting there saves a pass.
projection_guess typical_multipliers(double papr_db, double epsilon);

void clip_peaks(cmatrix& x, double peak_power);

//! A fixed pattern of unit norm with no structure, to break ties and symmetries.
cmatrix dither(int rows, int cols);

} // namespace gr::drip
