// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_FFT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_FFT_INL_H
#undef DRIP_DESIGN_SIMD_FFT_INL_H
#else
#define DRIP_DESIGN_SIMD_FFT_INL_H
#endif

#include "design/kernels/lanes-inl.h"
#include "design/wideband/band.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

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

/*!
 * \brief An unnormalised FFT of an array of vectors, done in every lane at once.
 *
 * The frequency side is in bit-reversed order, so neither direction has to reorder.
 */
class lane_fft
{
public:
    //! \param size a power of two, at least 4
    lane_fft(int size, const band& band) : d_size(size), d_leaf(size)
    {
        while (d_leaf > 8)
            d_leaf /= 4;
        for (int span = size; span > d_leaf; span /= 4)
            for (int j = 0; j < span / 4; ++j)
                for (int power = 1; power <= 3; ++power)
                    d_twiddles.push_back(band.root(power * j, span));
    }

    int position_of(int bin) const
    {
        int position = 0;
        for (int bit = 1; bit < d_size; bit *= 2)
            position = 2 * position + ((bin & bit) != 0);
        return position;
    }

    void to_time(cvec* data) const { transform<true>(data, d_size, d_twiddles.data()); }

    /*!
     * to_time(), unless the data are already \p InTime; then change(m, value) on every
     * vector m; then the adjoint of to_time(). The two longest passes and the change
     * share one trip through memory.
     */
    template <bool InTime, typename Change>
    HWY_INLINE void round_trip(cvec* HWY_RESTRICT data, const Change& change) const
    {
        const gr_complex* twiddles = d_twiddles.data();
        if (d_size == d_leaf) {
            if (!InTime)
                to_time(data);
            for (int m = 0; m < d_size; ++m)
                change(m, data[m]);
            return transform<false>(data, d_size, twiddles);
        }
        const ptrdiff_t quarter = d_size / 4;
        if (!InTime)
            quarters<true>(data, quarter, twiddles);
        for (ptrdiff_t m = 0; m < quarter; ++m) {
            cvec a, b, c, d;
            load_four(data + m, quarter, a, b, c, d);
            if (!InTime)
                join<true>(a, b, c, d, twiddles + 3 * m);
            change(m, a);
            change(m + quarter, b);
            change(m + 2 * quarter, c);
            change(m + 3 * quarter, d);
            join<false>(a, b, c, d, twiddles + 3 * m);
            store_four(a, b, c, d, data + m, quarter);
        }
        quarters<false>(data, quarter, twiddles);
    }

private:
    // Depth first, so that long transforms do most passes within the first cache.
    template <bool ToTime>
    HWY_NOINLINE void transform(cvec* data, int span, const gr_complex* twiddles) const
    {
        if (span == d_leaf)
            return leaves<ToTime>(data, 1);
        const int quarter = span / 4;
        if (!ToTime)
            combine<ToTime>(data, quarter, twiddles);
        quarters<ToTime>(data, quarter, twiddles);
        if (ToTime)
            combine<ToTime>(data, quarter, twiddles);
    }

    //! The four transforms under the pass that \p twiddles are for.
    template <bool ToTime>
    HWY_INLINE void quarters(cvec* data, int quarter, const gr_complex* twiddles) const
    {
        if (quarter == d_leaf)
            return leaves<ToTime>(data, 4);
        for (int part = 0; part < 4; ++part)
            transform<ToTime>(data + part * quarter, quarter, twiddles + 3 * quarter);
    }

    template <bool ToTime>
    static HWY_INLINE cvec turned(const cvec& value, gr_complex twiddle)
    {
        const cvec factor(splat(twiddle.real()), splat(twiddle.imag()));
        return ToTime ? factor * value : conjugate_times(factor, value);
    }

    //! A 4-point DFT. On the frequency side b and c are swapped, which is bit reversal.
    template <bool ToTime>
    static HWY_INLINE void butterfly(cvec& a, cvec& b, cvec& c, cvec& d)
    {
        const cvec even_sum = a + (ToTime ? b : c);
        const cvec even_gap = a - (ToTime ? b : c);
        const cvec odd_sum = (ToTime ? c : b) + d;
        const cvec odd_gap = (ToTime ? c : b) - d;
        const cvec leading(even_gap.re - odd_gap.im, even_gap.im + odd_gap.re);
        const cvec lagging(even_gap.re + odd_gap.im, even_gap.im - odd_gap.re);
        a = even_sum + odd_sum;
        b = ToTime ? leading : even_sum - odd_sum;
        c = ToTime ? even_sum - odd_sum : lagging;
        d = ToTime ? lagging : leading;
    }

    template <bool ToTime>
    static HWY_INLINE void
    join(cvec& a, cvec& b, cvec& c, cvec& d, const gr_complex* twiddles)
    {
        if (!ToTime)
            butterfly<ToTime>(a, b, c, d);
        b = turned<ToTime>(b, twiddles[1]);
        c = turned<ToTime>(c, twiddles[0]);
        d = turned<ToTime>(d, twiddles[2]);
        if (ToTime)
            butterfly<ToTime>(a, b, c, d);
    }

    static HWY_INLINE void
    load_four(const cvec* data, ptrdiff_t spacing, cvec& a, cvec& b, cvec& c, cvec& d)
    {
        a = load_once(data[0]);
        b = load_once(data[spacing]);
        c = load_once(data[2 * spacing]);
        d = load_once(data[3 * spacing]);
    }

    static HWY_INLINE void store_four(const cvec& a,
                                      const cvec& b,
                                      const cvec& c,
                                      const cvec& d,
                                      cvec* data,
                                      ptrdiff_t spacing)
    {
        data[0] = a;
        data[spacing] = b;
        data[2 * spacing] = c;
        data[3 * spacing] = d;
    }

    template <bool ToTime>
    static HWY_INLINE void
    combine(cvec* data, ptrdiff_t quarter, const gr_complex* HWY_RESTRICT twiddles)
    {
        for (const cvec* end = data + quarter; data < end; ++data, twiddles += 3) {
            cvec a, b, c, d;
            load_four(data, quarter, a, b, c, d);
            join<ToTime>(a, b, c, d, twiddles);
            store_four(a, b, c, d, data, quarter);
        }
    }

    template <bool ToTime>
    HWY_INLINE void leaves(cvec* data, int count) const
    {
        for (const cvec* end = data + count * d_leaf; data < end; data += d_leaf)
            if (d_leaf == 4)
                butterfly<ToTime>(data[0], data[1], data[2], data[3]);
            else if (ToTime)
                eight_to_time(data);
            else
                eight_to_frequency(data);
    }

    static constexpr float sqrt_half = 0.70710678F;

    static HWY_INLINE void eight_to_time(cvec* data)
    {
        cvec o0 = load_once(data[4]), o1 = load_once(data[5]);
        cvec o2 = load_once(data[6]), o3 = load_once(data[7]);
        butterfly<true>(o0, o1, o2, o3);
        cvec e0 = load_once(data[0]), e1 = load_once(data[1]);
        cvec e2 = load_once(data[2]), e3 = load_once(data[3]);
        butterfly<true>(e0, e1, e2, e3);
        data[0] = e0 + o0;
        data[4] = e0 - o0;
        data[2] = { e2.re - o2.im, e2.im + o2.re };
        data[6] = { e2.re + o2.im, e2.im - o2.re };
        o1 = { o1.re - o1.im, o1.re + o1.im }; // times 1 + j
        o3 = { o3.re + o3.im, o3.im - o3.re }; // times 1 - j
        data[1] = mul_add(splat(sqrt_half), o1, e1);
        data[5] = mul_add(splat(-sqrt_half), o1, e1);
        data[3] = mul_add(splat(-sqrt_half), o3, e3);
        data[7] = mul_add(splat(sqrt_half), o3, e3);
    }

    static HWY_INLINE void split(const cvec& a, const cvec& b, cvec& sum, cvec& gap)
    {
        const cvec first = load_once(a);
        const cvec second = load_once(b);
        sum = first + second;
        gap = first - second;
    }

    static HWY_INLINE void eight_to_frequency(cvec* data)
    {
        cvec e0, e1, e2, e3, o0, o1, o2, o3;
        split(data[0], data[4], e0, o0);
        split(data[2], data[6], e2, o2);
        split(data[1], data[5], e1, o1);
        split(data[7], data[3], e3, o3);
        butterfly<false>(e0, e1, e2, e3);
        data[0] = e0, data[1] = e1, data[2] = e2, data[3] = e3;
        o1 = splat(sqrt_half) * cvec(o1.re + o1.im, o1.im - o1.re);
        o2 = { o2.im, hn::Neg(o2.re) };
        o3 = splat(sqrt_half) * cvec(o3.re - o3.im, o3.re + o3.im);
        butterfly<false>(o0, o1, o2, o3);
        data[4] = o0, data[5] = o1, data[6] = o2, data[7] = o3;
    }

    int d_size;
    int d_leaf;                         //!< 4 or 8 points, which need no table
    std::vector<gr_complex> d_twiddles; //!< three a butterfly, the longest pass first
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
