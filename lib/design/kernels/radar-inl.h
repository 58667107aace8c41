// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_RADAR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_RADAR_INL_H
#undef DRIP_DESIGN_SIMD_RADAR_INL_H
#else
#define DRIP_DESIGN_SIMD_RADAR_INL_H
#endif

#include "design/kernels/mixer-inl.h"
#include "design/problem.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

// The reflectors' Gram matrix spans many decades and is nearly singular when two are
// close, so all K-by-K work is in double precision: a float vector takes `halves` of
// these.
constexpr hn::ScalableTag<double> doubles;
using dvec = hn::Vec<decltype(doubles)>;
using cdvec = complex_lanes<dvec>;
constexpr int half_lanes = hn::MaxLanes(doubles);
constexpr int halves = lane_count / half_lanes;
constexpr hn::Rebind<float, decltype(doubles)> half_floats;

HWY_INLINE dvec wide(double value) { return hn::Set(doubles, value); }
HWY_INLINE cdvec wide(cdouble value)
{
    return { wide(value.real()), wide(value.imag()) };
}

HWY_INLINE dvec widen(const vec& values, int half)
{
    const float* lanes = reinterpret_cast<const float*>(&values);
    return hn::PromoteTo(doubles, hn::Load(half_floats, lanes + half * half_lanes));
}

HWY_INLINE void narrow(dvec values, int half, vec& result)
{
    float* lanes = reinterpret_cast<float*>(&result);
    hn::Store(hn::DemoteTo(half_floats, values), half_floats, lanes + half * half_lanes);
}

//! Computes each look's SINR behind its optimal beamformer.
class radar_meter
{
public:
    radar_meter(const radar_problem& radar, const layout& layout)
        : d_radar(radar),
          d_layout(layout),
          d_directions(radar.steering.rows()),
          d_reflectors(radar.views.empty() ? 0 : static_cast<int>(radar.views[0].size())),
          d_steering(radar.steering, layout.cols),
          d_narrow(static_cast<size_t>(d_directions) * layout.cols),
          d_beams(d_narrow.size() * halves),
          d_gram(static_cast<size_t>(parts()) * d_directions * d_directions),
          d_inverse(static_cast<size_t>(d_reflectors) * d_reflectors),
          d_weights(parts() * radar.looks.size() * d_reflectors),
          d_wide_sinr(parts() * radar.looks.size()),
          d_sinr(radar.looks.size())
    {
    }

    //! The blocks are handled in this many parts, of a double vector each.
    int parts() const { return d_layout.along_time ? 1 : halves; }

    void measure(const cvec* x)
    {
        form_beams(x, d_beams.data());
        for (int part = 0; part < parts(); ++part) {
            cdvec* gram = &d_gram[part * d_directions * d_directions];
            correlate<true>(d_beams.data(), part, gram);
            for (size_t i = 0; i < d_radar.looks.size(); ++i) {
                if (i == 0 || d_radar.looks[i].view != d_radar.looks[i - 1].view)
                    invert(d_radar.views[d_radar.looks[i].view], gram);
                read_look(part, i);
            }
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

    //! B = A X, the signal sent towards each direction, as directions * cols * halves.
    const cdvec* beams() const { return d_beams.data(); }
    //! B B^H
    const cdvec* gram(int part) const
    {
        return &d_gram[part * d_directions * d_directions];
    }
    dvec wide_sinr(int part, size_t look) const
    {
        return d_wide_sinr[part * d_radar.looks.size() + look];
    }
    //! How the look's beamformer combines its view's echoes, with 1 on its own.
    const cdvec* weights(int part, size_t look) const
    {
        return &d_weights[(part * d_radar.looks.size() + look) * d_reflectors];
    }

    void form_beams(const cvec* signal, cdvec* beams)
    {
        d_steering.apply(signal, d_narrow.data());
        for (size_t i = 0; i < d_narrow.size(); ++i)
            for (int half = 0; half < halves; ++half)
                beams[i * halves + half] = { widen(d_narrow[i].re, half),
                                             widen(d_narrow[i].im, half) };
    }

    //! result = other B^H
    template <bool Hermitian>
    void correlate(const cdvec* other, int part, cdvec* result) const
    {
        const int length = d_layout.cols * halves;
        const int step = parts();
        for (int k = 0; k < d_directions; ++k)
            for (int j = 0; j < (Hermitian ? k + 1 : d_directions); ++j) {
                const cdvec* a = other + k * length;
                const cdvec* b = &d_beams[j * length];
                cdvec sum{ wide(0.0), wide(0.0) };
                cdvec crossed = sum;
                for (int i = part; i < length; i += step) {
                    sum = mul_add(b[i].re, a[i], sum);
                    crossed = mul_add(b[i].im, a[i], crossed);
                }
                sum = { sum.re + crossed.im, sum.im - crossed.re };
                if (d_layout.along_time)
                    sum = { hn::SumOfLanes(doubles, sum.re),
                            hn::SumOfLanes(doubles, sum.im) };
                result[k * d_directions + j] = sum;
                if (Hermitian)
                    result[j * d_directions + k] = conjugate(sum);
            }
    }

    //! Stores one part's per-block numbers in their lanes.
    HWY_INLINE void publish(dvec values, int part, vec& result) const
    {
        for (int half = part; half < halves; half += parts())
            narrow(values, half, result);
    }

private:
    //! (I + G)^-1 by Gauss-Jordan elimination; its pivots are at least 1.
    void invert(const std::vector<int>& view, const cdvec* gram)
    {
        const int size = d_reflectors;
        cdvec* a = d_inverse.data();
        for (int k = 0; k < size; ++k) {
            for (int j = 0; j < size; ++j)
                a[k * size + j] = wide(d_radar.coupling(view[k], view[j])) *
                                  gram[view[j] * d_directions + view[k]];
            dvec& diagonal = a[k * size + k].re;
            diagonal = hn::MulAdd(diagonal, wide(1.0 + 1e-14), wide(1.0));
        }
        for (int p = 0; p < size; ++p) {
            const dvec inverse = wide(1.0) / hn::Max(a[p * size + p].re, wide(1.0));
            a[p * size + p] = wide(cdouble(1.0));
            for (int j = 0; j < size; ++j)
                a[p * size + j] = inverse * a[p * size + j];
            for (int k = 0; k < size; ++k) {
                if (k == p)
                    continue;
                const cdvec factor = wide(-1.0) * a[k * size + p];
                a[k * size + p] = wide(cdouble(0.0));
                for (int j = 0; j < size; ++j)
                    a[k * size + j] = mul_add(factor, a[p * size + j], a[k * size + j]);
            }
        }
    }

    void read_look(int part, size_t look)
    {
        const int q = d_radar.looks[look].target;
        const size_t slot = part * d_radar.looks.size() + look;
        const dvec total =
            wide(1.0) / hn::Max(d_inverse[q * d_reflectors + q].re, wide(1e-36));
        for (int k = 0; k < d_reflectors; ++k)
            d_weights[slot * d_reflectors + k] = total * d_inverse[k * d_reflectors + q];
        d_wide_sinr[slot] = hn::Max(total - wide(1.0), wide(1e-21));
        publish(d_wide_sinr[slot], part, d_sinr[look]);
    }

    const radar_problem& d_radar;
    layout d_layout;
    int d_directions;
    int d_reflectors;
    mixer d_steering;
    lane_array<cvec> d_narrow;
    lane_array<cdvec> d_beams;
    lane_array<cdvec> d_gram;
    lane_array<cdvec> d_inverse;
    lane_array<cdvec> d_weights;
    lane_array<dvec> d_wide_sinr;
    lane_array<vec> d_sinr;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
