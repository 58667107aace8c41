// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_DESCENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_DESCENT_INL_H
#undef DRIP_DESIGN_NARROWBAND_DESCENT_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_DESCENT_INL_H
#endif

#include "design/narrowband/workspace-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! Lanes whose limits stretch x by more than \p scale, because the users need less than
//! all power and the null space is too narrow to take the rest. The problem is not convex
//! there: the search circles sooner, and crosses long plateaus.
inline mask has_spare_power(const workspace& work, float scale)
{
    const designer_options& options = work.problem.options;
    // Near constant modulus the scale says little.
    if (2 * work.cost.modes().cols() <= options.n_tx || options.papr_db < 0.5)
        return no_lanes();
    return work.limits.mean_scale() > splat(scale);
}

//! The slower the convergence, the more is left to gain after a step of given size.
//! It is slow near constant modulus, on a badly conditioned channel, and where the limits
//! hardly bind. The constants keep the mean loss near 0.1 dB in all three.
inline vec descent_tolerance(const workspace& work, int step)
{
    if (work.problem.options.papr_db < 0.5)
        return splat(3e-4F);
    const float conditioning = std::min(work.cost.typical_curvature(), 0.4F);
    const vec usual = clamp(
        splat(3.1F * conditioning * conditioning) * work.cost.limits_curvature(),
        splat(std::max(0.006F * conditioning, 9e-4F)), splat(step < 3 ? 0.006F : 0.037F));
    return hn::IfThenElse(has_spare_power(work, 1.02F), splat(5e-5F), usual);
}

//! Minimises MUI within power, peak and similarity, for any problem. Each \p active block
//! stops by itself.
inline void descend(workspace& work, mask active)
{
    constexpr int max_steps = 300;
    // The multiplier starts from zero, and longer first steps build it up sooner.
    const auto relaxation = [](int step) { return step < 2 ? 1.8F : 1.5F; };
    // Without floors a slightly larger penalty does better, most of all at 0 dB.
    constexpr float penalty_scale = 1.17F;
    work.project_roughly(work.z.data(), all_lanes());
    work.restart_at_x(active);
    vec cost = work.cost.at(work.x.data());
    work.cost.observe_at_x();
    work.penalty = splat(penalty_scale) * work.cost.good_penalty();

    vec least_penalty = splat(0);
    vec best_cost = splat(INFINITY);
    for (int step = 0; step < max_steps; ++step) {
        if (step % 3 == 2) {
            // The sphere is not convex: too small a penalty makes the search circle.
            const mask raise_penalty =
                hn::Or(hn::Or(work.out_of_balance(), has_spare_power(work, 1.3F)),
                       cost > splat(1.1F) * best_cost);
            least_penalty =
                hn::IfThenElse(raise_penalty, splat(1.5F) * work.penalty, least_penalty);
            best_cost = hn::IfThenElse(raise_penalty, cost, best_cost);
            const vec lowered = clamp(splat(penalty_scale) * work.cost.good_penalty(),
                                      splat(0.5F) * work.penalty, work.penalty);
            work.change_penalty(active, hn::Max(least_penalty, lowered));
        }
        if (step >= 6) // earlier projections are too rough to compare costs
            best_cost = hn::Min(best_cost, cost);

        const vec residual =
            work.cost.advance(work.x.data(), work.z.data(), work.penalty,
                              hn::IfThenElseZero(active, splat(relaxation(step))));
        active = hn::AndNot(
            work.settled(cost, work.penalty * residual, descent_tolerance(work, step)),
            active);
        if (!any(active))
            return;
        work.project_roughly(work.z.data(), active, step % 3 != 0);
        cost = work.cost.at(work.x.data());
    }
}

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
