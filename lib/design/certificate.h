// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/wideband/wideband_solver.h"

namespace gr::drip {

//! The cost of \p x for the wanted signal g S, and a lower bound from weak duality.
cost_certificate
certify_block(const problem& problem, const cmatrix& wanted, const cmatrix& x);

//! The same for a wideband block; \p relaxed must be the solver's answer to \p wanted.
cost_certificate certify_block(const wideband_problem& problem,
                               const channel_response& response,
                               const cmatrix& wanted,
                               const cmatrix& x,
                               const relaxed_solution& relaxed);

} // namespace gr::drip
