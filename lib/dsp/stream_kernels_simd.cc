// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/stream_kernels.h"

#include <gnuradio/drip/limits.h>

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/stream_kernels_simd.cc"
#include <hwy/foreach_target.h> // must precede highway.h

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Each loop finishes on single lanes, with the same arithmetic, so that a sample's value
// does not depend on where a call ends.
using whole_vector = hn::ScalableTag<float>;
using single_lane = hn::CappedTag<float, 1>;

template <class D>
HWY_INLINE size_t weighted_sum_from(size_t i,
                                    const gr_complex* weights,
                                    const gr_complex* const* in,
                                    int n_terms,
                                    gr_complex* out,
                                    size_t n_samples)
{
    const D d;
    for (; i + hn::Lanes(d) <= n_samples; i += hn::Lanes(d)) {
        auto real = hn::Zero(d);
        auto imag = hn::Zero(d);
        for (int k = 0; k < n_terms; ++k) {
            hn::Vec<D> x;
            hn::Vec<D> y;
            hn::LoadInterleaved2(d, reinterpret_cast<const float*>(in[k] + i), x, y);
            const auto a = hn::Set(d, weights[k].real());
            const auto b = hn::Set(d, weights[k].imag());
            real = hn::NegMulAdd(b, y, hn::MulAdd(a, x, real));
            imag = hn::MulAdd(b, x, hn::MulAdd(a, y, imag));
        }
        hn::StoreInterleaved2(real, imag, d, reinterpret_cast<float*>(out + i));
    }
    return i;
}

void weighted_sum_kernel(const gr_complex* weights,
                         const gr_complex* const* in,
                         int n_terms,
                         gr_complex* out,
                         size_t n_samples)
{
    const size_t done =
        weighted_sum_from<whole_vector>(0, weights, in, n_terms, out, n_samples);
    weighted_sum_from<single_lane>(done, weights, in, n_terms, out, n_samples);
}

template <class D>
HWY_INLINE size_t correlate_from(size_t i,
                                 const std::vector<float>& taps,
                                 const float* in,
                                 float* out,
                                 size_t n_floats)
{
    const D d;
    for (; i + hn::Lanes(d) <= n_floats; i += hn::Lanes(d)) {
        auto sum = hn::Zero(d);
        for (size_t k = 0; k < taps.size(); ++k)
            sum = hn::MulAdd(hn::Set(d, taps[k]), hn::LoadU(d, in + i + 2 * k), sum);
        hn::StoreU(sum, d, out + i);
    }
    return i;
}

//! Four sums at a time, since each must wait for its own last product.
HWY_INLINE size_t correlate_in_fours(const std::vector<float>& taps,
                                     const float* in,
                                     float* out,
                                     size_t n_floats)
{
    const whole_vector d;
    const size_t lanes = hn::Lanes(d);
    size_t i = 0;
    for (; i + 4 * lanes <= n_floats; i += 4 * lanes) {
        auto first = hn::Zero(d);
        auto second = first;
        auto third = first;
        auto fourth = first;
        for (size_t k = 0; k < taps.size(); ++k) {
            const auto tap = hn::Set(d, taps[k]);
            const float* from = in + i + 2 * k;
            first = hn::MulAdd(tap, hn::LoadU(d, from), first);
            second = hn::MulAdd(tap, hn::LoadU(d, from + lanes), second);
            third = hn::MulAdd(tap, hn::LoadU(d, from + 2 * lanes), third);
            fourth = hn::MulAdd(tap, hn::LoadU(d, from + 3 * lanes), fourth);
        }
        hn::StoreU(first, d, out + i);
        hn::StoreU(second, d, out + i + lanes);
        hn::StoreU(third, d, out + i + 2 * lanes);
        hn::StoreU(fourth, d, out + i + 3 * lanes);
    }
    return i;
}

void correlate_kernel(const std::vector<float>& taps,
                      const float* in,
                      float* out,
                      size_t n_floats)
{
    size_t done = correlate_in_fours(taps, in, out, n_floats);
    done = correlate_from<whole_vector>(done, taps, in, out, n_floats);
    correlate_from<single_lane>(done, taps, in, out, n_floats);
}

template <class D>
HWY_INLINE size_t
add_scaled_from(size_t i, float* sum, const float* addend, float factor, size_t n_floats)
{
    const D d;
    for (; i + hn::Lanes(d) <= n_floats; i += hn::Lanes(d))
        hn::StoreU(hn::MulAdd(hn::Set(d, factor), hn::LoadU(d, addend + i),
                              hn::LoadU(d, sum + i)),
                   d, sum + i);
    return i;
}

void add_scaled_kernel(float* sum, const float* addend, float factor, size_t n_floats)
{
    const size_t done = add_scaled_from<whole_vector>(0, sum, addend, factor, n_floats);
    add_scaled_from<single_lane>(done, sum, addend, factor, n_floats);
}

//! Steps the generators at \p state, and returns numbers uniform on (0, 1].
template <class D>
HWY_INLINE hn::Vec<D> next_uniform(D d, uint32_t* state)
{
    const hn::RebindToUnsigned<D> words;
    const auto s0 = hn::LoadU(words, state);
    const auto s1 = hn::LoadU(words, state + noise_lanes);
    const auto s2 = hn::Xor(hn::LoadU(words, state + 2 * noise_lanes), s0);
    const auto s3 = hn::LoadU(words, state + 3 * noise_lanes);
    const auto bits = hn::Add(hn::RotateRight<25>(hn::Add(s0, s3)), s0);
    const auto mixed = hn::Xor(s3, s1);
    hn::StoreU(hn::Xor(s0, mixed), words, state);
    hn::StoreU(hn::Xor(s1, s2), words, state + noise_lanes);
    hn::StoreU(hn::Xor(s2, hn::ShiftLeft<9>(s1)), words, state + 2 * noise_lanes);
    hn::StoreU(hn::RotateRight<21>(mixed), words, state + 3 * noise_lanes);

    const auto positive = hn::BitCast(hn::RebindToSigned<D>(), hn::ShiftRight<1>(bits));
    return hn::MulAdd(hn::ConvertTo(d, positive), hn::Set(d, 0x1p-31F),
                      hn::Set(d, 0x1p-32F));
}

void gaussian_kernel(uint32_t* state, gr_complex* out, size_t n_samples)
{
    const hn::CappedTag<float, noise_lanes> d;
    for (size_t i = 0; i < n_samples; i += hn::Lanes(d)) {
        uint32_t* lanes = state + i % noise_lanes;
        const auto radius = hn::Sqrt(hn::Abs(hn::Log(d, next_uniform(d, lanes))));
        const auto angle = hn::Mul(next_uniform(d, lanes), hn::Set(d, 6.2831853F));
        hn::StoreInterleaved2(hn::Mul(radius, hn::Cos(d, angle)),
                              hn::Mul(radius, hn::Sin(d, angle)), d,
                              reinterpret_cast<float*>(out + i));
    }
}

// A sample is moved as one 64-bit lane. These return how many vectors they have done.
using sample_lanes = hn::ScalableTag<uint64_t>;

size_t
split_fours_kernel(const gr_complex* vectors, gr_complex* const* rows, size_t count)
{
    const sample_lanes d;
    const auto row = [rows](int r) { return reinterpret_cast<uint64_t*>(rows[r]); };
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        hn::Vec<sample_lanes> first;
        hn::Vec<sample_lanes> second;
        hn::Vec<sample_lanes> third;
        hn::Vec<sample_lanes> fourth;
        hn::LoadInterleaved4(d, reinterpret_cast<const uint64_t*>(vectors + 4 * i), first,
                             second, third, fourth);
        hn::StoreU(first, d, row(0) + i);
        hn::StoreU(second, d, row(1) + i);
        hn::StoreU(third, d, row(2) + i);
        hn::StoreU(fourth, d, row(3) + i);
    }
    return i;
}

size_t join_fours_kernel(const gr_complex* const* rows, gr_complex* vectors, size_t count)
{
    const sample_lanes d;
    const auto row = [rows](int r) { return reinterpret_cast<const uint64_t*>(rows[r]); };
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d))
        hn::StoreInterleaved4(hn::LoadU(d, row(0) + i), hn::LoadU(d, row(1) + i),
                              hn::LoadU(d, row(2) + i), hn::LoadU(d, row(3) + i), d,
                              reinterpret_cast<uint64_t*>(vectors + 4 * i));
    return i;
}

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::drip {

HWY_EXPORT(weighted_sum_kernel);
HWY_EXPORT(correlate_kernel);
HWY_EXPORT(add_scaled_kernel);
HWY_EXPORT(gaussian_kernel);
HWY_EXPORT(split_fours_kernel);
HWY_EXPORT(join_fours_kernel);

namespace {

//! Calls move(row, item) for each sample from item \p done on.
template <typename Move>
void for_each_sample(size_t n_rows, size_t done, size_t count, const Move& move)
{
    constexpr size_t items_at_once = 32; // they stay in the first-level cache
    for (size_t first = done; first < count; first += items_at_once) {
        const size_t end = std::min(count, first + items_at_once);
        for (size_t row = 0; row < n_rows; ++row)
            for (size_t item = first; item < end; ++item)
                move(row, item);
    }
}

} // namespace

void split_vectors(const gr_complex* vectors,
                   int n_rows,
                   gr_complex* const* rows,
                   size_t count)
{
    const size_t done =
        n_rows == 4 ? HWY_DYNAMIC_DISPATCH(split_fours_kernel)(vectors, rows, count) : 0;
    for_each_sample(n_rows, done, count, [=](size_t row, size_t item) {
        rows[row][item] = vectors[item * n_rows + row];
    });
}

void join_rows(const gr_complex* const* rows,
               int n_rows,
               gr_complex* vectors,
               size_t count)
{
    const size_t done =
        n_rows == 4 ? HWY_DYNAMIC_DISPATCH(join_fours_kernel)(rows, vectors, count) : 0;
    for_each_sample(n_rows, done, count, [=](size_t row, size_t item) {
        vectors[item * n_rows + row] = rows[row][item];
    });
}

void weighted_sum(const cdouble* weights,
                  const gr_complex* const* in,
                  int n_terms,
                  gr_complex* out,
                  size_t n_samples)
{
    std::array<gr_complex, max_antennas> single;
    std::copy_n(weights, n_terms, single.begin());
    HWY_DYNAMIC_DISPATCH(weighted_sum_kernel)(single.data(), in, n_terms, out, n_samples);
}

void correlate_taps(const std::vector<float>& taps,
                    const gr_complex* in,
                    gr_complex* out,
                    size_t n_samples)
{
    const auto kernel = HWY_DYNAMIC_DISPATCH(correlate_kernel);
    kernel(taps, reinterpret_cast<const float*>(in), reinterpret_cast<float*>(out),
           2 * n_samples);
}

void fill_gaussian(uint32_t* state, gr_complex* out, size_t n_samples)
{
    HWY_DYNAMIC_DISPATCH(gaussian_kernel)(state, out, n_samples);
}

void add_scaled(gr_complex* samples,
                const gr_complex* addend,
                float factor,
                size_t n_samples)
{
    const auto kernel = HWY_DYNAMIC_DISPATCH(add_scaled_kernel);
    kernel(reinterpret_cast<float*>(samples), reinterpret_cast<const float*>(addend),
           factor, 2 * n_samples);
}

} // namespace gr::drip
#endif
