// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_FAST_SOLVER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_FAST_SOLVER_INL_H
#undef DRIP_DESIGN_NARROWBAND_FAST_SOLVER_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_FAST_SOLVER_INL_H
#endif

#include "design/narrowband/clip_descent-inl.h"
#include "design/narrowband/descent-inl.h"
#include "design/narrowband/floor_descent-inl.h"
#include <numeric>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! The fast method for independent blocks. The floors are first left out; the blocks that
//! then miss one go on with them.
class alignas(64) fast_solver : public solver
{
public:
    explicit fast_solver(const problem& problem)
        : d_work(problem,
                 layout::best_for(problem.options.n_tx, problem.options.block_len))
    {
        if (clip_descent::suits(problem)) {
            d_clip_descent = std::make_unique<clip_descent>(d_work);
            d_solved_z = lane_array<cvec>(d_work.z.size());
        }
    }

    void solve(const block_batch& batch, size_t first, size_t count) override
    {
        // Enough blocks to sort well, few enough to stay in the cache.
        constexpr size_t at_once = 768;
        const size_t per_group = d_work.layout.blocks;
        for (const size_t end = first + count; first < end; first += at_once) {
            d_order.resize(std::min(at_once, end - first));
            std::iota(d_order.begin(), d_order.end(), first);
            if (!d_work.cost.is_linear() && per_group > 1 &&
                d_order.size() > 2 * per_group)
                sort_by_difficulty(batch);
            for (size_t i = 0; i < d_order.size(); i += per_group) {
                load_group(batch, i);
                solve_group(batch);
            }
        }
    }

private:
    void load_group(const block_batch& batch, size_t position)
    {
        const size_t count =
            std::min<size_t>(d_work.layout.blocks, d_order.size() - position);
        d_work.group.load(batch, &d_order[position], static_cast<int>(count));
    }

    // A group runs until its slowest block is done, so slow blocks should share groups.
    // The order changes no block's result.
    void sort_by_difficulty(const block_batch& batch)
    {
        constexpr int grades = 256;
        d_grades.resize(d_order.size() + lane_count);
        for (size_t i = 0; i < d_order.size(); i += lane_count) {
            load_group(batch, i);
            const vec power = d_work.cost.power_needed(d_work.group.symbols(),
                                                       d_work.group.amplitude());
            const lane_values grade(splat(grades - 1) * power / (power + splat(1)));
            std::copy_n(grade.at, lane_count, &d_grades[i]);
        }
        std::array<int, grades + 1> starts{};
        for (size_t i = 0; i < d_order.size(); ++i)
            ++starts[d_grades[i] + 1];
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        for (size_t i = 0, first = d_order[0]; i < d_order.size(); ++i)
            d_order[starts[d_grades[i]]++] = first + i;
    }

    //! Leaves z and the multipliers ready for the final projection.
    void search()
    {
        const mask solved = d_clip_descent ? d_clip_descent->run() : no_lanes();
        if (hn::AllTrue(floats, solved))
            return;
        const bool mixed = any(solved);
        if (mixed) {
            d_solved_z.copy_from(d_work.z.data());
            d_solved_state.copy_from(d_work.state, solved);
        }
        d_work.start();
        if (!d_work.cost.is_linear())
            descend(d_work, hn::AndNot(solved, d_work.group.usable()));
        if (!mixed)
            return;
        for (size_t i = 0; i < d_solved_z.size(); ++i)
            d_work.z[i] = choose(solved, d_solved_z[i], d_work.z[i]);
        d_work.state.copy_from(d_solved_state, solved);
    }

    void solve_group(const block_batch& batch)
    {
        search();
        d_work.project_finally();
        if (batch.reports->status_only &&
            d_work.screen.all_clear(d_work.x.data(), all_lanes()))
            return d_work.store(batch, all_lanes());

        mask floors_met = d_work.measure_floors();
        const mask wanted = hn::AndNot(floors_met, d_work.group.usable());
        if (any(wanted)) {
            if (!d_floors)
                d_floors = std::make_unique<floor_descent>(d_work);
            d_floors->run(wanted);
            floors_met = d_work.measure_floors();
        }
        d_work.store(batch, floors_met);
    }

    workspace d_work;
    std::unique_ptr<clip_descent> d_clip_descent; //!< where it suits
    //! What that has solved, while the general search works on the rest of the group.
    lane_array<cvec> d_solved_z;
    multipliers d_solved_state{ 1 };
    std::unique_ptr<floor_descent> d_floors; //!< made when a floor first binds
    std::vector<size_t> d_order;             //!< the blocks in hand, as they are grouped
    std::vector<uint8_t> d_grades;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
