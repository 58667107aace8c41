// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_CHANNEL_MODES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_CHANNEL_MODES_INL_H
#undef DRIP_DESIGN_WIDEBAND_CHANNEL_MODES_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_CHANNEL_MODES_INL_H
#endif

#include "design/kernels/layout-inl.h"
#include "design/wideband/wideband_problem.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief H = U diag(sigma) V^H on every subcarrier, with a subcarrier in each lane.
 *
 * There is a mode per user. One that the channel lacks has zeros for sigma and in V.
 * All threads read one of these, which follows each new channel in place.
 */
class channel_modes
{
public:
    explicit channel_modes(const wideband_problem& problem)
        : d_problem(problem),
          d_count(problem.n_users()),
          d_n_tx(problem.options.n_tx),
          d_cols(layout(problem.band.span, true).cols),
          d_width(d_n_tx + d_count),
          d_rows(static_cast<size_t>(d_cols) * d_count * d_width),
          d_sigmas(static_cast<size_t>(d_count) * d_cols),
          d_reference(layout(problem.band.span, true).spread(problem.limits.reference)),
          d_of_reference(d_sigmas.size()),
          d_unheard_reference(d_reference.size()),
          d_powers(d_sigmas.size()),
          d_mean_projector(d_n_tx, d_n_tx)
    {
        follow_channel();
    }

    void follow_channel()
    {
        load_channel();
        for (int c = 0; c < d_cols; ++c)
            decompose(c);
        from_antennas(d_reference.data(), d_of_reference.data());
        to_antennas(d_of_reference.data(), silence(), d_unheard_reference.data());
        for (size_t i = 0; i < d_reference.size(); ++i)
            d_unheard_reference[i] = d_reference[i] - d_unheard_reference[i];
        d_unheard_power =
            overlap(unheard_reference(), unheard_reference(), d_reference.size());
        for (size_t i = 0; i < size(); ++i)
            d_powers[i] = { d_sigmas[i] * d_sigmas[i],
                            dot(d_of_reference[i], d_of_reference[i]) };
        average_modes();
        ++d_version;
    }

    uint64_t version() const { return d_version; } //!< counts the channels
    int n_subcarriers() const { return d_problem.band.size(); }
    int count() const { return d_count; }
    size_t size() const { return d_sigmas.size(); } //!< of a signal in the modes
    const vec* sigmas() const { return d_sigmas.data(); }
    //! The geometric mean of sigma^2, to a few per cent.
    double typical_curvature() const { return d_typical_curvature; }
    bool has_null_space() const { return d_has_null_space; }
    //! The mean of V V^H over the subcarriers.
    const cmatrix& mean_projector() const { return d_mean_projector; }

    const cvec* reference() const { return d_reference.data(); }       //!< X0
    const cvec* of_reference() const { return d_of_reference.data(); } //!< V^H X0
    //! The part of X0 outside the modes, and its power.
    const cvec* unheard_reference() const { return d_unheard_reference.data(); }
    double unheard_power() const { return d_unheard_power; }

    struct mode_power {
        vec curvature; //!< sigma^2
        vec reference; //!< |V^H X0|^2
    };
    const mode_power* powers() const { return d_powers.data(); }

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

    //! Writes one column of V diag(sigma) as a spectrum.
    void write_mode(int mode, cvec* out) const
    {
        for (int n = 0; n < d_n_tx; ++n)
            for (int c = 0; c < d_cols; ++c)
                *out++ = d_sigmas[mode * d_cols + c] *
                         conjugate(d_rows[(c * d_count + mode) * d_width + n]);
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

    //! Sets the rows to [H | I].
    void load_channel()
    {
        const channel_tensor& tensor = d_problem.tensor;
        // The square root twice, since a weak channel's scale has no inverse as a float.
        const auto to_unit = static_cast<float>(1.0 / std::sqrt(d_problem.channel_scale));
        d_rows.clear();
        for (int k = 0; k < d_problem.band.size(); ++k) {
            const int bin = d_problem.band.bins[k];
            const gr_complex* entry = tensor.row(tensor.n_subcarriers() > 1 ? k : 0, 0);
            for (int p = 0; p < d_count; ++p) {
                cvec* entries = row(bin / lane_count, p);
                for (int n = 0; n < d_n_tx; ++n)
                    set_lane(entries[n], bin % lane_count, *entry++ * to_unit * to_unit);
                set_lane(entries[d_n_tx + p], bin % lane_count, 1.0F);
            }
        }
    }

    void average_modes()
    {
        constexpr hn::RebindToSigned<decltype(floats)> integers;
        vec heard = splat(0);
        vec log_sum = splat(0);
        for (size_t i = 0; i < size(); ++i) {
            // A float's bits, read as an integer, are its logarithm to within 0.04.
            const auto bits = hn::BitCast(integers, hn::Max(d_sigmas[i], splat(0.01F)));
            const vec log2 =
                hn::MulSub(hn::ConvertTo(floats, bits), splat(0x1p-23F), splat(126.943F));
            heard += hn::IfThenElseZero(d_sigmas[i] > splat(0), splat(1));
            log_sum += hn::IfThenElseZero(d_sigmas[i] > splat(0), log2);
        }
        const int n_subcarriers = d_problem.band.size();
        const float n_heard = sum_of(heard);
        d_typical_curvature =
            n_heard > 0 ? std::exp2(2 * sum_of(log_sum) / n_heard) : 1.0;
        d_has_null_space = n_heard < static_cast<float>(d_n_tx * n_subcarriers);

        for (int n = 0; n < d_n_tx; ++n)
            for (int m = 0; m <= n; ++m) {
                cvec sum(splat(0), splat(0));
                for (size_t i = 0; i < d_rows.size(); i += d_width)
                    sum = conjugate_mul_add(d_rows[i + n], d_rows[i + m], sum);
                d_mean_projector(n, m) =
                    cdouble(sum_of(sum.re), sum_of(sum.im)) / double(n_subcarriers);
                d_mean_projector(m, n) = std::conj(d_mean_projector(n, m));
            }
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
                const cvec entry = load_once(*value);
                sum = mul_add(load_once(weights[n]), entry, sum);
                if (Modes == 2)
                    next_sum = mul_add(load_once(weights[width + n]), entry, next_sum);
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
                cvec sum = conjugate_mul_add(load_once(weights[n]), value, base(i));
                if (Modes == 2)
                    sum =
                        conjugate_mul_add(load_once(weights[width + n]), next_value, sum);
                out[i] = sum;
            }
        }
    }

    const wideband_problem& d_problem;
    int d_count;
    int d_n_tx;
    int d_cols;
    int d_width;
    lane_array<cvec> d_rows; //!< [V^H | U^H], by column of lanes, then by mode
    lane_array<vec> d_sigmas;
    lane_array<cvec> d_reference;
    lane_array<cvec> d_of_reference;
    lane_array<cvec> d_unheard_reference;
    lane_array<mode_power> d_powers;
    cmatrix d_mean_projector;
    double d_unheard_power = 0.0;
    double d_typical_curvature = 1.0;
    bool d_has_null_space = true;
    uint64_t d_version = 0;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
