// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_BEAM_SPACE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_BEAM_SPACE_INL_H
#undef DRIP_DESIGN_WIDEBAND_BEAM_SPACE_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_BEAM_SPACE_INL_H
#endif

#include "design/kernels/mixer-inl.h"
#include "design/wideband/look_meter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! A block on the few orthonormal beams that span a scene's steering vectors: B = A X.
class beam_space
{
public:
    beam_space(const cmatrix& steering, int cols)
        : d_basis(basis_for(steering)),
          d_is_whole(d_basis.rows() == d_basis.cols()),
          d_cols(cols),
          d_to_beams(d_basis, cols),
          d_to_antennas(cmatrix(d_basis.cols(), rank()), cols),
          d_beams(static_cast<size_t>(rank()) * cols),
          d_wide(d_beams.size() * halves),
          d_half_way(rank(), d_basis.cols())
    {
    }

    int rank() const { return d_basis.rows(); }
    const cmatrix& basis() const { return d_basis; } //!< A

    void take(const cvec* x)
    {
        if (d_is_whole)
            d_beams.copy_from(x);
        else
            d_to_beams.apply(x, d_beams.data());
    }

    //! B B^H
    void find_covariance(cmatrix& covariance)
    {
        for (size_t i = 0; i < d_beams.size(); ++i)
            for (int half = 0; half < halves; ++half)
                d_wide[i * halves + half] = { widen(d_beams[i].re, half),
                                              widen(d_beams[i].im, half) };
        const int len = d_cols * halves;
        for (int n = 0; n < rank(); ++n)
            for (int m = 0; m <= n; ++m) {
                const cdvec* a = &d_wide[n * len];
                const cdvec* b = &d_wide[m * len];
                cdvec sum = wide(cdouble());
                cdvec crossed = sum;
                for (int i = 0; i < len; ++i) {
                    sum = mul_add(b[i].re, a[i], sum);
                    crossed = mul_add(b[i].im, a[i], crossed);
                }
                covariance(n, m) = { sum_of(sum.re + crossed.im),
                                     m == n ? 0.0 : sum_of(sum.im - crossed.re) };
                covariance(m, n) = std::conj(covariance(n, m));
            }
    }

    //! signal += scale A^H mixing B
    void add_mixed(const cmatrix& mixing, double scale, cvec* signal)
    {
        for (int n = 0; n < d_basis.cols(); ++n)
            for (int j = 0; j < rank(); ++j) {
                cdouble sum = d_is_whole ? mixing(n, j) : 0.0;
                for (int m = 0; !d_is_whole && m < rank(); ++m)
                    sum += std::conj(d_basis(m, n)) * mixing(m, j);
                d_to_antennas.set(n, j, gr_complex(scale * sum));
            }
        d_to_antennas.accumulate(d_beams.data(), signal);
    }

    //! result = A square A^H
    void restrict(const cmatrix& square, cmatrix& result)
    {
        if (d_is_whole) {
            result = square;
            return;
        }
        multiply_into(d_basis, square, d_half_way);
        for (int n = 0; n < rank(); ++n)
            for (int j = 0; j < rank(); ++j) {
                result(n, j) = 0.0;
                for (int m = 0; m < d_basis.cols(); ++m)
                    result(n, j) += d_half_way(n, m) * std::conj(d_basis(j, m));
            }
    }

    static void multiply_into(const cmatrix& a, const cmatrix& b, cmatrix& product)
    {
        for (int n = 0; n < a.rows(); ++n)
            for (int j = 0; j < b.cols(); ++j) {
                product(n, j) = 0.0;
                for (int m = 0; m < a.cols(); ++m)
                    product(n, j) += a(n, m) * b(m, j);
            }
    }

private:
    //! The antennas themselves, unless there are fewer directions than those.
    static cmatrix basis_for(const cmatrix& steering)
    {
        const int n_tx = steering.cols();
        cmatrix basis(std::min(steering.rows(), n_tx), n_tx);
        if (basis.rows() == n_tx) {
            for (int n = 0; n < n_tx; ++n)
                basis(n, n) = 1.0;
            return basis;
        }
        // Gram-Schmidt, twice for its rounding. A repeated direction leaves a zero row.
        for (int k = 0; k < basis.rows(); ++k) {
            cmatrix beam = cmatrix::from(1, n_tx, steering.row(k));
            for (int pass = 0; pass < 2; ++pass)
                beam = add_scaled(beam, -1.0,
                                  multiply(multiply(beam, adjoint(basis)), basis));
            if (energy(beam) > 1e-24)
                std::copy_n(normalised(beam).data(), n_tx, basis.row(k));
        }
        return basis;
    }

    cmatrix d_basis;
    bool d_is_whole;
    int d_cols;
    mixer d_to_beams;
    mixer d_to_antennas;
    lane_array<cvec> d_beams;
    lane_array<cdvec> d_wide;
    cmatrix d_half_way;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
