// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_INTERPOLATOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_INTERPOLATOR_INL_H
#undef DRIP_DESIGN_WIDEBAND_INTERPOLATOR_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_INTERPOLATOR_INL_H
#endif

#include "design/wideband/band.h"
#include "design/wideband/fft-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief Moves one antenna's signal between its spectrum and a peak grid.
 *
 * It is the four-step FFT. With W lanes, bin W a + l lies in lane l of vector a. An FFT
 * over a in every lane is followed by twiddles, a transposition of each W vectors (a
 * tile), and an FFT over l. The points are never put in order, since clipping does not
 * need that.
 *
 * The spectrum fills only a part of the grid's bins. So the first FFT is done as a few
 * short ones, one for each phase of the interpolation, and no zeros are transformed.
 */
class interpolator
{
public:
    static constexpr int tile_len = lane_count;

    interpolator(const band& band, const peak_grid& grid)
        : d_cols((band.span + lane_count - 1) / lane_count),
          d_len(phase_len_for(d_cols)),
          d_size(std::max(grid.n_points / lane_count, d_len)),
          d_twiddles(d_size),
          d_scratch(d_len)
    {
        const int n_phases = d_size / d_len;
        for (int phase = 0; phase < n_phases; ++phase) {
            for (int col = 0; col < d_cols; ++col)
                d_delays.push_back(phase == 0 ? 1.0F : band.root(col * phase, d_size));
            list_points(d_len, phase, n_phases);
        }
        for (int len = d_len; len > tile_len; len /= radix_for(len))
            for (int i = 0; i < len / radix_for(len); ++i)
                for (int power = 0; power < radix_for(len); ++power)
                    d_roots.push_back(band.root(power * i, len));

        // A tile may have more points than the whole grid. The others stay zero.
        const int thinning = d_size * lane_count / grid.n_points;
        for (int i = 0; i < d_size; ++i) {
            d_points[i] = d_points[i] % thinning == 0 ? d_points[i] / thinning : no_point;
            for (int lane = 0; d_points[i] != no_point && lane < lane_count; ++lane)
                set_lane(d_twiddles[i], lane,
                         band.root((band.lowest + lane) * d_points[i], grid.n_points));
        }
    }

    int size() const { return d_size; } //!< of the grid, in vectors
    int n_phases() const { return d_size / d_len; }
    int phase_len() const { return d_len; } //!< in vectors

    /*!
     * The point in one lane of a tile's first vector, or no_point. The m-th vector is
     * m n_points / W points later, and lacks the factor exp(j 2 pi lowest m / W).
     */
    int point(int tile_start, int lane) const { return d_points[tile_start + lane]; }
    static constexpr int no_point = -1;

    //! Begins sum_k spectrum[k] exp(j 2 pi k t / n_points) for the points t of one phase.
    //! Returns its tiles, which finish_tile() completes.
    cvec* to_tiles(const cvec* spectrum, int phase)
    {
        const delayed_columns<const cvec> source{ spectrum, &d_delays[phase * d_cols],
                                                  d_cols };
        transform<true>(source, d_scratch.data(), d_len, d_roots.data(),
                        &d_twiddles[phase * d_len]);
        return d_scratch.data();
    }

    static HWY_INLINE void finish_tile(const cvec* tile, cvec* points)
    {
        cvec bins[tile_len];
        transpose(tile, bins);
        small_fft<tile_len, true>(in_order{ bins }, points);
    }

    //! The adjoint of finish_tile(), for points(0) and on.
    template <typename Source>
    static HWY_INLINE void start_tile(const Source& points, cvec* tile)
    {
        cvec bins[tile_len];
        small_fft<tile_len, false>(points, bins);
        transpose(bins, tile);
    }

    cvec* tiles() { return d_scratch.data(); }

    //! The adjoint of to_tiles(), of what tiles() holds, is added to \p spectrum.
    void add_tiles(int phase, cvec* spectrum)
    {
        const delayed_columns<cvec> sink{ spectrum, &d_delays[phase * d_cols], d_cols };
        transform<false>(sink, d_scratch.data(), d_len, d_roots.data(),
                         &d_twiddles[phase * d_len]);
    }

private:
    static int phase_len_for(int cols)
    {
        int len = tile_len;
        while (len < cols)
            len *= 2;
        return len;
    }

    static int radix_for(int len) { return len >= 4 * tile_len ? 4 : 2; }

    //! In the order in which transform() leaves them.
    void list_points(int len, int first, int stride)
    {
        const int radix = len > tile_len ? radix_for(len) : tile_len;
        for (int i = 0; i < radix; ++i)
            if (len > tile_len)
                list_points(len / radix, first + i * stride, radix * stride);
            else
                d_points.push_back(first + i * stride);
    }

    //! A spectrum, delayed to one phase and padded with zeros.
    template <typename Column>
    struct delayed_columns {
        HWY_INLINE cvec get(ptrdiff_t i) const
        {
            return i < count ? splat(delays[i]) * columns[i] : cvec(splat(0), splat(0));
        }

        HWY_INLINE void put(ptrdiff_t i, const cvec& value) const
        {
            if (i < count)
                columns[i] = conjugate_mul_add(splat(delays[i]), value, columns[i]);
        }

        Column* columns;
        const gr_complex* delays;
        ptrdiff_t count;
    };

    struct in_place {
        HWY_INLINE cvec get(ptrdiff_t i) const { return values[i]; }
        HWY_INLINE void put(ptrdiff_t i, const cvec& value) const { values[i] = value; }
        cvec* values;
    };

    template <typename Side>
    struct strided {
        HWY_INLINE cvec operator()(int i) const { return side.get(first + i * stride); }
        const Side& side;
        ptrdiff_t first;
        ptrdiff_t stride;
    };

    static HWY_INLINE cvec factor(gr_complex root) { return splat(root); }
    static HWY_INLINE cvec factor(const cvec& twiddle) { return twiddle; }

    template <typename Twiddle>
    struct untwiddled {
        HWY_INLINE cvec operator()(int i) const
        {
            if (i == 0 && std::is_same_v<Twiddle, gr_complex>)
                return values[0];
            return conjugate_times(factor(twiddles[i]), values[i * stride]);
        }
        const cvec* values;
        ptrdiff_t stride;
        const Twiddle* twiddles;
    };

    //! One pass of decimation in frequency, from \p side to \p data; or its adjoint.
    template <int Radix, bool ToTime, typename Side, typename Twiddle>
    static HWY_INLINE void
    pass(const Side& side, cvec* data, ptrdiff_t stride, const Twiddle* twiddles)
    {
        for (ptrdiff_t i = 0; i < stride; ++i, twiddles += Radix) {
            cvec values[Radix];
            if constexpr (ToTime) {
                small_fft<Radix, true>(strided<Side>{ side, i, stride }, values);
                HWY_UNROLL(16)
                for (int m = 0; m < Radix; ++m)
                    data[i + m * stride] = m == 0 && std::is_same_v<Twiddle, gr_complex>
                                               ? values[0]
                                               : factor(twiddles[m]) * values[m];
            } else {
                small_fft<Radix, false>(untwiddled<Twiddle>{ data + i, stride, twiddles },
                                        values);
                HWY_UNROLL(16)
                for (int m = 0; m < Radix; ++m)
                    side.put(i + m * stride, values[m]);
            }
        }
    }

    template <bool ToTime, typename Side>
    static HWY_NOINLINE void transform(
        Side side, cvec* data, int len, const gr_complex* roots, const cvec* twiddles)
    {
        if (len == tile_len)
            return pass<tile_len, ToTime>(side, data, 1, twiddles);
        const int part = len / radix_for(len);
        for (int first = 0; !ToTime && first < len; first += part)
            transform<false>(in_place{ data + first }, data + first, part, roots + len,
                             twiddles + first);
        if (radix_for(len) == 4)
            pass<4, ToTime>(side, data, part, roots);
        else
            pass<2, ToTime>(side, data, part, roots);
        for (int first = 0; ToTime && first < len; first += part)
            transform<true>(in_place{ data + first }, data + first, part, roots + len,
                            twiddles + first);
    }

    int d_cols;
    int d_len;
    int d_size;
    std::vector<gr_complex> d_delays; //!< by phase, then by column
    std::vector<gr_complex> d_roots;  //!< of the passes before a tile's, the first first
    std::vector<int> d_points;
    lane_array<cvec> d_twiddles;
    lane_array<cvec> d_scratch;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
