// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the fast method once per instruction set, and picks one at run time.
#include "core/simd_targets.h"
#include "design/solver.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "design/narrowband/fast_solver_simd.cc"
#include <hwy/foreach_target.h>

#include "design/narrowband/fast_solver-inl.h"
#include "design/narrowband/shaped_solver-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

solver* new_fast_solver(const problem& problem)
{
    if (problem.options.pulse)
        return new shaped_solver(problem);
    return new fast_solver(problem);
}

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::drip {

HWY_EXPORT(new_fast_solver);

std::unique_ptr<solver> make_fast_solver(const problem& problem)
{
    return std::unique_ptr<solver>(HWY_DYNAMIC_DISPATCH(new_fast_solver)(problem));
}

uint64_t kernel_multiplies() { return multiply_tally; }

} // namespace gr::drip
#endif
