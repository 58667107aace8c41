// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>

namespace gr::drip {

constexpr double pi = 3.14159265358979323846;
constexpr double speed_of_light_mps = 299792458.0;

inline double from_db(double db) { return std::pow(10.0, db / 10.0); }

//! Finite for a power of zero: -300 dB.
inline double to_db(double power) { return 10.0 * std::log10(std::max(power, 1e-30)); }

inline double to_radians(double degrees) { return degrees * pi / 180.0; }
inline double to_degrees(double radians) { return radians * 180.0 / pi; }

} // namespace gr::drip
