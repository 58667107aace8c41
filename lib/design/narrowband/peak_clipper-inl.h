// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_PEAK_CLIPPER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_PEAK_CLIPPER_INL_H
#undef DRIP_DESIGN_NARROWBAND_PEAK_CLIPPER_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_PEAK_CLIPPER_INL_H
#endif

#include "design/kernels/lanes-inl.h"
#include "design/narrowband/shaping_plan.h"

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
          d_back_span((d_span + 2) / 3),
          d_folded(run_cols * phases),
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
        int first_free; //!< the column of the first instant that is not fixed
        int last_free;  //!< and of the last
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
        cvec* z = &d_z[static_cast<size_t>(antenna) * step.cols * phases];
        for (int first = 0; first < step.cols; first += run_cols) {
            const int cols = std::min(run_cols, step.cols - first);
            filter(signal + first, cols);
            clip_run(step, z + first * phases, peaks + first, cols);
            filter_back(d_folded.data(), push + first, cols, 0, d_back_span);
            for (int c = 0; c < cols; ++c)
                if (is_beside_join(step, first + c))
                    filter_back(&d_folded[c * phases], push + first + c, 1, d_back_span,
                                d_span);
        }
        for (int k = 0; k < d_span; ++k) {
            push[step.cols - 1 - k] =
                push[step.cols - 1 - k] + from_lane(push[-1 - k], 1);
            push[k] = push[k] + from_lane(push[step.cols + k], -1);
        }
        tally_multiplies(size_t(step.cols) * phases * (2 * (d_span + d_back_span) + 11));
    }

private:
    static constexpr int phases = shaping_plan::phases;
    static constexpr int run_cols = 16; //!< whose shaped samples stay in the first cache

    //! Each lane takes the value of the lane \p offset (1 or -1) away; zero past the
    //! ends.
    static HWY_INLINE cvec from_lane(const cvec& value, int offset)
    {
        const vec source = hn::Iota(floats, static_cast<float>(offset));
        const vec inside = clamp(source, splat(0), splat(lane_count - 1));
        const auto lanes = hn::IndicesFromVec(
            floats, hn::ConvertTo(hn::RebindToSigned<decltype(floats)>(), inside));
        return {
            hn::IfThenElseZero(source == inside, hn::TableLookupLanes(value.re, lanes)),
            hn::IfThenElseZero(source == inside, hn::TableLookupLanes(value.im, lanes))
        };
    }

    // Phases tau and 1 - tau have mirrored taps. Filtering the sum and the difference of
    // mirrored symbols gives both for half the multiplications. d_folded holds those even
    // and odd parts.
    HWY_INLINE void filter(const cvec* HWY_RESTRICT signal, int cols)
    {
        const int span = d_span;
        cvec* HWY_RESTRICT folded = d_folded.data();
        for (int c = 0; c < cols; ++c, ++signal, folded += phases) {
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
                    const vec both_re = odd ? early.re - late.re : early.re + late.re;
                    const vec both_im = odd ? early.im - late.im : early.im + late.im;
                    HWY_UNROLL(3)
                    for (int i = odd; i < phases; i += 2) {
                        re[i] = hn::MulAdd(splat(taps[i]), both_re, re[i]);
                        im[i] = hn::MulAdd(splat(taps[i]), both_im, im[i]);
                    }
                }
            }
            HWY_UNROLL(6)
            for (int i = 0; i < phases; ++i) {
                folded[i].re = re[i];
                folded[i].im = im[i];
            }
        }
    }

    HWY_INLINE void
    clip_run(const step step, cvec* HWY_RESTRICT z, vec* HWY_RESTRICT peaks, int cols)
    {
        cvec* HWY_RESTRICT folded = d_folded.data();
        for (int c = 0; c < cols; ++c) {
            vec peak = peaks[c];
            for (int i = 0; i < phases; i += 2, folded += 2, z += 2) {
                vec first_re = folded[0].re + folded[1].re;
                vec first_im = folded[0].im + folded[1].im;
                vec second_re = folded[0].re - folded[1].re;
                vec second_im = folded[0].im - folded[1].im;
                clip(step, z[0], peak, first_re, first_im);
                clip(step, z[1], peak, second_re, second_im);
                folded[0].re = first_re + second_re;
                folded[0].im = first_im + second_im;
                folded[1].re = first_re - second_re;
                folded[1].im = first_im - second_im;
            }
            peaks[c] = peak;
        }
    }

    //! Whether, in some lane, only the filter's tails lead from this column to a free
    //! one.
    HWY_INLINE bool is_beside_join(const step& step, int col) const
    {
        const auto within_span = [&](int distance) {
            return (distance < 0 ? distance + step.cols : distance) < d_span;
        };
        return within_span(step.first_free - 1 - col) ||
               within_span(col - step.last_free);
    }

    HWY_INLINE void filter_back(const cvec* columns,
                                cvec* HWY_RESTRICT push,
                                int cols,
                                int first_tap,
                                int end_tap) const
    {
        for (int k = first_tap; k < end_tap; ++k) {
            vec taps[phases];
            HWY_UNROLL(6)
            for (int i = 0; i < phases; ++i)
                taps[i] = splat(d_taps[k * phases + i]);
            const cvec* HWY_RESTRICT folded = columns;
            for (int c = 0; c < cols; ++c, folded += phases) {
                const cvec even = mul_add(
                    taps[4], folded[4], mul_add(taps[2], folded[2], taps[0] * folded[0]));
                const cvec odd = mul_add(
                    taps[5], folded[5], mul_add(taps[3], folded[3], taps[1] * folded[1]));
                push[c - k] = push[c - k] + (even + odd);
                push[c + k + 1] = push[c + k + 1] + (even - odd);
            }
        }
    }

    //! Turns one sample of F x into r.
    static HWY_INLINE void clip(const step& step, cvec& z, vec& peak, vec& re, vec& im)
    {
        peak = hn::Max(peak, hn::MulAdd(re, re, im * im));
        const vec shrink = splat(step.shrink);
        const vec t_re = hn::NegMulAdd(shrink, z.re - re, re);
        const vec t_im = hn::NegMulAdd(shrink, z.im - im, im);
        const vec power = hn::MulAdd(t_re, t_re, hn::MulAdd(t_im, t_im, splat(1e-30F)));
        // r = (1 - relaxation) F x + (relaxation |clip(t)| / |t| - 1) t
        const vec of_t =
            hn::Min(hn::MulSub(inverse_sqrt<true>(power),
                               splat(step.relaxation * step.level), splat(1)),
                    splat(step.relaxation - 1));
        const vec r_re = hn::MulAdd(of_t, t_re, splat(1 - step.relaxation) * re);
        const vec r_im = hn::MulAdd(of_t, t_im, splat(1 - step.relaxation) * im);
        z.re = re + r_re;
        z.im = im + r_im;
        re = r_re;
        im = r_im;
    }

    std::vector<float> d_taps;
    int d_span;
    //! The way back only steers the search, so it can do without the filter's tails,
    //! but for peaks among the fixed samples, which nothing else can lower.
    int d_back_span;
    lane_array<cvec> d_folded;
    lane_array<cvec> d_signal; //!< with d_span columns of the neighbours on either side
    lane_array<cvec> d_push;   //!< phases times F^H r
    lane_array<cvec> d_z;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
