// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/problem.h"

namespace gr::drip {

//! The cost of \p x for the wanted signal g S, and a lower bound from weak duality.
cost_certificate
certify_block(const problem& problem, const cmatrix& wanted, const cmatrix& x);

} // namespace gr::drip
