// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_EVM_LIMIT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_EVM_LIMIT_INL_H
#undef DRIP_DESIGN_NARROWBAND_EVM_LIMIT_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_EVM_LIMIT_INL_H
#endif

#include "core/units.h"
#include "design/narrowband/workspace-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! max_evm_db for one group of blocks: how much MUI the floors may leave each with.
class alignas(64) evm_limit
{
public:
    explicit evm_limit(workspace& work) : d_work(work)
    {
        d_most_mui = d_most_cost = splat(INFINITY);
    }

    //! A channel of zeros has no modes, and the same MUI whatever is sent.
    bool applies() const
    {
        return d_work.problem.options.max_evm_db && !d_work.cost.is_linear();
    }

    //! x must be the design without floors. Where that is over the limit, it is the
    //! limit.
    void start()
    {
        // Rounded inwards, for single precision.
        const double evm = 0.999 * from_db(d_work.problem.options.max_evm_db.value_or(0));
        const vec amplitude = d_work.group.amplitude();
        const vec mui = d_work.group.mui(d_work.x.data());
        d_most_mui = hn::Max(splat(evm) * amplitude * amplitude, mui);
        // The cost leaves out what no waveform can deliver to the users.
        d_most_cost = d_work.cost.at(d_work.x.data()) + (d_most_mui - mui);
    }

    mask allows(vec cost) const { return cost <= d_most_cost; }
    //! The last word, on x as it is sent.
    mask holds() const { return d_work.group.mui(d_work.x.data()) <= d_most_mui; }

    //! The cost that a step keeps to; a little low, so that iterates cross the limit.
    vec aim() const { return splat(0.98F) * d_most_cost; }

private:
    vec d_most_mui;
    vec d_most_cost;
    workspace& d_work;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
