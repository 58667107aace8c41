// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_BAND_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_BAND_SEARCH_INL_H
#undef DRIP_DESIGN_SIMD_BAND_SEARCH_INL_H
#else
#define DRIP_DESIGN_SIMD_BAND_SEARCH_INL_H
#endif

#include "design/wideband/band_workspace-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief A few steps that seek any block within the limits and the allowed EVM.
 *
 * Clipping far under the limit, and overshooting the clipped signal, flattens the
 * envelope several times sooner than splitting converges. The cost is first held
 * low, so that the null space takes the change, and then at what is allowed.
 */
struct sprint_plan {
    int n_steps; //!< at most
    clip_step first;
    float backoff_decay; //!< from one step to the next
};
// One for each grid, in turn. The numbers come from a search for the fewest steps, over
// several sizes and over measured and Rayleigh channels.
constexpr sprint_plan rough_sprint{ 4, { 5.7F, 0.95F, 1.1F, 0.55F }, 0.32F };
constexpr sprint_plan coarse_sprint{ 5, { 0.75F, 0.9F, 2.5F, 0.68F }, 0.56F };
constexpr sprint_plan fine_sprint{ 6, { 0.3F, 1.9F, 1.2F, 0.65F }, 0.9F };

//! Takes one wideband block from its symbols to samples within every limit.
class band_search
{
public:
    explicit band_search(band_workspace& work)
        : d_work(work), d_pace(work.problem.is_thorough() ? thorough : brisk)
    {
    }

    //! \param enough the cost at which the block may stop
    void run(double enough)
    {
        if (!start_and_sprint(enough) && !converge() && !land(d_pace.backoff_db))
            d_work.send_blend();
    }

    //! For comparing gains: a block that a sprint does not finish is not refined.
    void run_briefly(double enough)
    {
        if (d_work.problem.is_thorough() || d_work.cost.is_linear())
            return run(enough);
        if (start_and_sprint(enough))
            return;
        d_work.change_penalty(2.0 * good_penalty());
        if (!land(2.0F * d_pace.backoff_db))
            d_work.send_blend();
    }

    //! Solves the convex relaxation. The clipper's state is then the peaks' multiplier.
    void relax()
    {
        constexpr int n_steps = 1500;
        constexpr int steps_per_penalty = 20;
        d_work.cost.allow_less_power(true);
        start();
        d_work.sender.use_grid(d_work.problem.band.promised);
        d_work.change_penalty(good_penalty());
        for (int step = 1; step <= n_steps; ++step) {
            const bool adapts = step % steps_per_penalty == 0 && step < n_steps / 2;
            take_step(false, 0.0F, adapts ? good_penalty() : d_work.penalty, 1.0F);
        }
        d_work.cost.allow_less_power(false);
    }

private:
    //! How closely splitting converges before it lands.
    struct pace {
        int max_steps;
        int window;       //!< steps from one look at the progress to the next
        double tolerance; //!< on the cost's relative change over a window
        float backoff_db;
        double near_db; //!< the peak must be within this of the limit
    };
    static constexpr pace brisk{ 150, 4, 0.02, 0.1F, 0.2 };
    static constexpr pace thorough{ 1500, 10, 1e-3, 0.005F, 0.02 };
    static constexpr double max_penalty = band_workspace::max_penalty;
    static constexpr float over_relaxation = 1.7F;

    void start()
    {
        constexpr double negligible_penalty = 3e-4;
        d_work.start(negligible_penalty * d_work.cost.typical_curvature());
    }

    //! Returns whether it has sent the block. If not, the fine grid is in use.
    bool start_and_sprint(double enough)
    {
        band_workspace& work = d_work;
        const band& band = work.problem.band;
        const bool sprints = !work.problem.is_thorough() && !work.cost.is_linear();
        start();
        // A deep fade, or too little power, leaves an error that no step removes.
        d_enough = enough + (sprints && work.value > enough ? work.value : 0.0);
        work.fill_power();
        work.expect_floors();
        if (sprints) {
            flatten();
            if (sprint(band.coarse, coarse_sprint) || sprint(band.fine, fine_sprint))
                return true;
        }
        work.sender.use_grid(band.fine);
        return false;
    }

    //! The first steps, which hold the cost low and cannot end the search.
    void flatten()
    {
        constexpr double free_penalty = 0.045;
        d_work.sender.use_grid(d_work.problem.band.rough);
        d_work.change_penalty(free_penalty * d_work.cost.typical_curvature());
        clip_step clip = rough_sprint.first;
        for (int step = 0; step < rough_sprint.n_steps; ++step) {
            d_work.send_or_clip(false, clip, false);
            d_work.solve_spectrum(0.0, step + 1 < rough_sprint.n_steps);
            clip.backoff_db *= rough_sprint.backoff_decay;
        }
    }

    bool sprint(const peak_grid& grid, const sprint_plan& plan)
    {
        band_workspace& work = d_work;
        work.sender.use_grid(grid);
        clip_step clip = plan.first;
        for (int step = 0; step < plan.n_steps; ++step) {
            const bool may_stop = work.costs_at_most(d_enough) &&
                                  (!work.floors_bind() || work.meets_floors());
            if (work.send_or_clip(may_stop, clip, false)) {
                if (work.floors_bind() || work.meets_floors())
                    return true;
                work.send_or_clip(false, clip, false);
            }
            work.solve_spectrum(d_enough);
            clip.backoff_db *= plan.backoff_decay;
        }
        return false;
    }

    //! Splitting converges fastest near the geometric mean of the two curvatures: the
    //! cost's, and the limits', which push back as hard as the cost's slope.
    double good_penalty() const
    {
        const band_objective& cost = d_work.cost;
        constexpr double linear_penalty = 3.0;
        constexpr double least_slope = 1e-3;
        if (cost.is_linear())
            return linear_penalty;
        const double curvature = cost.typical_curvature();
        return 1.5 *
               std::sqrt(curvature * std::max(cost.slope(), least_slope * curvature));
    }

    //! Douglas-Rachford splitting. Returns whether it has sent the block.
    bool converge()
    {
        band_workspace& work = d_work;
        work.change_penalty(good_penalty());
        d_least_penalty = 0.0;
        d_last_value = INFINITY;
        d_last_margin = 0.0F;
        for (int step = 1; step <= d_pace.max_steps; ++step) {
            const bool looks = step % d_pace.window == 0;
            const bool is_enough = work.costs_at_most(d_enough);
            const bool floors_met = (looks || is_enough) && work.meets_floors();
            if (looks && has_settled(floors_met))
                return false;
            const double penalty =
                looks ? adapt_penalty(step / d_pace.window) : work.penalty;
            if (take_step(is_enough && floors_met, d_pace.backoff_db, penalty))
                return true;
        }
        return false;
    }

    bool is_steady() const
    {
        // zf_distance is far from zero at its optimum, so a share of it is a coarser
        // test.
        const double tolerance = d_pace.tolerance * (d_work.cost.is_linear() ? 0.1 : 1.0);
        return std::abs(d_work.value - d_last_value) <=
               tolerance * d_work.value + 0.01 * d_enough;
    }

    bool floors_are_hopeless() const
    {
        return d_work.floors_are_strained() && d_work.penalty >= max_penalty;
    }

    bool has_settled(bool floors_met) const
    {
        constexpr float near_margin = 0.99F;
        const band_workspace& work = d_work;
        if (to_db(work.sender.peak) > d_pace.near_db)
            return false;
        if (floors_are_hopeless())
            return std::abs(work.margin - d_last_margin) <=
                   0.1 * d_pace.tolerance * work.margin;
        return is_steady() && !work.floors_are_strained() &&
               (floors_met || work.margin > near_margin);
    }

    double adapt_penalty(int n_looks)
    {
        constexpr int patient_looks = 20;
        const band_workspace& work = d_work;
        // The sphere is not convex: too small a penalty makes the search circle.
        const bool circles = work.cost.power_pressure() < 0.5 ||
                             (n_looks > patient_looks && n_looks % 4 == 0);
        if (work.floors_are_strained())
            d_least_penalty = 3.0 * work.penalty;
        else if (circles || is_steady())
            d_least_penalty = 1.5 * work.penalty;
        d_last_value = work.value;
        d_last_margin = work.margin;
        const double power_price = work.cost.stiffness() - work.penalty;
        const double good =
            std::clamp(good_penalty(), 0.5 * work.penalty, 2.0 * work.penalty);
        return std::min(std::max({ good, power_price, d_least_penalty }), max_penalty);
    }

    //! Raises the penalty and clips ever lower, until the peaks are within the limit.
    //! In the end the floors give way. Returns whether it has sent the block.
    bool land(float backoff_db)
    {
        constexpr int max_steps = 80;
        constexpr int patient_steps = 30;
        constexpr float growth = 1.15F;
        constexpr float most_backoff_db = 0.5F;
        band_workspace& work = d_work;
        const bool is_hopeless = floors_are_hopeless();
        for (int step = 0; step < max_steps; ++step) {
            if (step >= patient_steps)
                work.weaken_floors(0.75);
            const bool may_stop =
                work.meets_floors() || is_hopeless || step >= patient_steps;
            if (take_step(may_stop, backoff_db,
                          std::min(growth * work.penalty, max_penalty)))
                return true;
            if (work.sender.peak > 1.0F)
                backoff_db = std::min(growth * backoff_db, most_backoff_db);
        }
        return false;
    }

    bool take_step(bool may_stop,
                   float backoff_db,
                   double next_penalty,
                   float relaxation = over_relaxation)
    {
        const auto kept = static_cast<float>(d_work.penalty / next_penalty);
        if (d_work.send_or_clip(may_stop, { backoff_db, relaxation, kept, kept }, true))
            return true;
        d_work.change_penalty(next_penalty);
        d_work.solve_spectrum();
        return false;
    }

    band_workspace& d_work;
    pace d_pace;
    double d_enough = 0.0;
    double d_least_penalty = 0.0;
    double d_last_value = 0.0; //!< at the last look, as is the margin
    float d_last_margin = 0.0F;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
