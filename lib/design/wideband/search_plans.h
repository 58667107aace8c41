// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>

// The schedules of the wideband search. Their numbers come from a search for the fewest
// steps at a given EVM, over several sizes and channels.
namespace gr::drip {

/*!
 * \brief The peak limit's side of one splitting step, for a signal t on the grid.
 *
 *     z = relaxation t + state;  x = clip(z);  u = z - x
 *     answer = x - reflection u;  state = memory u + (1 - relaxation) x
 *
 * With a reflection and a memory of 1 this is Douglas-Rachford splitting, and u is the
 * limit's multiplier over the penalty.
 */
struct clip_step {
    float backoff_db; //!< how far under the limit to clip
    float relaxation;
    float reflection;
    float memory;
};

/*!
 * \brief A few steps on one grid.
 *
 * Clipping far under the limit, and overshooting the clipped signal, flattens the
 * envelope several times sooner than splitting converges.
 */
struct stage_plan {
    int n_steps; //!< at most
    clip_step first;
    float backoff_decay; //!< from one step to the next
    //! With floors: the penalty makes their multipliers, over it, sum to this.
    float floor_weight = 0.0F;
    float weight_decay = 1.0F;
};

struct search_plan {
    float first_penalty; //!< over the cost's typical curvature
    stage_plan rough;    //!< cannot end the search
    stage_plan coarse;
    stage_plan fine;
};

constexpr search_plan plan_without_floors{ 0.045F,
                                           { 4, { 5.7F, 0.95F, 1.1F, 0.55F }, 0.32F },
                                           { 5, { 0.75F, 0.9F, 2.5F, 0.68F }, 0.56F },
                                           { 6, { 0.3F, 1.9F, 1.2F, 0.65F }, 0.9F } };

constexpr search_plan plan_with_floors{
    0.045F,
    { 7, { 4.0F, 1.2F, 1.1F, 0.8F }, 0.5F, 1.0F, 0.9F },
    { 5, { 0.6F, 1.2F, 2.0F, 0.68F }, 0.7F, 0.4F, 0.8F },
    { 6, { 0.3F, 1.9F, 1.2F, 0.65F }, 0.9F, 0.2F, 0.8F }
};

struct floor_plan {
    float aim = 0.002F;
    float budget = 2.5F;
    float growth = 3.0F;
    float radial = 0.01F;
    float gain = 1.0F;
    float pre_steps = 1;
    float beta = 0;
    float stop = 1;
    float memory = 1;
    float shrink = 1.5;
};
constexpr floor_plan floor_tuning;

} // namespace gr::drip
