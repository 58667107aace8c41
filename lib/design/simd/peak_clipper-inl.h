// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_PEAK_CLIPPER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_PEAK_CLIPPER_INL_H
#undef DRIP_DESIGN_SIMD_PEAK_CLIPPER_INL_H
#else
#define DRIP_DESIGN_SIMD_PEAK_CLIPPER_INL_H
#endif

#include "design/shaping_plan.h"
#include "design/simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief The splitting method's step on one antenna's shaped signal F x.
 *
 *     u = shrink (z - F x);  r = u + relaxation (clip(F x - u) - F x);  z = F x + r
 *
 * It returns F^H r. A root raised cosine has F^H F = I, so x + F^H r is where this limit
 * wants x. Each lane holds a stretch of time, and the next lane the stretch after it.
 */
class peak_clipper
{
public:
    peak_clipper(const shaping_plan& plan, int n_antennas, int most_cols)
        : d_taps(plan.folded_taps()),
          d_span(plan.half_span),
          d_signal(most_cols + 2 * d_span),
          d_push(d_signal.size()),
          d_z(static_cast<size_t>(n_antennas) * most_cols * shaping_plan::phases)
    {
    }

    struct step {
        int cols;
        float level;  //!< the amplitude to clip at
        float shrink; //!< 0 on the first step
        float relaxation;
    };

    cvec* signal() { return &d_signal[d_span]; }
    const cvec* push() const { return &d_push[d_span]; }

    //! \param peaks per column, raised to the power between that symbol and the next
    void run(int antenna, const step& step, vec* peaks)
    {
        cvec* signal = &d_signal[d_span];
        cvec* push = &d_push[d_span];
        for (int k = 0; k < d_span; ++k) {
            signal[-1 - k] = from_lane(signal[step.cols - 1 - k], -1);
            signal[step.cols + k] = from_lane(signal[k], 1);
        }
        d_push.clear();
        cvec* z = &d_z[static_cast<size_t>(antenna) * step.cols * shaping_plan::phases];
        for (int c = 0; c < step.cols; ++c, z += shaping_plan::phases)
            run_column(signal + c, step, z, peaks[c], push + c);
        for (int k = 0; k < d_span; ++k) {
            push[step.cols - 1 - k] =
                push[step.cols - 1 - k] + from_lane(push[-1 - k], 1);
            push[k] = push[k] + from_lane(push[step.cols + k], -1);
        }
        tally_multiplies(size_t(step.cols) * shaping_plan::phases * (4 * d_span + 11));
    }

private:
    static constexpr int phases = shaping_plan::phases;

    //! Each lane takes the value of the lane \p offset away, or zero past the ends.
    static HWY_INLINE cvec from_lane(const cvec& value, int offset)
    {
        HWY_ALIGN float padded[5 * lane_count] = {};
        hn::Store(value.re, floats, padded + lane_count);
        hn::Store(value.im, floats, padded + 3 * lane_count);
        return { hn::LoadU(floats, padded + lane_count + offset),
                 hn::LoadU(floats, padded + 3 * lane_count + offset) };
    }

    // Phases tau and 1 - tau have mirrored taps. Filtering the sum and the difference of
    // mirrored symbols gives both for half the multiplications.
    HWY_INLINE void run_column(const cvec* HWY_RESTRICT signal,
                               const step& step,
                               cvec* HWY_RESTRICT z,
                               vec& peak,
                               cvec* HWY_RESTRICT push) const
    {
        const int span = d_span;
        vec re[phases];
        vec im[phases];
        HWY_UNROLL(6)
        for (int i = 0; i < phases; ++i)
            re[i] = im[i] = splat(0);
        const float* taps = d_taps.data();
        for (int k = 0; k < span; ++k, taps += phases) {
            const cvec& early = signal[-k];
            const cvec& late = signal[k + 1];
            HWY_UNROLL(2)
            for (int odd = 0; odd < 2; ++odd) {
                const vec folded_re = odd ? early.re - late.re : early.re + late.re;
                const vec folded_im = odd ? early.im - late.im : early.im + late.im;
                HWY_UNROLL(3)
                for (int i = odd; i < phases; i += 2) {
                    re[i] = hn::MulAdd(splat(taps[i]), folded_re, re[i]);
                    im[i] = hn::MulAdd(splat(taps[i]), folded_im, im[i]);
                }
            }
        }

        HWY_UNROLL(3)
        for (int i = 0; i < phases; i += 2) {
            vec first_re = re[i] + re[i + 1];
            vec first_im = im[i] + im[i + 1];
            vec second_re = re[i] - re[i + 1];
            vec second_im = im[i] - im[i + 1];
            clip(step, z[i], peak, first_re, first_im);
            clip(step, z[i + 1], peak, second_re, second_im);
            re[i] = first_re + second_re;
            im[i] = first_im + second_im;
            re[i + 1] = first_re - second_re;
            im[i + 1] = first_im - second_im;
        }

        taps = d_taps.data();
        for (int k = 0; k < span; ++k, taps += phases) {
            spread(taps, re, push[-k].re, push[k + 1].re);
            spread(taps, im, push[-k].im, push[k + 1].im);
        }
    }

    //! Turns one sample of F x into r.
    static HWY_INLINE void clip(const step& step, cvec& z, vec& peak, vec& re, vec& im)
    {
        peak = hn::Max(peak, hn::MulAdd(re, re, im * im));
        const vec u_re = splat(step.shrink) * (z.re - re);
        const vec u_im = splat(step.shrink) * (z.im - im);
        const vec t_re = re - u_re;
        const vec t_im = im - u_im;
        const vec power = hn::MulAdd(t_re, t_re, hn::MulAdd(t_im, t_im, splat(1e-30F)));
        const vec keep = hn::Min(inverse_sqrt<true>(power, step.level), splat(1));
        const vec r_re =
            hn::MulAdd(splat(step.relaxation), hn::MulSub(keep, t_re, re), u_re);
        const vec r_im =
            hn::MulAdd(splat(step.relaxation), hn::MulSub(keep, t_im, im), u_im);
        z.re = re + r_re;
        z.im = im + r_im;
        re = r_re;
        im = r_im;
    }

    static HWY_INLINE void
    spread(const float* taps, const vec* parts, vec& early, vec& late)
    {
        vec even = splat(taps[0]) * parts[0];
        vec odd = splat(taps[1]) * parts[1];
        HWY_UNROLL(2)
        for (int i = 2; i < phases; i += 2) {
            even = hn::MulAdd(splat(taps[i]), parts[i], even);
            odd = hn::MulAdd(splat(taps[i + 1]), parts[i + 1], odd);
        }
        early += even + odd;
        late += even - odd;
    }

    std::vector<float> d_taps;
    int d_span;
    lane_array<cvec> d_signal; //!< with d_span columns of the neighbours on either side
    lane_array<cvec> d_push;   //!< phases times F^H r
    lane_array<cvec> d_z;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
