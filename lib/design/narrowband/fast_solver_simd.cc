// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the fast method once per instruction set, and picks one at run time.
#include "core/checks.h"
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

namespace {

const std::vector<int64_t>& usable_targets()
{
    static const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : usable_targets())
        names.emplace_back(hwy::TargetName(target));
    return names;
}

uint64_t kernel_multiplies() { return multiply_tally; }

void set_simd_target(const std::string& name)
{
    const int index = check_choice("the SIMD target", name, simd_targets());
    hwy::GetChosenTarget().Update(usable_targets()[index]);
}

} // namespace gr::drip
#endif
