// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_KERNELS_DOUBLE_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_KERNELS_DOUBLE_LANES_INL_H
#undef DRIP_DESIGN_KERNELS_DOUBLE_LANES_INL_H
#else
#define DRIP_DESIGN_KERNELS_DOUBLE_LANES_INL_H
#endif

#include "design/kernels/layout-inl.h"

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

HWY_INLINE double sum_of(dvec lanes)
{
    return hn::GetLane(hn::SumOfLanes(doubles, lanes));
}

//! Element \p i of an array of vectors.
HWY_INLINE cdouble element(const cdvec* values, int i)
{
    const auto* parts = reinterpret_cast<const double*>(values + i / half_lanes);
    return { parts[i % half_lanes], parts[i % half_lanes + half_lanes] };
}

HWY_INLINE void set_element(cdvec* values, int i, cdouble value)
{
    auto* parts = reinterpret_cast<double*>(values + i / half_lanes);
    parts[i % half_lanes] = value.real();
    parts[i % half_lanes + half_lanes] = value.imag();
}

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
