// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_SINR_GRADIENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_SINR_GRADIENT_INL_H
#undef DRIP_DESIGN_NARROWBAND_SINR_GRADIENT_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_SINR_GRADIENT_INL_H
#endif

#include "design/narrowband/radar-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief The gradient in X of a look's SINR, where each block may have another look.
 *
 * It is A^H C B over the scene's directions and the look's own, with
 * C(k, j) = conj(c_k) coupling(k, j) c_j for the beamformer's weights c.
 */
class sinr_gradient
{
public:
    sinr_gradient(const radar_problem& radar, const layout& layout)
        : d_radar(radar),
          d_cols(layout.cols),
          d_echoes(radar.n_interfering()),
          d_from_beams(adjoint(cmatrix::from(
                           d_echoes, radar.steering.cols(), radar.steering.data())),
                       layout.cols),
          d_steering(radar.steering.cols()),
          d_own_beam(static_cast<size_t>(d_cols) * halves),
          d_coupling(d_echoes + 1),
          d_weights(d_echoes),
          d_weighted(d_echoes),
          d_push(static_cast<size_t>(d_echoes + 1) * d_cols)
    {
    }

    //! Writes \p scale times the gradient at the point that \p meter has measured.
    //! \param chosen for each block, one of \p looks
    void write(const radar_meter& meter,
               const std::vector<int>& looks,
               const vec& chosen,
               const vec& scale,
               cvec* gradient)
    {
        for (int part = 0; part < meter.parts(); ++part) {
            for (const int look : looks)
                take(meter, part, look, widen(chosen, part) == wide(look));
            meter.to_weights(part, d_weights.data());
            for (int i = part; i < d_cols * halves; i += meter.parts())
                push_beams(meter, i, widen(scale, part));
        }
        for (const int look : looks)
            take_steering(look, chosen == splat(look));

        d_from_beams.apply(d_push.data(), gradient);
        const cvec* own_push = &d_push[static_cast<size_t>(d_echoes) * d_cols];
        for (size_t n = 0; n < d_steering.size(); ++n)
            for (int c = 0; c < d_cols; ++c, ++gradient)
                *gradient = mul_add(d_steering[n], own_push[c], *gradient);
    }

private:
    void
    take(const radar_meter& meter, int part, int look, hn::Mask<decltype(doubles)> which)
    {
        if (hn::AllFalse(doubles, which))
            return;
        const auto put = [&](const cdvec& value, cdvec& place) HWY_ATTR {
            place = { hn::IfThenElse(which, value.re, place.re),
                      hn::IfThenElse(which, value.im, place.im) };
        };
        const int own = d_radar.direction(look);
        for (int k = 0; k < d_echoes; ++k) {
            put(meter.overlaps(part, look)[k], d_weights[k]);
            put(wide(d_radar.coupling(k, own)), d_coupling[k]);
        }
        put(wide(d_radar.coupling(own, own)), d_coupling[d_echoes]);
        for (int i = part; i < d_cols * halves; i += meter.parts())
            put(meter.beam(own)[i], d_own_beam[i]);
    }

    void take_steering(int look, mask which)
    {
        if (!any(which))
            return;
        const cdouble* row = d_radar.steering.row(d_radar.direction(look));
        for (size_t n = 0; n < d_steering.size(); ++n)
            d_steering[n] = choose(which, { splat(row[n].real()), splat(-row[n].imag()) },
                                   d_steering[n]);
    }

    //! Column \p i of C B. Its sums cancel as far as the beamformer nulls the others.
    HWY_INLINE void push_beams(const radar_meter& meter, int i, dvec scale)
    {
        const auto store = [&](int row, const cdvec& value) HWY_ATTR {
            cvec& push = d_push[static_cast<size_t>(row) * d_cols + i / halves];
            narrow(scale * value.re, i % halves, push.re);
            narrow(scale * value.im, i % halves, push.im);
        };
        cdvec own = d_coupling[d_echoes].re * d_own_beam[i];
        for (int j = 0; j < d_echoes; ++j) {
            d_weighted[j] = d_weights[j] * meter.beam(j)[i];
            own = mul_add(conjugate(d_coupling[j]), d_weighted[j], own);
        }
        store(d_echoes, own);
        for (int k = 0; k < d_echoes; ++k) {
            const cdouble* coupling = d_radar.coupling.row(k);
            cdvec sum = d_coupling[k] * d_own_beam[i];
            cdvec crossed{ wide(0.0), wide(0.0) };
            for (int j = 0; j < d_echoes; ++j) {
                sum = mul_add(wide(coupling[j].real()), d_weighted[j], sum);
                crossed = mul_add(wide(coupling[j].imag()), d_weighted[j], crossed);
            }
            sum = { sum.re - crossed.im, sum.im + crossed.re };
            store(k, conjugate_times(d_weights[k], sum));
        }
    }

    const radar_problem& d_radar;
    int d_cols;
    int d_echoes;
    mixer d_from_beams;
    // Of each block's own look:
    lane_array<cvec> d_steering; //!< conjugated
    lane_array<cdvec> d_own_beam;
    lane_array<cdvec> d_coupling; //!< with each echo, and last with itself
    lane_array<cdvec> d_weights;
    lane_array<cdvec> d_weighted; //!< c_j B(j, i)
    lane_array<cvec> d_push;      //!< C B
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
