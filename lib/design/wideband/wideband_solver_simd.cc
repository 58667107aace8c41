// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the wideband solver once per instruction set, and picks one at run time.
#include "core/simd_targets.h"
#include "design/wideband/wideband_solver.h"

#include <gnuradio/drip/limits.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "design/wideband/wideband_solver_simd.cc"
#include <hwy/foreach_target.h>

#include "design/wideband/wideband_solver-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

wideband_solver* new_wideband_solver(const wideband_problem& problem)
{
    return new band_solver(problem, std::make_shared<channel_modes>(problem));
}

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::drip {

HWY_EXPORT(new_wideband_solver);

std::unique_ptr<wideband_solver> make_wideband_solver(const wideband_problem& problem)
{
    return std::unique_ptr<wideband_solver>(
        HWY_DYNAMIC_DISPATCH(new_wideband_solver)(problem));
}

} // namespace gr::drip
#endif
