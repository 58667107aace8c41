// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the fast method once per instruction set, and picks one at run time.
#include "core/simd_targets.h"
#include "design/narrowband/reachable_sinr.h"
#include "design/solver.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "design/narrowband/fast_solver_simd.cc"
#include <hwy/foreach_target.h>

#include "design/narrowband/fast_solver-inl.h"
#include "design/narrowband/shaped_solver-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

solver* new_fast_solver(const problem& problem)
{
    if (problem.options.pulse)
        return new shaped_solver(problem);
    return new fast_solver(problem);
}

std::vector<float> measure_margins(const problem& problem, const design_result& result)
{
    const designer_options& options = problem.options;
    const layout layout = layout::best_for(options.n_tx, options.block_len);
    radar_meter meter(problem.radar, layout);
    lane_array<cvec> x(static_cast<size_t>(options.n_tx) * layout.cols);
    std::vector<float> margins;
    while (margins.size() < result.blocks.size()) {
        const size_t first = margins.size();
        const int count = std::min<int>(layout.blocks, int(result.blocks.size() - first));
        for (int b = 0; b < count; ++b)
            layout.put(cmatrix::from(options.n_tx, options.block_len,
                                     &result.x[(first + b) * problem.n_samples()]),
                       b, x.data());
        meter.measure(x.data());
        const lane_values worst(meter.worst_margin());
        margins.insert(margins.end(), worst.at, worst.at + count);
    }
    return margins;
}

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::drip {

HWY_EXPORT(new_fast_solver);
HWY_EXPORT(measure_margins);

std::unique_ptr<solver> make_fast_solver(const problem& problem)
{
    return std::unique_ptr<solver>(HWY_DYNAMIC_DISPATCH(new_fast_solver)(problem));
}

std::vector<float> worst_margins(const problem& problem, const design_result& result)
{
    return HWY_DYNAMIC_DISPATCH(measure_margins)(problem, result);
}

uint64_t kernel_multiplies() { return multiply_tally; }

} // namespace gr::drip
#endif
