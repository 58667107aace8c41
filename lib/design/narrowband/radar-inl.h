// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_RADAR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_RADAR_INL_H
#undef DRIP_DESIGN_NARROWBAND_RADAR_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_RADAR_INL_H
#endif

#include "design/kernels/double_lanes-inl.h"
#include "design/kernels/mixer-inl.h"
#include "design/problem.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief Computes each look's SINR behind its optimal beamformer.
 *
 * The scene's K echoes are factorised once, I + G = L L^H. A look's echo has the energy e
 * and the inner products g with those. Then SINR = e - |y|^2, where y is L^-1 g without
 * its part along L^-1 e_q: the target q that the look stands for does not disturb it.
 * So a look costs K^2, not the K^3 of inverting its view.
 */
class radar_meter
{
public:
    radar_meter(const radar_problem& radar, const layout& layout)
        : d_radar(radar),
          d_layout(layout),
          d_echoes(radar.n_interfering()),
          d_length(layout.cols * halves),
          d_steering(radar.steering, layout.cols),
          d_beams(static_cast<size_t>(radar.steering.rows()) * layout.cols),
          d_wide_beams(d_beams.size() * halves),
          d_gram(static_cast<size_t>(d_echoes) * d_echoes),
          d_factors(parts() * d_gram.size()),
          d_own_axes(static_cast<size_t>(radar.n_targets) * d_echoes),
          d_overlaps(parts() * radar.looks.size() * d_echoes),
          d_sinr(radar.looks.size())
    {
    }

    //! The blocks are handled in this many parts, of a double vector each.
    int parts() const { return d_layout.along_time ? 1 : halves; }

    void measure(const cvec* x)
    {
        d_steering.apply(x, d_beams.data());
        measure_beams(d_beams.data());
    }

    //! \param beams B = A X, the signal sent towards each direction
    void measure_beams(const cvec* beams)
    {
        for (size_t i = 0; i < d_beams.size(); ++i)
            for (int half = 0; half < halves; ++half)
                d_wide_beams[i * halves + half] = { widen(beams[i].re, half),
                                                    widen(beams[i].im, half) };
        for (int part = 0; part < parts(); ++part) {
            factorise(part);
            find_own_axes(part);
            for (size_t look = 0; look < d_radar.looks.size(); ++look)
                read_look(part, look);
        }
    }

    vec sinr(size_t look) const { return d_sinr[look]; }

    //! The smallest SINR / floor.
    vec worst_margin() const
    {
        vec worst = splat(1e30F);
        for (size_t i = 0; i < d_radar.looks.size(); ++i)
            if (d_radar.looks[i].floor > 0.0)
                worst = hn::Min(worst, d_sinr[i] * splat(1.0 / d_radar.looks[i].floor));
        return worst;
    }

    //! A row of B, as cols * halves vectors. A part has every parts()-th of them.
    const cdvec* beam(int direction) const { return &d_wide_beams[direction * d_length]; }

    //! The look's y.
    const cdvec* overlaps(int part, size_t look) const
    {
        return &d_overlaps[(part * d_radar.looks.size() + look) * d_echoes];
    }

    //! Turns a y into -L^-H y: what the beamformer adds of each echo to the look's own.
    void to_weights(int part, cdvec* values) const
    {
        const cdvec* factor = &d_factors[part * d_gram.size()];
        for (int k = d_echoes - 1; k >= 0; --k) {
            const cdvec* row = factor + k * d_echoes;
            values[k] = hn::Neg(row[k].re) * values[k];
            for (int j = 0; j < k; ++j)
                values[j] = mul_add(conjugate(row[j]), values[k], values[j]);
        }
    }

private:
    //! Of the echoes from two directions, over the noise.
    HWY_INLINE cdvec inner_product(int part, int left, int right) const
    {
        const cdvec* a = beam(right);
        const cdvec* b = beam(left);
        cdvec sum{ wide(0.0), wide(0.0) };
        cdvec crossed = sum;
        for (int i = part, step = parts(); i < d_length; i += step) {
            sum = mul_add(b[i].re, a[i], sum);
            crossed = mul_add(b[i].im, a[i], crossed);
        }
        sum = { sum.re + crossed.im, sum.im - crossed.re };
        if (d_layout.along_time)
            sum = { hn::SumOfLanes(doubles, sum.re), hn::SumOfLanes(doubles, sum.im) };
        return wide(d_radar.coupling(left, right)) * sum;
    }

    //! Cholesky's method; its pivots are at least 1. L's diagonal is kept inverted.
    void factorise(int part)
    {
        cdvec* factor = &d_factors[part * d_gram.size()];
        for (int k = 0; k < d_echoes; ++k) {
            cdvec* row = factor + k * d_echoes;
            for (int j = 0; j <= k; ++j) {
                row[j] = d_gram[k * d_echoes + j] = inner_product(part, j, k);
                d_gram[j * d_echoes + k] = conjugate(row[j]);
            }
            substitute(factor, 0, k, row);
            dvec pivot = hn::MulAdd(row[k].re, wide(1.0 + 1e-14), wide(1.0));
            for (int j = 0; j < k; ++j) {
                pivot -= dot(row[j], row[j]);
                row[j] = conjugate(row[j]);
            }
            row[k].re = wide(1.0) / hn::Sqrt(hn::Max(pivot, wide(1.0)));
        }
    }

    //! values = L^-1 values, for those before \p end. Those before \p first must be zero.
    HWY_INLINE void
    substitute(const cdvec* factor, int first, int end, cdvec* values) const
    {
        for (int k = first; k < end; ++k) {
            values[k] = factor[k * d_echoes + k].re * values[k];
            const cdvec against = wide(-1.0) * values[k];
            for (int j = k + 1; j < end; ++j)
                values[j] = mul_add(factor[j * d_echoes + k], against, values[j]);
        }
    }

    //! L^-1 e_q at unit norm, for each target.
    void find_own_axes(int part)
    {
        d_own_axes.clear();
        for (int q = 0; q < std::min(d_radar.n_targets, d_echoes); ++q) {
            cdvec* axis = &d_own_axes[q * d_echoes];
            axis[q].re = wide(1.0);
            substitute(&d_factors[part * d_gram.size()], q, d_echoes, axis);
            dvec energy = wide(0.0);
            for (int k = q; k < d_echoes; ++k)
                energy = dot_add(axis[k], axis[k], energy);
            const dvec to_unit = wide(1.0) / hn::Sqrt(energy);
            for (int k = q; k < d_echoes; ++k)
                axis[k] = to_unit * axis[k];
        }
    }

    void read_look(int part, size_t look)
    {
        const int q = d_radar.looks[look].target;
        const int own = d_radar.direction(look);
        const bool is_known = own < d_echoes;
        cdvec* y = &d_overlaps[(part * d_radar.looks.size() + look) * d_echoes];
        for (int k = 0; k < d_echoes; ++k)
            y[k] = is_known ? d_gram[own * d_echoes + k] : inner_product(part, k, own);
        dvec sinr = (is_known ? y[own] : inner_product(part, own, own)).re;
        substitute(&d_factors[part * d_gram.size()], 0, d_echoes, y);

        const cdvec* axis = &d_own_axes[q * d_echoes];
        cdvec along{ wide(0.0), wide(0.0) };
        for (int k = q; k < d_echoes; ++k)
            along = along - conjugate_times(axis[k], y[k]);
        for (int k = 0; k < d_echoes; ++k) {
            y[k] = mul_add(along, axis[k], y[k]);
            sinr -= dot(y[k], y[k]);
        }
        for (int half = part; half < halves; half += parts())
            narrow(hn::Max(sinr, wide(1e-21)), half, d_sinr[look]);
    }

    const radar_problem& d_radar;
    layout d_layout;
    int d_echoes; //!< K
    int d_length; //!< of a beam, in double vectors
    mixer d_steering;
    lane_array<cvec> d_beams;
    lane_array<cdvec> d_wide_beams;
    lane_array<cdvec> d_gram; //!< of the part in hand, column by column
    lane_array<cdvec> d_factors;
    lane_array<cdvec> d_own_axes;
    lane_array<cdvec> d_overlaps;
    lane_array<vec> d_sinr;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
