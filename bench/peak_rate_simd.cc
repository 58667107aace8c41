// SPDX-License-Identifier: GPL-3.0-or-later
// The most fused multiply-adds that one core can do, with the solver's instruction set.
#include "peak_rate.h"

#include <chrono>

#include "../lib/core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "peak_rate_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

double time_multiply_adds(float seed)
{
    namespace hn = hwy::HWY_NAMESPACE;
    constexpr hn::ScalableTag<float> floats;
    constexpr int chains = 12; // more than latency times ports
    constexpr int rounds = 2000000;
    hn::Vec<decltype(floats)> sums[chains];
    for (int i = 0; i < chains; ++i)
        sums[i] = hn::Set(floats, seed * i);
    const auto factor = hn::Set(floats, seed);

    const auto start = std::chrono::steady_clock::now();
    for (int round = 0; round < rounds; ++round) {
        HWY_UNROLL(12)
        for (auto& sum : sums)
            sum = hn::MulAdd(sum, factor, factor);
    }
    for (int i = 1; i < chains; ++i)
        sums[0] += sums[i];
    [[maybe_unused]] volatile float keep_the_work = hn::GetLane(sums[0]);
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    return double(chains) * rounds * hn::Lanes(floats) / took.count();
}

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::drip {

HWY_EXPORT(time_multiply_adds);

double peak_multiply_adds_per_s()
{
    return HWY_DYNAMIC_DISPATCH(time_multiply_adds)(0.3F);
}

} // namespace gr::drip
#endif
