// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_WORKSPACE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_WORKSPACE_INL_H
#undef DRIP_DESIGN_NARROWBAND_WORKSPACE_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_WORKSPACE_INL_H
#endif

#include "design/kernels/projector-inl.h"
#include "design/narrowband/group-inl.h"
#include "design/narrowband/objective-inl.h"
#include "design/narrowband/screen-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief One group of blocks under Douglas-Rachford splitting, and the moves that every
 * variant of the search shares.
 *
 *     x = project(z);  y = prox(2 x - z);  z += relaxation (y - x)
 *
 * z - x is the limits' multiplier over the penalty.
 */
struct alignas(64) workspace {
    workspace(const drip::problem& problem, const HWY_NAMESPACE::layout& layout)
        : problem(problem),
          layout(layout),
          group(problem, layout),
          limits(problem, layout),
          cost(problem, layout),
          state(problem.limits.power_groups),
          screen(problem.radar, layout),
          meter(problem.radar, layout),
          x(static_cast<size_t>(problem.options.n_tx) * layout.cols),
          z(x.size())
    {
        penalty = splat(1);
    }

    //! Sets z to the point whose projection starts the search for the loaded blocks.
    void start()
    {
        cost.start(group.symbols(), group.amplitude(), group.usable(), z.data());
        limits.start_cold(z.data(), state);
    }

    //! x = project(from), closely enough for an inner step.
    void project_roughly(const cvec* from, mask active, bool keep_slopes = false)
    {
        limits.estimate(from, x.data(), state, active, splat(0.08F), 4,
                        keep_slopes ? 0 : 2);
        limits.apply(from, x.data(), state);
    }

    //! x = project(z), as it is sent.
    void project_finally()
    {
        limits.estimate(z.data(), x.data(), state, all_lanes(), splat(2e-3F), 6, 2);
        limits.finish(z.data(), x.data(), state, all_lanes(), true);
    }

    //! Forgets the multiplier: z = x.
    void restart_at_x(mask which)
    {
        for (size_t i = 0; i < z.size(); ++i)
            z[i] = choose(which, x[i], z[i]);
        limits.start_at_identity(state, which);
    }

    mask measure_floors()
    {
        meter.measure(x.data());
        return meter.worst_margin() >= splat(floor_tolerance);
    }

    void store(const block_batch& batch, mask floors_met)
    {
        group.store(batch, x.data(), floors_met);
        if (!batch.reports->status_only)
            group.measure(batch, x.data(), limits.reference(), meter);
    }

    //! \param progress about what one more step would take off the cost \p now
    mask settled(vec now, vec progress, vec tolerance) const
    {
        // An EVM of -50 dB is as good as none.
        const vec negligible = splat(1e-5F) * cost.signal_energy() + splat(1e-10F);
        return hn::Or(now <= negligible, progress <= tolerance * now);
    }

    //! Lanes whose limits push much harder, either way, than the penalty.
    mask out_of_balance() const
    {
        const vec scale = limits.mean_scale();
        return hn::Or(splat(0.5F) > scale, scale > splat(1.4F));
    }

    //! Changes the penalty and keeps the multiplier. Call it after cost.at(x).
    void change_penalty(mask which, vec wanted)
    {
        wanted = hn::Min(wanted, splat(max_penalty));
        which = hn::And(which, wanted != penalty);
        if (!any(which))
            return;
        const vec shrink = penalty / wanted;
        penalty = hn::IfThenElse(which, wanted, penalty);
        for (size_t i = 0; i < z.size(); ++i)
            z[i] = choose(which, mul_add(shrink, z[i] - x[i], x[i]), z[i]);
        cost.observe_rescaled(shrink, which);
        limits.rescale(state, shrink, which);
    }

    //! Here the cost no longer counts against the limits.
    static constexpr float max_penalty = 1000.0F;

    vec penalty;
    const drip::problem& problem;
    HWY_NAMESPACE::layout layout;
    block_group group;
    projector limits;
    objective cost;
    multipliers state;
    floor_screen screen;
    radar_meter meter;
    lane_array<cvec> x;
    lane_array<cvec> z;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
