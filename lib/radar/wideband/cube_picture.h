// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/wideband/doppler_search.h"

namespace gr::drip {

//! The columns of a picture's angle axis, a degree apart from -90 on.
constexpr int picture_angles = 181;

//! The Doppler bins as they were before the fit, in dB over the usual noise.
radar_picture draw_cube(const range_axis& ranges,
                        const angle_axis& angles,
                        const point_fit& fit,
                        const doppler_search& doppler);

} // namespace gr::drip
