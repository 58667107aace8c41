// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_KERNELS_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_KERNELS_LANES_INL_H
#undef DRIP_DESIGN_KERNELS_LANES_INL_H
#else
#define DRIP_DESIGN_KERNELS_LANES_INL_H
#endif

#include "design/kernels/multiply_tally.h"

#include <algorithm>
#include <complex>
#include <cstring>

#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>
#include <new>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

// Vectors of real and complex numbers, and arrays of them.

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> floats;
using vec = hn::Vec<decltype(floats)>;
using mask = hn::Mask<decltype(floats)>;
constexpr int lane_count = hn::MaxLanes(floats);

HWY_INLINE vec splat(float value) { return hn::Set(floats, value); }
HWY_INLINE bool any(mask which) { return !hn::AllFalse(floats, which); }
HWY_INLINE mask no_lanes() { return hn::FirstN(floats, 0); }
HWY_INLINE mask all_lanes() { return hn::Not(no_lanes()); }
HWY_INLINE vec clamp(vec value, vec low, vec high)
{
    return hn::Min(hn::Max(value, low), high);
}

HWY_INLINE void tally_multiplies(size_t vectors)
{
    multiply_tally += vectors * lane_count;
}

//! 1 / value, to 12 bits or more. NEON's own estimate has only 8.
HWY_INLINE vec rough_inverse(vec value)
{
#if HWY_ARCH_X86
    return hn::ApproximateReciprocal(value);
#else
    return splat(1) / value;
#endif
}

//! 1 / value, to nearly all 24 bits. It is quicker than a division.
HWY_INLINE vec inverse(vec value)
{
    const vec estimate = rough_inverse(value);
    return hn::MulAdd(hn::NegMulAdd(value, estimate, splat(1)), estimate, estimate);
}

//! numerator / sqrt(value), to 12 bits or more if Rough, else to nearly all 24.
template <bool Rough = false>
HWY_INLINE vec inverse_sqrt(vec value, float numerator = 1.0F)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
    const vec estimate = hn::ApproximateReciprocalSqrt(value);
    if (Rough)
        return splat(numerator) * estimate;
    return (splat(0.5F * numerator) * estimate) *
           hn::NegMulAdd(value * estimate, estimate, splat(3));
#else
    return splat(numerator) / hn::Sqrt(value);
#endif
}

//! The lanes of a vector as plain numbers.
struct alignas(sizeof(vec)) lane_values {
    explicit lane_values(vec values) { hn::Store(values, floats, at); }
    explicit lane_values(mask which) : lane_values(hn::IfThenElseZero(which, splat(1))) {}
    vec load() const { return hn::Load(floats, at); }

    float at[lane_count] = {};
};

template <typename V>
struct complex_lanes {
    complex_lanes() = default;
    HWY_INLINE complex_lanes(V real, V imag) : re(real), im(imag) {}
    // Written out because GCC copies the whole struct through the stack, 16 bytes at a
    // time.
    HWY_INLINE complex_lanes(const complex_lanes& other) : re(other.re), im(other.im) {}
    HWY_INLINE complex_lanes& operator=(const complex_lanes& other)
    {
        re = other.re;
        im = other.im;
        return *this;
    }

    // Not to be changed through const. Without `mutable`, GCC also stores every const
    // local of this type on the stack, in the innermost loops.
    mutable V re;
    mutable V im;
};
using cvec = complex_lanes<vec>;

//! GCC would otherwise read a value from memory again for each use, and loads are what
//! these loops are short of.
HWY_INLINE cvec load_once(const cvec& stored)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    auto re = stored.re.raw;
    auto im = stored.im.raw;
    asm("" : "+v"(re), "+v"(im));
    return { vec{ re }, vec{ im } };
#else
    return stored;
#endif
}

HWY_INLINE cvec splat(std::complex<float> value)
{
    return { splat(value.real()), splat(value.imag()) };
}

HWY_INLINE std::complex<float> lane_of(const cvec& values, int lane)
{
    const auto* parts = reinterpret_cast<const float*>(&values);
    return { parts[lane], parts[lane + lane_count] };
}

HWY_INLINE void set_lane(cvec& values, int lane, std::complex<float> value)
{
    auto* parts = reinterpret_cast<float*>(&values);
    parts[lane] = value.real();
    parts[lane + lane_count] = value.imag();
}

template <typename V>
HWY_INLINE complex_lanes<V> operator+(complex_lanes<V> a, complex_lanes<V> b)
{
    return { a.re + b.re, a.im + b.im };
}

template <typename V>
HWY_INLINE complex_lanes<V> operator-(complex_lanes<V> a, complex_lanes<V> b)
{
    return { a.re - b.re, a.im - b.im };
}

template <typename V>
HWY_INLINE complex_lanes<V> operator*(V factor, complex_lanes<V> a)
{
    return { factor * a.re, factor * a.im };
}

template <typename V>
HWY_INLINE complex_lanes<V> operator*(complex_lanes<V> a, complex_lanes<V> b)
{
    return { hn::NegMulAdd(a.im, b.im, a.re * b.re),
             hn::MulAdd(a.im, b.re, a.re * b.im) };
}

template <typename V>
HWY_INLINE complex_lanes<V> conjugate(complex_lanes<V> a)
{
    return { a.re, hn::Neg(a.im) };
}

//! conj(a) b
template <typename V>
HWY_INLINE complex_lanes<V> conjugate_times(complex_lanes<V> a, complex_lanes<V> b)
{
    return { hn::MulAdd(a.im, b.im, a.re * b.re),
             hn::NegMulAdd(a.im, b.re, a.re * b.im) };
}

//! factor a + sum
template <typename V>
HWY_INLINE complex_lanes<V> mul_add(V factor, complex_lanes<V> a, complex_lanes<V> sum)
{
    return { hn::MulAdd(factor, a.re, sum.re), hn::MulAdd(factor, a.im, sum.im) };
}

template <typename V>
HWY_INLINE complex_lanes<V>
mul_add(complex_lanes<V> a, complex_lanes<V> b, complex_lanes<V> sum)
{
    return { hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
             hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im)) };
}

//! conj(a) b + sum
template <typename V>
HWY_INLINE complex_lanes<V>
conjugate_mul_add(complex_lanes<V> a, complex_lanes<V> b, complex_lanes<V> sum)
{
    return { hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
             hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im)) };
}

//! Re(conj(a) b) + sum
template <typename V>
HWY_INLINE V dot_add(complex_lanes<V> a, complex_lanes<V> b, V sum)
{
    return hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum));
}

template <typename V>
HWY_INLINE V dot(complex_lanes<V> a, complex_lanes<V> b)
{
    return hn::MulAdd(a.im, b.im, a.re * b.re);
}

//! A sum of Re(conj(a) b). Its two halves each take one multiply-add a term.
class dot_sum
{
public:
    HWY_INLINE dot_sum() : d_re(splat(0)), d_im(splat(0)) {}
    HWY_INLINE void add(const cvec& a, const cvec& b)
    {
        d_re = hn::MulAdd(a.re, b.re, d_re);
        d_im = hn::MulAdd(a.im, b.im, d_im);
    }
    HWY_INLINE vec value() const { return d_re + d_im; }

private:
    vec d_re;
    vec d_im;
};

HWY_INLINE cvec choose(mask which, const cvec& yes, const cvec& no)
{
    return { hn::IfThenElse(which, yes.re, no.re), hn::IfThenElse(which, yes.im, no.im) };
}

HWY_INLINE float sum_of(vec lanes) { return hn::GetLane(hn::SumOfLanes(floats, lanes)); }

//! Re<a, b> over all lanes, in runs short enough for single precision.
inline double overlap(const cvec* a, const cvec* b, size_t size)
{
    constexpr size_t run_length = 256;
    double total = 0.0;
    for (size_t first = 0; first < size; first += run_length) {
        vec sum = splat(0);
        for (size_t i = first, end = std::min(size, first + run_length); i < end; ++i)
            sum += dot(a[i], b[i]);
        total += sum_of(sum);
    }
    return total;
}

//! A zeroed, aligned array of vectors, with spare ones for loops that run ahead.
template <typename T>
class lane_array
{
public:
    explicit lane_array(size_t size = 0, size_t spare = 1)
        : d_size(size), d_bytes(hwy::AllocateAligned<uint8_t>((size + spare) * sizeof(T)))
    {
        if (!d_bytes)
            throw std::bad_alloc();
        std::memset(d_bytes.get(), 0, (size + spare) * sizeof(T));
    }

    void clear() { std::memset(d_bytes.get(), 0, d_size * sizeof(T)); }
    void copy_from(const T* other)
    {
        std::memcpy(d_bytes.get(), static_cast<const void*>(other), d_size * sizeof(T));
    }
    size_t size() const { return d_size; }
    T* data() { return reinterpret_cast<T*>(d_bytes.get()); }
    const T* data() const { return reinterpret_cast<const T*>(d_bytes.get()); }
    T& operator[](size_t i) { return data()[i]; }
    const T& operator[](size_t i) const { return data()[i]; }

private:
    size_t d_size;
    hwy::AlignedFreeUniquePtr<uint8_t[]> d_bytes;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
