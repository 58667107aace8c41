// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/row_products.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "radar/row_products_simd.cc"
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

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::drip {

HWY_EXPORT(products_kernel);

void sum_of_products(
    row_run a, row_run b, int n_terms, bool conjugate_b, gr_complex* out, size_t len)
{
    const auto kernel = HWY_DYNAMIC_DISPATCH(products_kernel);
    kernel(a, b, n_terms, conjugate_b ? -1.0F : 1.0F, out, len);
}

} // namespace gr::drip
#endif
