// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_FLOOR_DESCENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_FLOOR_DESCENT_INL_H
#undef DRIP_DESIGN_NARROWBAND_FLOOR_DESCENT_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_FLOOR_DESCENT_INL_H
#endif

#include "design/narrowband/evm_limit-inl.h"
#include "design/narrowband/floors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! A splitting step that also heeds the SINR floors.
class alignas(64) floor_stepper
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
        evm_binds = no_lanes();
    }

    //! Moves z out of an exact null, where SINR has no slope.
    void nudge(mask which)
    {
        for (size_t i = 0; i < d_nudge.size(); ++i)
            d_work.z[i] = choose(which, d_work.z[i] + d_nudge[i], d_work.z[i]);
    }

    //! Cost and meter must have measured x. Returns the step's energy.
    vec advance(vec length, const evm_limit& evm)
    {
        cvec* HWY_RESTRICT z = d_work.z.data();
        cvec* HWY_RESTRICT step = d_step.data();
        d_work.cost.observe(z);
        corrector.linearise(d_work.meter);
        const vec penalty = evm.applies()
                                ? d_work.cost.penalty_within(evm.aim(), d_work.penalty,
                                                             corrector.push_in_modes())
                                : d_work.penalty;
        evm_binds = penalty < splat(0.999F) * d_work.penalty;
        d_work.cost.propose(d_work.x.data(), z, penalty, step);
        corrector.correct(d_work.cost.resistance(), step);
        for (size_t i = 0; i < d_step.size(); ++i)
            z[i] = mul_add(length, step[i], z[i]);
        return d_work.layout.energy(step, d_work.problem.options.n_tx);
    }

    floor_corrector corrector;
    mask evm_binds; //!< in the last step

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
          d_evm(work),
          d_max_steps(steps_for(d_stepper.corrector.n_constraints(),
                                work.problem.radar.n_interfering())),
          d_best_state(work.problem.limits.power_groups),
          d_best_z(work.x.size()),
          d_saved_x(work.x.size())
    {
        d_best_merit = d_merit_at_gain = splat(0);
        d_least_penalty = d_steps_since_best = d_steps_since_gain = splat(0);
        d_best_margin = d_restless_steps = d_retreats = splat(0);
        d_best_is_feasible = no_lanes();
    }

    //! Changes x in the \p wanted lanes only.
    void run(mask wanted)
    {
        workspace& work = d_work;
        if (work.cost.is_linear())
            work.cost.keep_goal(work.z.data());
        d_saved_x.copy_from(work.x.data());
        if (d_evm.applies())
            d_evm.start();
        work.restart_at_x(wanted);
        d_stepper.nudge(wanted);
        d_stepper.corrector.restart();
        keep_as_best(wanted);
        d_best_merit = d_merit_at_gain = splat(INFINITY);
        d_best_is_feasible = no_lanes();
        d_least_penalty = d_steps_since_best = d_steps_since_gain = splat(0);
        d_best_margin = d_restless_steps = d_retreats = splat(0);

        search(wanted);
        work.limits.finish(d_best_z.data(), work.x.data(), d_best_state, wanted, false);
        if (d_evm.applies())
            wanted = hn::And(wanted, d_evm.holds());
        for (size_t i = 0; i < work.x.size(); ++i)
            work.x[i] = choose(wanted, work.x[i], d_saved_x[i]);
    }

private:
    //! Of a shortfall in h, in units of the cost.
    static constexpr float price = workspace::max_penalty * floor_corrector::budget;

    //! A step costs more in a larger scene, so that gets fewer.
    static int steps_for(int constraints, int echoes)
    {
        return std::clamp(32000 / (constraints * (echoes + 1)), 60, 400);
    }

    void search(mask active)
    {
        constexpr int last_steps = 36;
        constexpr float relaxation = 1.5F;
        workspace& work = d_work;
        // zf_distance is far from zero at its optimum, so a share of it is a coarser
        // test.
        const vec tolerance = splat(work.cost.is_linear() ? 5e-5F : 5e-4F);
        mask frozen = no_lanes();
        for (int step = 0; step < d_max_steps && any(active); ++step) {
            const mask rough =
                work.limits.run(work.z.data(), work.x.data(), work.state, active, 8);
            const vec cost = work.cost.at(work.x.data());
            work.meter.measure(work.x.data());
            const mask feasible =
                judge(hn::And(hn::AndNot(rough, active), d_evm.allows(cost)), cost);
            if (step == 0)
                work.penalty = splat(2) * work.cost.good_penalty();
            if (step % 4 == 3)
                adapt_penalty(active, step + last_steps >= d_max_steps);

            const vec residual =
                d_stepper.advance(hn::IfThenElseZero(active, splat(relaxation)), d_evm);
            if (step % 8 == 7)
                magnify_floors(hn::And(active, residual < splat(0.01F)));
            retreat(active, cost, residual);
            const mask done =
                hn::And(feasible, work.settled(cost, work.penalty * residual, tolerance));
            // Until the budget binds, the floors share their shortfall unevenly.
            const mask stalled = hn::And(work.penalty >= splat(workspace::max_penalty),
                                         d_steps_since_gain > splat(12));
            const mask hopeless =
                hn::And(stalled, hn::Or(frozen, d_stepper.corrector.strained()));
            d_stepper.corrector.freeze_budget(stalled);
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
        const vec merit = hn::IfThenElse(feasible, cost, cost + splat(price) * shortfall);

        const mask rivals = hn::Or(feasible, hn::AndNot(d_best_is_feasible, candidates));
        const mask better = hn::Or(hn::And(rivals, merit < d_best_merit),
                                   hn::AndNot(d_best_is_feasible, feasible));
        const mask gained =
            hn::And(better, merit < d_merit_at_gain - splat(1.5e-4F * price));
        d_merit_at_gain = hn::IfThenElse(gained, merit, d_merit_at_gain);
        keep_as_best(better);
        d_best_merit = hn::IfThenElse(better, merit, d_best_merit);
        d_best_margin = hn::IfThenElse(better, hn::Min(margin, splat(1)), d_best_margin);
        d_best_is_feasible = hn::Or(d_best_is_feasible, feasible);
        d_steps_since_best = hn::IfThenZeroElse(better, d_steps_since_best + splat(1));
        d_steps_since_gain = hn::IfThenZeroElse(gained, d_steps_since_gain + splat(1));
        return feasible;
    }

    //! Too strong a push makes the search circle, or stay outside max_evm_db, and no
    //! penalty mends that. So lanes that keep doing so get less budget, and more time.
    void retreat(mask active, vec cost, vec residual)
    {
        constexpr float most_retreats = 6;
        const mask penalty_spent =
            hn::Or(d_work.penalty >= splat(workspace::max_penalty), d_stepper.evm_binds);
        const mask restless = hn::Or(hn::And(penalty_spent, residual > splat(1e-3F)),
                                     hn::Not(d_evm.allows(cost)));
        d_restless_steps =
            hn::IfThenElseZero(hn::And(active, restless), d_restless_steps + splat(1));
        const mask now =
            hn::And(d_restless_steps >= splat(12), d_retreats < splat(most_retreats));
        d_stepper.corrector.scale_budget(hn::IfThenElse(now, splat(0.4F), splat(1)));
        d_retreats += hn::IfThenElseZero(now, splat(1));
        d_restless_steps = hn::IfThenZeroElse(now, d_restless_steps);
        d_steps_since_gain = hn::IfThenZeroElse(now, d_steps_since_gain);
    }

    void magnify_floors(mask among)
    {
        const vec before = d_stepper.corrector.level(d_best_margin);
        d_stepper.corrector.magnify(hn::AndNot(d_best_is_feasible, among), d_best_margin);
        const vec gain =
            splat(price) * (d_stepper.corrector.level(d_best_margin) - before);
        d_best_merit -= gain;
        d_merit_at_gain -= gain;
    }

    //! \param is_late with few steps left, floors that are still missed come before the
    //! cost
    void adapt_penalty(mask active, bool is_late)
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
        if (is_late)
            factor = hn::IfThenElse(d_best_is_feasible, factor, splat(3));
        const vec wanted =
            clamp(factor * penalty, d_least_penalty, splat(workspace::max_penalty));
        // Where max_evm_db weighs the cost, the penalty does not scale the multiplier.
        d_work.penalty =
            hn::IfThenElse(hn::And(active, d_stepper.evm_binds), wanted, penalty);
        d_work.change_penalty(active, wanted);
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
    vec d_best_margin;
    vec d_merit_at_gain;
    vec d_least_penalty;
    vec d_steps_since_best;
    vec d_steps_since_gain; //!< one worth 0.001 dB of margin
    vec d_restless_steps;   //!< in a row
    vec d_retreats;
    mask d_best_is_feasible;
    workspace& d_work;
    floor_stepper d_stepper;
    evm_limit d_evm;
    int d_max_steps;
    multipliers d_best_state;
    lane_array<cvec> d_best_z;
    lane_array<cvec> d_saved_x;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
