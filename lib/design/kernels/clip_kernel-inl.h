// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_KERNELS_CLIP_KERNEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_KERNELS_CLIP_KERNEL_INL_H
#undef DRIP_DESIGN_KERNELS_CLIP_KERNEL_INL_H
#else
#define DRIP_DESIGN_KERNELS_CLIP_KERNEL_INL_H
#endif

#include "design/kernels/layout-inl.h"
#include "design/projection.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

enum class pass {
    estimate, //!< 12 bits, with derivatives; from the notes that x holds meanwhile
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
            const vec power = floored_power(w.re, w.im);
            x[i] = hn::Min(inverse_sqrt<true>(power, peak), scale) * w;
        }
    }

    //! Notes |w|^2 and Re<w, x0> as the two parts of each entry. They are all that
    //! estimates need, and follow a change of the pull at a third of this cost.
    HWY_INLINE void
    take_notes(const cvec* HWY_RESTRICT z, cvec* HWY_RESTRICT notes, vec pull) const
    {
        const cvec* HWY_RESTRICT reference = d_reference.data();
        for (size_t i = 0, end = d_reference.size(); i < end; ++i) {
            const cvec w = mul_add(pull, reference[i], z[i]);
            notes[i] = { floored_power(w.re, w.im), dot(w, reference[i]) };
        }
    }

    //! \param change of the pull since the notes were taken; read only if Changed
    template <pass Pass, bool Changed>
    HWY_INLINE void sum_notes(const cvec* HWY_RESTRICT notes,
                              size_t begin,
                              size_t end,
                              vec scale,
                              vec change,
                              clip_sums& total) const
    {
        const vec* HWY_RESTRICT reference_power = d_reference_power.data();
        const vec threshold = scale * splat(d_inverse_peak);
        running_sums part;
        for (size_t i = begin; i < end; ++i) {
            vec power = notes[i].re;
            vec along = notes[i].im;
            if (Changed) {
                along = hn::MulAdd(change, reference_power[i], along);
                // Rounding can take a power near zero below it.
                power = hn::Abs(hn::MulAdd(change, along + notes[i].im, power));
            }
            const vec inverse = inverse_sqrt<true>(power);
            const vec k = hn::Min(inverse, threshold); // over the peak
            part.distance += k * along;
            part.add<Pass>(inverse < threshold, k, power, along, reference_power[i]);
        }
        part.distance *= splat(d_peak);
        add_up(part, total);
    }

    //! Writes x. Working on each sample's power a turn early halves the chain of
    //! dependent instructions.
    template <pass Pass>
    HWY_INLINE void sum_exactly(const cvec* HWY_RESTRICT z,
                                cvec* HWY_RESTRICT x,
                                size_t begin,
                                size_t end,
                                vec scale,
                                vec pull,
                                clip_sums& total) const
    {
        const cvec* HWY_RESTRICT reference = d_reference.data();
        const vec* HWY_RESTRICT reference_power = d_reference_power.data();
        const float peak = d_peak;
        const vec inverse_peak = splat(d_inverse_peak);
        running_sums part;
        // Plain vectors, because GCC keeps a struct that a loop carries on the stack.
        vec next_re = hn::MulAdd(pull, reference[begin].re, z[begin].re);
        vec next_im = hn::MulAdd(pull, reference[begin].im, z[begin].im);
        vec next_power = floored_power(next_re, next_im);
        for (size_t i = begin; i < end; ++i) {
            const cvec w(next_re, next_im);
            const vec power = next_power;
            next_re = hn::MulAdd(pull, reference[i + 1].re, z[i + 1].re);
            next_im = hn::MulAdd(pull, reference[i + 1].im, z[i + 1].im);
            next_power = floored_power(next_re, next_im);

            const vec to_peak = inverse_sqrt(power, peak);
            const vec k = hn::Min(to_peak, scale);
            const cvec sample = k * w;
            const cvec offset = sample - reference[i];
            x[i] = sample;
            part.distance += dot(offset, offset);
            part.add<Pass>(to_peak < scale, k * inverse_peak, power, dot(w, reference[i]),
                           reference_power[i]);
        }
        add_up(part, total);
    }

private:
    static constexpr hn::RebindToSigned<decltype(floats)> counts{};

    //! As clip_sums, but per lane, and with scale and radial over the peak.
    struct running_sums {
        HWY_INLINE running_sums() : minus_clipped(hn::Zero(counts))
        {
            free_energy = free_along = distance = scale = radial = splat(0);
        }

        //! \param k |x| / |w| over the peak
        template <pass Pass>
        HWY_INLINE void
        add(mask clipped, vec k, vec power, vec along, vec reference_power)
        {
            free_energy += hn::IfThenZeroElse(clipped, power);
            minus_clipped += hn::BitCast(counts, hn::VecFromMask(floats, clipped));
            if (!finds_slopes(Pass))
                return;
            const vec aligned = k * along;
            free_along += hn::IfThenZeroElse(clipped, along);
            scale = hn::MulAdd(k, reference_power, scale);
            radial =
                hn::MulAdd(hn::IfThenElseZero(clipped, k), aligned * aligned, radial);
        }

        hn::Vec<decltype(counts)> minus_clipped; //!< a set mask is the integer -1
        vec free_energy;
        vec free_along;
        vec distance;
        vec scale;
        vec radial;
    };

    static HWY_INLINE vec floored_power(vec re, vec im)
    {
        return hn::MulAdd(im, im, hn::MulAdd(re, re, splat(1e-35F)));
    }

    HWY_INLINE void add_up(const running_sums& part, clip_sums& total) const
    {
        total.free_energy += d_layout.total(part.free_energy);
        total.free_along += d_layout.total(part.free_along);
        total.clipped -= d_layout.total(hn::ConvertTo(floats, part.minus_clipped));
        total.distance += d_layout.total(part.distance);
        total.scale += d_layout.total(splat(d_peak) * part.scale);
        total.radial += d_layout.total(splat(d_peak) * part.radial);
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
