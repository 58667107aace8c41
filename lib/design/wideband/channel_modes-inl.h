// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_CHANNEL_MODES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_CHANNEL_MODES_INL_H
#undef DRIP_DESIGN_SIMD_CHANNEL_MODES_INL_H
#else
#define DRIP_DESIGN_SIMD_CHANNEL_MODES_INL_H
#endif

#include "design/kernels/layout-inl.h"
#include "design/wideband/wideband_problem.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief H = U diag(sigma) V^H on every subcarrier, with a subcarrier in each lane.
 *
 * There is a mode per user. One that the channel lacks has zeros for sigma and in V.
 */
class channel_modes
{
public:
    channel_modes(const wideband_problem& problem, const layout& layout)
        : d_count(problem.n_users()),
          d_n_tx(problem.options.n_tx),
          d_cols(layout.cols),
          d_width(d_n_tx + d_count),
          d_rows(static_cast<size_t>(d_cols) * d_count * d_width),
          d_sigmas(static_cast<size_t>(d_count) * d_cols)
    {
        for (int k = 0; k < problem.band.size(); ++k) {
            const cmatrix& channel = problem.response[k % problem.response.size()];
            for (int p = 0; p < d_count; ++p) {
                auto* real = reinterpret_cast<float*>(row(k / lane_count, p));
                real += k % lane_count;
                for (int n = 0; n < d_n_tx; ++n, real += 2 * lane_count) {
                    const gr_complex entry(channel(p, n) / problem.channel_scale);
                    real[0] = entry.real();
                    real[lane_count] = entry.imag();
                }
                real[2 * lane_count * p] = 1.0F;
            }
        }
        for (int c = 0; c < d_cols; ++c)
            decompose(c);
    }

    int count() const { return d_count; }
    size_t size() const { return d_sigmas.size(); } //!< of a signal in the modes
    const vec* sigmas() const { return d_sigmas.data(); }

    //! out = V^H in
    void from_antennas(const cvec* in, cvec* out) const { apply(0, d_n_tx, in, out); }
    //! out = U^H in
    void from_users(const cvec* in, cvec* out) const { apply(d_n_tx, d_count, in, out); }
    //! out[i] = base(i) + (V in)[i]
    template <typename Base>
    void to_antennas(const cvec* in, const Base& base, cvec* out) const
    {
        apply_adjoint(0, d_n_tx, in, base, out);
    }
    //! out = U in
    void to_users(const cvec* in, cvec* out) const
    {
        apply_adjoint(d_n_tx, d_count, in, silence(), out);
    }

    struct silence {
        HWY_INLINE cvec operator()(size_t /*index*/) const
        {
            return { splat(0), splat(0) };
        }
    };

private:
    cvec* row(int col, int mode)
    {
        return &d_rows[(static_cast<size_t>(col) * d_count + mode) * d_width];
    }

    // One-sided Jacobi: rotating the rows of [H | I] until those of H are orthogonal
    // leaves [diag(sigma) V^H | U^H]. Two users take one rotation.
    void decompose(int col)
    {
        constexpr int max_sweeps = 30;
        vec lost = splat(1e-20F); // the power of a mode that rounding could have made
        for (int p = 0; p < d_count; ++p)
            lost += splat(1e-11F) * power_of(row(col, p));
        bool moved = true;
        for (int sweep = 0; moved && sweep < max_sweeps; ++sweep) {
            moved = false;
            for (int p = 1; p < d_count; ++p)
                for (int q = 0; q < p; ++q)
                    moved = rotate(row(col, q), row(col, p), lost) || moved;
        }
        for (int p = 0; p < d_count; ++p) {
            cvec* mode = row(col, p);
            const vec power = power_of(mode);
            const vec sigma = hn::IfThenElseZero(power > lost, hn::Sqrt(power));
            const vec to_unit = sigma / hn::Max(power, lost);
            d_sigmas[p * d_cols + col] = sigma;
            for (int n = 0; n < d_n_tx; ++n)
                mode[n] = to_unit * mode[n];
        }
    }

    vec power_of(const cvec* mode) const
    {
        vec power = splat(0);
        for (int n = 0; n < d_n_tx; ++n)
            power = dot_add(mode[n], mode[n], power);
        return power;
    }

    //! Makes two rows orthogonal. Returns false if they already were.
    bool rotate(cvec* a, cvec* b, vec lost) const
    {
        const vec power_a = power_of(a);
        const vec power_b = power_of(b);
        const vec to_unit = splat(1) / (hn::Sqrt(power_a) * hn::Sqrt(power_b) + lost);
        cvec overlap(splat(0), splat(0));
        for (int n = 0; n < d_n_tx; ++n)
            overlap = overlap + conjugate_times(b[n], a[n]);
        overlap = to_unit * overlap;
        const vec size = hn::Sqrt(dot(overlap, overlap));
        const mask skew = hn::And(size > splat(1e-6F), hn::Min(power_a, power_b) > lost);
        if (!any(skew))
            return false;

        const vec gap = splat(0.5F) * (power_b - power_a) * to_unit;
        const vec reach = hn::Abs(gap) + hn::Sqrt(gap * gap + size * size);
        const cvec tangent =
            hn::IfThenElseZero(skew, hn::CopySign(splat(1) / reach, gap)) * overlap;
        const vec cosine = splat(1) / hn::Sqrt(dot_add(tangent, tangent, splat(1)));
        for (int n = 0; n < d_width; ++n) {
            const cvec old_a = a[n];
            a[n] = cosine * (old_a - tangent * b[n]);
            b[n] = cosine * (b[n] + conjugate_times(tangent, old_a));
        }
        return true;
    }

    void apply(int first, int length, const cvec* in, cvec* HWY_RESTRICT out) const
    {
        int mode = 0;
        for (; mode + 2 <= d_count; mode += 2)
            apply_modes<2>(mode, first, length, in, out);
        if (mode < d_count)
            apply_modes<1>(mode, first, length, in, out);
    }

    template <int Modes>
    HWY_INLINE void apply_modes(
        int mode, int first, int length, const cvec* in, cvec* HWY_RESTRICT out) const
    {
        const ptrdiff_t cols = d_cols;
        const ptrdiff_t width = d_width;
        const cvec* weights = d_rows.data() + mode * width + first;
        for (ptrdiff_t c = 0; c < cols; ++c, weights += d_count * width) {
            cvec sum(splat(0), splat(0));
            cvec next_sum = sum;
            const cvec* value = in + c;
            for (int n = 0; n < length; ++n, value += cols) {
                sum = mul_add(weights[n], *value, sum);
                if (Modes == 2)
                    next_sum = mul_add(weights[width + n], *value, next_sum);
            }
            out[mode * cols + c] = sum;
            if (Modes == 2)
                out[(mode + 1) * cols + c] = next_sum;
        }
    }

    template <typename Base>
    HWY_INLINE void apply_adjoint(
        int first, int length, const cvec* in, const Base& base, cvec* out) const
    {
        if (d_count == 1)
            return apply_adjoint_modes<1>(0, first, length, in, base, out);
        apply_adjoint_modes<2>(0, first, length, in, base, out);
        int mode = 2;
        for (; mode + 2 <= d_count; mode += 2)
            apply_adjoint_modes<2>(mode, first, length, in, so_far{ out }, out);
        if (mode < d_count)
            apply_adjoint_modes<1>(mode, first, length, in, so_far{ out }, out);
    }

    struct so_far {
        HWY_INLINE cvec operator()(size_t index) const { return sums[index]; }
        const cvec* sums;
    };

    template <int Modes, typename Base>
    HWY_INLINE void apply_adjoint_modes(
        int mode, int first, int length, const cvec* in, Base base, cvec* out) const
    {
        const ptrdiff_t cols = d_cols;
        const ptrdiff_t width = d_width;
        const ptrdiff_t stride = d_count * width;
        const cvec* weights = d_rows.data() + mode * width + first;
        for (ptrdiff_t c = 0; c < cols; ++c, weights += stride) {
            const cvec value = in[mode * cols + c];
            const cvec next_value = in[(mode + Modes - 1) * cols + c];
            for (ptrdiff_t n = 0, i = c; n < length; ++n, i += cols) {
                cvec sum = conjugate_mul_add(weights[n], value, base(i));
                if (Modes == 2)
                    sum = conjugate_mul_add(weights[width + n], next_value, sum);
                out[i] = sum;
            }
        }
    }

    static HWY_INLINE cvec conjugate_mul_add(const cvec& a,
                                             const cvec& b,
                                             const cvec& sum)
    {
        return { dot_add(a, b, sum.re),
                 hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im)) };
    }

    int d_count;
    int d_n_tx;
    int d_cols;
    int d_width;
    lane_array<cvec> d_rows; //!< [V^H | U^H], by column of lanes, then by mode
    lane_array<vec> d_sigmas;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
