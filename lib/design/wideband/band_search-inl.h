// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_BAND_SEARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_BAND_SEARCH_INL_H
#undef DRIP_DESIGN_WIDEBAND_BAND_SEARCH_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_BAND_SEARCH_INL_H
#endif

#include "design/wideband/quick_search-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! Takes one wideband block from its symbols to samples within every limit: by the quick
//! search where that suffices, and otherwise by splitting until it converges.
class band_search
{
public:
    explicit band_search(band_workspace& work) : d_work(work), d_quick(work) {}

    void run(const allowed_cost& allowed)
    {
        band_workspace& work = d_work;
        d_pace = work.problem.is_thorough() ? thorough : brisk;
        const bool may_give_way = std::isfinite(allowed.most);
        if (!suits_quick_search()) {
            work.start();
            work.bind_floors_under(1.0);
            finish(allowed.enough);
            if (!may_give_way || !work.floors_bind() || work.costs_at_most(allowed.most))
                return;
            if (d_quick.run(allowed, true) && work.costs_at_most(allowed.most))
                return;
            work.start();
            work.heeds_floors = false;
            return finish(allowed.enough);
        }
        if (d_quick.run(allowed, true))
            return;
        // The limit on the cost has left the floors no room.
        if (may_give_way && work.floors_bind() && d_quick.run(allowed, false))
            return;
        work.heeds_floors = work.heeds_floors && !may_give_way;
        finish(d_quick.enough());
    }

    //! For comparing gains: a block that the quick search does not finish is not refined.
    void run_briefly(const allowed_cost& allowed)
    {
        if (!suits_quick_search())
            return run(allowed);
        if (d_quick.run(allowed, true))
            return;
        begin_splitting();
        d_work.change_penalty(2.0 * good_penalty());
        if (!land(2.0F * brisk.backoff_db))
            d_work.send_blend();
    }

    //! Solves the convex relaxation. The clipper's state is then the peaks' multiplier.
    void relax()
    {
        constexpr int n_steps = 1500;
        constexpr int steps_per_penalty = 20;
        d_work.cost.allow_less_power(true);
        d_work.start();
        d_work.use_grid(d_work.problem.band.promised);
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

    bool suits_quick_search() const
    {
        return !d_work.problem.is_thorough() && !d_work.cost.is_linear();
    }

    void begin_splitting()
    {
        // With more, the power swings from one target to another.
        constexpr double floor_budget = 0.6;
        d_work.use_grid(d_work.problem.band.fine);
        d_work.floor_budget = floor_budget;
        d_work.pushes_along_input = false;
    }

    void finish(double enough)
    {
        d_enough = enough;
        begin_splitting();
        if (!converge() && !land(d_pace.backoff_db))
            d_work.send_blend();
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
        d_margin = d_last_margin = 0.0;
        for (int step = 1; step <= d_pace.max_steps; ++step) {
            const bool looks = step % d_pace.window == 0;
            const bool is_enough = work.costs_at_most(d_enough);
            const bool floors_met = (looks || is_enough) && check_floors();
            if (looks && (has_settled(floors_met) ||
                          (floors_are_hopeless() && step > d_pace.max_steps / 3)))
                return false;
            const double penalty =
                looks ? adapt_penalty(step / d_pace.window) : work.penalty;
            if (take_step(is_enough && floors_met, d_pace.backoff_db, penalty))
                return true;
        }
        return false;
    }

    //! Whether x meets the floors. From the first miss on, the steps heed them.
    bool check_floors()
    {
        if (!d_work.heeds_floors || !d_work.has_floors())
            return true;
        d_work.make_exact();
        d_margin = d_work.floors().margin();
        if (d_margin < 1.0)
            d_work.bind_floors();
        return d_margin >= 1.0;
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
            return std::abs(d_margin - d_last_margin) <=
                   0.1 * d_pace.tolerance * d_margin;
        return is_steady() && !work.floors_are_strained() &&
               (floors_met || d_margin > near_margin);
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
        d_last_margin = d_margin;
        const double power_price = work.cost.ridge() - work.penalty;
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
                work.floor_budget *= 0.75;
            const bool may_stop = check_floors() || is_hopeless || step >= patient_steps;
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
        if (may_stop)
            d_work.make_exact();
        if (d_work.sender.test(d_work.x.data(), true) && may_stop) {
            d_work.sender.write_samples();
            return true;
        }
        d_work.clip({ backoff_db, relaxation, kept, kept });
        d_work.change_penalty(next_penalty);
        d_work.solve_spectrum({});
        return false;
    }

    band_workspace& d_work;
    quick_search d_quick;
    pace d_pace = brisk;
    double d_enough = 0.0;
    double d_margin = 0.0; //!< the worst SINR over its floor, when last measured
    double d_least_penalty = 0.0;
    double d_last_value = 0.0; //!< at the last look, as is the margin
    double d_last_margin = 0.0;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
