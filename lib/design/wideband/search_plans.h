// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The schedules of the wideband search. Their numbers come from a search for the fewest
// steps at a given EVM, over several channels and scenes.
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
    // The rest is for blocks whose floors bind.
    float penalty_growth = 1.0F; //!< before each step
    float first_growth = 1.0F;   //!< on top of that, before the first step
    int n_held = 0;              //!< the first steps, which are floor_step::held
    int n_uncorrected = 0;       //!< those and the next ones, which are only updated
};

//! What a step does with the floors' multipliers.
enum class floor_step {
    held,     //!< they stay as they are
    updated,  //!< they move for the next step
    corrected //!< they move, and the step is taken again
};

struct search_plan {
    double first_penalty; //!< over the cost's typical curvature
    stage_plan rough;     //!< cannot end the search
    stage_plan coarse;
    stage_plan fine;
};

// clang-format off
constexpr search_plan plan_without_floors{
    0.045,
    { 4, { 5.7F, 0.95F, 1.1F, 0.55F }, 0.32F },
    { 5, { 0.75F, 0.9F, 2.5F, 0.68F }, 0.56F },
    { 6, { 0.3F, 1.9F, 1.2F, 0.65F }, 0.9F } };

constexpr search_plan plan_with_floors{
    0.018,
    { 6, { 1.66F, 1.9F, 0.59F, 0.39F }, 0.071F, 1.41F, 0.45F, 4, 6 },
    { 6, { 0.35F, 1.09F, 3.62F, 0.47F }, 1.01F, 2.27F, 2.08F, 1, 1 },
    { 8, { 0.36F, 1.56F, 1.46F, 0.68F }, 1.16F, 1.22F, 1.0F, 0, 0 } };
// clang-format on

//! How the floors' multipliers and the penalty follow each other. The price is the sum of
//! the multipliers that beam_precoder finds, and their weight is that sum over the
//! penalty.
namespace floor_plan {

// The first penalty rises by factor * price^power, both over the typical curvature.
constexpr double price_factor = 0.073;
constexpr double price_power = 0.77;
//! The steps start with this share of the price, since the clipping does some of the
//! work.
constexpr double first_share = 0.3;
// At first the weight may grow to so many times itself, and so much more.
constexpr double budget_factor = 1.35;
constexpr double least_budget = 1.7;
//! Floors that want more than that raise the penalty by this too.
constexpr double strain_growth = 1.48;
//! And they keep this budget while the cost is under this share of what is allowed.
constexpr double kept_budget = 0.15;
constexpr double settled_share = 0.4;
//! The penalty grows at least until the cost is this share of what is enough.
constexpr double spent_share = 0.097;
//! An update that is not corrected overshoots by this, since the next step undoes some.
constexpr double update_gain = 1.6;
//! In nepers over a floor, so that a block crosses it rather than creeps to it.
constexpr double aim = 0.00094;

// What beam_precoder leaves for the peak limit: it takes these shares of the power, of
// the SINR that may be lost, less a reserve, and of the allowed cost.
constexpr double power_share = 0.97;
constexpr double loss_share = 0.62;
constexpr double loss_reserve = 0.0063;
constexpr double cost_share = 0.43;
//! The share of the power that clipping spreads over all directions.
constexpr double spread_share = 0.25;
//! It is 0 up to a slack of the floors, the share of their reach that they can lose.
struct slack_ramp {
    double from;
    double slope;
    constexpr double at(double slack) const
    {
        return slack > from ? slope * (slack - from) : 0.0;
    }
};
// The power that the precoder leaves over goes to the null space, where any push turns it
// into the beams at no cost. Mild floors would so be passed by decibels, and their echoes
// narrowed. So the precoder's power, to these exponents, scales the loss that it counts,
// and the first push.
constexpr slack_ramp spare_power_help{ 0.42, 0.75 };
constexpr slack_ramp spare_power_fade{ 0.28, 20.0 };
//! Its ridge is at least this times the typical curvature.
constexpr double least_ridge = 0.0027;

} // namespace floor_plan

} // namespace gr::drip
