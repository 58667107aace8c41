// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_FFT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_FFT_INL_H
#undef DRIP_DESIGN_WIDEBAND_FFT_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_FFT_INL_H
#endif

#include "design/kernels/transfer-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

// The parts of an FFT that stay in registers. All loops here unroll.

//! cos(2 pi step / 16), for steps from -8 to 8.
constexpr float cosine_of(int step)
{
    const int size = step < 0 ? -step : step;
    const int acute = size <= 4 ? size : 8 - size;
    return (size <= 4 ? 1.0F : -1.0F) * (acute == 0   ? 1.0F
                                         : acute == 1 ? 0.92387953F
                                         : acute == 2 ? 0.70710678F
                                         : acute == 3 ? 0.38268343F
                                                      : 0.0F);
}

//! a, b = a + w b, a - w b, for w = exp(j 2 pi step / 16), or its conjugate.
template <bool ToTime>
HWY_INLINE void butterfly(int step, cvec& a, cvec& b)
{
    const cvec old_a = a;
    if (step == 0) {
        a = old_a + b;
        b = old_a - b;
    } else if (step == 4) {
        const cvec leading(a.re - b.im, a.im + b.re);
        const cvec lagging(a.re + b.im, a.im - b.re);
        a = ToTime ? leading : lagging;
        b = ToTime ? lagging : leading;
    } else {
        // With the cosine factored out of w, a butterfly is six multiply-adds.
        const vec cosine = splat(cosine_of(step));
        const vec tangent =
            splat((ToTime ? 1 : -1) * cosine_of(4 - step) / cosine_of(step));
        const cvec rotated(hn::NegMulAdd(tangent, b.im, b.re),
                           hn::MulAdd(tangent, b.re, b.im));
        a = mul_add(cosine, rotated, old_a);
        b = { hn::NegMulAdd(cosine, rotated.re, old_a.re),
              hn::NegMulAdd(cosine, rotated.im, old_a.im) };
    }
}

//! The DFT of values[i] w^i, for that w, and for 1, 2 or 4 values.
template <int Radix, bool ToTime>
HWY_INLINE void small_dft([[maybe_unused]] cvec* values, [[maybe_unused]] int step = 0)
{
    if constexpr (Radix == 2) {
        butterfly<ToTime>(step, values[0], values[1]);
    } else if constexpr (Radix == 4) {
        butterfly<ToTime>(2 * step, values[0], values[2]);
        butterfly<ToTime>(2 * step, values[1], values[3]);
        butterfly<ToTime>(step, values[0], values[1]);
        butterfly<ToTime>(step + 4, values[2], values[3]);
        const cvec second = values[2];
        values[2] = values[1];
        values[1] = second;
    }
}

// A tile is a square of lane_count vectors. Its transposition takes two steps, within the
// 128-bit blocks and between them, and its FFT takes two passes of the same sizes.
constexpr int block_lanes = std::min(lane_count, 4);
constexpr int blocks_per_vector = lane_count / block_lanes;

//! Of block_lanes vectors.
HWY_INLINE void transpose_iblocks_per_vector([[maybe_unused]] cvec* rows)
{
#if HWY_TARGET != HWY_SCALAR
    transpose_tiles(rows[0].re, rows[1].re, rows[2].re, rows[3].re);
    transpose_tiles(rows[0].im, rows[1].im, rows[2].im, rows[3].im);
#endif
}

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
//! Highway has no name for taking the even, or the odd, blocks of two vectors.
HWY_INLINE void unzip_blocks(vec& a, vec& b)
{
    const vec even{ _mm512_shuffle_f32x4(a.raw, b.raw, 0x88) };
    b = vec{ _mm512_shuffle_f32x4(a.raw, b.raw, 0xDD) };
    a = even;
}
#elif HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
HWY_INLINE void unzip_blocks(vec& a, vec& b)
{
    const vec even = hn::ConcatLowerLower(floats, b, a);
    b = hn::ConcatUpperUpper(floats, b, a);
    a = even;
}
#else
HWY_INLINE void unzip_blocks(vec& /*a*/, vec& /*b*/) {} // there is only one block
#endif

//! Of blocks_per_vector vectors.
HWY_INLINE void transpose_blocks(cvec* rows)
{
    HWY_UNROLL(2)
    for (int apart = 1; apart < blocks_per_vector; apart *= 2) {
        HWY_UNROLL(4)
        for (int i = 0; i < blocks_per_vector; ++i)
            if ((i & apart) == 0) {
                unzip_blocks(rows[i].re, rows[i + apart].re);
                unzip_blocks(rows[i].im, rows[i + apart].im);
            }
    }
}

/*!
 * \brief An FFT over lane_count vectors in two passes, the first of radix \p First.
 *
 * Between its groups of butterflies the caller shuffles, multiplies or clips. That keeps
 * all the processor's pipes busy at once, and few values alive.
 */
template <int First, bool ToTime>
struct tile_fft {
    static constexpr int second = lane_count / First;

    //! Takes the inputs group + second m, for each group under `second`.
    HWY_INLINE void put(int group, cvec* inputs)
    {
        small_dft<First, ToTime>(inputs);
        HWY_UNROLL(4)
        for (int m = 0; m < First; ++m)
            half_way[m][group] = inputs[m];
    }

    //! Then gives the outputs group + First m, for each group under First.
    HWY_INLINE cvec* get(int group)
    {
        small_dft<second, ToTime>(half_way[group], 16 * group / lane_count);
        return half_way[group];
    }

    cvec half_way[First][second];
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
