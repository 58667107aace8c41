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

//! cos(2 pi step / 16)
constexpr float cosine_of(int step)
{
    constexpr float quadrant[] = { 1.0F, 0.92387953F, 0.70710678F, 0.38268343F, 0.0F };
    const int folded = step < 0 ? -step : step;
    return folded <= 4 ? quadrant[folded] : -quadrant[8 - folded];
}

//! The last pass of a radix-2 FFT of \p Size points, from butterfly \p Index on.
template <int Size, bool ToTime, int Index = 0>
HWY_INLINE void butterflies(cvec* values)
{
    constexpr int step = 16 * Index / Size;
    const cvec a = values[Index];
    const cvec b = values[Index + Size / 2];
    cvec& sum = values[Index];
    cvec& gap = values[Index + Size / 2];
    if constexpr (step == 0) {
        sum = a + b;
        gap = a - b;
    } else if constexpr (step == 4) {
        (ToTime ? sum : gap) = cvec(a.re - b.im, a.im + b.re);
        (ToTime ? gap : sum) = cvec(a.re + b.im, a.im - b.re);
    } else {
        // With the cosine factored out of the twiddle, a butterfly is six multiply-adds.
        constexpr float cosine = cosine_of(step);
        const vec tangent = splat((ToTime ? 1 : -1) * cosine_of(4 - step) / cosine);
        const cvec rotated(hn::NegMulAdd(tangent, b.im, b.re),
                           hn::MulAdd(tangent, b.re, b.im));
        sum = mul_add(splat(cosine), rotated, a);
        gap = { hn::NegMulAdd(splat(cosine), rotated.re, a.re),
                hn::NegMulAdd(splat(cosine), rotated.im, a.im) };
    }
    if constexpr (Index + 1 < Size / 2)
        butterflies<Size, ToTime, Index + 1>(values);
}

//! The unnormalised DFT of source(0) to source(Size - 1) in every lane, up to 16 points.
template <int Size, bool ToTime, int First = 0, int Stride = 1, typename Source>
HWY_INLINE void small_fft(const Source& source, cvec* out)
{
    if constexpr (Size == 1) {
        out[0] = source(First);
    } else {
        small_fft<Size / 2, ToTime, First, 2 * Stride>(source, out);
        small_fft<Size / 2, ToTime, First + Stride, 2 * Stride>(source, out + Size / 2);
        butterflies<Size, ToTime>(out);
    }
}

//! Transposes a square of lane_count vectors.
HWY_INLINE void transpose([[maybe_unused]] vec* rows)
{
#if HWY_TARGET != HWY_SCALAR
    HWY_UNROLL(4)
    for (int i = 0; i < lane_count; i += 4)
        transpose_tiles(rows[i], rows[i + 1], rows[i + 2], rows[i + 3]);
#endif
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    // Highway has no name for taking the even, or the odd, 128-bit blocks of two vectors.
    constexpr int even = 0x88;
    constexpr int odd = 0xDD;
    HWY_UNROLL(4)
    for (int i = 0; i < 4; ++i) {
        const auto a = _mm512_shuffle_f32x4(rows[i].raw, rows[i + 4].raw, even);
        const auto b = _mm512_shuffle_f32x4(rows[i].raw, rows[i + 4].raw, odd);
        const auto c = _mm512_shuffle_f32x4(rows[i + 8].raw, rows[i + 12].raw, even);
        const auto d = _mm512_shuffle_f32x4(rows[i + 8].raw, rows[i + 12].raw, odd);
        rows[i] = vec{ _mm512_shuffle_f32x4(a, c, even) };
        rows[i + 4] = vec{ _mm512_shuffle_f32x4(b, d, even) };
        rows[i + 8] = vec{ _mm512_shuffle_f32x4(a, c, odd) };
        rows[i + 12] = vec{ _mm512_shuffle_f32x4(b, d, odd) };
    }
#elif HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
    HWY_UNROLL(4)
    for (int i = 0; i < 4; ++i) {
        const vec lower = hn::ConcatLowerLower(floats, rows[i + 4], rows[i]);
        rows[i + 4] = hn::ConcatUpperUpper(floats, rows[i + 4], rows[i]);
        rows[i] = lower;
    }
#endif
}

//! The same for complex vectors, a part at a time so that it fits the registers.
HWY_INLINE void transpose(const cvec* in, cvec* out)
{
    vec rows[lane_count];
    HWY_UNROLL(16)
    for (int i = 0; i < lane_count; ++i)
        rows[i] = in[i].re;
    transpose(rows);
    HWY_UNROLL(16)
    for (int i = 0; i < lane_count; ++i) {
        out[i].re = rows[i];
        rows[i] = in[i].im;
    }
    transpose(rows);
    HWY_UNROLL(16)
    for (int i = 0; i < lane_count; ++i)
        out[i].im = rows[i];
}

//! A source for small_fft().
struct in_order {
    HWY_INLINE cvec operator()(int i) const { return values[i]; }
    const cvec* values;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
