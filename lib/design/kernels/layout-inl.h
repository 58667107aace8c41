// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_KERNELS_LAYOUT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_KERNELS_LAYOUT_INL_H
#undef DRIP_DESIGN_KERNELS_LAYOUT_INL_H
#else
#define DRIP_DESIGN_KERNELS_LAYOUT_INL_H
#endif

#include "design/kernels/lanes-inl.h"
#include <gnuradio/drip/matrix.h>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * A signal of some rows is stored as rows * cols vectors. Short blocks take one lane
 * each, and a column is an instant. A long block takes all lanes, which then hold
 * consecutive instants, padded with zeros; per-block numbers are repeated in every lane.
 * Nothing that one block computes depends on the blocks in the other lanes.
 */
struct layout {
    static layout best_for(int n_tx, int block_len)
    {
        return { block_len, block_len >= 32 && n_tx * block_len > 512 };
    }

    layout(int block_len, bool along_time)
        : block_len(block_len),
          along_time(along_time),
          cols(along_time ? (block_len + lane_count - 1) / lane_count : block_len),
          blocks(along_time ? 1 : lane_count)
    {
    }

    //! From partial sums per lane to sums per block.
    HWY_INLINE vec total(vec partial) const
    {
        return along_time ? hn::SumOfLanes(floats, partial) : partial;
    }

    HWY_INLINE vec largest(vec partial) const
    {
        return along_time ? hn::MaxOfLanes(floats, partial) : partial;
    }

    vec energy(const cvec* signal, int rows) const
    {
        vec sum = splat(0);
        for (int r = 0; r < rows; ++r, signal += cols) {
            vec row_sum = splat(0);
            for (int c = 0; c < cols; ++c)
                row_sum += dot(signal[c], signal[c]);
            sum += row_sum;
        }
        return total(sum);
    }

    //! Where a sample's real part is, counted in floats.
    size_t offset(int block, int row, int instant) const
    {
        const int col = along_time ? instant / lane_count : instant;
        const int lane = along_time ? instant % lane_count : block;
        return (static_cast<size_t>(row) * cols + col) * 2 * lane_count + lane;
    }

    void put(const cmatrix& values, int block, cvec* signal) const
    {
        for (int r = 0; r < values.rows(); ++r)
            for (int l = 0; l < block_len; ++l) {
                float* real = reinterpret_cast<float*>(signal) + offset(block, r, l);
                real[0] = static_cast<float>(values(r, l).real());
                real[lane_count] = static_cast<float>(values(r, l).imag());
            }
    }

    cmatrix get(const cvec* signal, int rows, int block) const
    {
        cmatrix values(rows, block_len);
        for (int r = 0; r < rows; ++r)
            for (int l = 0; l < block_len; ++l) {
                const float* real =
                    reinterpret_cast<const float*>(signal) + offset(block, r, l);
                values(r, l) = { real[0], real[lane_count] };
            }
        return values;
    }

    //! The same values for every block.
    lane_array<cvec> spread(const cmatrix& values) const
    {
        lane_array<cvec> signal(static_cast<size_t>(values.rows()) * cols);
        for (int block = 0; block < blocks; ++block)
            put(values, block, signal.data());
        return signal;
    }

    int block_len;
    bool along_time;
    int cols;
    int blocks; //!< solved at once
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
