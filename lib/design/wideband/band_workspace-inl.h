// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_BAND_WORKSPACE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_BAND_WORKSPACE_INL_H
#undef DRIP_DESIGN_WIDEBAND_BAND_WORKSPACE_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_BAND_WORKSPACE_INL_H
#endif

#include "design/kernels/projector-inl.h"
#include "design/wideband/band_objective-inl.h"
#include "design/wideband/beam_precoder-inl.h"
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
    band_workspace(const wideband_problem& problem, const channel_modes& modes)
        : problem(problem),
          layout(problem.band.span, true),
          modes(modes),
          cost(problem, layout, modes),
          x(static_cast<size_t>(problem.options.n_tx) * layout.cols, spare_len()),
          sender(problem, layout.cols),
          d_limits(problem, layout),
          d_multipliers(problem.limits.power_groups),
          d_anchor(layout.spread(problem.anchor)),
          // A trace that spare power can grow from. The dither keeps x out of exact nulls
          // and symmetries, which have no slope.
          d_start(layout.spread(add_scaled(
              scaled(problem.limits.reference, 1e-3),
              1e-4,
              problem.band.to_bins(dither(problem.options.n_tx, problem.band.size()))))),
          d_input(x.size(), spare_len()),
          d_scratch(x.size()),
          d_antenna_boosts(problem.limits.power_groups > 1 ? problem.options.n_tx : 0)
    {
        follow_scene(problem.radar);
    }

    //! Of a spectrum that goes through the interpolator.
    size_t spare_len() const { return interpolator::phase_len_for(layout.cols); }

    void follow_scene(const radar_problem& radar)
    {
        d_floors = radar.n_targets > 0 ? std::make_unique<band_floors>(radar, layout.cols)
                                       : nullptr;
        d_precoder.reset();
    }

    //! Starts from zero forcing, with no floors. Spare power is left for the steps to
    //! place.
    void start()
    {
        constexpr double negligible_penalty = 3e-4;
        d_floors_bind = false;
        restart(negligible_penalty * cost.typical_curvature());
        d_input.copy_from(d_start.data());
        take_proximal_step({}, true);
        value = cost.value();
        fill_power();
    }

    //! Returns the sum of the floors' multipliers at the start, if they will bind.
    std::optional<double> floors_price(double signal, double most_cost)
    {
        if (!has_floors() || d_floors->are_far_from_binding())
            return std::nullopt;
        if (!d_precoder) {
            d_precoder = std::make_unique<beam_precoder>(
                modes, d_floors->find_best_beams(modes), layout.cols);
            d_is_measured = false;
        }
        if (!d_precoder->fit({ modes.version(), signal, most_cost }))
            return std::nullopt;
        return d_precoder->price();
    }

    //! After floors_price() has given one.
    void start_on_beams(double first_penalty)
    {
        restart(first_penalty);
        x.copy_from(d_start.data());
        d_precoder->apply(cost.wanted(), x.data());
        fill_power();
        floors().restart_at_best(d_precoder->first_share() * d_precoder->price() /
                                 first_penalty);
        d_floors_bind = true;
        value = 0.0;
    }

    void start_at(const cvec* spectrum, bool is_exact = true)
    {
        x.copy_from(spectrum);
        note_new_x(is_exact);
    }
    const cvec* anchor() const { return d_anchor.data(); }

    //! See grid_clipper::use_grids().
    void use_grids(const peak_grid& clipped, const peak_grid& tested)
    {
        sender.clipper().use_grids(clipped, tested);
    }
    void use_grid(const peak_grid& grid) { use_grids(grid, grid); }

    //! See grid_sender::test(). sender.write_samples() or clip() must follow.
    bool peaks_pass()
    {
        make_exact();
        return sender.test(x.data(), false);
    }

    //! The peak limit's answer is the input of the next solve_spectrum().
    void clip(const clip_step& step) { sender.clip(x.data(), step, d_input.data()); }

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

    //! The multipliers, which are kept in units of the penalty, stay what they are.
    void change_penalty(double wanted)
    {
        const auto factor = static_cast<float>(penalty / wanted);
        if (d_floors_bind)
            d_floors->rescale(
                std::min<double>(factor, floor_budget / (d_floors->weight() + 1e-30)));
        for (float& boost : d_antenna_boosts)
            boost *= factor;
        penalty = wanted;
    }

    //! The factor on the penalty that brings the cost just under \p budget. The cost
    //! grows about in proportion to it.
    double change_to_spend(double budget, double most = 20.0) const
    {
        constexpr double aimed_share = 0.95;
        constexpr double least = 0.05;
        return std::clamp(aimed_share * budget / (value + 1e-30), least, most);
    }

    //! What a step may cost. The penalty moves to keep within it.
    struct cost_range {
        double spend = 0.0;     //!< a lower cost gains nothing
        double most = INFINITY; //!< at least as much
    };

    //! The cost's side of a step. A rough one may miss the sphere by a few per cent.
    void solve_spectrum(const cost_range& range,
                        bool is_rough = false,
                        floor_step step = floor_step::corrected)
    {
        const bool per_antenna = !d_antenna_boosts.empty() && !cost.allows_less_power();
        if (per_antenna)
            boost_antennas();
        if (d_floors_bind)
            push_input();
        take_proximal_step(range,
                           is_rough && (!d_floors_bind || step == floor_step::held));
        if (d_floors_bind && step != floor_step::held) {
            constexpr double thorough_aim = 3e-4;
            const double curvature = cost.is_linear() ? 0.0 : cost.typical_curvature();
            const double gain =
                step == floor_step::updated ? floor_plan::update_gain : 1.0;
            floors().update(modes, 1.0 / (gain * cost.power_pressure()),
                            curvature / (curvature + cost.ridge()),
                            problem.is_thorough() ? thorough_aim : floor_plan::aim,
                            floor_budget);
            if (step == floor_step::corrected) {
                d_floors->add_change(d_input.data());
                take_proximal_step({ 0.0, range.most }, is_rough);
            }
        }
        if (per_antenna)
            even_antennas();
    }

    //! Rounding, or a step that could not reach the sphere, is mended by the projector.
    void make_exact()
    {
        if (std::exchange(d_is_exact, true))
            return;
        dot_sum power;
        dot_sum distance;
        for (size_t i = 0; i < x.size(); ++i) {
            const cvec offset = x[i] - modes.reference()[i];
            power.add(x[i], x[i]);
            distance.add(offset, offset);
        }
        const double tolerance = projector::final_tolerance;
        if (d_antenna_boosts.empty() &&
            std::abs(sum_of(power.value()) - 1.0) <= tolerance &&
            std::sqrt(sum_of(distance.value())) <=
                problem.limits.epsilon + tolerance / 2.0)
            return;
        d_scratch.copy_from(x.data());
        if (std::isfinite(sum_of(power.value())))
            project_scratch();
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

    bool has_floors() const { return d_floors && d_floors->has_floors(); }

    //! The floors, as they see the present x. There must be targets.
    band_floors& floors()
    {
        if (!std::exchange(d_is_measured, true))
            d_floors->take(x.data());
        return *d_floors;
    }

    bool meets_floors(double margin)
    {
        make_exact();
        return !has_floors() || floors().are_met(margin);
    }

    //! From now on the steps heed the floors.
    void bind_floors()
    {
        if (!std::exchange(d_floors_bind, true))
            d_floors->restart();
    }

    //! Binds them if x, which may be off the sphere, has less than this margin.
    bool bind_floors_under(double margin)
    {
        if (has_floors() && !d_floors->are_far_from_binding()) {
            d_floors->restart();
            d_floors_bind = floors().may_bind(margin);
        }
        return d_floors_bind;
    }

    bool floors_bind() const { return d_floors_bind; }
    bool floors_are_strained() const { return d_floors_bind && d_floors->is_strained(); }
    //! Even without users, similarity or a peak limit.
    bool floors_are_out_of_reach() const
    {
        return d_precoder && d_precoder->slack() < 0.0;
    }

    static constexpr double min_penalty = 1e-5;
    //! Here the cost no longer counts against the limits.
    static constexpr double max_penalty = 1000.0;

    const wideband_problem& problem;
    HWY_NAMESPACE::layout layout;
    const channel_modes& modes;
    band_objective cost;
    lane_array<cvec> x;
    grid_sender sender;
    bool heeds_floors = true; //!< if not, they never bind
    //! The floors' gradients are then taken at the clipped signal rather than at x. That
    //! passes the clipping on in the floors' beams, so it is quicker, but not exact.
    bool pushes_along_input = false;
    double penalty = 1.0;
    double value = 0.0;        //!< the cost of x; a rough step without a limit leaves it
    double floor_budget = 0.0; //!< the most that the floors' multipliers may sum to

private:
    void restart(double first_penalty)
    {
        std::fill(d_antenna_boosts.begin(), d_antenna_boosts.end(), 0.0F);
        cost.restart();
        heeds_floors = true;
        penalty = first_penalty;
    }

    //! Scales x to unit norm.
    void fill_power()
    {
        const double power = overlap(x.data(), x.data(), x.size());
        const vec to_unit = splat(1.0 / std::sqrt(power + 1e-30));
        for (size_t i = 0; i < x.size(); ++i)
            x[i] = to_unit * x[i];
        note_new_x(false);
    }

    void push_input()
    {
        if (!pushes_along_input)
            return floors().add_push(1.0, d_input.data());
        constexpr double least_gain = 0.1;
        const double gain = overlap(x.data(), d_input.data(), x.size());
        d_floors->take(d_input.data());
        d_is_measured = false;
        d_floors->add_push(1.0 / std::max(gain, least_gain), d_input.data());
    }

    void note_new_x(bool is_exact)
    {
        d_is_exact = is_exact;
        d_is_measured = false;
    }

    void aim_under(double budget)
    {
        penalty = std::clamp(penalty * change_to_spend(budget), min_penalty, max_penalty);
    }

    void take_proximal_step(const cost_range& range, bool is_rough)
    {
        constexpr int max_retries = 3;
        cost.observe(d_input.data());
        if (range.spend > 0.0)
            aim_under(range.spend);
        cost.balance(penalty, is_rough);
        if (!is_rough || std::isfinite(range.most))
            value = cost.value();
        for (int retry = 0; value > range.most && retry < max_retries; ++retry) {
            aim_under(range.most);
            cost.balance(penalty, is_rough);
            value = cost.value();
        }
        cost.write(d_input.data(), x.data());
        note_new_x(false);
    }

    void project_scratch()
    {
        // Where the nearest point is not unique, the projector may choose one with power
        // in the gaps. Without that power it is unique.
        for (int pass = 0; pass < 2; ++pass) {
            d_limits.start_at_identity(d_multipliers, all_lanes());
            d_limits.finish(d_scratch.data(), x.data(), d_multipliers, all_lanes(),
                            false);
            if (sender.clear_gaps(x.data()) < 1e-12F)
                break;
            d_scratch.copy_from(x.data());
        }
        note_new_x(true);
    }

    void blend(float anchor_share)
    {
        for (size_t i = 0; i < x.size(); ++i)
            d_scratch[i] =
                mul_add(splat(anchor_share), d_anchor[i] - d_input[i], d_input[i]);
        project_scratch();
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

    projector d_limits;
    multipliers d_multipliers;
    lane_array<cvec> d_anchor;
    lane_array<cvec> d_start;
    lane_array<cvec> d_input; //!< the peak limit's answer, on the subcarriers
    lane_array<cvec> d_scratch;
    std::vector<float> d_antenna_boosts;
    std::unique_ptr<band_floors> d_floors;     //!< null without targets
    std::unique_ptr<beam_precoder> d_precoder; //!< made when floors may first bind
    bool d_is_exact = false;
    bool d_is_measured = false; //!< whether the floors have taken the present x
    bool d_floors_bind = false;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
