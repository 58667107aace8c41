// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_INTERPOLATOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_INTERPOLATOR_INL_H
#undef DRIP_DESIGN_SIMD_INTERPOLATOR_INL_H
#else
#define DRIP_DESIGN_SIMD_INTERPOLATOR_INL_H
#endif

#include "design/simd/fft-inl.h"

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
          d_positions(d_delays.size()),
          d_is_first(d_delays.size())
    {
        std::vector<bool> is_taken(d_size);
        for (int i = 0; i < band.size(); ++i) {
            const int k = band.subcarriers[i];
            auto* delay = reinterpret_cast<float*>(&d_delays[i]);
            for (int w = 0; w < lane_count; ++w) {
                delay[w] = band.root(k * w, grid.n_points).real();
                delay[w + lane_count] = band.root(k * w, grid.n_points).imag();
            }
            d_positions[i] = d_fft.position_of(k);
            d_is_first[i] = !is_taken[d_positions[i]];
            is_taken[d_positions[i]] = true;
        }
        for (int position = 0; position < d_size; ++position)
            if (!is_taken[position])
                d_empty.push_back(position);
    }

    int size() const { return d_size; } //!< in vectors

    //! points[t] = sum_k spectrum[k] exp(j 2 pi k t / n_points)
    HWY_NOINLINE void to_grid(const cvec* spectrum, cvec* HWY_RESTRICT points) const
    {
        for (const int position : d_empty)
            points[position] = { splat(0), splat(0) };
        const cvec* HWY_RESTRICT delays = d_delays.data();
        const int* HWY_RESTRICT positions = d_positions.data();
        const uint8_t* HWY_RESTRICT is_first = d_is_first.data();
        for (int c = 0, i = 0; c < d_cols; ++c) {
            const auto* values = reinterpret_cast<const float*>(spectrum + c);
            for (int w = 0; w < lane_count; ++w, ++i) {
                const cvec value(splat(values[w]), splat(values[w + lane_count]));
                cvec& bin = points[positions[i]];
                bin = is_first[i] ? value * delays[i] : mul_add(value, delays[i], bin);
            }
        }
        d_fft.to_time(points);
    }

    //! The least-squares inverse of to_grid(). It overwrites \p points.
    void to_subcarriers(cvec* points, cvec* spectrum) const
    {
        d_fft.to_frequency(points);
        const vec scale = splat(1.0F / (d_size * lane_count));
        for (int c = 0; c < d_cols; ++c) {
            const folded_terms terms{ &d_delays[c * lane_count],
                                      &d_positions[c * lane_count], points };
            spectrum[c] = scale * lane_sums<lane_count>(terms);
        }
    }

private:
    struct folded_terms {
        HWY_INLINE cvec operator()(int i) const
        {
            return conjugate_times(delays[i], bins[positions[i]]);
        }

        const cvec* delays;
        const int* positions;
        const cvec* bins;
    };

    int d_size;
    int d_cols;
    lane_fft d_fft;
    lane_array<cvec> d_delays;       //!< per subcarrier; zero in the padding
    std::vector<int> d_positions;    //!< of each subcarrier's bin
    std::vector<uint8_t> d_is_first; //!< in that bin
    std::vector<int> d_empty;        //!< bins that no subcarrier falls in
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
