// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_DESCENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_DESCENT_INL_H
#undef DRIP_DESIGN_SIMD_DESCENT_INL_H
#else
#define DRIP_DESIGN_SIMD_DESCENT_INL_H
#endif

#include "design/simd/workspace-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! The slower the convergence, the more is left to gain after a step of given size.
inline float descent_tolerance(const workspace& work, int step)
{
    if (work.problem.options.papr_db < 0.5)
        return 3e-4F;
    if (step >= 20)
        return 1e-3F;
    const float conditioning = std::clamp(work.cost.typical_curvature(), 0.1F, 0.4F);
    return (step >= 3 && step < 8 ? 0.15F : 0.06F) * conditioning * conditioning;
}

//! Minimises MUI within power, peak and similarity. Each block stops by itself.
inline void descend(workspace& work)
{
    constexpr int max_steps = 300;
    constexpr float relaxation = 1.5F;
    mask active = work.group.usable();
    work.project_roughly(work.z.data(), all_lanes());
    work.restart_at_x(active);
    vec cost = work.cost.at(work.x.data());
    work.cost.observe_at_x();
    work.penalty = work.cost.good_penalty();

    vec least_penalty = splat(0);
    vec best_cost = splat(INFINITY);
    for (int step = 0; step < max_steps; ++step) {
        if (step % 3 == 2) {
            // The sphere is not convex: too small a penalty makes the search circle.
            const mask stiffen =
                hn::Or(work.out_of_balance(), cost > splat(1.1F) * best_cost);
            least_penalty =
                hn::IfThenElse(stiffen, splat(1.5F) * work.penalty, least_penalty);
            best_cost = hn::IfThenElse(stiffen, cost, best_cost);
            const vec softer =
                clamp(work.cost.good_penalty(), splat(0.5F) * work.penalty, work.penalty);
            work.change_penalty(active, hn::Max(least_penalty, softer));
        }
        if (step >= 6) // earlier projections are too rough to compare costs
            best_cost = hn::Min(best_cost, cost);

        const vec residual =
            work.cost.advance(work.x.data(), work.z.data(), work.penalty,
                              hn::IfThenElseZero(active, splat(relaxation)));
        active = hn::AndNot(
            work.settled(cost, work.penalty * residual, descent_tolerance(work, step)),
            active);
        if (!any(active))
            return;
        work.project_roughly(work.z.data(), active);
        cost = work.cost.at(work.x.data());
    }
}

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
