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
 * \brief Moves one antenna's signal between its spectrum and the fine grid.
 *
 * It is the four-step FFT. With W lanes, bin W a + l lies in lane l of vector a. An FFT
 * over a in every lane is followed by twiddles, a transposition of each W vectors (a
 * tile), and an FFT over l. The points are never put in order, since clipping does not
 * need that.
 *
 * The spectrum fills only a part of the grid's bins. So the first FFT is done as a few
 * short ones, one for each phase of the interpolation, and no zeros are transformed.
 * The phases are in bit-reversed order, so that the first 2^n make a coarser grid.
 *
 * The FFTs read and write a whole phase_len_for() of columns, to spare a branch on each:
 * the rows of a spectrum must be written in order, and that many spare vectors must
 * follow.
 */
class interpolator
{
public:
    static constexpr int tile_len = lane_count;

    static int phase_len_for(int cols)
    {
        int len = tile_len;
        while (len < cols)
            len *= 2;
        return len;
    }

    explicit interpolator(const band& band)
        : d_len(phase_len_for((band.span + lane_count - 1) / lane_count)),
          d_size(std::max(band.fine.n_points / lane_count, d_len)),
          d_twiddles(d_size),
          d_scratch(d_len)
    {
        const int n_phases = d_size / d_len;
        for (int place = 0; place < n_phases; ++place) {
            int phase = 0;
            for (int bit = 1; bit < n_phases; bit *= 2)
                phase = 2 * phase + ((place & bit) != 0);
            for (int col = 0; col < d_len; ++col)
                d_delays.push_back(col * lane_count >= band.span ? 0.0F
                                   : phase == 0                  ? 1.0F
                                                : band.root(col * phase, d_size));
            list_points(d_len, phase, n_phases);
        }
        for (int len = d_len; len > tile_len; len /= radix_for(len))
            for (int i = 0; i < len / radix_for(len); ++i)
                for (int power = 0; power < radix_for(len); ++power)
                    d_roots.push_back(band.root(power * i, len));

        // A tile may have more points than the whole grid. The others stay zero.
        const int thinning = d_size * lane_count / band.fine.n_points;
        for (int i = 0; i < d_size; ++i) {
            d_points[i] = d_points[i] % thinning == 0 ? d_points[i] / thinning : no_point;
            for (int lane = 0; d_points[i] != no_point && lane < lane_count; ++lane)
                set_lane(
                    d_twiddles[i], lane,
                    band.root((band.lowest + lane) * d_points[i], band.fine.n_points));
        }
    }

    int size() const { return d_size; } //!< of the grid, in vectors
    //! The first phases that hold all points of \p grid.
    int phases_of(const peak_grid& grid) const
    {
        return std::max(grid.n_points / (d_len * lane_count), 1);
    }
    int phase_len() const { return d_len; } //!< in vectors

    /*!
     * The point in one lane of a tile's first vector, or no_point. The vector that is
     * output m of the tile's FFT is m n_points / W points later, and lacks the factor
     * exp(j 2 pi lowest m / W).
     */
    int point(int tile_start, int lane) const { return d_points[tile_start + lane]; }
    static constexpr int no_point = -1;

    //! Begins sum_k spectrum[k] exp(j 2 pi k t / n_points) for the points t of one phase.
    //! Returns its tiles, which finish_tile() completes.
    cvec* to_tiles(const cvec* spectrum, int phase)
    {
        transform_phase<true>(spectrum, phase);
        return d_scratch.data();
    }

    //! Its get() then gives the points.
    using tile_in_time = tile_fft<blocks_per_vector, true>;
    static HWY_INLINE void finish_tile(const cvec* tile, tile_in_time& fft)
    {
        HWY_UNROLL(4)
        for (int group = 0; group < block_lanes; ++group) {
            cvec bins[blocks_per_vector];
            HWY_UNROLL(4)
            for (int m = 0; m < blocks_per_vector; ++m)
                bins[m] = load_once(tile[group + block_lanes * m]);
            transpose_blocks(bins);
            fft.put(group, bins);
        }
    }

    //! The adjoint, after put() has taken the points.
    using tile_in_frequency = tile_fft<block_lanes, false>;
    static HWY_INLINE void start_tile(tile_in_frequency& fft, cvec* tile)
    {
        HWY_UNROLL(4)
        for (int group = 0; group < block_lanes; ++group) {
            cvec* bins = fft.get(group);
            transpose_blocks(bins);
            HWY_UNROLL(4)
            for (int m = 0; m < blocks_per_vector; ++m)
                tile[group + block_lanes * m] = bins[m];
        }
    }

    //! Which output of a tile's first FFT a lane of its points has.
    static constexpr int output_in(int lane)
    {
        return lane / block_lanes + blocks_per_vector * (lane % block_lanes);
    }

    cvec* tiles() { return d_scratch.data(); }

    //! The adjoint of to_tiles(), of what tiles() holds. Phase 0 writes \p spectrum, and
    //! the others add to it.
    void from_tiles(int phase, cvec* spectrum)
    {
        transform_phase<false>(spectrum, phase);
    }

private:
    template <bool ToTime, typename Column>
    HWY_INLINE void transform_phase(Column* spectrum, int phase)
    {
        const gr_complex* delays = &d_delays[phase * d_len];
        const cvec* twiddles = &d_twiddles[phase * d_len];
        if (phase == 0)
            transform<ToTime>(columns<Column, false>{ spectrum, delays }, tiles(), d_len,
                              d_roots.data(), twiddles);
        else
            transform<ToTime>(columns<Column, true>{ spectrum, delays }, tiles(), d_len,
                              d_roots.data(), twiddles);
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
                d_points.push_back(first + output_in(i) * stride);
    }

    //! A spectrum, delayed to one phase. The delays are zero beyond its end.
    template <typename Column, bool IsDelayed>
    struct columns {
        HWY_INLINE cvec get(ptrdiff_t i) const
        {
            return IsDelayed ? splat(delays[i]) * load_once(values[i])
                             : splat(delays[i].real()) * values[i];
        }

        HWY_INLINE void put(ptrdiff_t i, const cvec& value) const
        {
            values[i] =
                IsDelayed ? conjugate_mul_add(splat(delays[i]), value, values[i]) : value;
        }

        Column* values;
        const gr_complex* delays;
    };

    struct in_place {
        HWY_INLINE cvec get(ptrdiff_t i) const { return values[i]; }
        HWY_INLINE void put(ptrdiff_t i, const cvec& value) const { values[i] = value; }
        cvec* values;
    };

    //! One pass of decimation in frequency, from \p side to \p data; or its adjoint.
    template <int Radix, bool ToTime, typename Side>
    static HWY_INLINE void
    pass(const Side& side, cvec* data, ptrdiff_t stride, const gr_complex* roots)
    {
        for (ptrdiff_t i = 0; i < stride; ++i, roots += Radix) {
            cvec values[Radix];
            HWY_UNROLL(4)
            for (int m = 0; m < Radix; ++m) {
                values[m] =
                    ToTime ? side.get(i + m * stride) : load_once(data[i + m * stride]);
                if (!ToTime && m > 0)
                    values[m] = conjugate_times(splat(roots[m]), values[m]);
            }
            small_dft<Radix, ToTime>(values);
            HWY_UNROLL(4)
            for (int m = 0; m < Radix; ++m)
                if constexpr (ToTime)
                    data[i + m * stride] =
                        m > 0 ? splat(roots[m]) * values[m] : values[m];
                else
                    side.put(i + m * stride, values[m]);
        }
    }

    //! The last pass: an FFT, the twiddles, and the first half of the transposition.
    template <typename Side>
    static HWY_INLINE void to_tile(const Side& side, cvec* tile, const cvec* twiddles)
    {
        tile_in_time fft;
        HWY_UNROLL(4)
        for (int group = 0; group < block_lanes; ++group) {
            cvec values[blocks_per_vector];
            HWY_UNROLL(4)
            for (int m = 0; m < blocks_per_vector; ++m)
                values[m] = side.get(group + block_lanes * m);
            fft.put(group, values);
        }
        HWY_UNROLL(4)
        for (int group = 0; group < blocks_per_vector; ++group) {
            cvec* values = fft.get(group);
            HWY_UNROLL(4)
            for (int m = 0; m < block_lanes; ++m)
                values[m] = load_once(*twiddles++) * values[m];
            transpose_iblocks_per_vector(values);
            HWY_UNROLL(4)
            for (int m = 0; m < block_lanes; ++m)
                *tile++ = values[m];
        }
    }

    template <typename Side>
    static HWY_INLINE void
    from_tile(const Side& side, const cvec* tile, const cvec* twiddles)
    {
        tile_in_frequency fft;
        HWY_UNROLL(4)
        for (int group = 0; group < blocks_per_vector; ++group) {
            cvec values[block_lanes];
            HWY_UNROLL(4)
            for (cvec& value : values)
                value = load_once(*tile++);
            transpose_iblocks_per_vector(values);
            HWY_UNROLL(4)
            for (cvec& value : values)
                value = conjugate_times(load_once(*twiddles++), value);
            fft.put(group, values);
        }
        HWY_UNROLL(4)
        for (int group = 0; group < block_lanes; ++group) {
            const cvec* values = fft.get(group);
            HWY_UNROLL(4)
            for (int m = 0; m < blocks_per_vector; ++m)
                side.put(group + block_lanes * m, values[m]);
        }
    }

    template <bool ToTime, typename Side>
    static HWY_NOINLINE void transform(
        Side side, cvec* data, int len, const gr_complex* roots, const cvec* twiddles)
    {
        if (len == tile_len) {
            if constexpr (ToTime)
                to_tile(side, data, twiddles);
            else
                from_tile(side, data, twiddles);
            return;
        }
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
