// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_SHAPED_GROUP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_SHAPED_GROUP_INL_H
#undef DRIP_DESIGN_NARROWBAND_SHAPED_GROUP_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_SHAPED_GROUP_INL_H
#endif

#include "design/narrowband/floor_descent-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! One group of a window's blocks, with the cost's and the floors' side of each step.
struct alignas(64) shaped_group {
    explicit shaped_group(const problem& problem)
        : work(problem, layout(problem.options.block_len, false)),
          evm(work),
          fixed(work.x.size()),
          blend(work.x.size())
    {
        is_free = d_active = d_over_evm = no_lanes();
    }

    void start(const block_batch& batch, const size_t* blocks, mask free_lanes)
    {
        work.group.load(batch, blocks, lane_count);
        is_free = free_lanes;
        // A block of unusable symbols keeps z at the reference, and stays as near it as
        // it can.
        d_active = hn::And(is_free, work.group.usable());
        work.start();
        work.project_roughly(work.z.data(), all_lanes());
        if (work.cost.is_linear())
            work.cost.keep_goal(work.z.data());
        work.restart_at_x(all_lanes());
        work.cost.observe(work.z.data());
        work.penalty =
            splat(work.cost.is_linear() ? 0.7F : 0.07F * work.cost.typical_curvature());
        d_floors_bind = false;
    }

    //! Moves z. Returns whether x, as it was, meets the floors that it heeds.
    bool advance(float growth, float relaxation, bool heed_floors)
    {
        // The last projection may yet add a little.
        const vec cost = splat(1.005F) * work.cost.at(work.x.data());
        d_over_evm = hn::AndNot(evm.allows(cost), d_active);
        work.change_penalty(d_active, splat(growth) * work.penalty);
        const vec length = hn::IfThenElseZero(d_active, splat(relaxation));
        bool met = true;
        if (heed_floors &&
            (d_floors_bind || !work.screen.all_clear(work.x.data(), d_active))) {
            work.meter.measure(work.x.data());
            // The last projection may yet take a little.
            met = !any(hn::And(d_active, work.meter.worst_margin() < splat(1.002F)));
        }
        if (heed_floors && !d_floors_bind && (!met || evm.applies()))
            start_floors();
        if (d_floors_bind)
            d_stepper->advance(length, evm);
        else
            work.cost.advance(work.x.data(), work.z.data(), work.penalty, length);
        return met;
    }

    //! The peak limit comes before the floors.
    void weaken_floors(float factor)
    {
        if (d_floors_bind)
            d_stepper->corrector.scale_budget(splat(factor));
    }

    //! Whether the last advance() started from beyond max_evm_db.
    bool is_over_evm() const { return d_floors_bind && any(d_over_evm); }

    void magnify_floors()
    {
        if (d_floors_bind)
            d_stepper->corrector.magnify(d_active, work.meter.worst_margin());
    }

    //! Returns whether the floors are met.
    bool finish(const block_batch& batch)
    {
        work.restart_at_x(all_lanes());
        work.limits.finish(work.z.data(), work.x.data(), work.state, is_free, false);
        const mask floors_met = work.measure_floors();
        work.store(batch, floors_met);
        return !any(hn::AndNot(floors_met, d_active));
    }

    bool keeps_evm() const { return !any(hn::AndNot(evm.holds(), d_active)); }

    mask is_free; //!< the other lanes send `fixed`
    workspace work;
    evm_limit evm;
    lane_array<cvec> fixed;
    lane_array<cvec> blend; //!< between where the cost and the shaped limit want x

private:
    void start_floors()
    {
        if (!d_stepper)
            d_stepper = std::make_unique<floor_stepper>(work, 1.008);
        d_stepper->corrector.restart();
        d_stepper->nudge(d_active);
        d_floors_bind = true;
    }

    mask d_active;
    mask d_over_evm;
    std::unique_ptr<floor_stepper> d_stepper;
    bool d_floors_bind = false;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
