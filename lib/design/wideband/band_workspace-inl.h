// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_BAND_WORKSPACE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_BAND_WORKSPACE_INL_H
#undef DRIP_DESIGN_SIMD_BAND_WORKSPACE_INL_H
#else
#define DRIP_DESIGN_SIMD_BAND_WORKSPACE_INL_H
#endif

#include "design/kernels/projector-inl.h"
#include "design/kernels/screen-inl.h"
#include "design/wideband/band_floors-inl.h"
#include "design/wideband/band_objective-inl.h"
#include "design/wideband/grid_sender-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief One wideband block under splitting, and the moves of its search.
 *
 * The spectrum x is always within power and similarity, and has nothing on the unused
 * subcarriers. So it can be sent as it is once its peaks are low enough.
 */
class alignas(64) band_workspace
{
public:
    explicit band_workspace(const wideband_problem& problem)
        : problem(problem),
          layout(problem.band.size(), true),
          modes(problem, layout),
          limits(problem, layout),
          cost(problem, layout, modes, limits.reference()),
          meter(problem.radar, layout),
          x(static_cast<size_t>(problem.options.n_tx) * layout.cols),
          sender(problem, layout.cols),
          d_multipliers(problem.limits.power_groups),
          d_screen(problem.radar, layout),
          d_anchor(layout.spread(problem.anchor)),
          // A trace that spare power can grow from. The dither keeps x out of exact nulls
          // and symmetries, which have no slope.
          d_start(
              layout.spread(add_scaled(scaled(problem.limits.reference, 1e-3),
                                       1e-4,
                                       dither(problem.options.n_tx, layout.block_len)))),
          d_input(x.size()),
          d_pushed(x.size()),
          d_antenna_boosts(problem.limits.power_groups > 1 ? problem.options.n_tx : 0)
    {
    }

    //! Starts from zero forcing. Spare power is left for the steps to place.
    void start(double first_penalty)
    {
        d_floors_bind = false;
        std::fill(d_antenna_boosts.begin(), d_antenna_boosts.end(), 0.0F);
        penalty = first_penalty;
        d_input.copy_from(d_start.data());
        take_proximal_step(0.0, true);
    }

    //! Scales x to unit norm.
    void fill_power()
    {
        const double power = overlap(x.data(), x.data(), x.size());
        const vec to_unit = splat(1.0 / std::sqrt(power + 1e-30));
        for (size_t i = 0; i < x.size(); ++i)
            x[i] = to_unit * x[i];
    }

    void start_at(const cvec* spectrum, bool is_exact = true)
    {
        x.copy_from(spectrum);
        d_is_exact = is_exact;
    }
    const cvec* anchor() const { return d_anchor.data(); }

    //! See grid_sender. The peak limit's answer is the input of the next
    //! solve_spectrum().
    bool send_or_clip(bool may_stop, const clip_step& step, bool finds_peak)
    {
        if (may_stop)
            make_exact();
        return sender.send_or_clip(x.data(), may_stop, step, finds_peak, d_input.data());
    }

    bool send() { return sender.send(x.data()); }

    //! The last resort: moves x towards the anchor until its peaks are low enough.
    void send_blend()
    {
        constexpr int halvings = 10;
        make_exact();
        d_input.copy_from(x.data());
        float enough = 1.0F;
        float too_little = 0.0F;
        for (int i = 0; i < halvings; ++i) {
            const float share = 0.5F * (enough + too_little);
            blend(share);
            (send() ? enough : too_little) = share;
        }
        if (enough < 1.0F)
            blend(enough);
        else
            start_at(anchor());
        send();
    }

    void change_penalty(double wanted)
    {
        const auto factor = static_cast<float>(penalty / wanted);
        if (d_floors_bind)
            d_floors->rescale(factor);
        for (float& boost : d_antenna_boosts)
            boost *= factor;
        penalty = wanted;
    }

    //! The cost's side of a step. With a \p budget, the penalty moves to spend that much.
    //! A rough one may miss the sphere by a few per cent.
    void solve_spectrum(double budget = 0.0, bool is_rough = false)
    {
        const bool per_antenna = !d_antenna_boosts.empty() && !cost.allows_less_power();
        if (per_antenna)
            boost_antennas();
        take_proximal_step(budget, is_rough);
        if (d_floors_bind) {
            meter.measure(x.data());
            d_floors->update(meter, cost.stiffness(), cost.power_pressure());
            take_proximal_step(0.0);
        }
        if (per_antenna)
            even_antennas();
    }

    //! Rounding, or a step that could not reach the sphere, is mended by the projector.
    void make_exact()
    {
        if (d_is_exact)
            return;
        d_is_exact = true;
        vec power = splat(0);
        vec distance = splat(0);
        for (size_t i = 0; i < x.size(); ++i) {
            const cvec offset = x[i] - limits.reference()[i];
            power += dot(x[i], x[i]);
            distance += dot(offset, offset);
        }
        const double tolerance = projector::final_tolerance;
        if (d_antenna_boosts.empty() && std::abs(sum_of(power) - 1.0) <= tolerance &&
            std::sqrt(sum_of(distance)) <= problem.limits.epsilon + tolerance / 2.0)
            return;
        d_pushed.copy_from(x.data());
        if (std::isfinite(sum_of(power)))
            project(d_pushed.data());
        else
            start_at(anchor());
        if (!cost.is_linear())
            value = cost.mui(x.data());
    }

    bool costs_at_most(double most)
    {
        if (value <= most)
            make_exact();
        return value <= most;
    }

    //! Whether x meets the floors. From the first miss on, the steps heed them.
    bool meets_floors()
    {
        make_exact();
        return expect_floors();
    }

    //! The same for an x that may still be off the sphere.
    bool expect_floors()
    {
        if (!d_floors_bind && d_screen.all_clear(x.data(), all_lanes()))
            return true;
        meter.measure(x.data());
        margin = hn::GetLane(meter.worst_margin());
        const bool met = margin >= 1.0F;
        if (!met && !d_floors_bind)
            start_floors();
        return met;
    }

    bool floors_bind() const { return d_floors_bind; }
    bool floors_are_strained() const
    {
        return d_floors_bind && any(d_floors->corrector.strained());
    }

    void weaken_floors(double factor)
    {
        if (d_floors_bind)
            d_floors->corrector.shrink_budget(factor);
    }

    //! Whether the block as sent meets the floors. With \p measure, the meter follows.
    bool met_floors(bool measure)
    {
        if (!measure && d_screen.all_clear(x.data(), all_lanes()))
            return true;
        meter.measure(x.data());
        return hn::GetLane(meter.worst_margin()) >= floor_tolerance;
    }

    static constexpr double min_penalty = 1e-5;
    //! Here the cost no longer counts against the limits.
    static constexpr double max_penalty = 1000.0;

    const wideband_problem& problem;
    HWY_NAMESPACE::layout layout;
    channel_modes modes;
    projector limits;
    band_objective cost;
    radar_meter meter;
    lane_array<cvec> x;
    grid_sender sender;
    double penalty = 1.0;
    double value = 0.0;  //!< the cost of x
    float margin = 0.0F; //!< the worst SINR over its floor, when last measured

private:
    void start_floors()
    {
        // A little over 1, so that x crosses a floor rather than creeps to it.
        const double aim = problem.is_thorough() ? 1.0003 : 1.004;
        if (!d_floors)
            d_floors = std::make_unique<band_floors>(
                problem, layout, cost.is_linear() ? nullptr : &modes, aim);
        d_floors->restart();
        d_floors_bind = true;
    }

    const cvec* pushed_input()
    {
        if (!d_floors_bind)
            return d_input.data();
        for (size_t i = 0; i < x.size(); ++i)
            d_pushed[i] = d_input[i] + d_floors->push()[i];
        return d_pushed.data();
    }

    //! The cost grows about in proportion to the penalty.
    void aim_under(double budget)
    {
        constexpr double aimed_share = 0.95;
        constexpr double most_change = 20.0;
        const double change = aimed_share * budget / (value + 1e-30);
        penalty = std::clamp(penalty * std::clamp(change, 1.0 / most_change, most_change),
                             min_penalty, max_penalty);
    }

    void take_proximal_step(double budget, bool is_rough = false)
    {
        constexpr int max_retries = 3;
        const cvec* input = pushed_input();
        cost.observe(input);
        if (budget > 0.0)
            aim_under(budget);
        value = cost.balance(penalty, is_rough);
        for (int retry = 0; budget > 0.0 && value > budget && retry < max_retries;
             ++retry) {
            aim_under(budget);
            value = cost.balance(penalty, is_rough);
        }
        cost.write(input, x.data());
        d_is_exact = false;
    }

    void project(const cvec* from)
    {
        limits.start_at_identity(d_multipliers, all_lanes());
        limits.finish(from, x.data(), d_multipliers, all_lanes(), false);
        d_is_exact = true;
    }

    void blend(float anchor_share)
    {
        for (size_t i = 0; i < x.size(); ++i)
            d_pushed[i] =
                mul_add(splat(anchor_share), d_anchor[i] - d_input[i], d_input[i]);
        project(d_pushed.data());
    }

    // Equal power on every antenna has a multiplier for each, found by dual ascent.
    void boost_antennas()
    {
        for (size_t i = 0; i < x.size(); ++i)
            d_input[i] =
                mul_add(splat(d_antenna_boosts[i / layout.cols]), x[i], d_input[i]);
    }

    void even_antennas()
    {
        constexpr double ascent_rate = 0.35;
        constexpr float most_boost = 1.0F;
        const int n_tx = problem.options.n_tx;
        for (int n = 0; n < n_tx; ++n) {
            const cvec* row = &x[n * layout.cols];
            const double share = n_tx * overlap(row, row, layout.cols);
            const double step = ascent_rate * cost.power_pressure() * (1.0 - share);
            d_antenna_boosts[n] =
                std::clamp<float>(d_antenna_boosts[n] + step, -most_boost, most_boost);
        }
        make_exact();
    }

    multipliers d_multipliers;
    floor_screen d_screen;
    lane_array<cvec> d_anchor;
    lane_array<cvec> d_start;
    lane_array<cvec> d_input; //!< the peak limit's answer, on the subcarriers
    lane_array<cvec> d_pushed;
    std::vector<float> d_antenna_boosts;
    std::unique_ptr<band_floors> d_floors; //!< made when a floor first binds
    bool d_is_exact = false;
    bool d_floors_bind = false;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
