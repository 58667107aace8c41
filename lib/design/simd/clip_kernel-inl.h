// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_CLIP_KERNEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_CLIP_KERNEL_INL_H
#undef DRIP_DESIGN_SIMD_CLIP_KERNEL_INL_H
#else
#define DRIP_DESIGN_SIMD_CLIP_KERNEL_INL_H
#endif

#include "design/projection.h"
#include "design/simd/layout-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

enum class pass {
    estimate, //!< 12 bits, with derivatives; writes nothing
    refine,   //!< the same, keeping the last derivatives
    exact,    //!< writes x, with derivatives
    verify    //!< writes x, keeping the last derivatives
};
constexpr bool is_rough(pass kind) { return kind <= pass::refine; }
constexpr bool finds_slopes(pass kind)
{
    return kind == pass::estimate || kind == pass::exact;
}

//! Sums over one power group, with w = z + pull x0.
struct clip_sums {
    vec free_energy; //!< |w|^2 where not clipped
    vec free_along;  //!< Re<w, x0> where not clipped
    vec clipped;     //!< a count
    vec distance;    //!< |x - x0|^2; in an estimate, Re<x, x0>
    vec scale;       //!< |x0|^2 |x| / |w|
    vec radial;      //!< the part of that which clipping takes away
};

//! The loops over the samples of x = clip(scale (z + pull x0)).
class clip_kernel
{
public:
    clip_kernel(const waveform_limits& limits, const layout& layout)
        : d_layout(layout),
          d_reference(layout.spread(limits.reference)),
          d_reference_power(d_reference.size()),
          d_peak(std::sqrt(limits.peak_power)),
          d_inverse_peak(1.0F / d_peak)
    {
        for (size_t i = 0; i < d_reference.size(); ++i)
            d_reference_power[i] = dot(d_reference[i], d_reference[i]);
    }

    const lane_array<cvec>& reference() const { return d_reference; }

    //! Writes x, to 12 bits.
    HWY_INLINE void apply(const cvec* HWY_RESTRICT z,
                          cvec* HWY_RESTRICT x,
                          size_t begin,
                          size_t end,
                          vec scale,
                          vec pull) const
    {
        const cvec* HWY_RESTRICT reference = d_reference.data();
        const float peak = d_peak;
        for (size_t i = begin; i < end; ++i) {
            const cvec w = mul_add(pull, reference[i], z[i]);
            const vec power = dot_add(w, w, splat(1e-35F));
            x[i] = hn::Min(inverse_sqrt<true>(power, peak), scale) * w;
        }
    }

    // Staging each sample a turn early halves the chain of dependent instructions.
    template <pass Pass>
    HWY_INLINE void sum_range(const cvec* HWY_RESTRICT z,
                              cvec* HWY_RESTRICT x,
                              size_t begin,
                              size_t end,
                              vec scale,
                              vec pull,
                              clip_sums& total) const
    {
        constexpr bool rough = is_rough(Pass);
        const cvec* HWY_RESTRICT reference = d_reference.data();
        const vec* HWY_RESTRICT reference_power = d_reference_power.data();
        const vec peak = splat(d_peak);
        const vec threshold = scale * splat(d_inverse_peak);
        const vec zero = splat(0);
        clip_sums part{ zero, zero, zero, zero, zero, zero };
        // Plain vectors, because GCC keeps a struct that a loop carries on the stack.
        vec next_re = zero;
        vec next_im = zero;
        vec next_power = zero;
        vec next_inverse = zero;
        vec next_along = zero;
        stage<Pass>(z[begin], reference[begin], pull, next_re, next_im, next_power,
                    next_inverse, next_along);
        for (size_t i = begin; i < end; ++i) {
            const vec re = next_re;
            const vec im = next_im;
            const vec power = next_power;
            const vec inverse = next_inverse;
            const vec along = next_along;
            stage<Pass>(z[i + 1], reference[i + 1], pull, next_re, next_im, next_power,
                        next_inverse, next_along);

            const mask clipped = inverse < threshold;
            const vec k = hn::Min(inverse, threshold); // over the peak
            const vec aligned = k * along;
            part.free_energy += hn::IfThenZeroElse(clipped, power);
            part.clipped += hn::IfThenElseZero(clipped, splat(1));
            if (rough) {
                part.distance += aligned;
            } else {
                const cvec sample = (k * peak) * cvec(re, im);
                const cvec offset = sample - reference[i];
                x[i] = sample;
                part.distance += dot(offset, offset);
            }
            if (!finds_slopes(Pass))
                continue;
            part.free_along += hn::IfThenZeroElse(clipped, along);
            part.scale = hn::MulAdd(k, reference_power[i], part.scale);
            part.radial = hn::MulAdd(hn::IfThenElseZero(clipped, k), aligned * aligned,
                                     part.radial);
        }
        total.free_energy += d_layout.total(part.free_energy);
        total.free_along += d_layout.total(part.free_along);
        total.clipped += d_layout.total(part.clipped);
        total.distance += d_layout.total(rough ? peak * part.distance : part.distance);
        total.scale += d_layout.total(peak * part.scale);
        total.radial += d_layout.total(peak * part.radial);
    }

private:
    //! The first half of the work on one sample: w, |w|^2, 1 / |w| and Re<w, x0>.
    template <pass Pass>
    static HWY_INLINE void stage(const cvec& z,
                                 const cvec& reference,
                                 vec pull,
                                 vec& re,
                                 vec& im,
                                 vec& power,
                                 vec& inverse,
                                 vec& along)
    {
        re = hn::MulAdd(pull, reference.re, z.re);
        im = hn::MulAdd(pull, reference.im, z.im);
        power = hn::MulAdd(im, im, hn::MulAdd(re, re, splat(1e-35F)));
        inverse = inverse_sqrt<is_rough(Pass)>(power);
        along = hn::MulAdd(im, reference.im, re * reference.re);
    }

    layout d_layout;
    lane_array<cvec> d_reference;
    lane_array<vec> d_reference_power;
    float d_peak;
    float d_inverse_peak;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
