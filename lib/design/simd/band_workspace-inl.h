// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_BAND_WORKSPACE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_BAND_WORKSPACE_INL_H
#undef DRIP_DESIGN_SIMD_BAND_WORKSPACE_INL_H
#else
#define DRIP_DESIGN_SIMD_BAND_WORKSPACE_INL_H
#endif

#include "design/simd/band_floors-inl.h"
#include "design/simd/band_objective-inl.h"
#include "design/simd/grid_clipper-inl.h"
#include "design/simd/projector-inl.h"
#include "design/simd/screen-inl.h"
#include <map>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! Where a block's samples go. Without a batch they go nowhere.
struct sample_sink {
    const block_batch* batch = nullptr;
    size_t block = 0;
};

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
          sample_peaks(problem.options.n_tx),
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
        take_proximal_step(0.0);
    }

    void start_at(const cvec* spectrum, bool is_exact = true)
    {
        x.copy_from(spectrum);
        d_is_exact = is_exact;
    }
    const cvec* anchor() const { return d_anchor.data(); }

    //! Chooses the grid, and forgets the peaks' multipliers.
    void use_grid(const peak_grid& grid)
    {
        std::unique_ptr<grid_clipper>& clipper = d_clippers[&grid];
        if (!clipper)
            clipper = std::make_unique<grid_clipper>(problem, grid);
        d_clipper = clipper.get();
        d_is_fresh = true;
    }

    grid_clipper& clipper() { return *d_clipper; }

    /*!
     * Sends x and returns true if it \p may_stop and its peaks are within the limit.
     * Otherwise takes the peak limit's side of \p step.
     */
    bool send_or_clip(bool may_stop, const clip_step& step)
    {
        if (may_stop)
            make_exact();
        const int n_tx = problem.options.n_tx;
        int n_sent = 0;
        peak = 0.0F;
        for (int n = 0; n < n_tx; ++n) {
            peak = std::max(peak, d_clipper->load(&x[n * layout.cols]));
            if (may_stop && peak <= 1.0F)
                write_antenna(n_sent++);
            else
                d_clipper->clip(n, step, d_is_fresh, &d_input[n * layout.cols]);
        }
        if (n_sent == n_tx)
            return true;
        for (int n = 0; n < n_sent; ++n) {
            d_clipper->load(&x[n * layout.cols]);
            d_clipper->clip(n, step, d_is_fresh, &d_input[n * layout.cols]);
        }
        d_is_fresh = false;
        return false;
    }

    //! Sends x whatever its peaks. Returns whether they are within the limit.
    bool send()
    {
        peak = 0.0F;
        for (int n = 0; n < problem.options.n_tx; ++n) {
            peak = std::max(peak, d_clipper->load(&x[n * layout.cols]));
            write_antenna(n);
        }
        return peak <= 1.0F;
    }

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
    void solve_spectrum(double budget = 0.0)
    {
        const bool per_antenna = !d_antenna_boosts.empty() && !cost.allows_less_power();
        if (per_antenna)
            boost_antennas();
        take_proximal_step(budget);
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
        if (!d_floors_bind && d_screen.all_clear(x.data(), all_lanes()))
            return true;
        make_exact();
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
    sample_sink sink;
    std::vector<float> sample_peaks; //!< each antenna's highest power, at unit norm
    double penalty = 1.0;
    double value = 0.0;  //!< the cost of x
    float peak = 0.0F;   //!< over the limit, of the x that was last sent or clipped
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

    void take_proximal_step(double budget)
    {
        const cvec* input = pushed_input();
        cost.observe(input);
        value = cost.balance(penalty);
        // The cost grows about as the penalty to the power of 1.4.
        constexpr int max_tries = 3;
        constexpr double least_share = 0.7;
        constexpr double aimed_share = 0.85;
        for (int tries = 0; budget > 0.0 && tries < max_tries; ++tries) {
            if (value <= budget && value > least_share * budget)
                break;
            const double change =
                std::pow(aimed_share * budget / (value + 1e-30), 1 / 1.4);
            penalty = std::clamp(penalty * std::clamp(change, 0.05, 20.0), min_penalty,
                                 max_penalty);
            value = cost.balance(penalty);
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

    void write_antenna(int n)
    {
        if (!sink.batch)
            return;
        // Rounded inwards, so that single precision never lifts a sample over the limit.
        const float scale = sink.batch->output_scale;
        const float to_samples = (1.0F - 2e-6F) / std::sqrt(problem.options.block_len);
        sample_peaks[n] = d_clipper->write_samples(scale * to_samples,
                                                   &sink.batch->sample(n, sink.block, 0),
                                                   sink.batch->antenna_step) /
                          (scale * scale);
    }

    multipliers d_multipliers;
    floor_screen d_screen;
    lane_array<cvec> d_anchor;
    lane_array<cvec> d_start;
    lane_array<cvec> d_input; //!< the peak limit's answer, on the subcarriers
    lane_array<cvec> d_pushed;
    std::vector<float> d_antenna_boosts;
    // These are made when they are first needed.
    std::map<const peak_grid*, std::unique_ptr<grid_clipper>> d_clippers;
    std::unique_ptr<band_floors> d_floors;
    grid_clipper* d_clipper = nullptr;
    bool d_is_fresh = true;
    bool d_is_exact = false;
    bool d_floors_bind = false;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
