// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_KERNELS_PROJECTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_KERNELS_PROJECTOR_INL_H
#undef DRIP_DESIGN_KERNELS_PROJECTOR_INL_H
#else
#define DRIP_DESIGN_KERNELS_PROJECTOR_INL_H
#endif

#include "design/kernels/clip_kernel-inl.h"
#include "design/problem.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! The multipliers of x = clip(scale (z + pull x0)), carried from one call to the next.
struct alignas(64) multipliers {
    explicit multipliers(int power_groups) : scales(power_groups) { pull = splat(0); }

    void copy_from(const multipliers& other, mask which)
    {
        pull = hn::IfThenElse(which, other.pull, pull);
        for (size_t g = 0; g < scales.size(); ++g)
            scales[g] = hn::IfThenElse(which, other.scales[g], scales[g]);
    }

    vec pull;
    lane_array<vec> scales;
};

//! Projects on power, peak and similarity together, by Newton steps on the multipliers.
class alignas(64) projector
{
public:
    //! Relative error of power in a finished block; similarity gets half of it.
    static constexpr float final_tolerance = 5e-5F;

    projector(const problem& problem, const layout& layout)
        : d_limits(problem.limits),
          d_layout(layout),
          d_kernel(d_limits, layout),
          d_reference(d_kernel.reference()),
          d_sums(d_limits.power_groups),
          d_coupling(d_limits.power_groups),
          d_group_size(d_reference.size() / d_limits.power_groups),
          d_typical(typical_multipliers(problem.options.papr_db, d_limits.epsilon)),
          d_group_power(1.0F / d_limits.power_groups),
          d_constant_modulus(d_limits.peak_power * problem.n_samples() < 1.0 + 1e-5)
    {
        d_distance = d_mean_scale = d_noted_pull = splat(0);
    }

    const cvec* reference() const { return d_reference.data(); }

    //! The last result's mean |x| / |z + pull x0|: below 1 when the limits push back.
    vec mean_scale() const { return d_mean_scale; }

    //! For a z that is already within the limits.
    void start_at_identity(multipliers& state, mask which) const
    {
        state.pull = hn::IfThenZeroElse(which, state.pull);
        for (size_t g = 0; g < state.scales.size(); ++g)
            state.scales[g] = hn::IfThenElse(
                which, splat(d_constant_modulus ? max_scale : 1.0F), state.scales[g]);
    }

    //! Starts from the multipliers of a typical z. A zero z becomes x0.
    void start_cold(cvec* z, multipliers& state) const
    {
        vec z_energy = splat(0);
        vec along = splat(0);
        for (size_t i = 0; i < d_reference.size(); ++i) {
            z_energy += dot(z[i], z[i]);
            along += dot(z[i], d_reference[i]);
        }
        z_energy = d_layout.total(z_energy);
        along = d_layout.total(along);
        const mask empty = z_energy < splat(1e-14F);
        if (any(empty)) {
            for (size_t i = 0; i < d_reference.size(); ++i)
                z[i] = choose(empty, d_reference[i], z[i]);
            z_energy = hn::IfThenElse(empty, splat(1), z_energy);
            along = hn::IfThenElse(empty, splat(1), along);
        }

        const vec across =
            hn::Sqrt(hn::Max(z_energy - along * along, splat(1e-12F) * z_energy));
        state.pull = hn::Max(splat(d_typical.tilt) * across - along, splat(0));
        along += state.pull;
        const vec scale = inverse_sqrt(along * along + across * across, d_typical.boost);
        for (size_t g = 0; g < state.scales.size(); ++g)
            state.scales[g] = d_constant_modulus ? splat(max_scale) : scale;
    }

    //! Follows z <- x + factor (z - x), which leaves the projection where it is.
    void rescale(multipliers& state, vec factor, mask changed) const
    {
        state.pull = hn::IfThenElse(changed, factor * state.pull, state.pull);
        for (size_t g = 0; !d_constant_modulus && g < state.scales.size(); ++g) {
            vec& scale = state.scales[g];
            const vec inverse = splat(1) + factor * (splat(1) / scale - splat(1));
            scale = hn::IfThenElse(
                changed, splat(1) / hn::Max(inverse, splat(0.1F) / scale), scale);
        }
    }

    //! Newton steps on cheap sums, until one starts from an error under \p tolerance.
    //! They leave notes of their own in \p x.
    //! \param cheap_pass the one that keeps the slopes of the pass before
    void estimate(const cvec* z,
                  cvec* x,
                  multipliers& state,
                  mask active,
                  vec tolerance,
                  int max_passes,
                  int cheap_pass)
    {
        // Those sums give the distance by Re<x, x0>, too coarse for a small epsilon.
        const bool rough = d_limits.epsilon > 0.3;
        for (int passes = 0; passes < max_passes && any(active); ++passes) {
            d_notes_are_fresh = passes == 0;
            if (rough && d_notes_are_fresh) {
                tally_multiplies(d_reference.size() * 6);
                d_kernel.take_notes(z, x, state.pull);
                d_noted_pull = state.pull;
            }
            const mask open =
                !rough ? evaluate<pass::exact>(z, x, state, active, tolerance)
                : passes == cheap_pass
                    ? evaluate<pass::refine>(z, x, state, active, tolerance)
                    : evaluate<pass::estimate>(z, x, state, active, tolerance);
            improve(state, active);
            active = open;
        }
    }

    //! Writes x for the multipliers as they are, to 12 bits.
    void apply(const cvec* z, cvec* x, const multipliers& state) const
    {
        tally_multiplies(d_reference.size() * 7);
        for (size_t g = 0; g < d_sums.size(); ++g)
            d_kernel.apply(z, x, g * d_group_size, (g + 1) * d_group_size,
                           state.scales[g], state.pull);
    }

    //! Returns the \p active lanes that are not yet within final_tolerance.
    mask run(const cvec* z, cvec* x, multipliers& state, mask active, int max_passes)
    {
        for (int passes = 1;; ++passes) {
            active = evaluate<pass::exact>(z, x, state, active, splat(final_tolerance));
            if (!any(active) || passes == max_passes)
                return active;
            improve(state, active);
        }
    }

    //! Leaves the \p active lanes within the limits, whatever z is.
    //! \param has_slopes whether estimate() has just run on this z
    void finish(const cvec* z, cvec* x, multipliers& state, mask active, bool has_slopes)
    {
        mask open = evaluate<pass::verify>(z, x, state, active, splat(final_tolerance));
        if (any(open) && has_slopes) {
            improve(state, open);
            open = evaluate<pass::verify>(z, x, state, open, splat(final_tolerance));
        }
        if (any(open))
            open = run(z, x, state, open, 16);
        if (!any(open))
            return;
        const lane_values failed(open);
        for (int block = 0; block < d_layout.blocks; ++block) {
            if (failed.at[block] == 0.0F)
                continue;
            cmatrix start = d_layout.get(z, d_limits.reference.rows(), block);
            if (!std::isfinite(energy(start)))
                start = d_limits.reference;
            d_layout.put(project(start, d_limits).x, block, x);
        }
    }

private:
    static constexpr float max_scale = 1e12F;

    HWY_INLINE vec power_of(const clip_sums& group, vec scale) const
    {
        return scale * scale * group.free_energy +
               splat(d_limits.peak_power) * group.clipped;
    }

    template <pass Pass>
    HWY_INLINE void sum_run(const cvec* z,
                            cvec* x,
                            size_t begin,
                            size_t end,
                            vec scale,
                            vec pull,
                            clip_sums& sums) const
    {
        if constexpr (!is_rough(Pass))
            d_kernel.sum_exactly<Pass>(z, x, begin, end, scale, pull, sums);
        else if (d_notes_are_fresh)
            d_kernel.sum_notes<Pass, false>(x, begin, end, scale, splat(0), sums);
        else
            d_kernel.sum_notes<Pass, true>(x, begin, end, scale, pull - d_noted_pull,
                                           sums);
    }

    //! Returns the \p active lanes that miss a limit. NaN counts as a miss. Kept out of
    //! line, so that the sums of its loops stay in registers.
    template <pass Pass>
    HWY_NOINLINE mask
    evaluate(const cvec* z, cvec* x, const multipliers& state, mask active, vec tolerance)
    {
        // Summing in runs keeps single precision enough for the longest blocks.
        constexpr size_t run_length = 256;
        constexpr bool rough = is_rough(Pass);
        const vec zero = splat(0);
        mask good = all_lanes();
        const int from_notes = d_notes_are_fresh ? 1 : 3;
        tally_multiplies(d_reference.size() *
                         ((rough ? from_notes : 12) + (finds_slopes(Pass) ? 3 : 0)));
        d_distance = splat(rough ? 1.0F : 0.0F);
        d_mean_scale = zero;
        for (size_t g = 0; g < d_sums.size(); ++g) {
            clip_sums group{ zero, zero, zero, zero, zero, zero };
            const size_t end = (g + 1) * d_group_size;
            for (size_t i = g * d_group_size; i < end; i += run_length)
                sum_run<Pass>(z, x, i, std::min(end, i + run_length), state.scales[g],
                              state.pull, group);
            // Idle lanes keep their slopes, or they would depend on their neighbours.
            const mask fresh = !finds_slopes(Pass) ? no_lanes() : active;
            clip_sums& kept = d_sums[g];
            kept.free_along = hn::IfThenElse(fresh, group.free_along, kept.free_along);
            kept.scale = hn::IfThenElse(fresh, group.scale, kept.scale);
            kept.radial = hn::IfThenElse(fresh, group.radial, kept.radial);
            kept.free_energy = group.free_energy;
            kept.clipped = group.clipped;
            const vec power = power_of(group, state.scales[g]);
            d_distance += rough ? power - splat(2) * group.distance : group.distance;
            d_mean_scale += kept.scale;
            good = hn::And(good,
                           hn::Abs(power * splat(d_sums.size()) - splat(1)) <= tolerance);
        }
        // The cost moves up to three times as far as the distance.
        const vec slack = rough ? tolerance : splat(0.5F) * tolerance;
        const vec most = splat(d_limits.epsilon) + slack;
        const vec least = hn::Max(splat(d_limits.epsilon) - slack, zero);
        const mask pulled_enough = d_distance <= most * most;
        const mask not_too_far = hn::Or(state.pull == zero, d_distance >= least * least);
        return hn::AndNot(hn::And(good, hn::And(pulled_enough, not_too_far)), active);
    }

    //! The relative change of scale that gives the group its power if the same samples
    //! stay clipped: sqrt(1 + q) - 1, by its Pade approximant.
    HWY_INLINE vec change_for_power(const clip_sums& group,
                                    vec scale,
                                    vec over_energy) const
    {
        const vec missing = splat(d_group_power) - power_of(group, scale);
        const vec q = clamp(missing * over_energy * rough_inverse(scale * scale),
                            splat(-0.8F), splat(4));
        return q * rough_inverse(hn::MulAdd(q, splat(0.5F), splat(2)));
    }

    // One Newton step. It works on |x - x0|^2, not on Re<x, x0>, which cancels when
    // epsilon is small. All quotients are of small changes, so 12 bits are enough.
    void improve(multipliers& state, mask open)
    {
        vec excess = d_distance - splat(d_limits.epsilon * d_limits.epsilon);
        vec slope = splat(0); // of Re<x, x0> in the pull, at constant power
        for (size_t g = 0; g < d_sums.size(); ++g) {
            const clip_sums& group = d_sums[g];
            slope += group.scale - group.radial;
            if (d_constant_modulus)
                continue;
            vec& scale = state.scales[g];
            const vec over_energy = rough_inverse(group.free_energy + splat(1e-30F));
            const vec change = scale * change_for_power(group, scale, over_energy);
            excess += change * ((change + scale + scale) * group.free_energy -
                                splat(2) * group.free_along);
            d_coupling[g] = group.free_along * over_energy;
            slope -= scale * group.free_along * d_coupling[g];
            scale = hn::IfThenElse(open, scale + change, scale);
        }
        const vec reach = splat(0.5F) * rough_inverse(d_mean_scale); // half of |w|
        const vec newton = splat(0.5F) * excess *
                           rough_inverse(hn::Max(slope, splat(1e-12F) * d_mean_scale));
        const vec step = clamp(newton, hn::Neg(hn::Min(reach, state.pull)), reach);
        state.pull = hn::IfThenElse(open, state.pull + step, state.pull);

        for (size_t g = 0; !d_constant_modulus && g < d_sums.size(); ++g) {
            vec& scale = state.scales[g];
            const vec growth = clamp(step * d_coupling[g], splat(-0.5F), splat(1));
            const vec next = scale - scale * growth * rough_inverse(splat(1) + growth);
            scale = hn::IfThenElse(open, hn::Min(next, splat(max_scale)), scale);
        }
    }

    vec d_distance; //!< squared
    vec d_mean_scale;
    vec d_noted_pull;
    const waveform_limits& d_limits;
    layout d_layout;
    clip_kernel d_kernel;
    const lane_array<cvec>& d_reference;
    lane_array<clip_sums> d_sums;
    lane_array<vec> d_coupling; //!< how fast the pull makes a group grow
    size_t d_group_size;
    projection_guess d_typical;
    float d_group_power;
    bool d_constant_modulus;
    bool d_notes_are_fresh = false;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
