// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_KERNELS_MIXER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_KERNELS_MIXER_INL_H
#undef DRIP_DESIGN_KERNELS_MIXER_INL_H
#else
#define DRIP_DESIGN_KERNELS_MIXER_INL_H
#endif

#include "design/kernels/layout-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! A matrix, the same for all blocks, that mixes the rows of a signal.
class mixer
{
public:
    mixer(const cmatrix& values, int cols)
        : d_values(matrix<gr_complex>::from(values.rows(), values.cols(), values.data())),
          d_cols(cols)
    {
    }

    void set(int row, int col, gr_complex value) { d_values(row, col) = value; }

    void apply(const cvec* in, cvec* out) const { run<false>(d_cols, in, out); }
    void apply_to_first(int cols, const cvec* in, cvec* out) const
    {
        run<false>(cols, in, out);
    }
    void accumulate(const cvec* in, cvec* out) const { run<true>(d_cols, in, out); }

private:
    template <bool Accumulate>
    void run(int cols, const cvec* in, cvec* out) const
    {
        tally_multiplies(4 * d_values.size() * cols);
        int row = 0;
        for (; row + 4 <= d_values.rows(); row += 4)
            run_rows<Accumulate, 4, 1>(row, cols, in, out);
        switch (d_values.rows() - row) {
        case 3:
            return run_rows<Accumulate, 3, 1>(row, cols, in, out);
        case 2:
            return run_rows<Accumulate, 2, 2>(row, cols, in, out);
        case 1:
            return run_rows<Accumulate, 1, 4>(row, cols, in, out);
        default:
            return;
        }
    }

    template <bool Accumulate, int Rows, int Cols>
    HWY_INLINE void run_rows(int row, int cols, const cvec* in, cvec* out) const
    {
        out += static_cast<size_t>(row) * d_cols;
        int col = 0;
        for (; col + Cols <= cols; col += Cols)
            run_tile<Accumulate, Rows, Cols>(d_values.row(row), in + col, out + col);
        for (; col < cols; ++col)
            run_tile<Accumulate, Rows, 1>(d_values.row(row), in + col, out + col);
    }

    // Eight independent sums hide the latency of a fused multiply-add.
    template <bool Accumulate, int Rows, int Cols>
    HWY_INLINE void run_tile(const gr_complex* weights, const cvec* in, cvec* out) const
    {
        const ptrdiff_t inputs = d_values.cols();
        const ptrdiff_t stride = d_cols;
        cvec sums[Rows * Cols];
        HWY_UNROLL(4)
        for (int i = 0; i < Rows * Cols; ++i)
            sums[i] = Accumulate ? out[i / Cols * stride + i % Cols]
                                 : cvec{ splat(0), splat(0) };
        for (ptrdiff_t k = 0; k < inputs; ++k, in += stride) {
            HWY_UNROLL(4)
            for (int i = 0; i < Rows * Cols; ++i) {
                const gr_complex& weight = weights[i / Cols * inputs + k];
                sums[i] = mul_add(cvec{ splat(weight.real()), splat(weight.imag()) },
                                  in[i % Cols], sums[i]);
            }
        }
        HWY_UNROLL(4)
        for (int i = 0; i < Rows * Cols; ++i)
            out[i / Cols * stride + i % Cols] = sums[i];
    }

    matrix<gr_complex> d_values;
    int d_cols;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
