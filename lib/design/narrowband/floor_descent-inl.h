// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_FLOOR_DESCENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_FLOOR_DESCENT_INL_H
#undef DRIP_DESIGN_SIMD_FLOOR_DESCENT_INL_H
#else
#define DRIP_DESIGN_SIMD_FLOOR_DESCENT_INL_H
#endif

#include "design/kernels/floors-inl.h"
#include "design/narrowband/workspace-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! A splitting step that also heeds the SINR floors.
class floor_stepper
{
public:
    floor_stepper(workspace& work, double aim)
        : corrector(work.problem.radar,
                    work.problem.limits,
                    work.cost.modes(),
                    work.layout,
                    aim),
          d_work(work),
          d_nudge(work.layout.spread(
              scaled(dither(work.problem.options.n_tx, work.layout.block_len), 1e-3))),
          d_step(work.x.size())
    {
    }

    //! Moves z out of an exact null, where SINR has no slope.
    void nudge(mask which)
    {
        for (size_t i = 0; i < d_nudge.size(); ++i)
            d_work.z[i] = choose(which, d_work.z[i] + d_nudge[i], d_work.z[i]);
    }

    //! Cost and meter must have measured x. Returns the step's energy.
    vec advance(vec length)
    {
        cvec* HWY_RESTRICT z = d_work.z.data();
        cvec* HWY_RESTRICT step = d_step.data();
        d_work.cost.observe(z);
        d_work.cost.propose(d_work.x.data(), z, d_work.penalty, step);
        corrector.correct(d_work.meter, d_work.cost.resistance(), step);
        for (size_t i = 0; i < d_step.size(); ++i)
            z[i] = mul_add(length, step[i], z[i]);
        return d_work.layout.energy(step, d_work.problem.options.n_tx);
    }

    floor_corrector corrector;

private:
    workspace& d_work;
    lane_array<cvec> d_nudge;
    lane_array<cvec> d_step;
};

//! Goes on from the optimum without floors, for the blocks that miss one.
class alignas(64) floor_descent
{
public:
    explicit floor_descent(workspace& work)
        : d_work(work),
          d_stepper(work, 1.0008),
          d_best_state(work.problem.limits.power_groups),
          d_best_z(work.x.size()),
          d_saved_x(work.x.size())
    {
        d_best_merit = d_merit_at_gain = splat(0);
        d_least_penalty = d_steps_since_best = d_steps_since_gain = splat(0);
        d_best_is_feasible = no_lanes();
    }

    //! Changes x in the \p wanted lanes only.
    void run(mask wanted)
    {
        workspace& work = d_work;
        if (work.cost.is_linear())
            work.cost.keep_goal(work.z.data());
        d_saved_x.copy_from(work.x.data());
        work.restart_at_x(wanted);
        d_stepper.nudge(wanted);
        d_stepper.corrector.restart();
        keep_as_best(wanted);
        d_best_merit = d_merit_at_gain = splat(INFINITY);
        d_best_is_feasible = no_lanes();
        d_least_penalty = d_steps_since_best = d_steps_since_gain = splat(0);

        search(wanted);
        work.limits.finish(d_best_z.data(), work.x.data(), d_best_state, wanted, false);
        for (size_t i = 0; i < work.x.size(); ++i)
            work.x[i] = choose(wanted, work.x[i], d_saved_x[i]);
    }

private:
    void search(mask active)
    {
        constexpr int max_steps = 400;
        constexpr float relaxation = 1.5F;
        workspace& work = d_work;
        // zf_distance is far from zero at its optimum, so a share of it is a coarser
        // test.
        const vec tolerance = splat(work.cost.is_linear() ? 5e-5F : 5e-4F);
        mask frozen = no_lanes();
        for (int step = 0; step < max_steps && any(active); ++step) {
            const mask rough =
                work.limits.run(work.z.data(), work.x.data(), work.state, active, 8);
            const vec cost = work.cost.at(work.x.data());
            work.meter.measure(work.x.data());
            const mask feasible = judge(hn::AndNot(rough, active), cost);
            if (step == 0)
                work.penalty = splat(2) * work.cost.good_penalty();
            if (step % 4 == 3)
                adapt_penalty(active);

            const vec residual =
                d_stepper.advance(hn::IfThenElseZero(active, splat(relaxation)));
            const mask done =
                hn::And(feasible, work.settled(cost, work.penalty * residual, tolerance));
            // Until the budget binds, the floors share their shortfall unevenly.
            const mask stalled = hn::And(work.penalty >= splat(workspace::max_penalty),
                                         d_steps_since_gain > splat(12));
            const mask hopeless =
                hn::And(stalled, hn::Or(frozen, d_stepper.corrector.strained()));
            d_stepper.corrector.freeze_budget(stalled, work.meter.parts());
            d_steps_since_gain = hn::IfThenZeroElse(stalled, d_steps_since_gain);
            frozen = hn::Or(frozen, stalled);
            active = hn::AndNot(hn::Or(done, hopeless), active);
        }
    }

    //! Keeps the best point so far, and returns the \p candidates that meet the floors.
    //! Any of those beats all that do not, which compete on their worst margin.
    mask judge(mask candidates, vec cost)
    {
        const vec margin = d_work.meter.worst_margin();
        const mask feasible = hn::And(candidates, margin >= splat(1));
        const vec shortfall = splat(1) - d_stepper.corrector.level(margin);
        const vec price = splat(workspace::max_penalty * floor_corrector::budget);
        const vec merit = hn::IfThenElse(feasible, cost, cost + price * shortfall);

        const mask rivals = hn::Or(feasible, hn::AndNot(d_best_is_feasible, candidates));
        const mask better = hn::Or(hn::And(rivals, merit < d_best_merit),
                                   hn::AndNot(d_best_is_feasible, feasible));
        const mask gained =
            hn::And(better, merit < d_merit_at_gain - splat(1.5e-4F) * price);
        d_merit_at_gain = hn::IfThenElse(gained, merit, d_merit_at_gain);
        keep_as_best(better);
        d_best_merit = hn::IfThenElse(better, merit, d_best_merit);
        d_best_is_feasible = hn::Or(d_best_is_feasible, feasible);
        d_steps_since_best = hn::IfThenZeroElse(better, d_steps_since_best + splat(1));
        d_steps_since_gain = hn::IfThenZeroElse(gained, d_steps_since_gain + splat(1));
        return feasible;
    }

    void adapt_penalty(mask active)
    {
        const vec penalty = d_work.penalty;
        const mask circling = d_steps_since_best > splat(24);
        d_least_penalty = hn::IfThenElse(circling, splat(2) * penalty, d_least_penalty);
        d_steps_since_best = hn::IfThenZeroElse(circling, d_steps_since_best);

        const mask lower_penalty = hn::And(d_work.limits.mean_scale() > splat(0.8F),
                                           penalty > d_work.cost.good_penalty());
        vec factor = hn::IfThenElse(lower_penalty, splat(0.7F), splat(1));
        factor = hn::IfThenElse(d_work.out_of_balance(), splat(2), factor);
        factor = hn::IfThenElse(d_stepper.corrector.strained(), splat(3), factor);
        d_work.change_penalty(active, hn::Max(factor * penalty, d_least_penalty));
        d_steps_since_gain =
            hn::IfThenZeroElse(d_work.penalty > penalty, d_steps_since_gain);
    }

    void keep_as_best(mask which)
    {
        cvec* HWY_RESTRICT best = d_best_z.data();
        const cvec* HWY_RESTRICT z = d_work.z.data();
        for (size_t i = 0; i < d_best_z.size(); ++i)
            best[i] = choose(which, z[i], best[i]);
        d_best_state.copy_from(d_work.state, which);
    }

    vec d_best_merit;
    vec d_merit_at_gain;
    vec d_least_penalty;
    vec d_steps_since_best;
    vec d_steps_since_gain; //!< one worth 0.001 dB of margin
    mask d_best_is_feasible;
    workspace& d_work;
    floor_stepper d_stepper;
    multipliers d_best_state;
    lane_array<cvec> d_best_z;
    lane_array<cvec> d_saved_x;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
