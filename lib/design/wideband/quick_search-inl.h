// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_QUICK_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_QUICK_SEARCH_INL_H
#undef DRIP_DESIGN_WIDEBAND_QUICK_SEARCH_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_QUICK_SEARCH_INL_H
#endif

#include "design/wideband/band_workspace-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

struct allowed_cost {
    double enough;          //!< a block may stop here
    double most = INFINITY; //!< the floors give way before it passes this
    // For symbols of unit mean power, so that all blocks share one beam_precoder.
    double usual_signal = 0.0; //!< |gS|^2
    double usual_most = INFINITY;
};

/*!
 * \brief A fixed, small number of steps that seek any block within the limits and the
 * allowed cost.
 *
 * The cost is first held low, so that the null space takes the change, and then let rise.
 * Most blocks need nothing more.
 */
class quick_search
{
public:
    explicit quick_search(band_workspace& work) : d_work(work) {}

    //! Returns whether it has sent the block. If not, splitting can go on from x.
    bool run(const allowed_cost& allowed, bool heeds_floors)
    {
        band_workspace& work = d_work;
        const band& band = work.problem.band;
        d_most = allowed.most;
        work.pushes_along_input = true;
        if (const std::optional<double> price =
                heeds_floors ? work.floors_price(allowed.usual_signal, allowed.usual_most)
                             : std::nullopt) {
            start_with_floors(allowed, *price);
            flatten(plan_with_floors.rough);
            // The users then count for nothing, and only the worst margin is sought.
            if (work.floors_are_out_of_reach() && !std::isfinite(d_most))
                return false;
        } else {
            start_without_floors(allowed, heeds_floors);
            flatten(plan_without_floors.rough);
            constexpr double safe_margin = 1.01;
            if (!work.heeds_floors || !work.bind_floors_under(safe_margin)) {
                if (!run_stage(band.coarse, plan_without_floors.coarse) &&
                    !run_stage(band.fine, plan_without_floors.fine))
                    return false;
                if (!work.heeds_floors || work.meets_floors(1.0))
                    return true;
                work.bind_floors();
            }
        }
        return run_stage(band.coarse, plan_with_floors.coarse) ||
               run_stage(band.fine, plan_with_floors.fine);
    }

    //! The cost at which the last run() could stop.
    double enough() const { return d_enough; }

private:
    static constexpr double max_penalty = band_workspace::max_penalty;

    void start_without_floors(const allowed_cost& allowed, bool heeds_floors)
    {
        band_workspace& work = d_work;
        work.start();
        // A deep fade, or too little power, leaves an error that no step removes.
        d_enough = allowed.enough + (work.value > allowed.enough ? work.value : 0.0);
        if (work.value < d_most)
            d_enough = std::min(d_enough, d_most);
        work.heeds_floors = heeds_floors && work.value < d_most;
        work.floor_budget = floor_plan::least_budget;
        work.change_penalty(plan_without_floors.first_penalty *
                            work.cost.typical_curvature());
    }

    void start_with_floors(const allowed_cost& allowed, double price)
    {
        const double curvature = d_work.cost.typical_curvature();
        const double rise = floor_plan::price_factor *
                            std::pow(price / curvature, floor_plan::price_power);
        const double penalty =
            std::min(curvature * (plan_with_floors.first_penalty + rise), max_penalty);
        const double weight = floor_plan::first_share * price / penalty;
        d_enough = std::min(allowed.enough, d_most);
        d_work.start_on_beams(penalty);
        d_work.floor_budget =
            floor_plan::budget_factor * weight + floor_plan::least_budget;
    }

    //! The first steps, on the rough grid.
    void flatten(const stage_plan& plan)
    {
        band_workspace& work = d_work;
        work.use_grid(work.problem.band.rough);
        clip_step clip = plan.first;
        for (int step = 0; step < plan.n_steps; ++step) {
            const bool is_rough = step + 1 < plan.n_steps;
            work.clip(clip);
            if (work.floors_bind())
                solve_with_floors(plan, step, 0.0, is_rough);
            else
                work.solve_spectrum({}, is_rough);
            clip.backoff_db *= plan.backoff_decay;
        }
    }

    bool run_stage(const peak_grid& grid, const stage_plan& plan)
    {
        band_workspace& work = d_work;
        // Binding floors leave little room, so the fine grid's higher limit is worth its
        // longer test.
        work.use_grids(grid, work.floors_bind() ? work.problem.band.fine : grid);
        clip_step clip = plan.first;
        for (int step = 0; step < plan.n_steps; ++step) {
            if (work.floors_bind()
                    ? step > plan.n_uncorrected && work.costs_at_most(d_most) &&
                          work.peaks_pass() && floors_are_settled()
                    : work.costs_at_most(d_enough) && work.peaks_pass()) {
                work.sender.write_samples();
                return true;
            }
            work.clip(clip);
            if (work.floors_bind())
                solve_with_floors(plan, step, floor_plan::spent_share * d_enough, false);
            else
                work.solve_spectrum({ d_enough, d_enough });
            clip.backoff_db *= plan.backoff_decay;
        }
        return false;
    }

    //! They are met, or have given way to the limit on the cost.
    bool floors_are_settled()
    {
        return (std::isfinite(d_most) && d_work.floors_are_strained()) ||
               d_work.meets_floors(1.0);
    }

    // A growing penalty, with the floors' budget shrinking in step, lets the block
    // settle. The limit on the cost holds the penalty down, and the floors then lose
    // their push.
    void solve_with_floors(const stage_plan& plan, int step, double spend, bool is_rough)
    {
        constexpr double most_change = 8.0;
        band_workspace& work = d_work;
        const double penalty = work.penalty;
        const bool is_strained = work.floors_are_strained();
        const double planned =
            std::min(plan.penalty_growth * (step == 0 ? plan.first_growth : 1.0),
                     std::max(max_penalty / penalty, 1.0));
        work.floor_budget /= planned;
        if (is_strained && work.value < floor_plan::settled_share * d_most)
            work.floor_budget = std::max(work.floor_budget, floor_plan::kept_budget);
        const double growth =
            std::max(planned, std::min(spend / (work.value + 1e-30), most_change));
        work.change_penalty(growth * penalty);
        // Unlike change_penalty(), this takes the floors' push along.
        const double factor =
            std::min(growth * (is_strained ? floor_plan::strain_growth : 1.0),
                     work.change_to_spend(d_most, INFINITY));
        work.penalty =
            std::clamp(penalty * factor, band_workspace::min_penalty, max_penalty);
        work.solve_spectrum({ 0.0, d_most }, is_rough,
                            step < plan.n_held          ? floor_step::held
                            : step < plan.n_uncorrected ? floor_step::updated
                                                        : floor_step::corrected);
    }

    band_workspace& d_work;
    double d_enough = 0.0;
    double d_most = INFINITY;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
