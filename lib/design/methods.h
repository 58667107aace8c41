// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/problem.h"

// The paper's method and its baselines. Each maps the wanted signal g S to one block.
namespace gr::drip {

cmatrix solve_bccd(const problem& problem,
                   const cmatrix& wanted,
                   std::vector<iteration_record>& history);
cmatrix solve_srip(const problem& problem, const cmatrix& wanted);
cmatrix solve_branch_and_bound(const problem& problem, const cmatrix& wanted);
cmatrix solve_sqr_bs(const problem& problem, const cmatrix& wanted);

//! The paper's x_comm at unit norm; the reference when there is nothing to send.
inline cmatrix zero_forcing_direction(const problem& problem, const cmatrix& wanted)
{
    const cmatrix direction = normalised(multiply(problem.zero_forcer, wanted));
    return energy(direction) > 0.0 ? direction : problem.limits.reference;
}

} // namespace gr::drip
