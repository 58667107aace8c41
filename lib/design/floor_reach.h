// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/problem.h"

// How high a scene's floors can rise together.
namespace gr::drip {

//! \p scene with all floors moved by one amount, until they cannot be met. If no target
//! has a floor, all get the same.
scene with_floors_out_of_reach(const array_geometry& array, scene scene);

//! Per target of \p raised, its floor times \p margin, or without one its \p sinr.
std::vector<double> reached_db(const scene& raised, double margin, const float* sinr);

} // namespace gr::drip
