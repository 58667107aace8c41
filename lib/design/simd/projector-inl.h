// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_PROJECTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_PROJECTOR_INL_H
#undef DRIP_DESIGN_SIMD_PROJECTOR_INL_H
#else
#define DRIP_DESIGN_SIMD_PROJECTOR_INL_H
#endif

#include "design/problem.h"
#include "design/simd/lanes-inl.h"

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
    //! Relative error of power, and error of similarity, in a finished block.
    static constexpr float final_tolerance = 3e-5F;

    projector(const problem& problem, const layout& layout)
        : d_limits(problem.limits),
          d_layout(layout),
          d_reference(layout.spread(d_limits.reference)),
          d_reference_power(d_reference.size()),
          d_sums(d_limits.power_groups),
          d_group_size(d_reference.size() / d_limits.power_groups),
          d_constant_modulus(d_limits.peak_power * problem.n_samples() < 1.0 + 1e-5)
    {
        for (size_t i = 0; i < d_reference.size(); ++i)
            d_reference_power[i] = dot(d_reference[i], d_reference[i]);
        d_distance = d_mean_scale = splat(0);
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

    //! Normalises z, and starts from the closed form that ignores the peak limit.
    void start_cold(cvec* z, multipliers& state) const
    {
        const size_t size = d_reference.size();
        const vec z_energy = d_layout.energy(z, d_limits.reference.rows());
        const mask empty = z_energy < splat(1e-30F);
        const vec to_unit = hn::IfThenZeroElse(empty, inverse_sqrt(z_energy));
        const vec filler = hn::IfThenElseZero(empty, splat(1));
        vec along = splat(0);
        for (size_t i = 0; i < size; ++i) {
            z[i] = mul_add(filler, d_reference[i], to_unit * z[i]);
            along += dot(z[i], d_reference[i]);
        }
        along = d_layout.total(along);

        const double epsilon = std::min(d_limits.epsilon, 1.999);
        const double cotangent = (1.0 - epsilon * epsilon / 2.0) /
                                 (epsilon * std::sqrt(1.0 - epsilon * epsilon / 4.0));
        const vec across = hn::Sqrt(hn::Max(splat(1) - along * along, splat(1e-12F)));
        state.pull = hn::Max(splat(cotangent) * across - along, splat(0));
        along += state.pull;
        const vec scale = inverse_sqrt(along * along + across * across);
        for (size_t g = 0; g < state.scales.size(); ++g)
            state.scales[g] = d_constant_modulus ? splat(max_scale) : scale;
    }

    //! Follows z <- x + factor (z - x), which leaves the projection where it is.
    void rescale(multipliers& state, vec factor) const
    {
        const mask changed = factor != splat(1);
        state.pull *= factor;
        for (size_t g = 0; !d_constant_modulus && g < state.scales.size(); ++g) {
            vec& scale = state.scales[g];
            const vec inverse = splat(1) + factor * (splat(1) / scale - splat(1));
            scale = hn::IfThenElse(
                changed, splat(1) / hn::Max(inverse, splat(0.1F) / scale), scale);
        }
    }

    //! For inner steps: cheaper passes, and multipliers left one Newton step ahead of x.
    void run_roughly(const cvec* z,
                     cvec* x,
                     multipliers& state,
                     mask active,
                     vec tolerance,
                     int max_passes)
    {
        // A rough pass takes the distance from Re<x, x0>, too coarse for a small epsilon.
        const bool rough = d_limits.epsilon > 0.3;
        tolerance = hn::Max(tolerance, splat(rough ? 2e-4F : final_tolerance));
        mask moving = active;
        for (int pass = 1;; ++pass) {
            const mask open = rough ? evaluate<true>(z, x, state, tolerance)
                                    : evaluate<false>(z, x, state, tolerance);
            // A lane that is done waits, so that further passes leave its x as it is.
            moving = hn::And(moving, open);
            if (!any(moving) || pass == max_passes)
                return improve(state, active);
            improve(state, moving);
        }
    }

    //! Returns the \p active lanes that are not yet within final_tolerance.
    mask run(const cvec* z, cvec* x, multipliers& state, mask active, int max_passes)
    {
        for (int pass = 1;; ++pass) {
            const mask open =
                hn::And(active, evaluate<false>(z, x, state, splat(final_tolerance)));
            if (!any(open) || pass == max_passes)
                return open;
            improve(state, open);
        }
    }

    //! Leaves the \p active lanes within the limits, whatever z is.
    void finish(const cvec* z, cvec* x, multipliers& state, mask active)
    {
        const mask open = run(z, x, state, active, 16);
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
    static constexpr float max_scale = 1e9F;

    //! Sums over one power group, with w = z + pull x0 and x = k w.
    struct sums {
        vec free_energy; //!< |w|^2 where not clipped
        vec free_along;  //!< Re<w, x0> where not clipped
        vec clipped;     //!< a count
        vec distance;    //!< |x - x0|^2; in a rough pass, Re<x, x0>
        vec scale;       //!< k |x0|^2
        vec radial;      //!< the part of that which clipping takes away
    };

    template <bool Rough>
    HWY_INLINE void sum_range(const cvec* HWY_RESTRICT z,
                              cvec* HWY_RESTRICT x,
                              size_t begin,
                              size_t end,
                              vec scale,
                              vec pull,
                              sums& total) const
    {
        const float peak = std::sqrt(static_cast<float>(d_limits.peak_power));
        const cvec* HWY_RESTRICT reference = d_reference.data();
        const vec* HWY_RESTRICT reference_power = d_reference_power.data();
        const vec zero = splat(0);
        sums part{ zero, zero, zero, zero, zero, zero };
        for (size_t i = begin; i < end; ++i) {
            const cvec w = mul_add(pull, reference[i], z[i]);
            const vec power = dot_add(w, w, splat(1e-30F));
            const vec along = dot(w, reference[i]);
            const vec limit = inverse_sqrt<Rough>(power, peak);
            const mask clipped = limit < scale;
            const vec k = hn::Min(limit, scale);
            const cvec sample = k * w;
            x[i] = sample;
            const cvec offset = sample - reference[i];
            const vec aligned = k * along;
            part.free_energy += hn::IfThenZeroElse(clipped, power);
            part.free_along += hn::IfThenZeroElse(clipped, along);
            part.clipped += hn::IfThenElseZero(clipped, splat(1));
            part.distance += Rough ? aligned : dot(offset, offset);
            part.scale = hn::MulAdd(k, reference_power[i], part.scale);
            part.radial = hn::MulAdd(hn::IfThenElseZero(clipped, limit),
                                     aligned * aligned, part.radial);
        }
        total.free_energy += d_layout.total(part.free_energy);
        total.free_along += d_layout.total(part.free_along);
        total.clipped += d_layout.total(part.clipped);
        total.distance += d_layout.total(part.distance);
        total.scale += d_layout.total(part.scale);
        total.radial += d_layout.total(part.radial) * splat(1.0F / (peak * peak));
    }

    HWY_INLINE vec power_of(const sums& group, vec scale) const
    {
        return scale * scale * group.free_energy +
               splat(d_limits.peak_power) * group.clipped;
    }

    //! Writes x, and returns the lanes that miss a limit. NaN counts as a miss.
    template <bool Rough>
    mask evaluate(const cvec* z, cvec* x, const multipliers& state, vec tolerance)
    {
        // Summing in runs keeps single precision enough for the longest blocks.
        constexpr size_t run_length = 256;
        const vec zero = splat(0);
        mask good = hn::Not(no_lanes());
        d_distance = splat(Rough ? 1.0F : 0.0F);
        d_mean_scale = zero;
        for (size_t g = 0; g < d_sums.size(); ++g) {
            sums group{ zero, zero, zero, zero, zero, zero };
            const size_t end = (g + 1) * d_group_size;
            for (size_t i = g * d_group_size; i < end; i += run_length)
                sum_range<Rough>(z, x, i, std::min(end, i + run_length), state.scales[g],
                                 state.pull, group);
            d_sums[g] = group;
            const vec power = power_of(group, state.scales[g]);
            d_distance += Rough ? power - splat(2) * group.distance : group.distance;
            d_mean_scale += group.scale;
            good = hn::And(good,
                           hn::Abs(power * splat(d_sums.size()) - splat(1)) <= tolerance);
        }
        d_distance = hn::Sqrt(hn::Abs(d_distance));
        const vec excess = d_distance - splat(d_limits.epsilon);
        const mask pulled_enough = excess <= tolerance;
        const mask not_too_far = hn::Or(state.pull == zero, excess >= hn::Neg(tolerance));
        return hn::Not(hn::And(good, hn::And(pulled_enough, not_too_far)));
    }

    //! scale^2 that gives the group its power if the same samples stay clipped.
    HWY_INLINE vec scale_squared_for_power(const sums& group, vec scale) const
    {
        const vec left =
            splat(1.0F / d_sums.size()) - splat(d_limits.peak_power) * group.clipped;
        const vec now = scale * scale;
        return clamp(left / (group.free_energy + splat(1e-30F)), splat(0.25F) * now,
                     splat(4) * now);
    }

    // One Newton step. It works on |x - x0|^2, not on Re<x, x0>, which cancels when
    // epsilon is small.
    void improve(multipliers& state, mask open) const
    {
        vec excess = d_distance * d_distance - splat(d_limits.epsilon * d_limits.epsilon);
        vec slope = splat(0); // of Re<x, x0> in the pull, at constant power
        for (size_t g = 0; g < d_sums.size(); ++g) {
            const sums& group = d_sums[g];
            slope += group.scale - group.radial;
            if (d_constant_modulus)
                continue;
            const vec scale = state.scales[g];
            const vec next = hn::Sqrt(scale_squared_for_power(group, scale));
            excess += (next - scale) *
                      ((next + scale) * group.free_energy - splat(2) * group.free_along);
            slope -= scale * group.free_along * group.free_along /
                     (group.free_energy + splat(1e-30F));
        }
        const vec reach = splat(0.5F) / d_mean_scale; // half the size of w
        const vec step =
            clamp(excess / (splat(2) * hn::Max(slope, splat(1e-12F) * d_mean_scale)),
                  hn::Neg(hn::Min(reach, state.pull)), reach);
        state.pull = hn::IfThenElse(open, state.pull + step, state.pull);

        for (size_t g = 0; !d_constant_modulus && g < d_sums.size(); ++g) {
            const sums& group = d_sums[g];
            vec& scale = state.scales[g];
            const vec growth =
                splat(1) + step * group.free_along / (group.free_energy + splat(1e-30F));
            const vec next = hn::Sqrt(scale_squared_for_power(group, scale)) /
                             clamp(growth, splat(0.5F), splat(2));
            scale = hn::IfThenElse(open, hn::Min(next, splat(max_scale)), scale);
        }
    }

    vec d_distance;
    vec d_mean_scale;
    const waveform_limits& d_limits;
    layout d_layout;
    lane_array<cvec> d_reference;
    lane_array<vec> d_reference_power;
    lane_array<sums> d_sums;
    size_t d_group_size;
    bool d_constant_modulus;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
