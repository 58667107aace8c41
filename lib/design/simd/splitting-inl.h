// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_SPLITTING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_SPLITTING_INL_H
#undef DRIP_DESIGN_SIMD_SPLITTING_INL_H
#else
#define DRIP_DESIGN_SIMD_SPLITTING_INL_H
#endif

#include "design/simd/floors-inl.h"
#include "design/simd/group-inl.h"
#include "design/simd/objective-inl.h"
#include "design/simd/projector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief The fast method: Douglas-Rachford splitting between the cost and the limits.
 *
 *     x = project(z);  y = prox(2 x - z);  z += relaxation (y - x)
 *
 * Each block has its own penalty and stops by itself. The floors are first left out; the
 * blocks that then miss one go on with them.
 */
class alignas(64) splitting_solver : public solver
{
public:
    explicit splitting_solver(const problem& problem)
        : d_problem(problem),
          d_layout(problem.options.n_tx, problem.options.block_len),
          d_group(problem, d_layout),
          d_projector(problem, d_layout),
          d_objective(problem, d_layout),
          d_state(problem.limits.power_groups),
          d_best_state(problem.limits.power_groups),
          d_meter(problem.radar, d_layout),
          d_size(static_cast<size_t>(problem.options.n_tx) * d_layout.cols),
          d_x(d_size),
          d_z(d_size),
          d_step(d_size),
          d_best_z(d_size)
    {
    }

    void solve(const block_batch& batch, size_t first, size_t count) override
    {
        for (size_t done = 0; done < count; done += d_layout.blocks) {
            d_group.load(
                batch, first + done,
                static_cast<int>(std::min<size_t>(d_layout.blocks, count - done)));
            solve_without_floors();
            d_meter.measure(d_x.data());
            const mask short_of_floor = hn::And(
                d_group.usable(), d_meter.worst_margin() < splat(floor_tolerance));
            if (any(short_of_floor))
                solve_with_floors(short_of_floor);
            d_group.store(batch, d_x.data(), d_projector.reference(), d_meter);
        }
    }

private:
    static constexpr float max_penalty = 1000.0F;

    //! The state that only floors that bind need.
    struct alignas(64) floor_workspace {
        floor_workspace(const problem& problem,
                        const cmatrix& modes,
                        const layout& layout)
            : corrector(problem.radar, modes, layout),
              nudge(layout.spread(
                  scaled(dither(problem.options.n_tx, layout.block_len), 1e-3))),
              saved_x(nudge.size())
        {
        }

        floor_corrector corrector;
        lane_array<cvec> nudge; //!< moves x out of an exact null, where SINR has no slope
        lane_array<cvec> saved_x;
    };

    void solve_without_floors()
    {
        const mask all = hn::Not(no_lanes());
        d_objective.start(d_group.symbols(), d_group.amplitude(), d_group.usable(),
                          d_z.data());
        d_projector.start_cold(d_z.data(), d_state);
        d_projector.run_roughly(d_z.data(), d_x.data(), d_state, all, splat(0), 2);
        if (!d_objective.is_linear())
            descend(d_group.usable());
        d_projector.finish(d_z.data(), d_x.data(), d_state, all);
    }

    void descend(mask active)
    {
        for (size_t i = 0; i < d_size; ++i)
            d_z[i] = choose(active, d_x[i], d_z[i]);
        d_projector.start_at_identity(d_state, active);
        vec cost = d_objective.cost(d_x.data());
        d_objective.observe_at_x();
        vec penalty = d_objective.good_penalty();
        vec least_penalty = splat(0);
        vec best_cost = splat(INFINITY);
        for (int step = 0; step < 300; ++step) {
            if (step % 3 == 2) {
                // The sphere is not convex: too small a penalty makes the search circle.
                const mask stiffen =
                    hn::Or(out_of_balance(), cost > splat(1.1F) * best_cost);
                least_penalty =
                    hn::IfThenElse(stiffen, splat(1.5F) * penalty, least_penalty);
                const vec softer =
                    clamp(d_objective.good_penalty(), splat(0.5F) * penalty, penalty);
                scale_penalty(hn::IfThenElse(active,
                                             hn::Max(least_penalty, softer) / penalty,
                                             splat(1)),
                              penalty);
                best_cost = hn::IfThenElse(stiffen, cost, best_cost);
            }
            if (step >= 6) // earlier projections are too rough to compare costs
                best_cost = hn::Min(best_cost, cost);

            const vec residual = d_objective.advance(
                d_x.data(), d_z.data(), penalty, hn::IfThenElseZero(active, splat(1.5F)));
            d_projector.run_roughly(
                d_z.data(), d_x.data(), d_state, active,
                hn::Min(splat(0.3F) * hn::Sqrt(hn::Abs(residual)), splat(0.02F)), 4);
            active = hn::AndNot(
                settled(cost, penalty * residual, step < 24 ? 5e-3F : 1e-3F), active);
            if (!any(active))
                return;
            cost = d_objective.cost(d_x.data());
        }
    }

    void solve_with_floors(mask wanted)
    {
        if (!d_floors)
            d_floors = std::make_unique<floor_workspace>(d_problem, d_objective.modes(),
                                                         d_layout);
        if (d_objective.is_linear())
            d_objective.keep_goal(d_z.data());
        d_floors->saved_x.copy_from(d_x.data());
        for (size_t i = 0; i < d_size; ++i)
            d_z[i] = d_x[i] + d_floors->nudge[i];
        d_projector.start_at_identity(d_state, wanted);
        keep_as_best(wanted);

        descend_with_floors(wanted);
        d_projector.finish(d_best_z.data(), d_x.data(), d_best_state, wanted);
        for (size_t i = 0; i < d_size; ++i)
            d_x[i] = choose(wanted, d_x[i], d_floors->saved_x[i]);
        d_meter.measure(d_x.data());
    }

    void descend_with_floors(mask active)
    {
        floor_corrector& corrector = d_floors->corrector;
        corrector.restart();
        vec penalty = splat(0);

        vec best_merit = splat(INFINITY);
        vec idle_steps = splat(0);
        mask best_is_feasible = no_lanes();
        for (int step = 0; step < 400; ++step) {
            const mask rough =
                d_projector.run(d_z.data(), d_x.data(), d_state, active, 8);
            const vec cost = d_objective.cost(d_x.data());
            if (step == 0) {
                penalty = splat(2.0F) * d_objective.good_penalty();
            }
            d_meter.measure(d_x.data());
            const vec margin = d_meter.worst_margin();
            const mask feasible = hn::AndNot(rough, margin >= splat(1));

            // Any feasible point beats all infeasible ones, which compete on the margin.
            const vec shortfall = splat(1) - corrector.level(margin);
            const vec merit = hn::IfThenElse(
                feasible, cost,
                cost + splat(max_penalty * floor_corrector::budget) * shortfall);
            const mask rival = hn::Or(feasible, hn::Not(hn::Or(rough, best_is_feasible)));
            const mask better = hn::And(
                hn::And(active, rival),
                hn::Or(merit < best_merit, hn::AndNot(best_is_feasible, feasible)));
            keep_as_best(better);
            const mask gained =
                hn::And(better, merit < best_merit - splat(0.0003 * max_penalty));
            idle_steps = hn::IfThenZeroElse(gained, idle_steps + splat(1));
            best_merit = hn::IfThenElse(better, merit, best_merit);
            best_is_feasible = hn::Or(best_is_feasible, hn::And(better, feasible));

            const mask strained = corrector.strained();
            if (step % 4 == 4 - 1) {
                const vec scale = d_projector.mean_scale();
                const mask soften = hn::And(
                    scale > splat(0.8), penalty > splat(1) * d_objective.good_penalty());
                vec factor = hn::IfThenElse(soften, splat(0.7F), splat(1));
                factor = hn::IfThenElse(out_of_balance(), splat(2.0F), factor);
                factor = hn::IfThenElse(strained, splat(3.0F), factor);
                scale_penalty(hn::IfThenElse(active, factor, splat(1)), penalty);
            }

            d_objective.observe(d_z.data());
            d_objective.propose(d_x.data(), d_z.data(), penalty, d_step.data());
            corrector.correct(d_meter, d_objective.resistance(), d_step.data());
            const vec residual = d_layout.energy(d_step.data(), d_problem.options.n_tx);
            const mask hopeless =
                hn::And(penalty >= splat(0.99F * max_penalty), idle_steps > splat(8));
            const mask done = hn::And(feasible, settled(cost, penalty * residual, 5e-4F));
            active = hn::AndNot(hn::Or(done, hopeless), active);
            if (!any(active))
                return;
            take_step(hn::IfThenElseZero(active, splat(1.5)));
        }
    }

    //! \param progress about what one more step would take off the cost
    mask settled(vec cost, vec progress, float tolerance) const
    {
        // An EVM of -55 dB is as good as none.
        const vec negligible = splat(3e-6F) * d_objective.signal_energy() + splat(1e-10F);
        return hn::Or(cost <= negligible, progress <= splat(tolerance) * cost);
    }

    //! Lanes whose limits push much harder, either way, than the penalty.
    mask out_of_balance() const
    {
        const vec scale = d_projector.mean_scale();
        return hn::Or(scale<splat(0.5), scale> splat(1.4F));
    }

    //! z - x is the multiplier over the penalty, so it changes inversely.
    void scale_penalty(vec factor, vec& penalty)
    {
        factor = hn::Min(factor, hn::Max(splat(max_penalty) / penalty, splat(1)));
        const mask changed = factor != splat(1);
        if (!any(changed))
            return;
        penalty *= factor;
        const vec shrink = splat(1) / factor;
        for (size_t i = 0; i < d_size; ++i)
            d_z[i] = choose(changed, mul_add(shrink, d_z[i] - d_x[i], d_x[i]), d_z[i]);
        d_objective.observe_rescaled(shrink, changed);
        d_projector.rescale(d_state, shrink);
    }

    void take_step(vec length)
    {
        cvec* HWY_RESTRICT z = d_z.data();
        const cvec* HWY_RESTRICT step = d_step.data();
        for (size_t i = 0; i < d_size; ++i)
            z[i] = mul_add(length, step[i], z[i]);
    }

    void keep_as_best(mask which)
    {
        cvec* HWY_RESTRICT best = d_best_z.data();
        const cvec* HWY_RESTRICT z = d_z.data();
        for (size_t i = 0; i < d_size; ++i)
            best[i] = choose(which, z[i], best[i]);
        d_best_state.copy_from(d_state, which);
    }

    const problem& d_problem;
    layout d_layout;
    block_group d_group;
    projector d_projector;
    objective d_objective;
    multipliers d_state;
    multipliers d_best_state;
    radar_meter d_meter;
    std::unique_ptr<floor_workspace> d_floors;
    size_t d_size;
    lane_array<cvec> d_x;
    lane_array<cvec> d_z;
    lane_array<cvec> d_step;
    lane_array<cvec> d_best_z;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
