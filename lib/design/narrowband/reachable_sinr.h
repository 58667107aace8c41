// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/problem.h"

namespace gr::drip {

//! designer::reachable_sinr_db() for narrowband blocks, by the fast method.
std::vector<double>
reachable_sinr_db(const problem& given, const scene& scene, double gain);

//! Each block's smallest SINR / floor over all looks, as the fast method measures it.
std::vector<float> worst_margins(const problem& problem, const design_result& result);

} // namespace gr::drip
