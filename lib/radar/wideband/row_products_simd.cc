// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/row_products.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "radar/wideband/row_products_simd.cc"
#include <hwy/foreach_target.h> // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class D>
HWY_INLINE size_t products_from(
    size_t i, row_run a, row_run b, int n_terms, float sign, gr_complex* out, size_t len)
{
    const D d;
    for (; i + hn::Lanes(d) <= len; i += hn::Lanes(d)) {
        auto real_real = hn::Zero(d);
        auto imag_imag = hn::Zero(d);
        auto real_imag = hn::Zero(d);
        auto imag_real = hn::Zero(d);
        for (int k = 0; k < n_terms; ++k) {
            hn::Vec<D> a_real;
            hn::Vec<D> a_imag;
            hn::Vec<D> b_real;
            hn::Vec<D> b_imag;
            hn::LoadInterleaved2(
                d, reinterpret_cast<const float*>(a.start + k * a.stride + i), a_real,
                a_imag);
            hn::LoadInterleaved2(
                d, reinterpret_cast<const float*>(b.start + k * b.stride + i), b_real,
                b_imag);
            real_real = hn::MulAdd(a_real, b_real, real_real);
            imag_imag = hn::MulAdd(a_imag, b_imag, imag_imag);
            real_imag = hn::MulAdd(a_real, b_imag, real_imag);
            imag_real = hn::MulAdd(a_imag, b_real, imag_real);
        }
        const auto signs = hn::Set(d, sign);
        hn::StoreInterleaved2(hn::NegMulAdd(signs, imag_imag, real_real),
                              hn::MulAdd(signs, real_imag, imag_real), d,
                              reinterpret_cast<float*>(out + i));
    }
    return i;
}

void products_kernel(
    row_run a, row_run b, int n_terms, float sign, gr_complex* out, size_t len)
{
    const size_t done =
        products_from<hn::ScalableTag<float>>(0, a, b, n_terms, sign, out, len);
    products_from<hn::CappedTag<float, 1>>(done, a, b, n_terms, sign, out, len);
}

template <class D>
HWY_INLINE size_t distort_from(size_t i,
                               const gr_complex* in,
                               gr_complex image,
                               gr_complex compression,
                               gr_complex* out,
                               size_t len)
{
    const D d;
    for (; i + hn::Lanes(d) <= len; i += hn::Lanes(d)) {
        hn::Vec<D> x;
        hn::Vec<D> y;
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(in + i), x, y);
        const auto excess = hn::MulAdd(x, x, hn::MulAdd(y, y, hn::Set(d, -1.0F)));
        const auto gain =
            hn::MulAdd(excess, hn::Set(d, compression.real()), hn::Set(d, 1.0F));
        const auto quadrature = hn::Mul(excess, hn::Set(d, compression.imag()));
        const auto a = hn::Set(d, image.real());
        const auto b = hn::Set(d, image.imag());
        hn::StoreInterleaved2(
            hn::MulAdd(x, hn::Add(gain, a), hn::Mul(y, hn::Sub(b, quadrature))),
            hn::MulAdd(x, hn::Add(b, quadrature), hn::Mul(y, hn::Sub(gain, a))), d,
            reinterpret_cast<float*>(out + i));
    }
    return i;
}

void distort_kernel(const gr_complex* in,
                    gr_complex image,
                    gr_complex compression,
                    gr_complex* out,
                    size_t len)
{
    const size_t done =
        distort_from<hn::ScalableTag<float>>(0, in, image, compression, out, len);
    distort_from<hn::CappedTag<float, 1>>(done, in, image, compression, out, len);
}

// Half a run is as many floats as a run has samples.
using half_run = hn::CappedTag<float, short_run_len>;

void match_runs_kernel(const float* a, const float* b, float* out, size_t n_runs)
{
    const half_run d;
    for (size_t run = 0; run < n_runs; ++run) {
        auto sum = hn::Zero(d);
        for (int i = 0; i < 2 * short_run_len;
             i += hn::Lanes(d), a += hn::Lanes(d), b += hn::Lanes(d))
            sum = hn::MulAdd(hn::LoadU(d, a), hn::LoadU(d, b), sum);
        out[run] = hn::GetLane(hn::SumOfLanes(d, sum));
    }
}

void weighted_runs_kernel(float* sum, const float* row, const float* knots, size_t n_runs)
{
    const half_run d;
    std::array<float, short_run_len> ramp; // each sample's, for its two floats
    for (size_t i = 0; i < ramp.size(); ++i)
        ramp[i] = static_cast<float>(i | 1) / (2 * short_run_len);
    for (size_t half = 0; half < 2 * n_runs; ++half) {
        const float* ends = knots + (half + 1) / 2;
        const auto rise = hn::Set(d, ends[1] - ends[0]);
        const auto start = hn::Set(d, half % 2 == 0 ? (ends[0] + ends[1]) / 2 : ends[0]);
        for (int i = 0; i < short_run_len;
             i += hn::Lanes(d), sum += hn::Lanes(d), row += hn::Lanes(d)) {
            const auto weight = hn::MulAdd(rise, hn::LoadU(d, &ramp[i]), start);
            hn::StoreU(hn::MulAdd(weight, hn::LoadU(d, row), hn::LoadU(d, sum)), d, sum);
        }
    }
}

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::drip {

HWY_EXPORT(products_kernel);
HWY_EXPORT(distort_kernel);
HWY_EXPORT(match_runs_kernel);
HWY_EXPORT(weighted_runs_kernel);

void distort_row(const gr_complex* in,
                 gr_complex image,
                 gr_complex compression,
                 gr_complex* out,
                 size_t len)
{
    HWY_DYNAMIC_DISPATCH(distort_kernel)(in, image, compression, out, len);
}

void match_runs(const gr_complex* a, const gr_complex* b, float* out, size_t n_runs)
{
    const auto kernel = HWY_DYNAMIC_DISPATCH(match_runs_kernel);
    kernel(reinterpret_cast<const float*>(a), reinterpret_cast<const float*>(b), out,
           n_runs);
}

void add_weighted_runs(gr_complex* sum,
                       const gr_complex* row,
                       const float* knots,
                       size_t n_runs)
{
    const auto kernel = HWY_DYNAMIC_DISPATCH(weighted_runs_kernel);
    kernel(reinterpret_cast<float*>(sum), reinterpret_cast<const float*>(row), knots,
           n_runs);
}

void sum_of_products(
    row_run a, row_run b, int n_terms, bool conjugate_b, gr_complex* out, size_t len)
{
    const auto kernel = HWY_DYNAMIC_DISPATCH(products_kernel);
    kernel(a, b, n_terms, conjugate_b ? -1.0F : 1.0F, out, len);
}

} // namespace gr::drip
#endif
