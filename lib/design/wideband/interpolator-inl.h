// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_INTERPOLATOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_INTERPOLATOR_INL_H
#undef DRIP_DESIGN_SIMD_INTERPOLATOR_INL_H
#else
#define DRIP_DESIGN_SIMD_INTERPOLATOR_INL_H
#endif

#include "design/wideband/fft-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! Halves the lanes of a and of b by adding them in pairs, and interleaves the sums in
//! runs of \p Run lanes.
template <int Run, class D, class V>
HWY_INLINE V add_pairs([[maybe_unused]] D d, V a, [[maybe_unused]] V b)
{
#if HWY_TARGET == HWY_SCALAR
    return a;
#else
    if constexpr (Run == 1) {
        return hn::InterleaveLower(d, a, b) + hn::InterleaveUpper(d, a, b);
    } else if constexpr (Run == 2) {
        constexpr hn::Repartition<uint64_t, D> pairs;
        const auto wide_a = hn::BitCast(pairs, a);
        const auto wide_b = hn::BitCast(pairs, b);
        return hn::BitCast(d, hn::InterleaveLower(pairs, wide_a, wide_b)) +
               hn::BitCast(d, hn::InterleaveUpper(pairs, wide_a, wide_b));
    } else if constexpr (Run == 4) {
        return hn::OddEvenBlocks(b, a) + hn::SwapAdjacentBlocks(hn::OddEvenBlocks(a, b));
    } else {
        return hn::ConcatLowerLower(d, b, a) + hn::ConcatUpperUpper(d, b, a);
    }
#endif
}

//! Lane i of the result is the sum of the lanes of term(First + i), for Count terms.
//! With fewer terms than lanes, the sums are still in parts.
template <int Count, int First = 0, typename Term>
HWY_INLINE cvec lane_sums(const Term& term)
{
    if constexpr (Count == 1) {
        return term(First);
    } else {
        const cvec a = lane_sums<Count / 2, First>(term);
        const cvec b = lane_sums<Count / 2, First + Count / 2>(term);
        return { add_pairs<Count / 2>(floats, a.re, b.re),
                 add_pairs<Count / 2>(floats, a.im, b.im) };
    }
}

/*!
 * \brief Moves one antenna's signal between its subcarriers and a peak grid.
 *
 * Lane w of vector m is point m W + w, for W lanes. Each lane is then the signal, delayed
 * by w points, at 1 / W of the rate: an FFT of the subcarriers, turned for that delay and
 * folded into n_points / W bins. So lanes never mix inside the FFT, and the unused
 * subcarriers cost nothing outside it.
 */
class interpolator
{
public:
    interpolator(const band& band, const peak_grid& grid)
        : d_size(grid.n_points / lane_count),
          d_cols((band.size() + lane_count - 1) / lane_count),
          d_fft(d_size, band),
          d_delays(static_cast<size_t>(d_cols) * lane_count),
          d_bins(d_delays.size())
    {
        std::vector<std::vector<int>> members(d_size);
        for (int i = 0; i < band.size(); ++i) {
            const int k = band.subcarriers[i];
            auto* delay = reinterpret_cast<float*>(&d_delays[i]);
            for (int w = 0; w < lane_count; ++w) {
                delay[w] = band.root(k * w, grid.n_points).real();
                delay[w + lane_count] = band.root(k * w, grid.n_points).imag();
            }
            const int position = d_fft.position_of(k);
            d_bins[i] = position * sizeof(cvec);
            members[position].push_back(i);
        }
        for (int position = 0; position < d_size; ++position) {
            const size_t count = members[position].size();
            d_folds.resize(std::max(d_folds.size(), count + 1));
            d_folds[count].push_back(position * sizeof(cvec));
            for (const int i : members[position]) {
                d_folds[count].push_back((2 * i - i % lane_count) * sizeof(float));
                d_folds[count].push_back(i * sizeof(cvec));
            }
        }
    }

    int size() const { return d_size; } //!< in vectors

    //! points[t] = sum_k spectrum[k] exp(j 2 pi k t / n_points)
    void to_grid(const cvec* spectrum, cvec* points) const
    {
        fold(spectrum, points);
        d_fft.to_time(points);
    }

    /*!
     * Takes \p spectrum to the grid, unless \p points are already \p OnGrid, calls
     * change(m, vector) on each, and writes the least-squares fit to them in \p result.
     */
    template <bool OnGrid, typename Change>
    HWY_INLINE void round_trip(const cvec* spectrum,
                               cvec* points,
                               const Change& change,
                               cvec* result) const
    {
        if (!OnGrid)
            fold(spectrum, points);
        d_fft.round_trip<OnGrid>(points, change);
        unfold(points, result);
    }

private:
    //! The tables count bytes, which saves an instruction for each look-up.
    using offset = uint32_t;

    template <typename T>
    static HWY_INLINE T& at(T* base, offset bytes)
    {
        using byte = std::conditional_t<std::is_const_v<T>, const char, char>;
        return *reinterpret_cast<T*>(reinterpret_cast<byte*>(base) + bytes);
    }

    HWY_NOINLINE void fold(const cvec* spectrum, cvec* bins) const
    {
        // A constant count unrolls the sum.
        const int n_lists = static_cast<int>(d_folds.size());
        HWY_UNROLL(5)
        for (int count = 0; count < 5; ++count)
            if (count < n_lists)
                fold_bins(count, spectrum, bins);
        for (int count = 5; count < n_lists; ++count)
            fold_bins(count, spectrum, bins);
    }

    //! The bins that hold \p count subcarriers.
    HWY_INLINE void
    fold_bins(int count, const cvec* spectrum, cvec* HWY_RESTRICT bins) const
    {
        const auto* values = reinterpret_cast<const float*>(spectrum);
        const cvec* delays = d_delays.data();
        const offset* entry = d_folds[count].data();
        for (const offset* end = entry + d_folds[count].size(); entry < end;
             entry += 1 + 2 * count) {
            cvec sum(splat(0), splat(0));
            HWY_UNROLL(4)
            for (int i = 0; i < count; ++i) {
                const float* real = &at(values, entry[1 + 2 * i]);
                const cvec value(splat(real[0]), splat(real[lane_count]));
                const cvec delay = load_once(at(delays, entry[2 + 2 * i]));
                sum = i == 0 ? value * delay : mul_add(value, delay, sum);
            }
            at(bins, entry[0]) = sum;
        }
    }

    struct unfolded_terms {
        HWY_INLINE cvec operator()(int i) const
        {
            return conjugate_times(load_once(delays[i]), load_once(at(bins, offsets[i])));
        }

        const cvec* delays;
        const offset* offsets;
        const cvec* bins;
    };

    HWY_NOINLINE void unfold(const cvec* bins, cvec* HWY_RESTRICT spectrum) const
    {
        const vec scale = splat(1.0F / (d_size * lane_count));
        unfolded_terms terms{ d_delays.data(), d_bins.data(), bins };
        for (const cvec* end = spectrum + d_cols; spectrum < end; ++spectrum) {
            *spectrum = scale * lane_sums<lane_count>(terms);
            terms.delays += lane_count;
            terms.offsets += lane_count;
        }
    }

    int d_size;
    int d_cols;
    lane_fft d_fft;
    lane_array<cvec> d_delays;  //!< per subcarrier; zero in the padding
    std::vector<offset> d_bins; //!< per subcarrier
    //! By the number of subcarriers in a bin: the bin, then each one's value and delay.
    std::vector<std::vector<offset>> d_folds;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
