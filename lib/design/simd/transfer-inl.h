// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_TRANSFER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_TRANSFER_INL_H
#undef DRIP_DESIGN_SIMD_TRANSFER_INL_H
#else
#define DRIP_DESIGN_SIMD_TRANSFER_INL_H
#endif

#include "design/simd/layout-inl.h"
#include <array>
#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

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

    //! \param stride samples from one block to the next
    void gather(const gr_complex* in, size_t stride, cvec* row) const
    {
        const int length = d_layout.block_len;
        int done = 0;
        if (d_layout.along_time) {
            const auto* pairs = reinterpret_cast<const float*>(in + d_blocks[0] * stride);
            for (cvec* col = row; done + lane_count <= length; done += lane_count, ++col)
                hn::LoadInterleaved2(floats, pairs + 2 * done, col->re, col->im);
            if (done < length)
                row[d_layout.cols - 1] = { splat(0), splat(0) };
        } else if (by_tiles()) {
            return move_tiles<true>(const_cast<gr_complex*>(in), stride, row, 1.0F);
        }
        for (int b = 0; b < d_layout.blocks; ++b)
            for (int l = done; l < length; ++l) {
                float* real = reinterpret_cast<float*>(row) + d_layout.offset(b, 0, l);
                real[0] = in[d_blocks[b] * stride + l].real();
                real[lane_count] = in[d_blocks[b] * stride + l].imag();
            }
    }

    void scatter(const cvec* row, float scale, gr_complex* out, size_t stride) const
    {
        const int length = d_layout.block_len;
        int done = 0;
        if (d_layout.along_time) {
            auto* pairs = reinterpret_cast<float*>(out + d_blocks[0] * stride);
            for (const cvec* col = row; done + lane_count <= length;
                 done += lane_count, ++col)
                hn::StoreInterleaved2(splat(scale) * col->re, splat(scale) * col->im,
                                      floats, pairs + 2 * done);
        } else if (by_tiles()) {
            return move_tiles<false>(out, stride, const_cast<cvec*>(row), scale);
        }
        for (int b = 0; b < d_layout.blocks; ++b)
            for (int l = done; l < length; ++l) {
                const float* real =
                    reinterpret_cast<const float*>(row) + d_layout.offset(b, 0, l);
                out[d_blocks[b] * stride + l] = { scale * real[0],
                                                  scale * real[lane_count] };
            }
    }

private:
    bool by_tiles() const { return lane_count >= 4 && d_layout.block_len >= 2; }

    // Two instants of four blocks are a 4 by 4 matrix of floats, and transposing it goes
    // either way. That is several times faster than gather and scatter instructions.
    template <bool Inwards>
    HWY_INLINE void move_tiles([[maybe_unused]] gr_complex* samples,
                               [[maybe_unused]] size_t stride,
                               [[maybe_unused]] cvec* row,
                               [[maybe_unused]] float scale) const
    {
#if HWY_TARGET != HWY_SCALAR
        constexpr hn::Full128<float> four;
        constexpr hn::Full128<uint64_t> two;
        const int length = d_layout.block_len;
        const auto factor = hn::Set(four, scale);
        for (int b = 0; b < lane_count; b += 4) {
            float* starts[4];
            HWY_UNROLL(4)
            for (int i = 0; i < 4; ++i) {
                starts[i] = reinterpret_cast<float*>(samples + d_blocks[b + i] * stride);
                // The next group's blocks were last touched by another core.
                hwy::Prefetch(starts[i] + 2 * lane_count * stride);
            }
            for (int pair = 0; pair < length; pair += 2) {
                const int l = std::min(pair, length - 2);
                float* lanes = reinterpret_cast<float*>(row + l) + b;
                hn::Vec<decltype(four)> in[4];
                HWY_UNROLL(4)
                for (int i = 0; i < 4; ++i)
                    in[i] = Inwards ? hn::LoadU(four, starts[i] + 2 * l)
                                    : factor * hn::Load(four, lanes + i * lane_count);
                HWY_UNROLL(2)
                for (int i = 0; i < 4; i += 2) {
                    const auto early = hn::BitCast(
                        two, i == 0 ? hn::InterleaveLower(four, in[0], in[1])
                                    : hn::InterleaveUpper(four, in[0], in[1]));
                    const auto late = hn::BitCast(
                        two, i == 0 ? hn::InterleaveLower(four, in[2], in[3])
                                    : hn::InterleaveUpper(four, in[2], in[3]));
                    hn::StoreU(hn::BitCast(four, hn::InterleaveLower(two, early, late)),
                               four,
                               Inwards ? lanes + i * lane_count : starts[i] + 2 * l);
                    hn::StoreU(
                        hn::BitCast(four, hn::InterleaveUpper(two, early, late)), four,
                        Inwards ? lanes + (i + 1) * lane_count : starts[i + 1] + 2 * l);
                }
            }
        }
#endif
    }

    layout d_layout;
    std::array<size_t, lane_count> d_blocks{};
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
