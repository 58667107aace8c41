// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_KERNELS_TRANSFER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_KERNELS_TRANSFER_INL_H
#undef DRIP_DESIGN_KERNELS_TRANSFER_INL_H
#else
#define DRIP_DESIGN_KERNELS_TRANSFER_INL_H
#endif

#include "design/kernels/layout-inl.h"
#include <array>
#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

using lane_offsets = std::array<size_t, lane_count>;
constexpr size_t samples_per_cache_line = 64 / sizeof(gr_complex);
constexpr bool has_tiles = lane_count >= 4;

template <typename T>
HWY_INLINE auto* floats_of(T* values)
{
    return reinterpret_cast<std::conditional_t<std::is_const_v<T>, const float, float>*>(
        values);
}

#if HWY_TARGET != HWY_SCALAR
//! Two samples from each of offsets[0], offsets[4], ..., into 128 bits apiece.
template <class D>
HWY_INLINE hn::Vec<D> load_pairs(D d, const gr_complex* samples, const size_t* offsets)
{
    if constexpr (hn::MaxLanes(D()) == 4) {
        return hn::LoadU(d, floats_of(samples + *offsets));
    } else {
        constexpr hn::Half<D> half;
        return hn::Combine(d, load_pairs(half, samples, offsets + hn::MaxLanes(half)),
                           load_pairs(half, samples, offsets));
    }
}

template <class D>
HWY_INLINE void
store_pairs(D d, hn::Vec<D> pairs, gr_complex* samples, const size_t* offsets)
{
    if constexpr (hn::MaxLanes(D()) == 4) {
        hn::StoreU(pairs, d, floats_of(samples + *offsets));
    } else {
        constexpr hn::Half<D> half;
        store_pairs(half, hn::LowerHalf(half, pairs), samples, offsets);
        store_pairs(half, hn::UpperHalf(half, pairs), samples,
                    offsets + hn::MaxLanes(half));
    }
}

//! Transposes the 4 by 4 matrix that each 128 bits of the four vectors make.
HWY_INLINE void transpose_tiles(vec& a, vec& b, vec& c, vec& d)
{
    constexpr hn::Repartition<uint64_t, decltype(floats)> wide;
    const auto ab_low = hn::BitCast(wide, hn::InterleaveLower(floats, a, b));
    const auto ab_high = hn::BitCast(wide, hn::InterleaveUpper(floats, a, b));
    const auto cd_low = hn::BitCast(wide, hn::InterleaveLower(floats, c, d));
    const auto cd_high = hn::BitCast(wide, hn::InterleaveUpper(floats, c, d));
    a = hn::BitCast(floats, hn::InterleaveLower(wide, ab_low, cd_low));
    b = hn::BitCast(floats, hn::InterleaveUpper(wide, ab_low, cd_low));
    c = hn::BitCast(floats, hn::InterleaveLower(wide, ab_high, cd_high));
    d = hn::BitCast(floats, hn::InterleaveUpper(wide, ab_high, cd_high));
}
#endif

/*!
 * Moves samples[offsets[lane] + i] to or from that lane of lanes[i * spacing], for i
 * below \p count, which is at least 2. Two samples of four lanes are a 4 by 4 matrix of
 * floats, and transposing it is several times faster than gather and scatter
 * instructions.
 */
template <typename Sample, typename Lanes>
HWY_INLINE void move_run([[maybe_unused]] Sample* samples,
                         [[maybe_unused]] const lane_offsets& offsets,
                         [[maybe_unused]] int count,
                         [[maybe_unused]] Lanes* lanes,
                         [[maybe_unused]] ptrdiff_t spacing,
                         [[maybe_unused]] float scale)
{
#if HWY_TARGET != HWY_SCALAR
    for (int pair = 0; pair < count; pair += 2) {
        const int i = std::min(pair, count - 2);
        Lanes& early = lanes[i * spacing];
        Lanes& late = lanes[(i + 1) * spacing];
        if constexpr (std::is_const_v<Sample>) {
            vec a = load_pairs(floats, samples + i, &offsets[0]);
            vec b = load_pairs(floats, samples + i, &offsets[1]);
            vec c = load_pairs(floats, samples + i, &offsets[2]);
            vec d = load_pairs(floats, samples + i, &offsets[3]);
            transpose_tiles(a, b, c, d);
            early = { a, b };
            late = { c, d };
        } else {
            vec a = splat(scale) * early.re;
            vec b = splat(scale) * early.im;
            vec c = splat(scale) * late.re;
            vec d = splat(scale) * late.im;
            transpose_tiles(a, b, c, d);
            store_pairs(floats, a, samples + i, &offsets[0]);
            store_pairs(floats, b, samples + i, &offsets[1]);
            store_pairs(floats, c, samples + i, &offsets[2]);
            store_pairs(floats, d, samples + i, &offsets[3]);
        }
    }
#endif
}

//! Sample l of block b in row r is at starts[r][b * stride + l * step]. The step is 1,
//! or the rows are interleaved and it is their count.
template <typename Sample>
struct sample_rows {
    Sample* const* starts;
    int count;
    size_t stride;
    size_t step;
};

//! Moves rows of samples between the caller's memory and the lanes.
class row_transfer
{
public:
    explicit row_transfer(const layout& layout) : d_layout(layout) {}

    //! Spare lanes repeat the last block, so that every loop is over all lanes.
    void select(const size_t* blocks, int count)
    {
        for (int b = 0; b < lane_count; ++b)
            d_blocks[b] = blocks[std::min(b, count - 1)];
    }

    size_t block(int lane) const { return d_blocks[lane]; }

    void gather(const sample_rows<const gr_complex>& rows, cvec* signal) const
    {
        if (d_layout.along_time)
            for (int r = 1; r <= rows.count; ++r)
                signal[r * d_layout.cols - 1] = { splat(0), splat(0) };
        move(rows, signal, 1.0F);
    }

    void
    scatter(const cvec* signal, float scale, const sample_rows<gr_complex>& rows) const
    {
        move(rows, signal, scale);
    }

private:
    // Samples move from whichever side is const to the other.
    template <typename Sample, typename Lanes>
    void move(const sample_rows<Sample>& rows, Lanes* signal, float scale) const
    {
        const int done = d_layout.along_time ? move_along_time(rows, signal, scale)
                                             : move_across_blocks(rows, signal, scale);
        for (int r = 0; done < d_layout.block_len && r < rows.count; ++r)
            for (int b = 0; b < d_layout.blocks; ++b)
                for (int l = done; l < d_layout.block_len; ++l) {
                    Sample& sample =
                        rows.starts[r][d_blocks[b] * rows.stride + l * rows.step];
                    auto* real = floats_of(signal) + d_layout.offset(b, r, l);
                    if constexpr (std::is_const_v<Sample>) {
                        real[0] = sample.real();
                        real[lane_count] = sample.imag();
                    } else {
                        sample = { scale * real[0], scale * real[lane_count] };
                    }
                }
    }

    //! Returns the instants that it moved.
    template <typename Sample, typename Lanes>
    int move_along_time(const sample_rows<Sample>& rows, Lanes* signal, float scale) const
    {
        const int whole = d_layout.block_len / lane_count;
        const size_t first = d_blocks[0] * rows.stride;
        if (rows.step > 1) {
            if (!has_tiles)
                return 0;
            lane_offsets instants;
            for (int lane = 0; lane < lane_count; ++lane)
                instants[lane] = first + lane * rows.step;
            for (int c = 0; c < whole; ++c)
                move_run(rows.starts[0] + c * rows.step * lane_count, instants,
                         rows.count, signal + c, d_layout.cols, scale);
            return whole * lane_count;
        }
        for (int r = 0; r < rows.count; ++r) {
            auto* pairs = floats_of(rows.starts[r] + first);
            Lanes* col = signal + r * d_layout.cols;
            for (int c = 0; c < whole; ++c, ++col, pairs += 2 * lane_count) {
                if constexpr (std::is_const_v<Sample>)
                    hn::LoadInterleaved2(floats, pairs, col->re, col->im);
                else
                    hn::StoreInterleaved2(splat(scale) * col->re, splat(scale) * col->im,
                                          floats, pairs);
            }
        }
        return whole * lane_count;
    }

    //! Returns the instants that it moved.
    template <typename Sample, typename Lanes>
    int
    move_across_blocks(const sample_rows<Sample>& rows, Lanes* signal, float scale) const
    {
        const int length = d_layout.block_len;
        const bool interleaved = rows.step > 1;
        if (!has_tiles || (!interleaved && length < 2))
            return 0;
        lane_offsets blocks;
        for (int lane = 0; lane < lane_count; ++lane)
            blocks[lane] = d_blocks[lane] * rows.stride;
        // The next group's blocks were last touched by another core.
        const size_t ahead = lane_count * rows.stride;
        for (int l = 0; interleaved && l < length; ++l) {
            const size_t share = lane_count * rows.step; // of the next group, per instant
            const Sample* next = rows.starts[0] + blocks[0] + ahead + l * share;
            for (size_t i = 0; i < share; i += samples_per_cache_line)
                hwy::Prefetch(next + i);
            move_run(rows.starts[0] + l * rows.step, blocks, rows.count, signal + l,
                     length, scale);
        }
        for (int r = 0; !interleaved && r < rows.count; ++r) {
            for (const size_t block : blocks)
                hwy::Prefetch(rows.starts[r] + block + ahead);
            move_run(rows.starts[r], blocks, length, signal + r * length, 1, scale);
        }
        return length;
    }

    layout d_layout;
    std::array<size_t, lane_count> d_blocks{};
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
